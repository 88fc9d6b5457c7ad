"""Finding the names in English text by their capitals, and guessing what each is the name of."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from steer.corpus.static import word_vectors
from steer.corpus.vectors import unit_rows

from .lexicons import data_file, tagger

PERSON, PLACE, ORGANISATION, OTHER, AFTER_ARTICLE, NO_SIGN = range(
    6
)  # kinds, then two lesser signs
_CAPITAL = "A-ZÀ-ÖØ-ÞĀ-ſ"
_WORD = rf"(?:(?:[{_CAPITAL}]\.){{1,4}}(?![a-z])|(?:St|Mt|Dr|Mr|Mrs|Ms)\.|[{_CAPITAL}](?:\w|[-&][{_CAPITAL}]|['’](?![a-z])\w)*+)"
_LINKS = "of the|of|de la|de|del|der|da|di|du|van der|van|von|la|le|al|el|bin|upon|&"
_SPACE = r"(?: |[ ]?\r?\n)"
_RUN = re.compile(
    rf"(?<![\w@./\\]){_WORD}(?:{_SPACE}(?:(?:{_LINKS}){_SPACE})?{_WORD}){{0,7}}+(?![@\w])"
)
_PART = re.compile(r"\S+")


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


_TIMES = _words("""January February March April May June July August September October November December
    Monday Tuesday Wednesday Thursday Friday Saturday Sunday Jan Feb Mar Apr Jun Jul Aug Sep Sept Oct Nov Dec
    Mon Tue Wed Thu Fri Sat Sun""")
_TITLES = _words("""Mr Mrs Ms Miss Dr Doctor Prof Professor Sir Dame Lord Lady President Senator Sen Governor Gov
    General Gen Colonel Col Major Captain Capt Lieutenant Lt Admiral Sergeant Judge Justice Minister Secretary
    Chancellor Chairman Mayor Bishop Pope Rev Reverend King Queen Prince Princess Emperor Prime Vice Majesty Speaker""")
_BODIES = _words("""Inc Corp Corporation Company Co Ltd Group Bank University College School Institute Academy
    Association Society Union Party Council Committee Commission Department Ministry Agency Bureau Office Board
    Court Congress Senate Parliament Government Administration Army Navy Force Forces Corps Regiment Division
    Church Club League Team Records Press News Times Systems Laboratory Laboratories Foundation Service Railway
    Airlines Organization Organisation Nations Assembly Fund Authority Research""")
_LANDS = _words("""River Lake Sea Ocean Gulf Bay Island Islands Mountains Mount Valley Coast Canal Street Road Avenue
    Park City County Province District Territory Republic Kingdom States Township Airport Harbor Harbour""")
_OPENING_PLACES = _words(
    "Lake Mount Mt. Fort Port Cape St. San Santa Los Las Rio North South East West"
)
_THINGS = _words(
    "Act Bill Treaty War Cup Award Awards Prize Championship Championships Games Festival Day Open Box"
)
_BEFORE_PLACES = _words("in near across throughout")
_AFTER_PEOPLE = _words("said says writes wrote who told added")
_EXAMPLES = {
    PERSON: "John Mary David Sarah Michael Anna Peter Laura Ahmed Maria Carlos Ivan Hiroshi Smith Jones Brown Miller "
    "Wilson Taylor Garcia Cohen Kim Patel Murphy Schmidt Jesus Christ Tom Kate Bob Jim Mike Paul Mark Steve Dave Bill Susan Helen",
    PLACE: "France Germany China India Brazil Egypt Canada Mexico Russia Japan Kenya Spain England Wales Scotland "
    "Europe Africa Asia America Texas Ohio California Florida Ontario London Paris Chicago Boston Berlin Tokyo "
    "Sydney Toronto Moscow UK US USA U.S. Britain Israel Iraq Cuba Pacific "
    "Alabama Alaska Arizona Colorado Georgia Illinois Iowa Kansas Kentucky Michigan Missouri Oregon Virginia NY CA "
    "Panama Peru Poland Turkey Vietnam Nigeria Havana Detroit Seattle Manchester Dublin Vienna Rome Cairo Delhi "
    "Great_Britain Middle_East Soviet_Union",
    ORGANISATION: "Microsoft Google IBM Sony Apple Intel Ford Toyota Boeing NASA NATO FBI CIA UN BBC CNN NHL FIFA "
    "Reuters Congress Senate Parliament Labour Treasury Harvard Arsenal Yankees Pentagon "
    "EU Conservatives Tories Democrats Republicans",
    OTHER: "American French German Chinese English British Russian Indian Japanese Mexican Spanish European "
    "African Americans Indians Christian Christians Muslim Jewish Catholic Christianity Islam Bible Christmas "
    "Internet Windows Unix DVD TV CD PC Olympic Oscar Constitution God Federal Republican Democratic Article Thanks "
    "FAQ RAM GMT BTW IMHO AIDS Soviet Turks Jews Arabs Macintosh Nation State",
}  # fmt: skip


class Mention(NamedTuple):
    start: int
    end: int
    name: str
    kind: int  # what this use alone suggests


class Finder:
    """Finds names in texts, having learned from a `sample` of them how they use capitals."""

    def __init__(self, sample: Sequence[str]) -> None:
        self._lexicon: dict[str, str] = dict(tagger().lexicon.items())
        # How often each word is written with a small letter, and with a capital inside a sentence.
        self._small = Counter(
            w for text in sample for w in re.findall(r"(?<![\w@./])[a-z]+(?![\w@])", text)
        )
        self._capital = Counter(
            w for text in sample for w in re.findall(r"(?<=[a-z,] )[A-Z]\w+", text)
        )
        self._ordinary = cache(self._is_ordinary)

    def _is_ordinary(self, word: str) -> bool:
        """Whether a capital on this word may be only that of a sentence's start, a heading, or shouting."""
        small, capital = self._small[word.lower()], self._capital[word]
        if word.lower() not in self._lexicon:
            return small > capital and not (word.isupper() and capital)
        named = self._lexicon.get(word, "").startswith("NNP") and not word.isupper()
        return small > capital if named else small >= capital

    def is_plain(self, word: str) -> bool:
        """Whether a word is in common use with a small letter."""
        small = self._small[word.lower()]
        return word != "US" and word.lower() in self._lexicon and small >= self._capital[word] / 10

    def _is_grammar(self, word: str) -> bool:
        tag = self._lexicon.get(word.lower(), "")
        return word != "US" and tag[:2] in (
            "DT",
            "IN",
            "PR",
            "CC",
            "WR",
            "WP",
            "WD",
            "TO",
            "EX",
            "UH",
        )

    def __call__(self, text: str, start: int, end: int) -> Iterator[Mention]:
        """The names in the sentence of a `text` from `start` to `end`."""
        shouted = text[start:end].isupper()
        for run in _RUN.finditer(text, start, end):
            parts = list(_PART.finditer(text, *run.span()))
            before = text[max(start, run.start() - 15) : run.start()].rstrip()
            opening = shouted or not before or not (before[-1].isalnum() or before[-1] in ",;&-(")
            words = [part[0] for part in parts]
            first = words[0]
            if (
                opening
                and self._ordinary(first)
                and (self._is_grammar(first) or self._opens_alone(words))
            ):
                del parts[0], words[0]
            while words and (
                words[0].islower() or words[0] == "&" or words[0] in _TIMES or words[0] == "I"
            ):
                del parts[0], words[0]
            while words and (words[-1].islower() or words[-1] in _TIMES or words[-1] == "&"):
                del parts[-1], words[-1]
            titles = [place for place, word in enumerate(words[:-1]) if word.rstrip(".") in _TITLES]
            titled = (
                bool(titles)
                and words[titles[-1] + 1][0].isupper()
                and words[-1] not in _BODIES | _TITLES
            )
            if titled:
                del parts[: titles[-1] + 1], words[: titles[-1] + 1]
            if words and words[-1] not in _TITLES and (titled or self._is_name(words)):
                after = text[parts[-1].end() : min(parts[-1].end() + 12, end)]
                kind = PERSON if titled else _sign(words, before, after)
                yield Mention(parts[0].start(), parts[-1].end(), " ".join(words), kind)

    def _opens_alone(self, words: list[str]) -> bool:
        """Whether an ordinary word at a sentence's start is no part of the name that follows."""
        tag = self._lexicon.get(words[0].lower(), "")
        return len(words) == 1 or words[1].islower() or tag[:2] in ("RB", "VB", "MD", "CD")

    def _is_name(self, words: list[str]) -> bool:
        if len(words) > 1:
            return not all(word.isupper() and word.lower() in self._lexicon for word in words)
        word = words[0]
        if len(word.rstrip(".")) < 2 or word.rstrip(".") in _TITLES or self._is_grammar(word):
            return False
        # Inside a sentence a capital is a sign by itself, unless the word is nearly always ordinary.
        small, capital = self._small[word.lower()], self._capital[word]
        return (
            word == "US" or not self._ordinary(word) or (not word.isupper() and small < 5 * capital)
        )


