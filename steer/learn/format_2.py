"""The prior of format 2, frozen. It scores the versions and pickles that have one, and learns nothing.

Those must keep exactly their tables and their `infer`, so no formula or constant here may change,
and none is shared with today's learner. A score is the sum of a text's cosine to the topic's nearest
centre, a weight for each example document that it resembles, and a weight for each word that it has.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import expit, softmax

from steer.corpus.vectors import BYTE_LENGTH
from steer.sampler.counting import plain
from steer.sampler.scoring import add_likenesses
from steer.support.threads import in_threads

from .texts import Texts

WIDE, NARROW = 0, 1  # how far an example reaches
WEIGHT_STEPS = 128  # an example's weight is a whole number of these parts of a cosine
NO_CENTRE = -0.25  # the score of a topic that has none, such as one of common words
SOFTNESS = 0.12  # the temperature of the part of p that the favourite does not take outright
_FAVOURITE_SHARE = 0.6
# S_d is _LEAST_STRENGTH, plus one for each token up to _SHORT, and ever less up to _MOST_STRENGTH.
_LEAST_STRENGTH, _SHORT, _MOST_STRENGTH = 4, 10, 36
_CONVINCING = 0.08  # the evidence at which it is one for every token
_NEAR_THE_EDGE = 0.1  # a score
_LIKENESS_STEPS = 255
_SQUARE = BYTE_LENGTH**2
# Likeness for every dot product that two byte vectors can have, with room for their rounding.
_COSINES = np.minimum(np.arange(-(2**15), 2**15) / _SQUARE, 1)
_LIKENESS = {
    reach: plain(np.rint(_LIKENESS_STEPS * curve), np.uint8)
    for reach, curve in {
        WIDE: np.exp((_COSINES - 1) / 0.25),
        # Two steps: half for a close neighbour, and all for a very close one.
        NARROW: (expit((_COSINES - 0.92) / 0.012) + expit((_COSINES - 0.96) / 0.008)) / 2,
    }.items()
}
REACHES = tuple(_LIKENESS)


class Centre(NamedTuple):
    """A direction in the space, around which some of a topic's documents lie.

    A split gives a centre children, which share out the texts that it wins and take no others.
    """

    vector: bytes
    topic: int  # -1 once it has children
    bias: float = 0
    parent: int = -1
    by_hand: bool = False  # the person made it, so no answer may give its topic another subject
    word: str = ""  # it was made by moving this word, and lasts as long as the word's weight


class Example(NamedTuple):
    """A document that counts for or against a topic in texts like it."""

    row: int
    reach: int
    topic: int


@dataclass(frozen=True, eq=False)
class Prior:
    """The weights, which belong to a version."""

    centres: Mapping[int, Centre] = field(default_factory=dict)  # a parent before its children
    examples: Mapping[Example, int] = field(default_factory=dict)
    words: Mapping[tuple[str, int], float] = field(default_factory=dict)  # by word and topic


def word_presence(counts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """How much of a word's weight a text gets, given the word's count and the text's length."""
    return np.minimum(np.sqrt(2 * counts / np.sqrt(lengths)), 1).astype(np.float32)


