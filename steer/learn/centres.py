"""Centres: the directions in the space around which the topics' documents lie."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from steer.corpus.clustering import sums
from steer.corpus.vectors import BYTE_LENGTH, as_bytes

from .texts import Texts, WordGroups

NO_CENTRE = -0.25  # the cosine of a topic that has no centre, such as one of common words


class Side(NamedTuple):
    """One part of a split. A text's pull to it is its cosine, the bias, and its use of the words."""

    vector: bytes
    bias: float = 0
    words: tuple[str, ...] = ()


class Centre(NamedTuple):
    """A text's cosine to the `vector`, plus the `bias`, speaks for the `topic`.

    A split copies the centre for each part, and gives each copy `cuts`: pairs of its own side and
    another's. A copy loses whatever the other side is ahead by. So the best copy scores just what
    the whole did, and the parts share out the whole's texts and take no others.
    """

    vector: bytes
    topic: int
    bias: float = 0
    edit: int = 0  # the edit that created its topic; 0 for a fit
    cuts: tuple[tuple[Side, Side], ...] = ()

    @property
    def fixed(self) -> bool:
        """Whether the person placed it, so that k-means must not move it."""
        return bool(self.edit or self.cuts)


def packed(direction: np.ndarray) -> bytes:
    """A direction as a centre holds it."""
    return as_bytes(direction[None]).tobytes()


def centres_of_topics(vectors: np.ndarray, main_topics: np.ndarray) -> dict[int, Centre]:
    """A centre for each topic that leads a document; `main_topics` is -1 for none."""
    rows = np.flatnonzero(main_topics >= 0)
    topics, groups = np.unique(main_topics[rows], return_inverse=True)
    means = sums(vectors[rows].astype(np.float32), groups, len(topics), np.ones(len(rows)))
    return {number: Centre(packed(means[number]), int(t)) for number, t in enumerate(topics)}


def words_of(centres: Mapping[int, Centre]) -> set[str]:
    """The words by which any of the `centres` was split."""
    sides = (side for centre in centres.values() for cut in centre.cuts for side in cut)
    return {word for side in sides for word in side.words}


class CentreScorer:
    """Scores texts by `centres`, with a column for each of the `topics`.

    `places` gives each word's column in the texts' uses. Products of bytes are exact, so a score
    does not depend on the other texts that are scored with it.
    """

    def __init__(
        self, centres: Mapping[int, Centre], topics: list[int], places: Mapping[str, int]
    ) -> None:
        self.numbers = sorted(centres)
        listed = [centres[number] for number in self.numbers]
        column_of = {topic: column for column, topic in enumerate(topics)}
        self.columns = np.array([column_of[centre.topic] for centre in listed], int)
        self.created = np.unique(self.columns[[centre.edit > 0 for centre in listed]])
        self._topics = len(topics)
        sides = list(dict.fromkeys(side for c in listed for cut in c.cuts for side in cut))
        side_row = {side: row for row, side in enumerate(sides, len(listed))}
        self._cuts = [
            (row, side_row[own], side_row[other])
            for row, centre in enumerate(listed)
            for own, other in centre.cuts
        ]
        both: list[Centre | Side] = [*listed, *sides]
        self._vectors = np.array([np.frombuffer(c.vector, np.int8) for c in both], np.float32)
        self._biases = np.array([c.bias for c in both], np.float32)[:, None]
        self._side_words = WordGroups([side.words for side in sides], places)

    def each(self, texts: Texts) -> np.ndarray:
        """Centres x texts."""
        vectors, count = texts.vectors.astype(np.float32), len(self.numbers)
        scores = self._vectors.reshape(-1, vectors.shape[1]) @ vectors.T
        scores /= np.float32(BYTE_LENGTH**2)
        scores += self._biases
        if self._side_words:
            scores[count:] += self._side_words.presence(texts).T
        for row, own, other in self._cuts:
            scores[row] += np.minimum(scores[own] - scores[other], 0)
        return np.asarray(scores[:count])

    def __call__(self, texts: Texts) -> np.ndarray:
        """Texts x topics: the score of each topic's best centre."""
        scores = np.full((self._topics, len(texts.vectors)), -np.inf, np.float32)
        for column, row in zip(self.columns, self.each(texts), strict=True):
            np.maximum(scores[column], row, out=scores[column])
        scores[np.setdiff1d(np.arange(self._topics), self.columns)] = NO_CENTRE
        return np.ascontiguousarray(scores.T)
