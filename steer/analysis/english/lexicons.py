"""TextBlob's tagger and its senses of words. Both come with the package, so nothing is downloaded."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

from steer.corpus.collection import Collection

# By how a Penn Treebank tag begins, the longest first.
_PARTS = {
    "NNP": "name", "NN": "noun", "VB": "verb", "MD": "verb", "JJ": "adjective", "RB": "adverb", "CD": "number",
}  # fmt: skip


class Sense(NamedTuple):
    meaning: str
    part: str  # of speech
    polarity: float  # from -1 to 1


def is_english(collection: Collection) -> bool:
    return collection.settings.language == "en"


@cache
def tagger() -> Any:
    """The module with the tagger. Importing it takes a second or two, since it brings in NLTK."""
    from textblob import en

    len(en.lexicon), len(en.lexicon.context)  # they load on first use, which threads must not share
    return en


def plain_part(tag: str) -> str:
    return next((part for start, part in _PARTS.items() if tag.startswith(start)), "other")


def part_of_speech(words: list[str], place: int) -> str:
    """Of the word at one `place` among the `words` and punctuation of a sentence."""
    first, english = max(place - 3, 0), tagger()
    tagged = english.parser.find_tags(words[: place + 4])[first:]
    usual = plain_part(tagged[place - first][1])
    # The rules of context do not know which parts a word can be, and would make "to large" a verb.
    here = plain_part(english.lexicon.context.apply(tagged)[place - first][1])
    return usual if here == "verb" and usual in ("adjective", "adverb") else here


def data_file(name: str) -> Path:
    """One of TextBlob's English files, found without importing it."""
    found = find_spec("textblob")
    assert found and found.origin
    return Path(found.origin).parent / "en" / name


@cache
def _senses() -> dict[str, dict[str, Sense]]:
    senses: dict[str, dict[str, Sense]] = {}
    for entry in ElementTree.parse(data_file("en-sentiment.xml")).getroot():
        meaning, word = entry.get("sense") or "in general", entry.get("form", "").lower()
        sense = Sense(meaning, plain_part(entry.get("pos", "")), float(entry.get("polarity", 0)))
        senses.setdefault(word, {}).setdefault(meaning, sense)
    return senses


def senses_of(word: str) -> list[Sense]:
    """The lexicon has about 1,500 words, nearly all of them adjectives."""
    return list(_senses().get(word, {}).values())