def _sign(words: list[str], before: str, after: str) -> int:
    """What one use says of a name's kind."""
    head = words[words.index("of") - 1] if "of" in words else words[-1]
    for heads, kind in ((_BODIES, ORGANISATION), (_LANDS, PLACE), (_THINGS, OTHER)):
        if head.rstrip(".") in heads or (kind == PLACE and words[0] in _OPENING_PLACES):
            return kind
    says = next(iter(re.findall(r"\w+", after)), "") in _AFTER_PEOPLE
    if says and not words[-1].isupper() and not before.lower().endswith("the"):
        return PERSON
    last = before.rpartition(" ")[2].lower()
    if last in ("the", "a", "an", "our", "its", "their", "this", "each") or words[0] == "The":
        return AFTER_ARTICLE
    return PLACE if last in _BEFORE_PLACES else NO_SIGN


@lru_cache(100_000)
def may_be_a_person(name: str) -> bool:
    return bool((_features([name]) @ _weights()).argmax() == PERSON)


def kinds_of(names: list[str], signs: np.ndarray, ordinary: Callable[[str], bool]) -> np.ndarray:
    """The kind of each of some `names`, from what they mean and from the `signs` of their uses.

    `signs` counts each name's uses by what they suggest. `ordinary` tells a word of the dictionary.
    """
    shares = signs / (signs.sum(axis=1, keepdims=True) + 0.5)
    scores = 1.5 * shares[:, : OTHER + 1]
    for start in range(0, len(names), 10_000):
        scores[start : start + 10_000] += _features(names[start : start + 10_000]) @ _weights()
    # A person has no article, is seldom named in plain words or initials alone, and never with digits.
    plain = np.array([all(map(ordinary, name.split())) for name in names], bool)
    coded = np.array([bool(re.search(r"[A-Z]{2}|\d| of ", name)) for name in names], bool)
    scores[:, PERSON] -= 3 * shares[:, AFTER_ARTICLE] + 0.6 * plain + 0.6 * coded + 0.1
    kinds = scores.argmax(axis=1)
    lone = plain & np.array(
        [" " not in name for name in names], bool
    )  # such as "States" or "Union"
    kinds[lone & (kinds == PLACE)] = OTHER
    return np.array(
        [_known().get(name, kind) for name, kind in zip(names, kinds, strict=True)], int
    )


