"""Where a split starts: which of a topic's documents part ways."""

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from steer.constraints.draft import Draft
from steer.corpus.clustering import SAMPLE, cluster, clusters_around
from steer.corpus.encoding import count_matrix
from steer.corpus.vectors import as_vectors, latent, one_blas_thread, tfidf, unit_rows
from steer.model.state import largest_first
from steer.sampler.counting import compact
from steer.support.thinning import thinned

_STEPS = 8
_MOST_UNITS = 4000  # chunks on which a division is learned


def divide(draft: Draft, tokens: np.ndarray, parts: int, seeds: list[int]) -> np.ndarray:
    """A part for each of one topic's tokens, the same for all in a chunk. Seeds go to part 1.

    Several starts are each refined as a mixture of word distributions, and the likeliest wins.
    Without seeds, part 0 is the largest.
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
        pinned = np.zeros(len(chosen), bool)
        if seeds:
            hits = sample[:, np.flatnonzero(np.isin(used, seeds))].sum(axis=1)
            guesses, pinned = _seeded(guesses, hits, mass, vectors, parts)
        fits = [_mixture(sample, weights, guess, parts, pinned) for guess in guesses]
        best = max(fits, key=lambda fit: fit[0])[1]
        groups = (counts @ best).argmax(axis=1)
    if not seeds:
        groups = np.argsort(np.argsort(-np.bincount(groups, sizes, parts), kind="stable"))[groups]
    return np.repeat(groups, sizes)


def divide_by_meaning(
    draft: Draft, tokens: np.ndarray, parts: int, direction: np.ndarray
) -> np.ndarray:
    """Like `divide`, with part 1 gathering round a `direction` in the document space."""
    rows, places = compact(draft.corpus.documents_of(tokens), len(draft.corpus.ids))
    vectors = as_vectors(draft.space.vectors[rows])
    own = vectors[draft.followed[rows] == draft.assignments[tokens[0]]]
    own = own if len(own) >= parts else vectors
    own = thinned(own, SAMPLE)
    # What all the topic's documents share says nothing of how they differ.
    mean = unit_rows(own.sum(axis=0, keepdims=True))[0]
    with one_blas_thread():
        own, vectors, wanted = (
            unit_rows(v - np.outer(v @ mean, mean)) for v in (own, vectors, direction[None])
        )
        groups = clusters_around(own, wanted, parts - 1, draft.random).groups(vectors)
    return np.array([1, 0, *range(2, parts)])[groups][places]


def _seeded(
    guesses: list[np.ndarray], hits: np.ndarray, mass: np.ndarray, vectors: np.ndarray, parts: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """Starts whose part 1 is where the seeds are, and the chunks that must stay in it."""
    fit = []
    for guess in guesses:
        rates = np.bincount(guess, hits, parts) / np.bincount(guess, mass, parts).clip(1e-9)
        order = np.arange(parts)
        order[[1, rates.argmax()]] = order[[rates.argmax(), 1]]
        if hits[guess == rates.argmax()].sum() > 0.8 * hits.sum():
            fit.append(order[guess])
    rest = np.where(guesses[0] == 1, 0, guesses[0])
    towards, away = unit_rows(np.stack([hits @ vectors, (mass * (hits == 0)) @ vectors]))
    near = vectors @ towards > vectors @ away
    return [*fit, np.where((hits > 0) | near, 1, rest)], hits >= max(
        np.quantile(hits[hits > 0], 0.5) if hits.any() else 1, 1
    )


def _mixture(
    counts: sparse.csr_array,
    weights: np.ndarray,
    groups: np.ndarray,
    parts: int,
    pinned: np.ndarray,
) -> tuple[float, np.ndarray]:
    """EM for a mixture of multinomials: its log-likelihood, and log p(word | part)."""
    shares = np.eye(parts)[groups]
    for _ in range(_STEPS):
        shares[pinned] = np.eye(parts)[1]
        totals = counts.T @ (shares * weights[:, None])
        totals += 0.05 * totals.sum(axis=1, keepdims=True) / parts + 0.01
        logs = np.log(totals / totals.sum(axis=0))
        scores = counts @ logs
        evidence = logsumexp(scores, axis=1, keepdims=True)
        shares = np.exp(scores - evidence)
    return float(weights @ evidence[:, 0]), logs
