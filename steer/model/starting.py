"""Where the first fit starts: clusters of documents, which become the learned prior.

Tokens start in their document's cluster. Left at that, words that every cluster uses ("writes",
"time") would lead most topics, since no topic is free to gather them. So clusters that add little
are dissolved, and their topics start with those words instead. One of them also takes any
documents that are data and not prose, such as encoded pictures.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from steer.corpus.clustering import (
    SAMPLE,
    Clusters,
    cluster,
    clusters_around,
    find_clusters,
    pulls_towards,
    settle,
)
from steer.corpus.corpus import Corpus
from steer.corpus.space import Space, chunk_vectors
from steer.corpus.vectors import as_vectors, one_blas_thread, tfidf, unit_rows
from steer.learn.centres import Centre, packed
from steer.learn.prior import Prior
from steer.learn.scores import Scores
from steer.learn.settings import Settings
from steer.sampler.counting import count_table, largest_in_columns, ranges

_TOPICS_EACH, _MOST_SPARED = 10, 3  # one topic in ten may be spared for common words
_WEAK, _WEAK_IF_CROWDED = 2 / 3, 0.9  # of what the median cluster adds
_CROWDED = 0.2  # the share of the clusters' first words that they have in common
_SHARE = 0.1  # of all tokens, for each spared topic
_LONG_ENOUGH = 20  # tokens in a document, on average, for any to be spared
_MOST_WORDS = 2000
_HUGE = 20  # times the median document
_LEAST_DUMPED = 0.01  # of all tokens


@dataclass(frozen=True)
class Start:
    """A topic for each token, and the prior that goes with them."""

    assignments: np.ndarray
    prior: Prior

    def offsets(self, corpus: Corpus, space: Space, topics: int) -> np.ndarray | None:
        """What the prior adds to each chunk's alpha; None for plain LDA."""
        if not self.prior.centres:
            return None
        offsets = Scores(self.prior, list(range(topics)), space.vectors, corpus).offsets()
        if corpus.collection.settings.chunk is None:
            return offsets
        pieces = corpus.collection.chunk_counts
        return np.repeat(offsets / pieces[:, None].astype(np.float32), pieces, axis=0)


def at_random(corpus: Corpus, topics: int, seed: int) -> Start:
    random = np.random.default_rng(seed)
    return Start(random.integers(topics, size=len(corpus.words), dtype=np.int16), Prior())


def from_clusters(
    corpus: Corpus,
    space: Space,
    topics: int,
    seed: int,
    *,
    own: np.ndarray | None = None,
    described: np.ndarray | None = None,
    given_words: Mapping[tuple[str, int], int] | None = None,
    workers: int | None = 1,
) -> Start:
    """The start for so many `topics`.

    `own` has the person's embeddings, and `described` a direction for each topic of a codebook.
    `given_words` are the words that the codebook lists, as a prior has them.
    """
    random, stored = np.random.default_rng(seed), chunk_vectors(space, corpus.collection, own)
    present = np.flatnonzero(np.diff(corpus.chunk_offsets))
    # The clusters are found from texts alone, as they must suit new texts, which have no parents.
    alone = space.alone if stored is space.vectors and space.alone is not None else stored
    chunks = np.sort(random.permutation(present)[:SAMPLE])
    sample = as_vectors(alone[chunks])
    given = 0 if described is None else len(described)
    with one_blas_thread():
        if described is None:
            clusters = find_clusters(sample, topics, random, workers)
        else:
            clusters = clusters_around(sample, described, topics - given, random)
        used = np.union1d(clusters.groups(sample), np.arange(given))
        spared: list[int] = []
        dumps = _data_dumps(corpus) if topics >= _TOPICS_EACH else np.empty(0, np.int64)
        most = topics // _TOPICS_EACH + bool(len(dumps))
        if most and len(used) == topics and len(corpus.words) >= _LONG_ENOUGH * len(present):
            crowded = _common_lead(corpus, chunks, clusters.groups(sample), topics) > _CROWDED
            spared = _weakest(sample, clusters, given, most, _WEAK_IF_CROWDED if crowded else _WEAK)
            used = np.setdiff1d(used, spared)
        clusters = Clusters(clusters.centres[used], clusters.biases[used])
        if spared:
            clusters = settle(sample, clusters.centres, pulls_towards(described, len(used)))
    centres = {
        number: Centre(packed(centre), int(topic), round(float(bias), 4))
        for number, (topic, centre, bias) in enumerate(zip(used, *clusters, strict=True))
    }
    with one_blas_thread():
        settings = Settings.for_cosines(clusters.scores(sample))
    prior = Prior(centres, given=given_words or {}, settings=settings)
    if stored is space.vectors:
        scores = Scores(prior, list(range(topics)), space.vectors, corpus)
        groups = np.maximum(scores.best_topics, 0)
    else:  # each chunk starts by its own meaning
        groups = used[clusters.groups(as_vectors(stored))]
    first = np.repeat(groups.astype(np.int16), np.diff(corpus.chunk_offsets))
    if len(used) + len(spared) < topics:  # few documents: an empty topic would never fill
        stray = np.flatnonzero(random.random(len(first)) < 0.5)
        first[stray] = random.integers(topics, size=len(stray))
    dump = spared.pop() if len(dumps) and spared else -1
    if spared:
        homes = np.full(len(corpus.vocabulary), -1, np.int16)
        words = _evenly_spread(corpus, first, topics, _SHARE * len(spared))
        homes[words] = np.array(spared)[_families(corpus, words, len(spared), random)]
        common = homes[corpus.words]
        np.copyto(first, common, where=common >= 0)
    if dump >= 0:
        first[corpus.tokens_in(dumps)] = dump
    return Start(first, prior)