class CentreScorer:
    """Scores by `centres`, with a column for each of the `topics`."""

    def __init__(self, centres: Mapping[int, Centre], topics: list[int]) -> None:
        self.numbers = sorted(centres)
        listed = [centres[number] for number in self.numbers]
        self._vectors = np.array([np.frombuffer(c.vector, np.int8) for c in listed], np.float32)
        self._biases = np.array([centre.bias for centre in listed], np.float32)[:, None]
        places, columns = (
            {item: at for at, item in enumerate(of)} for of in (self.numbers, topics)
        )
        self.columns = np.array([columns.get(centre.topic, -1) for centre in listed], int)
        self.children: dict[int, list[int]] = {}  # by the parent's place
        for place, centre in enumerate(listed):
            if centre.parent >= 0:
                self.children.setdefault(places[centre.parent], []).append(place)
        leaves = np.flatnonzero(self.columns >= 0)
        self._firsts = np.full(len(topics), -1)  # the place of one centre of each topic
        self._firsts[self.columns[leaves]] = leaves
        self._later = np.setdiff1d(leaves, self._firsts).tolist()
        seeded = np.array([c.by_hand and c.parent < 0 and not c.word for c in listed], bool)
        for parent, children in sorted(self.children.items()):
            seeded[children] = seeded[parent]
        self.seeded = np.setdiff1d(self.columns[seeded], [-1])  # columns of the person's new topics

    def each(self, vectors: np.ndarray) -> np.ndarray:
        """Centres x texts. The best child of a centre scores just what its parent does."""
        scores = self._vectors.reshape(-1, vectors.shape[1]) @ vectors.astype(np.float32).T
        scores /= np.float32(_SQUARE)
        scores += self._biases
        for parent, children in sorted(self.children.items()):
            scores[children] += scores[parent] - scores[children].max(axis=0)
        return np.asarray(scores)

    def __call__(self, vectors: np.ndarray) -> np.ndarray:
        """Texts x topics."""
        return in_threads(lambda part: self.by_topic(self.each(vectors[part])), len(vectors), 1)

    def by_topic(self, each: np.ndarray) -> np.ndarray:
        """Texts x topics, from what `each` gives."""
        scores = (
            each[self._firsts]
            if len(each)
            else np.empty((len(self._firsts), each.shape[1]), np.float32)
        )
        for place in self._later:
            np.maximum(scores[self.columns[place]], each[place], out=scores[self.columns[place]])
        scores[self._firsts < 0] = NO_CENTRE
        return np.ascontiguousarray(scores.T)


class ExampleScorer:
    """Scores by `examples`, whose vectors are among `documents`, with a column for each of the `topics`."""

    def __init__(
        self, examples: Mapping[Example, int], documents: np.ndarray, topics: list[int]
    ) -> None:
        columns, self._size = {topic: at for at, topic in enumerate(topics)}, len(topics)
        self._parts = []
        for reach in REACHES:
            mine = [(e.row, columns[e.topic], w) for e, w in examples.items() if e.reach == reach]
            if mine:
                rows, places, weights = np.array(sorted(mine)).T
                rows, sizes = np.unique(rows, return_counts=True)
                self._parts.append((reach, documents[rows], np.cumsum(sizes), places, weights))

    def steps(self, vectors: np.ndarray) -> np.ndarray:
        """Texts x topics, in whole numbers; `scaled` makes them scores."""
        totals = np.zeros((len(vectors), self._size), np.int32)
        for reach, examples, *weights in self._parts:
            add_likenesses(
                plain(vectors, np.int8),
                plain(examples, np.int8),
                _LIKENESS[reach],
                *(plain(part, np.int32) for part in weights),
                totals,
            )
        return totals

    @staticmethod
    def scaled(steps: np.ndarray) -> np.ndarray:
        return steps.astype(np.float32) / np.float32(WEIGHT_STEPS * _LIKENESS_STEPS)


class WordScorer:
    """Scores by the weights of `words`, in a vocabulary with this `index`, for each of the `topics`."""

    def __init__(
        self, words: Mapping[tuple[str, int], float], index: Mapping[str, int], topics: list[int]
    ) -> None:
        columns = {topic: at for at, topic in enumerate(topics)}
        known = [(index[w], columns[t], weight) for (w, t), weight in words.items() if w in index]
        self.words = np.unique([word for word, _, _ in known]).astype(np.int64)
        self.table = np.zeros((len(self.words), len(topics)), np.float32)
        for word, column, weight in known:
            self.table[np.searchsorted(self.words, word), column] = weight

    def __call__(self, counts: sparse.csr_array, lengths: np.ndarray) -> np.ndarray:
        """Texts x topics, from the texts' `counts` of just `self.words`, and their `lengths`."""
        counts.sum_duplicates()
        presence = word_presence(counts.data, np.repeat(lengths, np.diff(counts.indptr)))
        parts = presence, counts.indices, counts.indptr
        return np.asarray(sparse.csr_array(parts, shape=counts.shape) @ self.table)


