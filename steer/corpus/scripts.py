"""What particular scripts, and text that was escaped for the web, need before they give true words."""

import html
import re

_ENTITY = re.compile(r"&(?:amp;){0,3}(#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,20});")
_PAD = "\u00ad"  # a soft hyphen: part of a word, and no part of its term
_GERSHAYIM = "\u02ba"  # a letter to the scanner, standing in for the mark in an acronym
# After letters that can all be prefixes, a mark with several letters behind it opens a quotation.
_ACRONYM = re.compile(
    r"""(?<=[א-ת])["״”](?=[א-ת](?![א-ת]))|(?:(?<=[אגדז-יךםן-רת])|(?<=[אגדז-יךםן-רת][א-ת]))["״”](?=[א-ת])"""
)
_FOLDED: dict[int, str | None] = {
    **dict.fromkeys(
        [0x640, 0x670, *range(0x64B, 0x660), *range(0x6D6, 0x6DD), *range(0x6DF, 0x6E5)]
    ),
    **dict.fromkeys([*range(0x591, 0x5BE), 0x5BF, 0x5C1, 0x5C2, 0x5C7]),
    ord(_GERSHAYIM): '"',
}
HIRAGANA = re.compile("[ぁ-ゖー]+")
KANJI, HANGUL = re.compile("[一-鿿]"), re.compile("[가-힣]+")
# Korean particles, by whether they follow a syllable that ends in a consonant. None: either.
_PARTICLES = {
    "에서는": None, "에서": None, "에게": None, "에는": None, "까지": None, "부터": None, "처럼": None, "으로": True,
    "은": True, "는": False, "을": True, "를": False, "에": None, "이": True, "가": False, "과": True, "와": False, "의": None,
}  # fmt: skip
_OFTEN_IN_NOUNS = "이가과와의"


def prepared(text: str) -> str:
    """A text of the same length, so that offsets stay true, with entities decoded and acronyms joined."""
    if "&" in text:
        text = _ENTITY.sub(_decoded, text)
    if not text.isascii():
        text = _ACRONYM.sub(_GERSHAYIM, text).replace("׳", "'")
    return text


def _decoded(entity: re.Match[str]) -> str:
    character, size = html.unescape(f"&{entity[1]};"), len(entity[0])
    if len(character) != 1:
        return entity[0] if character else " " * size
    if character in "'’":
        return character.rjust(size, _PAD)
    return character.ljust(
        size, _PAD if character.isalpha() else " " if character in "<>" else character
    )


def folded(term: str) -> str:
    """Without Arabic's and Hebrew's vowel marks, or the tatweel that only stretches a word."""
    return term if term.isascii() else term.translate(_FOLDED) or term


def without_particle(term: str) -> str:
    """A Korean word without its commonest particles. It is a guess, for want of a dictionary."""
    for particle, closed in _PARTICLES.items() if HANGUL.fullmatch(term[-1:]) else ():
        stem = term.removesuffix(particle)
        if stem != term and len(stem) > (particle in _OFTEN_IN_NOUNS):
            ends_closed = (ord(stem[-1]) - ord("가")) % 28 > 0
            if closed in (None, ends_closed) or stem.isascii():
                return stem[:-1] if len(stem) > 2 and stem.endswith("들") else stem
    return term


def with_endings(pieces: list[str]) -> list[str]:
    """Japanese as ICU cuts it, with a verb's lone kanji joined to its ending, lest it pass for a noun."""
    joined: list[str] = []
    for piece in pieces:
        ending = HIRAGANA.fullmatch(piece) and piece[0] not in "はがをにへとのもでやかだなよ"
        if ending and joined and KANJI.fullmatch(joined[-1]):
            joined[-1] += piece
        else:
            joined.append(piece)
    return joined
