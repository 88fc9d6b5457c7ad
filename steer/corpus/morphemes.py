"""The content words of Japanese and Korean, by the dictionaries of the optional extras."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import find_spec
from threading import Lock
from typing import Any

from steer.support.errors import SteerError

from .settings import TextSettings

Word = tuple[int, int, str]  # where it starts and ends, and its dictionary form
_EXTRAS = {"ja": ("japanese", "fugashi", "ipadic"), "ko": ("korean", "kiwipiepy")}
_PIECE = re.compile("[^\n\0\ud800-\udfff]{1,4000}")  # the analysers are slow on very long lines
_JAPANESE = {("動詞", "自立"), ("形容詞", "自立")}
_NOT_NOUNS = ("非自立", "代名詞", "接尾", "特殊")
_KOREAN = ("NNG", "NNP", "VV", "VA", "XR", "SL", "SH", "SN")
_one_at_a_time = Lock()


def has_dictionary(language: str | None) -> bool:
    return language in _EXTRAS and all(map(find_spec, _EXTRAS[language or ""][1:]))


def _advice(language: str) -> str:
    return f'install steer with its extra, as in pip install ".[{_EXTRAS[language][0]}]"'


def dictionary_notes(settings: TextSettings) -> list[str]:
    if settings.language not in _EXTRAS or settings.dictionary or settings.verbatim:
        return []
    return [
        f"Words were found by rules of thumb. For a dictionary, {_advice(settings.language or '')}."
    ]


def analyser(language: str) -> Callable[[str], Iterator[Word]]:
    """The function from a text to its nouns, verbs and adjectives."""
    if not has_dictionary(language):
        raise SteerError(
            f"This project's words were found with a dictionary, which new texts need too. Please {_advice(language)}."
        )

    def words(text: str) -> Iterator[Word]:
        for piece in _PIECE.finditer(text):
            with _one_at_a_time:
                found = list((_japanese if language == "ja" else _korean)(piece[0]))
            for start, end, form in found:
                if end > start and any(map(str.isalnum, form)):
                    yield piece.start() + start, piece.start() + end, form

    return words


@cache
def _mecab() -> Any:
    import fugashi
    import ipadic

    return fugashi.GenericTagger(ipadic.MECAB_ARGS)


@cache
def _kiwi() -> Any:
    import kiwipiepy

    return kiwipiepy.Kiwi()


def _japanese(text: str) -> Iterator[Word]:
    end = 0
    for word in _mecab()(text):
        start = max(text.find(word.surface, end), end)
        end, (kind, detail) = start + len(word.surface), word.feature[:2]
        if (kind, detail) in _JAPANESE:
            yield start, end, word.feature[6]
        elif kind == "名詞" and detail not in _NOT_NOUNS:
            yield start, end, word.surface


def _korean(text: str) -> Iterator[Word]:
    for word in _kiwi().tokenize(text):
        if word.tag.partition("-")[0] in _KOREAN:
            yield word.start, word.start + word.len, word.lemma.replace(" ", "")