def offsets_from(
    scores: np.ndarray,
    evidence: np.ndarray,
    lengths: np.ndarray,
    known: np.ndarray,
    seeded: np.ndarray,
) -> np.ndarray:
    """S_d * p(k | text), from the texts' `scores` and `lengths`; zero for a text that is not `known`.

    S_d outweighs the tokens of a short text, and stops growing so that a long one stays a mixture.
    But where the person's own `evidence`, a part of the scores, speaks for the favourite, it grows
    on, since what was taught must count in long texts too. So it does just outside the edge of a
    topic that the person created, one of the `seeded` columns, which gets no share there. Such a
    topic would otherwise drift over its neighbours' tokens in training.
    """
    favourites = np.arange(len(scores)), scores.argmax(axis=1)
    taught = np.minimum((evidence[favourites] - evidence.min(axis=1)) / _CONVINCING, 1)
    shares = scores - scores[favourites][:, None]
    if len(seeded):
        near = np.clip(2 + shares[:, seeded].max(axis=1) / _NEAR_THE_EDGE, 0, 1)
        taught = np.maximum(taught, near)
        shares[:, seeded] = -np.inf
        shares[favourites] = 0
    usual = _usually_counted(lengths)
    counted = usual + taught * (lengths - usual)
    shares /= np.float32(SOFTNESS)
    np.exp(np.maximum(shares, -30, out=shares), out=shares)
    shares *= (1 - _FAVOURITE_SHARE) / shares.sum(axis=1, keepdims=True)
    shares[favourites] += _FAVOURITE_SHARE
    strengths = (_LEAST_STRENGTH + counted) * (known & (lengths > 0))
    shares *= strengths.astype(np.float32)[:, None]
    return np.asarray(shares)


def _usually_counted(lengths: np.ndarray) -> np.ndarray:
    return np.asarray(np.minimum(np.minimum(lengths, np.sqrt(_SHORT * lengths)), _MOST_STRENGTH))


def least_lead(lengths: np.ndarray) -> np.ndarray:
    """The least by which the favourite's offset exceeds every other, in texts of these `lengths`."""
    return _FAVOURITE_SHARE * (_LEAST_STRENGTH + _usually_counted(lengths))


def confidences(scores: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The chance that each text belongs to its topic in `columns`, given its `scores`.

    It is the softmax of the scores. At this temperature it matched the share of right labels on
    every labelled corpus tried, so nothing more is fitted.
    """
    return np.asarray(
        softmax(scores / np.float32(SOFTNESS), axis=1)[np.arange(len(scores)), columns]
    )


class Classifier:
    """A prior, ready to score new texts. It holds its examples' vectors, and no text."""

    def __init__(
        self, prior: Prior, topics: list[int], documents: np.ndarray, index: Mapping[str, int]
    ) -> None:
        self._centres = CentreScorer(prior.centres, topics)
        self._examples = ExampleScorer(prior.examples, documents, topics)
        self._words = WordScorer(prior.words, index, topics)

    @property
    def words(self) -> np.ndarray:
        """The vocabulary's indices of the words whose uses it needs."""
        return self._words.words

    def by_centres(self, texts: Texts) -> np.ndarray:
        return self._centres(texts.vectors)

    def scored(self, texts: Texts) -> tuple[np.ndarray, np.ndarray]:
        """The scores, and the part of them that is owed to examples and words."""
        evidence = ExampleScorer.scaled(self._examples.steps(texts.vectors))
        evidence += self._words(texts.uses.astype(np.float64), texts.lengths)
        return self._centres(texts.vectors) + evidence, evidence

    def offsets(self, texts: Texts, scored: tuple[np.ndarray, np.ndarray]) -> np.ndarray:
        known = np.asarray(texts.vectors.any(axis=1))
        return offsets_from(*scored, texts.lengths, known, self._centres.seeded)

    least_lead = staticmethod(least_lead)
    confidences = staticmethod(confidences)

    def __call__(
        self, vectors: np.ndarray, counts: sparse.csr_array
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores, and what they add to alpha, from texts' byte `vectors` and `counts` of words."""
        lengths, evidence = counts.sum(axis=1), ExampleScorer.scaled(self._examples.steps(vectors))
        evidence += self._words(counts[:, self._words.words], lengths)
        scores = self._centres(vectors) + evidence
        known = np.asarray(vectors.any(axis=1))
        return scores, offsets_from(scores, evidence, lengths, known, self._centres.seeded)
