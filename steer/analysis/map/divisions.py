"""Topics within topics: each is modelled again on its own tokens alone (Smith, Hawes and Myers, 2014).

A division depends on nothing but those tokens, the number of parts and the project's seed. It is
remembered by its content, so it serves every version in which the tokens are the same.
"""

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from threading import Lock

import numpy as np
import pandas as pd
from cachetools import LRUCache

from steer.analysis.topics.relevant import DEFAULT_RELEVANCE, relevance
from steer.corpus.clustering import cluster
from steer.corpus.corpus import count_matrix
from steer.corpus.vectors import latent, one_blas_thread, tfidf, unit_rows
from steer.model import Model
from steer.model.state import State, largest_first
from steer.sampler.chain import Chain
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent, within
from steer.support.wording import quoted

DEFAULT_PARTS, MOST_PARTS = 4, 8
_LEAST_TOKENS, _LEAST_DOCUMENTS = 100, 3  # for each part, on average
_ALPHA = 0.1
_SWEEPS = 25
_LONG = 50  # tokens; a longer document has no more say in where the chain starts
_KEPT_TOKENS = 50_000_000  # a byte each

# By their tokens and not by a Model, so that versions share the divisions that an edit left alone.
_divisions: LRUCache[bytes, np.ndarray] = LRUCache(_KEPT_TOKENS, len)
_lock = Lock()


def check_parts(parts: int) -> None:
    if not 2 <= parts <= MOST_PARTS:
        raise SteerError(f"Ask for 2 to {MOST_PARTS} subtopics at each level, not {parts}.")


@dataclass(frozen=True)
class _Source:
    """What all the branches of one version are divided by."""

    state: State
    parts: int
    weights: np.ndarray | None


class Branch:
    """A topic or a subtopic. Its `path` is the topic's id, then its rank by size at each level."""

    def __init__(
        self,
        source: _Source,
        path: tuple[int, ...],
        tokens: np.ndarray,
        around: np.ndarray,
    ) -> None:
        self._source, self.path, self.tokens = source, path, tokens
        corpus = source.state.corpus
        counts = np.bincount(corpus.words[tokens], minlength=len(corpus.vocabulary))
        self._used = np.flatnonzero(counts > 0)
        self._masses = counts[self._used] * (
            1.0 if source.weights is None else source.weights[self._used]
        )
        self._around = around[self._used]  # the same words' masses in the parent
        self._children: list[Branch] | None = None
        self._ranked: tuple[tuple[int, float], list[str]] | None = None

    @property
    def number(self) -> str:
        """Such as "7.2.1"."""
        return ".".join(map(str, self.path))

    def words(self, n: int = 10, weight: float = DEFAULT_RELEVANCE) -> list[str]:
        """By relevance, with lift measured against the parent: what sets it apart from its siblings."""
        ranked = self._ranked
        if ranked is None or ranked[0] != (n, weight):
            best = self._used[largest_first(relevance(self._masses, self._around, weight), n)]
            vocabulary = self._source.state.corpus.vocabulary
            ranked = self._ranked = (n, weight), [vocabulary[word] for word in best]
        return list(ranked[1])

    def documents(self, n: int = 10) -> pd.Series:
        """By id: the share of each of its leading documents. A very short one ranks lower."""
        corpus = self._source.state.corpus
        rows, counts = np.unique(corpus.documents_of(self.tokens), return_counts=True)
        best = largest_first(counts / (corpus.lengths[rows] + 20), n)
        shares = counts[best] / corpus.lengths[rows[best]]
        return pd.Series(shares, index=corpus.ids[rows[best]], name="share")

    def known(self) -> "list[Branch] | None":
        """Its subtopics if no fitting is needed, or else None."""
        if self._children is None:
            if self._parts < 2:
                self._children = []
            elif (groups := _recall(self.key)) is not None:
                self._adopt(groups)
        return self._children

    def children(self, progress: Progress = silent, workers: int | None = None) -> "list[Branch]":
        """Its subtopics, largest first; none if it is too small to model."""
        if self.known() is None:
            groups = self._fit(progress, workers)
            _keep(self.key, groups)
            self._adopt(groups)
        return self._children or []

    def walk(self) -> "Iterator[Branch]":
        """Itself and all that is known beneath it, parents first."""
        yield self
        for child in self.known() or []:
            yield from child.walk()

    @cached_property
    def key(self) -> bytes:
        """Equal for branches that would be divided alike, in any version."""
        state, weights = self._source.state, self._source.weights
        settings = len(self.tokens), len(self._starts), self._parts, state.seed, state.beta
        digest = hashlib.sha256(repr(settings).encode())
        digest.update(self._starts.tobytes() + self._own_words().tobytes())
        if weights is not None and (weights[self._used] != 1).any():
            digest.update(weights[self._used].tobytes())
        return digest.digest()

    @cached_property
    def _starts(self) -> np.ndarray:
        """Where each of the paper's synthetic documents starts among the tokens, and the last ends."""
        chunks = self._source.state.corpus.chunks_of(self.tokens)
        return np.concatenate([[0], np.flatnonzero(chunks[1:] != chunks[:-1]) + 1, [len(chunks)]])

    @property
    def _parts(self) -> int:
        room = len(self.tokens) // _LEAST_TOKENS, (len(self._starts) - 1) // _LEAST_DOCUMENTS
        return min(self._source.parts, len(self._used), *room)

    def _own_words(self) -> np.ndarray:
        """Each token's word, numbered among the words that this branch has."""
        corpus = self._source.state.corpus
        numbers = np.empty(len(corpus.vocabulary), np.int32)
        numbers[self._used] = np.arange(len(self._used))
        return np.asarray(numbers[corpus.words[self.tokens]])

    def _fit(self, progress: Progress, workers: int | None) -> np.ndarray:
        state, weights, parts = self._source.state, self._source.weights, self._parts
        words, sizes = self._own_words(), np.diff(self._starts)
        random, say = np.random.default_rng(state.seed), np.minimum(sizes, _LONG)
        with one_blas_thread():
            rows = tfidf(count_matrix(words, self._starts, len(self._used)))
            rows.data *= np.repeat(np.sqrt(say, dtype=np.float32), np.diff(rows.indptr))
            vectors = unit_rows(latent(rows, 2 * parts, random))
        vectors = unit_rows(vectors - np.average(vectors, axis=0, weights=say))
        first = cluster(vectors, parts, random, weights=say, starts=2)
        chain = Chain(
            np.repeat(np.arange(len(sizes)), sizes),
            words,
            np.repeat(first, sizes),
            shape=(len(sizes), len(self._used), parts),
            alpha=np.full(parts, _ALPHA),
            beta=state.beta,
            weights=None if weights is None else weights[self._used],
            seed=state.seed,
            workers=workers,
        )
        for sweep in range(_SWEEPS):
            progress(f"Finding the subtopics of {self.number}", sweep / _SWEEPS)
            chain.sweep()
        groups = chain.assignments()
        ranks = np.argsort(np.argsort(-np.bincount(groups), kind="stable"))
        return np.asarray(ranks.astype(np.int8)[groups])

    def _adopt(self, groups: np.ndarray) -> None:
        masses = np.zeros(len(self._source.state.corpus.vocabulary))
        masses[self._used] = self._masses
        count = int(groups.max()) + 1
        self._children = [
            Branch(self._source, (*self.path, part + 1), self.tokens[groups == part], masses)
            for part in range(count if count > 1 else 0)
        ]


