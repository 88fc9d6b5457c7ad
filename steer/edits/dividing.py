"""Where a split runs: the sides by which a topic's documents, and new texts like them, part ways."""

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from steer.constraints.draft import Draft
from steer.constraints.seeding import edge, presence_of
from steer.corpus.clustering import SAMPLE, cluster, clusters_around, k_means, lloyd, sums
from steer.corpus.encoding import count_matrix
from steer.corpus.vectors import as_vectors, latent, one_blas_thread, tfidf, unit_rows
from steer.learn.centres import Side, packed
from steer.model.state import largest_first
from steer.sampler.counting import compact
from steer.support.thinning import thinned

_STEPS = 8
_MOST_UNITS = 4000  # chunks on which a division is learned


def divide(draft: Draft, tokens: np.ndarray, parts: int) -> np.ndarray:
    """A part for each of one topic's tokens, the same for all in a chunk.

    Several starts are each refined as a mixture of word distributions, and the likeliest wins.
    Part 0 is the largest.
    """
    corpus = draft.corpus
    starts = np.flatnonzero(np.diff(corpus.chunks_of(tokens), prepend=-1, append=-1))
    rows, sizes = corpus.documents_of(tokens[starts[:-1]]), np.diff(starts)
    used, words = compact(corpus.words[tokens], len(corpus.vocabulary))
    counts = count_matrix(words, starts, len(used))
    counts.data = 1 + np.log(counts.data)  # so that one long, repetitive document cannot be a part
    # Documents that are mostly this topic say what it holds; the rest only follow.
    hold = (
        draft.document_counts[rows, draft.column(draft.assignments[tokens[0]])]
        / corpus.lengths[rows]
    )
    chosen = np.sort(largest_first(hold * np.sqrt(np.minimum(sizes, 50)), _MOST_UNITS))
    sample = counts[chosen]
    weights = hold[chosen] ** 2 * np.minimum(1, 100 / sample.sum(axis=1))
    vectors = as_vectors(draft.space.vectors[rows[chosen]])
    mass = weights * sample.sum(axis=1)

    with one_blas_thread():
        own = latent(tfidf(sample), 4 * parts, draft.random)
        views = [
            unit_rows(v - np.average(v, axis=0, weights=mass)) for v in (vectors, unit_rows(own))
        ]
        guesses = [
            cluster(view, parts, draft.random, weights=mass, starts=2)
            for view in (*views, views[0])
        ]
        fits = [_mixture(sample, weights, guess, parts) for guess in guesses]
        best = max(fits, key=lambda fit: fit[0])[1]
        groups = (counts @ best).argmax(axis=1)
    groups = np.argsort(np.argsort(-np.bincount(groups, sizes, parts), kind="stable"))[groups]
    return np.repeat(groups, sizes)


def sides_of_tokens(draft: Draft, parts: list[int], *, refine: bool) -> list[Side]:
    """Sides that divide the first of some `parts` as its tokens have just been divided among all.

    With `refine`, k-means improves on that.
    """
    rows = _own_rows(draft, parts)
    counts = draft.document_counts[rows][:, draft.column_of[parts]]
    vectors = as_vectors(draft.space.vectors[rows])
    means = unit_rows(sums(vectors, counts.argmax(axis=1), len(parts), counts.sum(axis=1) > 0))
    used = means.any(axis=1)
    if refine and used.any():
        means[used] = lloyd(vectors, means[used], steps=10).centres
    return [Side(packed(mean), 0 if mean.any() else -1) for mean in means]


def sides_by_subject(
    draft: Draft, topic: int, parts: int, words: list[str], described: np.ndarray | None
) -> list[Side]:
    """Sides that divide a `topic` into so many `parts`, of which the second is about a given subject.

    The topic's texts that use the `words` are its core, and it extends over those like them.
    `described` is the direction of a description.
    """
    rows, presence = _own_rows(draft, [topic]), presence_of(draft, words)
    vectors, own = as_vectors(draft.space.vectors[rows]), presence[rows]
    if described is None and 0 < np.count_nonzero(own) < len(own):
        core, rest = unit_rows(np.array([own**2 @ vectors, (own == 0) @ vectors], np.float32))
        bias = -edge(vectors @ (core - rest), own > 0)
        inside = (vectors @ (core - rest) + bias + own) > 0
    else:
        if described is None:  # the words tell none of its texts apart, so their meaning must
            described = presence @ as_vectors(draft.space.vectors)
        # What all the topic's documents share says nothing of how they differ.
        mean = unit_rows(vectors.sum(axis=0, keepdims=True))[0]
        apart, wanted = (
            unit_rows(v - np.outer(v @ mean, mean)) for v in (vectors, described[None])
        )
        inside = clusters_around(apart, wanted, parts - 1, draft.random).groups(apart) == 0
        core, rest = unit_rows(np.array([inside @ vectors, ~inside @ vectors], np.float32))
        bias = 0
    others = [rest]
    if parts > 2:
        remaining = vectors if inside.all() else vectors[~inside]
        others = list(k_means(remaining, parts - 1, draft.random).centres)
    first, *more = (Side(packed(direction)) for direction in others)
    return [first, Side(packed(core), round(bias, 4), tuple(words)), *more]


def _own_rows(draft: Draft, parts: list[int]) -> np.ndarray:
    """A sample of the documents that the first of some `parts` leads; failing that, of those with any."""
    rows = np.flatnonzero(draft.followed == parts[0])
    if len(rows) < 2 * len(parts):
        rows = np.flatnonzero(draft.document_counts[:, draft.column_of[parts]].any(axis=1))
    return thinned(rows, SAMPLE)


def _mixture(
    counts: sparse.csr_array,
    weights: np.ndarray,
    groups: np.ndarray,
    parts: int,
) -> tuple[float, np.ndarray]:
    """EM for a mixture of multinomials: its log-likelihood, and log p(word | part)."""
    shares = np.eye(parts)[groups]
    for _ in range(_STEPS):
        totals = counts.T @ (shares * weights[:, None])
        totals += 0.05 * totals.sum(axis=1, keepdims=True) / parts + 0.01
        logs = np.log(totals / totals.sum(axis=0))
        scores = counts @ logs
        evidence = logsumexp(scores, axis=1, keepdims=True)
        shares = np.exp(scores - evidence)
    return float(weights @ evidence[:, 0]), logs
