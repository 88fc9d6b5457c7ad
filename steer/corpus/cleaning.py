"""Hiding quotes, signatures, addresses and markup from the tokeniser.

They are overwritten with as many full stops as they had characters, so offsets stay true to the
stored text, which is never changed. Every repeat is bounded or anchored, to keep matching linear.
"""

import re
from collections.abc import Sequence

PATTERNS = {
    "quotes": re.compile(
        r"^[ \t]{0,8}(?:\w{0,4}>|\|).*$|^.{0,200}\b(?:writes|wrote):[ \t\r]*$|^In article <.*$",
        re.MULTILINE,
    ),
    "signatures": re.compile(r"^--[ -]{0,80}\r?\n(?:[^\n]{0,200}\n){0,12}[^\n]{0,200}\Z", re.M),
    "urls": re.compile(r"\b(?:https?://|ftp://|www\.)\S+|(?<![\w.+-])[\w.+-]{1,64}@[\w.-]{3,255}"),
    "markup": re.compile(r"</?[A-Za-z][\w:-]{0,30}(?:\s[^<>]{0,1000})?/?>|&#?\w{2,8};"),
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