def _data_dumps(corpus: Corpus) -> np.ndarray:
    """The rows of huge documents made of words that others lack, if they are enough to swamp a topic."""
    rows = np.flatnonzero(corpus.lengths > _HUGE * np.median(corpus.lengths))
    if not len(rows):
        return rows
    counts = corpus.counts_of(rows)
    elsewhere = corpus.word_counts - counts.sum(axis=0)
    own = (elsewhere < corpus.word_counts / 10).astype(np.float32)
    rows = rows[counts @ own > corpus.lengths[rows] / 2]
    return (
        rows if _LEAST_DUMPED < corpus.lengths[rows].sum() / len(corpus.words) < 0.5 else rows[:0]
    )


def _common_lead(corpus: Corpus, chunks: np.ndarray, groups: np.ndarray, count: int) -> float:
    """The share of the first ten words of `count` `groups` of `chunks` that lead in half of them."""
    starts, ends = corpus.chunk_offsets[chunks], corpus.chunk_offsets[chunks + 1]
    words, columns = corpus.words[ranges(starts, ends)], np.repeat(groups, ends - starts)
    table = count_table(words, columns, (len(corpus.vocabulary), count))
    leading = largest_in_columns(table, corpus.word_counts, np.arange(count), 10)
    times = np.bincount(np.concatenate(leading))
    return float(times[times >= count / 2].sum() / times.sum())


def _weakest(
    vectors: np.ndarray, clusters: Clusters, first: int, most: int, weak: float
) -> list[int]:
    """At `most` so many clusters, from number `first` on, whose members are nearly as close to other centres.

    Each must add less than the share `weak` of what the median cluster adds.
    """
    spared: list[int] = []
    scores, count = clusters.scores(vectors), len(clusters.centres)
    for _ in range(min(most, _MOST_SPARED, count - first)):
        second, best = np.partition(scores, -2, axis=1)[:, -2:].T
        gains = np.bincount(scores.argmax(axis=1), best - second, count)
        gains[spared] = np.nan
        weakest = first + int(np.nanargmin(gains[first:]))
        if gains[weakest] >= weak * np.nanmedian(gains):
            break
        scores[:, weakest] = -2
        spared.append(weakest)
    return spared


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
    rows = np.sort(random.permutation(len(corpus.ids))[:SAMPLE])
    uses = tfidf(corpus.counts_of(rows)[:, words], np.ones(len(words), np.float32))
    both = (uses.T @ uses).toarray() + 1e-3
    company = np.log(both * both.sum() / np.outer(both.sum(axis=1), both.sum(axis=1)))
    np.fill_diagonal(company, 0)
    vectors = unit_rows(company - company.mean(axis=1, keepdims=True))
    return cluster(vectors, count, random, weights=corpus.word_counts[words], starts=2)
