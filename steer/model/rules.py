"""Rules: what standing edits demand of every later version. There is a small type for each kind."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum

from steer.corpus.corpus import Curation


@dataclass(frozen=True)
class Rule:
    edit: int = field(default=0, kw_only=True)  # the edit that made it, counted from the first fit


@dataclass(frozen=True)
class TopicRule(Rule):
    topic: int


# Rules about words


@dataclass(frozen=True)
class WordRule(Rule):
    word: str


@dataclass(frozen=True)
class WordInTopic(TopicRule, WordRule):
    """A rule about one word in one topic."""


@dataclass(frozen=True)
class WordPlace(WordInTopic):
    rank: int  # 1 is first


class TopWord(WordPlace):
    """The word is at this rank or higher."""


class RankedWord(WordPlace):
    """The word is at just this rank."""


class ForbiddenWord(WordInTopic):
    """The topic's beta for the word is zero."""


@dataclass(frozen=True)
class TaughtWord(TopicRule, WordRule):
    """What a word says of the texts that use it. It binds no token."""


class GivenWord(TaughtWord):
    """Texts that use the word belong to the topic."""


@dataclass(frozen=True)
class ObservedWord(TaughtWord):
    """The average text that uses the word belongs to the topic."""

    strength: float  # up to 1; the noise is divided by its square
    documents: int  # how many the project had


@dataclass(frozen=True)
class WordWeight(WordRule):
    """Each token of the word counts `factor` times."""

    factor: float


@dataclass(frozen=True)
class WordPair(WordRule):
    other: str


class SeparatedWords(WordPair):
    """The two words lead no topic together."""


@dataclass(frozen=True)
class Association(WordPair):
    """On the map, the two words' association is as the person set it."""

    strength: float


@dataclass(frozen=True)
class MapPosition(Rule):
    """The term is pinned at a place on the map."""

    word: str
    x: float
    y: float


# Rules about documents


class Maker(IntEnum):
    """Who made a rule about documents."""

    HAND = 0
    ANSWER = 1
    HAND_ALONE = 2  # with spread=False, so the prior does not learn from it
    LABEL = 3  # as firm as an edit by hand, and it teaches as widely as an answer
    CORRECTION = 4  # like HAND, but it goes with its part when the topic is split


FAIR_SAMPLES = {Maker.ANSWER, Maker.LABEL}  # these say what a whole subject is


@dataclass(frozen=True)
class DocumentRule(Rule):
    document: str  # its id
    maker: Maker = field(default=Maker.HAND, kw_only=True)

    @property
    def documents(self) -> tuple[str, ...]:
        return (self.document,)


@dataclass(frozen=True)
class DocumentInTopic(TopicRule, DocumentRule):
    """A rule about one document in one topic."""


class MainTopic(DocumentInTopic):
    """The topic is the document's main one."""


class ForbiddenTopic(DocumentInTopic):
    """The document's alpha for the topic is zero."""


@dataclass(frozen=True)
class PlacedPassage(DocumentInTopic):
    """The tokens between two characters of the document belong to the topic."""

    start: int
    end: int


@dataclass(frozen=True)
class DocumentPair(DocumentRule):
    other: str

    @property
    def documents(self) -> tuple[str, ...]:
        return self.document, self.other


class MustLinked(DocumentPair):
    """The two documents share their main topic."""


class CannotLinked(DocumentPair):
    """The two documents have different main topics."""


class SoftMustLinked(DocumentPair):
    """A must-link as the published cLDA has it: a preference, which binds nothing."""


class SoftCannotLinked(DocumentPair):
    """A cannot-link as the published cLDA has it."""


class DoubtedPair(DocumentPair):
    """The two are cannot-linked, but the last answer on them said that they belong together."""


BINDING = (MustLinked, CannotLinked, MainTopic, ForbiddenTopic)  # what decides main topics
SOFT = (SoftMustLinked, SoftCannotLinked)


# Rules about topics


@dataclass(frozen=True)
class InheritedWords(TopicRule):
    """A merged topic leads with words that its parents led with."""

    words: tuple[str, ...]


@dataclass(frozen=True)
class TwinTopics(TopicRule):
    """An answer showed that the topic repeats the `other`. It binds nothing."""

    other: int


class LockedTopic(TopicRule):
    """The topic keeps its words and their probabilities."""


# Rules about the corpus


class CorpusRule(Rule):
    """A rule about what is modelled. It outlives a refit."""


@dataclass(frozen=True)
class StoppedWord(CorpusRule):
    word: str


@dataclass(frozen=True)
class AddedWord(CorpusRule):
    """The word or phrase is modelled, whatever the filters say."""

    word: str


@dataclass(frozen=True)
class JoinedWord(CorpusRule):
    """The word counts as the `keeper`."""

    word: str
    keeper: str


@dataclass(frozen=True)
class ExcludedDocument(CorpusRule):
    document: str
    reason: str


def curation_of(rules: Iterable[Rule], locks: Mapping[int, Mapping[str, float]]) -> Curation:
    """What some `rules` make of the corpus. `locks` has the words of each locked topic."""
    rules = [rule for rule in rules if isinstance(rule, CorpusRule)]
    stopped = [rule.word for rule in rules if isinstance(rule, StoppedWord)]
    joined = tuple((rule.word, rule.keeper) for rule in rules if isinstance(rule, JoinedWord))
    gone = [*stopped, *dict(joined)]
    return Curation(
        stopped=frozenset(stopped),
        added=tuple(dict.fromkeys(rule.word for rule in rules if isinstance(rule, AddedWord))),
        joined=joined,
        excluded=frozenset(rule.document for rule in rules if isinstance(rule, ExcludedDocument)),
        held=frozenset(word for word in gone if any(lock.get(word) for lock in locks.values())),
    )
