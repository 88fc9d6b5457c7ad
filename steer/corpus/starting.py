"""Where the first fit's chain starts.

Tokens start in their document's cluster. Left at that, words that every cluster uses ("writes",
"time") would lead most topics, since no topic is free to gather them. So clusters that add little
are dissolved, and their topics start with those words instead.
"""

import numpy as np

from ..sampler.counting import count_table
from . import space as spaces
from .corpus import Corpus

_TOPICS_EACH, _MOST_SPARED = 10, 3  # one topic in ten may be spared for common words
_WEAK = 2 / 3  # of what the median cluster adds
_SHARE = 0.1  # of all tokens, for each spared topic
_SAMPLE = 20_000  # documents
_MOST_WORDS = 2000


def first_assignments(
    corpus: Corpus, space: np.ndarray, topics: int, seed: int, start: str
) -> np.ndarray:
    """A topic for each token; `start` is "clusters" or "random"."""
    random = np.random.default_rng(seed)
    if start == "random":
        return random.integers(topics, size=len(corpus.words), dtype=np.int16)
    units = corpus.documents
    if corpus.collection.settings.chunk:
        space, units = spaces.embed(corpus.chunk_matrix(), seed), corpus.chunks
    vectors = spaces.as_vectors(space)
    groups = spaces.cluster(vectors, topics, random, starts=5 if topics <= 50 else 1)
    if len(np.unique(groups)) < topics:  # few documents: an empty topic would never fill
        first = groups.astype(np.int16)[units]
        stray = np.flatnonzero(random.random(len(first)) < 0.5)
        first[stray] = random.integers(topics, size=len(stray))
        return first
    groups, spared = _dissolve_weakest(vectors, groups, topics)
    first = groups.astype(np.int16)[units]
    if spared:
        homes = np.full(len(corpus.vocabulary), -1, np.int16)
        words = _evenly_spread(corpus, first, topics, _SHARE * len(spared))
        homes[words] = np.array(spared)[_families(corpus, words, len(spared), random)]
        common = homes[corpus.words]
        np.copyto(first, common, where=common >= 0)
    return first


def _dissolve_weakest(
    vectors: np.ndarray, groups: np.ndarray, count: int
) -> tuple[np.ndarray, list[int]]:
    """The groups without those whose members are nearly as close to other centres, and which those are."""
    spared: list[int] = []
    present = np.asarray(vectors.any(axis=1))
    for _ in range(min(count // _TOPICS_EACH, _MOST_SPARED)):
        with spaces.one_blas_thread():
            nearness = vectors @ spaces.centres(vectors, groups, count, present).T
        own = nearness[np.arange(len(groups)), groups]
        nearness[np.arange(len(groups)), groups] = nearness[:, spared] = -2
        gains = np.bincount(groups, present * (own - nearness.max(axis=1)), count)
        gains[spared] = np.nan
        weakest = int(np.nanargmin(gains))
        if gains[weakest] >= _WEAK * np.nanmedian(gains):
            break
        groups = np.where(groups == weakest, nearness.argmax(axis=1), groups)
        spared.append(weakest)
    return groups, spared


def _evenly_spread(corpus: Corpus, first: np.ndarray, topics: int, share: float) -> np.ndarray:
    """The words whose spread over the clusters is most like that of all tokens, up to a share of those."""
    counts = count_table(corpus.words, first, (len(corpus.vocabulary), topics))
    uses = np.maximum(corpus.word_counts, 1)
    expected = np.outer(uses, np.maximum(counts.sum(axis=0), 1) / len(first)).astype(np.float32)
    divergence = (counts * np.log(np.maximum(counts, 1) / expected)).sum(axis=1) / uses
    order = np.argsort(np.where(corpus.word_counts > 0, divergence, np.inf), kind="stable")
    count = np.searchsorted(np.cumsum(uses[order]), share * len(first))
    return order[: np.clip(count, 1, _MOST_WORDS)]


def _families(
    corpus: Corpus, words: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    """The words in some groups, by the company that they keep among themselves."""
    if count == 1:
        return np.zeros(len(words), int)
    rows = np.sort(random.permutation(len(corpus.ids))[:_SAMPLE])
    uses = spaces.tfidf(corpus.counts_of(rows)[:, words], np.ones(len(words), np.float32))
    both = (uses.T @ uses).toarray() + 1e-3
    company = np.log(both * both.sum() / np.outer(both.sum(axis=1), both.sum(axis=1)))
    np.fill_diagonal(company, 0)
    vectors = spaces.unit_rows(company - company.mean(axis=1, keepdims=True))
    return spaces.cluster(vectors, count, random, weights=corpus.word_counts[words], starts=2)