def _recall(key: bytes) -> np.ndarray | None:
    with _lock:
        return _divisions.get(key)


def _keep(key: bytes, groups: np.ndarray) -> None:
    with _lock:
        if len(groups) <= _KEPT_TOKENS:
            _divisions[key] = groups


def forget() -> None:
    """Free the divisions that are kept for other versions."""
    with _lock:
        _divisions.clear()


def topic_branches(state: State, parts: int, topics: Iterable[int]) -> dict[int, Branch]:
    """The first level of the hierarchy, for some topics. Nothing is fitted yet."""
    check_parts(parts)
    source = _Source(state, parts, state.weights())
    masses = state.corpus.word_counts * (1.0 if source.weights is None else source.weights)
    order = np.argsort(state.assignments, kind="stable").astype(np.int32)
    sizes = state.topic_counts.astype(np.int64)
    tokens = np.split(order, np.cumsum(sizes)[:-1])
    return {t: Branch(source, (t,), tokens[state.column(t)], masses) for t in topics}


@remembered
def hierarchy(model: Model, parts: int = DEFAULT_PARTS) -> dict[int, Branch]:
    """By topic id, largest first: the branch from which its subtopics grow when asked for."""
    topics = np.array(model.topic_ids)[np.argsort(-model.shares, kind="stable")]
    return topic_branches(model.state, parts, topics.tolist())


def grow(branches: list[Branch], levels: int = 1, progress: Progress = silent) -> None:
    """Fit some levels beneath each of some branches."""
    for level in range(levels):
        sizes = np.array([0, *(len(branch.tokens) for branch in branches)])
        marks = (level + np.cumsum(sizes) / max(sizes.sum(), 1)) / levels
        branches = [
            child
            for place, branch in enumerate(branches)
            for child in branch.children(within(progress, marks[place], marks[place + 1]))
        ]


def parse_number(number: str) -> tuple[int, ...]:
    """The path of a number such as "7.2.1"."""
    steps = number.split(".")
    if not all(step.isdecimal() and len(step) < 10 for step in steps):
        raise SteerError(f"{quoted(number[:80])} is not a subtopic's number, such as “7.2”.")
    return tuple(map(int, steps))


def subtopics(
    model: Model,
    topic: int,
    levels: int = 1,
    parts: int = DEFAULT_PARTS,
    weight: float = DEFAULT_RELEVANCE,
) -> pd.DataFrame:
    """By number, such as "7.2": each subtopic's tokens, share of the topic, and first ten words."""
    model.column(topic)
    root = hierarchy(model, parts)[topic]
    grow([root], levels)
    rows = [
        (
            branch.number,
            len(branch.tokens),
            len(branch.tokens) / len(root.tokens),
            branch.words(10, weight),
        )
        for branch in root.walk()
        if 1 < len(branch.path) <= levels + 1
    ]
    return pd.DataFrame(rows, columns=["subtopic", "tokens", "share", "words"]).set_index(
        "subtopic"
    )
