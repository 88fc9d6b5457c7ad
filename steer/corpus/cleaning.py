"""Hiding quotes, signatures, copyright lines, addresses and markup from the tokeniser.

They are overwritten with as many full stops as they had characters, so offsets stay true to the
stored text, which is never changed. Every repeat is bounded or anchored, to keep matching linear.
"""

import re
from collections.abc import Sequence

_HEADERS = (
    "From|To|Cc|Sent|Reply-To|Sender|Organization|Lines|Newsgroups|Path|References|Distribution|"
    r"Message-I[Dd]|(?i:NNTP-Posting-Host)|In-Reply-To|X-[\w-]{1,30}"
)
PATTERNS = {
    "quotes": re.compile(
        r"^[ \t]{0,8}(?:\w{0,4}>|\|).*$|^In article <.*$"
        r"|^.{0,200}\b(?:writes|wrote|schrieb\b.{0,80}|a écrit ?|escribió):[ \t\r]*$"
        rf"|^(?:{_HEADERS}): .*$|^ ?-{{3,10}} ?Original Message ?-{{3,10}}(?s:.*)",
        re.MULTILINE,
    ),
    "signatures": re.compile(r"^--[ -]{0,80}\r?\n(?:[^\n]{0,200}\n){0,12}[^\n]{0,200}\Z", re.M),
    "copyright": re.compile(
        r"(?:Copyright:? ?)?©[^\n]{0,250}$", re.M
    ),  # as at the end of an abstract
    # ASCII only, or an address in Chinese text, which has no spaces, would take its whole sentence.
    "urls": re.compile(
        r"\b(?:https?://|ftp://|www\.)[!#-;=?-~]+|(?<![\w.+-])[\w.+-]{1,64}@[\w.-]{3,255}", re.ASCII
    ),
    "markup": re.compile(
        r"<(script|style)\b[^<>]{0,1000}>[^<]{0,100000}+|<!--[^<>]{0,5000}>|<!(?i:doctype)[^<>]{0,200}>"
        r"|</?[A-Za-z][\w:-]{0,30}(?:\s[^<>]{0,1000})?/?>|&#?\w{2,8};"
        r"|\[/?(?:url|img|quote|code|color|size)(?:=[^\[\]]{0,500})?\]"
    ),
}


def blank_out(text: str, kinds: Sequence[str]) -> str:
    for kind, pattern in PATTERNS.items():
        if kind in kinds:
            text = pattern.sub(lambda match: "." * len(match[0]), text)
    return text


def worth_stripping(texts: Sequence[str]) -> dict[str, float]:
    """For each kind of clutter, the share of a sample of documents that has it."""
    sample = [text[-20_000:] for text in texts[:: max(1, len(texts) // 300)]]
    return {
        kind: sum(bool(pattern.search(text)) for text in sample) / max(len(sample), 1)
        for kind, pattern in PATTERNS.items()
    }