def _features(names: list[str]) -> np.ndarray:
    words = [name.split() for name in names]
    whole, first = (unit_rows(word_vectors(texts)) for texts in (names, [own[0] for own in words]))
    shapes = [
        (name.isupper(), len(own) == 2, len(own) > 3, 1)
        for name, own in zip(names, words, strict=True)
    ]
    return np.hstack([whole, 0.7 * first, 0.3 * np.array(shapes, np.float32)])


@cache
def _known() -> dict[str, int]:
    """The kinds of the examples above, and of the 550 typed names that come with TextBlob."""
    kinds = {
        name.replace("_", " "): kind for kind, names in _EXAMPLES.items() for name in names.split()
    }
    marks = {"PERS": PERSON, "LOC": PLACE, "ORG": ORGANISATION}
    for line in data_file("en-entities.txt").read_text("utf-8").splitlines():
        name, _, mark = line.strip().rpartition(" ")
        if mark in marks:
            kinds.setdefault(name, marks[mark])
    return kinds


@cache
def _weights() -> np.ndarray:
    """A ridge regression on the known names, in which each kind counts alike."""
    features, labels = _features(list(_known())), np.array(list(_known().values()))
    weighted = features.T / np.bincount(labels)[labels] * len(labels) / 4
    gram = weighted @ features + 2 * np.eye(features.shape[1])
    return np.asarray(np.linalg.solve(gram, weighted @ np.eye(4)[labels]))
