"""Where a new topic starts: which of a topic's documents part ways, and what gathers round seeds."""

import numpy as np
from scipy import sparse
from scipy.special import logsumexp

from ..corpus import space as spaces
from ..corpus.encoding import count_matrix
from ..state import largest_first
from .draft import Draft

_STEPS = 8
_MOST_UNITS = 4000  # chunks on which a division is learned
_LIFT = 3  # how much commoner among a new topic's documents a word must be to start in it


def divide(draft: Draft, tokens: np.ndarray, parts: int, seeds: list[int]) -> np.ndarray:
    """A part for each of one topic's tokens, the same for all in a chunk. Seeds go to part 1.

    Several starts are each refined as a mixture of word distributions, and the likeliest wins.
    Without seeds, part 0 is the largest.
    """
    corpus = draft.corpus
    starts = np.flatnonzero(np.diff(corpus.chunks[tokens], prepend=-1, append=-1))
    rows, sizes = corpus.documents[tokens[starts[:-1]]], np.diff(starts)
    used, words = np.unique(corpus.words[tokens], return_inverse=True)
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
    vectors = spaces.as_vectors(draft.space[rows[chosen]])
    mass = weights * sample.sum(axis=1)

    with spaces.one_blas_thread():
        own = spaces.latent(spaces.tfidf(sample), 4 * parts, draft.random)
        views = [
            spaces.unit_rows(v - np.average(v, axis=0, weights=mass))
            for v in (vectors, spaces.unit_rows(own))
        ]
        guesses = [
            spaces.cluster(view, parts, draft.random, weights=mass, starts=2)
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
    towards, away = spaces.unit_rows(np.stack([hits @ vectors, (mass * (hits == 0)) @ vectors]))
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


def gather(draft: Draft, seeds: list[int], rows: list[int]) -> tuple[np.ndarray, np.ndarray]:
    """For a topic made from seed words or documents: the tokens that may join, and that start in it."""
    corpus = draft.corpus
    vectors = spaces.as_vectors(draft.space)
    hits = np.zeros(len(corpus.ids))
    for seed in seeds:
        having = np.unique(corpus.documents[corpus.tokens_of([seed])])
        hits[having] += np.log(1 + len(hits) / max(len(having), 1))
    hits = hits**2 / np.sqrt(corpus.lengths + 50)
    hits[rows] = max(hits.max(), 1)
    with spaces.one_blas_thread():
        nearness = vectors @ spaces.unit_rows((hits @ vectors)[None])[0]
    most = max(int((corpus.lengths > 0).sum()) // (2 * len(draft.topic_ids)), 3)
    core = largest_first(hits * np.maximum(nearness, 0.01), most)
    core = np.union1d(core[hits[core] > 0], rows).astype(np.int64)
    near = largest_first(nearness, most)
    tokens = corpus.tokens_in(np.union1d(core, near[nearness[near] > 0.7]))
    inside = corpus.tokens_in(core)
    rates = np.bincount(corpus.words[inside], minlength=len(corpus.vocabulary)) / max(
        len(inside), 1
    )
    telling = rates * len(corpus.words) > _LIFT * corpus.word_counts
    seeded = corpus.tokens_of(seeds)
    first = np.union1d(inside[telling[corpus.words[inside]]], np.intersect1d(seeded, tokens))
    return draft.tokens_under(draft.unlocked(), np.union1d(tokens, seeded)), first
