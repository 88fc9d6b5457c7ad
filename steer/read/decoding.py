"""Bytes to text: byte-order marks, and the code page of a file that does not say."""

import codecs
import re
import unicodedata

from steer.support.errors import SteerError
from steer.support.wording import quoted

UTF8, PATCHED = "utf-8", "steer-cp1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: UTF8,
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
ENCODINGS = {
    UTF8: "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows)",
    "mac-roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1250": "Central European (Windows)",
    "iso8859-2": "Central European (ISO)",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic (Windows)",
    "koi8-r": "Cyrillic (KOI8)",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese (Shift JIS)",
    "euc_jp": "Japanese (EUC)",
    "cp949": "Korean",
}
_LATIN_PAGES = {
    **dict.fromkeys(("cs", "sk", "pl", "hu", "sl", "hr", "bs", "ro"), ("cp1250", "iso8859-2")),
    **dict.fromkeys(("lt", "lv"), ("cp1257",)),
    "tr": ("cp1254",),
}
_ALPHABETS = ["cp1251", "koi8-r", "cp1253", "cp1255", "cp1256", "cp874"]
# The two-byte codes of each page's punctuation and everyday characters.
_EVERYDAY = {
    "gb18030": rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]",
    "cp949": rb"[\xa1\xa3\xb0-\xc8][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
}


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(PATCHED, _as_cp1252)


def known_encoding(name: str) -> str:
    try:
        "a".encode(name)
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise SteerError(
            f"There is no encoding {quoted(name)}. Use a name such as utf-8, utf-16 or cp1252."
        ) from None


def marked_encoding(head: bytes) -> str | None:
    """The encoding that a file's first bytes show, by a mark or by UTF-16's many zeros."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    even, odd = head[:2000:2].count(0), head[1:2000:2].count(0)
    if max(even, odd) > 0.3 * len(head[:2000]) + 1 and min(even, odd) < 0.05 * max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def guess_encoding(evidence: bytes) -> tuple[str, str]:
    """The encoding and error handler for bytes that are not valid UTF-8."""
    text = evidence.decode(UTF8, "replace")
    bad = text.count("\ufffd")
    if len(re.findall(r"[^\x00-\x7f]", text)) - bad >= bad:
        return UTF8, PATCHED
    runs = re.findall(rb"[\x80-\xff]+", evidence)
    phrases = b" ".join(re.findall(rb"[\x80-\xff][\x80-\xff\x40-\x7e]*", evidence))
    unspaced = sum(len(run) for run in runs if len(run) > 2) / max(sum(map(len, runs)), 1)
    if unspaced > 0.2 and (
        page := _east_asian(phrases, spaced=bool(re.search(rb"[\xa1-\xfe] [\xb0-\xc8]", evidence)))
    ):
        return page, "replace"
    if unspaced > 0.4:
        from charset_normalizer import from_bytes

        # A few words are too few to tell the alphabets apart by, so the commonest is assumed.
        best = from_bytes(phrases, cp_isolation=_ALPHABETS).best() if len(phrases) > 60 else None
        return known_encoding(best.encoding) if best else _ALPHABETS[0], "replace"
    # Latin code pages differ in a few letters only, so the language says more than the bytes do.
    pages: tuple[str, ...] = ("cp1252", "cp1250", "mac-roman", "cp850")
    if len(runs) > 5:
        from steer.corpus.language import identify

        pages = _LATIN_PAGES.get(identify(evidence.decode("ascii", "ignore")), ()) + pages
    return min(pages, key=lambda page: _oddness(evidence.decode(page, "replace"))), "replace"


def _east_asian(phrases: bytes, *, spaced: bool) -> str | None:
    """The page in which nearly all characters are everyday ones. Only Korean is `spaced`."""
    pairs = re.findall(rb"(?s)[\x80-\xff].?", phrases[:20_000])
    shares = {
        page: sum(bool(re.fullmatch(codes, pair)) for pair in pairs) / len(pairs)
        for page, codes in _EVERYDAY.items()
    }
    shares["cp949"] += 0.001 * spaced
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] > 0.9 else None


def guess_note(evidence: bytes, encoding: str, errors: str) -> str:
    text = evidence.decode(encoding, errors)
    if encoding == UTF8:
        first = len(evidence.decode(UTF8, "replace").partition("\ufffd")[0])
        return (
            "Some bytes are not UTF-8, like the rest, and were read as Western European letters, "
            f"as in {quoted(' '.join(text[max(first - 12, 0) : first + 12].split()))}."
        )
    example = re.search(r"\w{0,12}[^\x00-\x7f]\w{0,12}", text)
    return (
        f"The encoding is not UTF-8, and was guessed to be {encoding}. If "
        f"{quoted(example[0] if example else text[:20])} is wrong, choose another (--encoding)."
    )


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str | None]:
    """A whole file's text, and its encoding if that had to be guessed."""
    guessed = None
    try:
        text = data.decode(marked_encoding(data) or encoding or UTF8)
    except UnicodeError:
        guessed, errors = guess_encoding(data[:1_000_000])
        text = data.decode(guessed, errors)
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), guessed


def looks_binary(text: str) -> bool:
    head = text[:4000]
    return len(re.findall(r"[\x00-\x08\x0e-\x19]", head)) > 2 + 0.02 * len(head)


def _oddness(text: str) -> int:
    """How many characters are where no writer would put them."""
    odd = text.count("\ufffd")
    for match in re.finditer(r"(?<=[A-Za-z])[^\x00-\x7f]|[^\x00-\x7f](?=[a-z])", text):
        character, before = match[0], text[match.start() - 1 : match.start()]
        if character.isalpha():
            odd += (character.isupper() and before.islower()) or character in "ƒˆ"
        else:
            odd += (
                character not in "’‘“”„«»–—…\u00a0\u00ad´°®™¿¡"
                and unicodedata.category(character) != "Sc"
            )
    return odd
