"""Edits made by moving terms on the map. Each carries a term's associates along with it."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from steer.analysis.map.association import association_with, moved, resized, strongest
from steer.constraints.draft import Blocked, Draft
from steer.constraints.word_priors import feature, forbid_word, open_topics, settle_words
from steer.model.rules import (
    Association,
    ForbiddenWord,
    MapPosition,
    TaughtWord,
    TopWord,
    WordPair,
    WordPlace,
    WordRule,
    WordWeight,
)
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

from .associates import move_with_associates, topics_of
from .base import Edit
from .vocabulary import modelled, occurs, resolve, spelling
from .words import MOST_RANK, SEEDS_WITHIN, WEIGHTS, WeightWord, note_locked

_SOURCE_SHARE = 0.2  # of a term's tokens: a topic with so many loses them when the term is moved
_MOST_RATIO = 100


def _home(draft: Draft, word: str) -> int:
    return next(iter(topics_of(draft, word)))


def _hold(draft: Draft, word: str, topic: int) -> None:
    """Keep a word at least as high in a topic as it stands now."""
    scores = draft.word_table([topic])[:, 0]
    rank = int((scores >= scores[draft.corpus.word_index[word]]).sum())
    if rank <= MOST_RANK:
        feature(draft, word, topic, max(rank, SEEDS_WITHIN))


@dataclass(frozen=True)
class MoveTerm(Edit):
    """Move a term to a topic, as a drag on the Map does. Its associates follow, each in proportion.

    Parameters
    ----------
    word : str
        A word or a phrase.
    topic : int
        The topic's id.
    """

    word: str
    topic: int

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        word, name = resolve(draft, self.word), draft.called(self.topic)
        shares = topics_of(draft, word)
        rivals = [topic for topic in shares if topic != self.topic]
        if not rivals:
            raise Blocked(f"{quoted(word)} is in no topic but {name}.")
        sources = [t for t in rivals if shares[t] >= _SOURCE_SHARE and t not in draft.locks]
        sources = sources if _home(draft, word) == self.topic and sources else [rivals[0], *sources]
        sources = list(dict.fromkeys(sources))
        draft.changing(*sources)
        draft.override(ForbiddenWord, lambda r: (r.word, r.topic) == (word, self.topic))
        for source in sources:
            forbid_word(draft, word, source)
        followers = move_with_associates(draft, word, sources, self.topic, 1)
        _hold(draft, word, self.topic)
        if followers:
            draft.notes.append(f"{quoted_list(followers, 4)} followed, wholly or in part.")
        return f"Moved {quoted(word)} to {name}"


@dataclass(frozen=True)
class RelateTerms(Edit):
    """Move a term closer to another or away from it, as dragging a pin on the Map does.

    Parameters
    ----------
    word : str
        The term that moves.
    other : str
        The term that stays.
    ratio : float
        The new distance over the old, from 0.01 to 100: under 1 is closer.
    """

    word: str
    other: str
    ratio: float

    def check(self) -> None:
        if not 1 / _MOST_RATIO <= self.ratio <= _MOST_RATIO or self.ratio == 1:
            raise SteerError(
                f"A ratio of distances goes from {1 / _MOST_RATIO} to {_MOST_RATIO}: under 1 for "
                f"closer and over 1 for further apart. It cannot be {self.ratio:g}."
            )

    def run(self, draft: Draft) -> str:
        word, other = resolve(draft, self.word), resolve(draft, self.other)
        if word == other:
            raise SteerError(f"RelateTerms needs two different terms, not {quoted(word)} twice.")
        old = float(association_with(draft, word)[draft.corpus.word_index[other]])
        new, pair = moved(old, self.ratio), {word, other}
        kinds: type[WordPair] = WordPair if self.ratio < 1 else Association
        earlier = draft.override(kinds, lambda r: {r.word, r.other} == pair)
        numbers = {rule.edit for rule in earlier}
        placing: tuple[type[WordRule], ...] = TopWord, ForbiddenWord, TaughtWord
        draft.override(placing, lambda r: r.edit in numbers and r.word in pair)
        draft.require(Association(word, other, new))
        (self._closer if self.ratio < 1 else self._apart)(draft, word, _home(draft, other))
        draft.notes.append(f"Their association went from {old:.0%} to {new:.0%}.")
        how = "closer to" if self.ratio < 1 else "away from"
        return f"Moved {quoted(word)} {how} {quoted(other)}"

    def _closer(self, draft: Draft, word: str, theirs: int) -> None:
        draft.changing(theirs)
        note_locked(draft, word)
        draft.override(ForbiddenWord, lambda r: (r.word, r.topic) == (word, theirs))
        sources = [t for t in topics_of(draft, word) if t != theirs and t not in draft.locks]
        draft.about(*sources[:1])
        move_with_associates(draft, word, sources[:3], theirs, 1 - self.ratio)
        _hold(draft, word, theirs)

    def _apart(self, draft: Draft, word: str, theirs: int) -> None:
        shares = topics_of(draft, word)
        if theirs not in shares:
            return
        draft.changing(theirs)
        options = [topic for topic in open_topics(draft, word) if topic != theirs]
        if not options:
            raise Blocked(f"{quoted(word)} has no other topic to go to. Split or create one.")
        # Where the word already is, or failing that, what else its documents are about.
        rows = draft.corpus.documents_of(draft.corpus.tokens_of([draft.corpus.word_index[word]]))
        around = draft.document_counts[np.unique(rows)].sum(axis=0)
        refuge = max(options, key=lambda topic: (shares.get(topic, 0), around[draft.column(topic)]))
        draft.about(refuge)
        draft.override(WordPlace, lambda r: (r.word, r.topic) == (word, theirs))
        settle_words(draft)
        move_with_associates(draft, word, [theirs], refuge, 1 - 1 / self.ratio)
        _hold(draft, word, refuge)


@dataclass(frozen=True)
class ResizeTerm(Edit):
    """Multiply a term's weight, and its associates' in proportion to their association.

    Parameters
    ----------
    word : str
        A word or a phrase.
    factor : float
        From 0.01 to 100.
    """

    word: str
    factor: float

    def check(self) -> None:
        WeightWord(self.word, self.factor)

    def run(self, draft: Draft) -> str:
        word = resolve(draft, self.word)
        weights = {rule.word: rule.factor for rule in draft.rules_of(WordWeight)}

        def weight(name: str, association: float) -> float:
            return float(np.clip(resized(weights.get(name, 1), self.factor, association), *WEIGHTS))

        sentence = WeightWord(word, weight(word, 1)).run(draft)
        others = strongest(draft, word) if self.factor != 1 else {}
        draft.override(WordWeight, lambda rule: rule.word in others)
        for name, association in others.items():
            draft.require(WordWeight(name, weight(name, association)))
        if others:
            verb = "grew" if self.factor > 1 else "shrank"
            draft.notes.append(f"{counted(len(others), 'associated word')} {verb} with it.")
        return sentence


@dataclass(frozen=True)
class PinTerm(Edit):
    """Fix a term's place on the Map, or free it. No topic changes.

    Parameters
    ----------
    word : str
        A word or a phrase.
    x : float, optional
        From 0 at the left to 1 at the right. Without `x` and `y`, the term is freed.
    y : float, optional
        From 0 at the top to 1 at the bottom.
    """

    teaches = False
    word: str
    _: KW_ONLY
    x: float | None = None
    y: float | None = None

    def check(self) -> None:
        place = [self.x, self.y]
        if place != [None, None] and not all(v is not None and 0 <= v <= 1 for v in place):
            raise SteerError("PinTerm needs both x and y, from 0 to 1, or neither to unpin.")

    def run(self, draft: Draft) -> str:
        word = spelling(draft.corpus, self.word)
        if " " not in word or not occurs(draft.corpus.collection, word):
            word = modelled(draft.corpus, word)  # a phrase is pinned without being made a word
        pinned = draft.drop(MapPosition, lambda rule: rule.word == word)
        if self.x is None or self.y is None:
            if not pinned:
                raise Blocked(f"{quoted(word)} is not pinned.")
            return f"Unpinned {quoted(word)}"
        draft.require(MapPosition(word, self.x, self.y))
        return f"Pinned {quoted(word)} on the map"
