"""A space in which similar documents lie close, learned from the collection alone.

It starts from latent semantic analysis of tf-idf. That blurs rare words, which are the best sign
that two documents concern the same thing, so each document is then averaged with the neighbours
that share its rare words. Both steps take time in proportion to the tokens.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from ..sampler.chain import thread_count
from ..sampler.compiling import kernel
from ..sampler.counting import frequencies

DIMENSIONS = 100
_NEIGHBOURS = 15
_CANDIDATES = 60
_RARE = 200  # documents; a commoner word brings no candidates
_LATENT_WEIGHT = 0.3  # beside the cosine over rare words, in choosing neighbours
_SMOOTHING_STEPS = 3
_OWN_WEIGHT = 0.5  # of a document's own vector, beside its neighbourhood's
_SAMPLE = 50_000  # documents from which the axes and the clusters are learned
_ROWS = 4096  # the unit of threaded work; fixed, so that threads never change a sum's order


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


def one_blas_thread() -> AbstractContextManager[object]:
    """A context in which matrix products round the same way on any number of cores."""
    return _libraries().limit(limits=1, user_api="blas")


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    norms = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return np.asarray(vectors / np.maximum(norms, 1e-9)[:, None], np.float32)


def tfidf(counts: sparse.csr_array, rarity: np.ndarray | None = None) -> sparse.csr_array:
    """Logarithmic counts times inverse document frequency, in rows of length one."""
    if rarity is None:
        rarity = inverse_frequency(frequencies(counts.indices, counts.shape[1]), counts.shape[0])
    data = np.empty(counts.nnz, np.float32)
    for start in range(0, counts.shape[0], _SAMPLE):
        pointers = counts.indptr[start : start + _SAMPLE + 1]
        part, sizes = slice(pointers[0], pointers[-1]), np.diff(pointers)
        values = (1 + np.log(counts.data[part])) * rarity[counts.indices[part]]
        rows = np.repeat(np.arange(len(sizes)), sizes)
        data[part] = values / np.sqrt(np.bincount(rows, values * values))[rows].clip(1e-9)
    return sparse.csr_array((data, counts.indices, counts.indptr), shape=counts.shape)


def inverse_frequency(spread: np.ndarray, documents: int) -> np.ndarray:
    return np.asarray(np.log((2 + documents) / (1 + spread)), np.float32)


def _by_rows(work: Callable[[slice], np.ndarray], rows: int, workers: int | None) -> np.ndarray:
    parts = [slice(start, min(start + _ROWS, rows)) for start in range(0, rows, _ROWS)]
    with ThreadPoolExecutor(thread_count(workers)) as pool:
        return np.concatenate(list(pool.map(work, parts)))


def _times(matrix: sparse.csr_array, dense: np.ndarray, workers: int | None) -> np.ndarray:
    dense = np.ascontiguousarray(dense)
    return _by_rows(lambda rows: matrix[rows] @ dense, matrix.shape[0], workers)


def latent(
    weights: sparse.csr_array, dimensions: int, random: np.random.Generator, workers: int | None = 1
) -> np.ndarray:
    """The rows in their leading singular directions, by randomised subspace iteration."""
    rows = weights.shape[0]
    sample = weights[np.sort(random.choice(rows, _SAMPLE, False))] if rows > _SAMPLE else weights
    flipped = sparse.csr_array(sample.T)

    def axes(vectors: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        values, directions = np.linalg.eigh((vectors.T @ vectors).astype(np.float64))
        keep = np.flatnonzero(values > values[-1] * 1e-6)[::-1]
        return directions[:, keep], np.sqrt(values[keep])

    basis = random.standard_normal((sample.shape[0], dimensions + 10), np.float32)
    for _ in range(3):
        basis = _times(sample, _times(flipped, basis, workers), workers)
        directions, lengths = axes(basis)
        basis = basis @ (directions / lengths).astype(np.float32)
    words = _times(flipped, basis, workers)
    directions, lengths = axes(words)
    words = words @ (directions / lengths)[:, :dimensions].astype(np.float32)
    return _times(weights, words, workers)


@kernel(fastmath=True)
def _nearest(
    first: int,
    rows: tuple[np.ndarray, np.ndarray, np.ndarray],
    columns: tuple[np.ndarray, np.ndarray, np.ndarray],
    vectors: np.ndarray,
    found: np.ndarray,
) -> None:
    """Fill found[i] with (neighbour, similarity) pairs for the document first + i."""
    scores = np.zeros(len(vectors), np.float32)
    met = np.empty(len(vectors) + 1, np.int32)
    best = np.empty((_CANDIDATES, 2))
    for i in range(len(found)):
        d, count = first + i, 0
        for j in range(rows[0][d], rows[0][d + 1]):
            for place in range(columns[0][rows[1][j]], columns[0][rows[1][j] + 1]):
                other = np.uint32(columns[1][place])
                met[count] = other
                count += scores[other] == 0
                scores[other] += rows[2][j] * columns[2][place]
        scores[d] = 0
        for j in range(_CANDIDATES):
            best[j, 1] = 0
        for j in range(count):
            if scores[met[j]] > best[_CANDIDATES - 1, 1]:
                _rank(best, met[j], np.float64(scores[met[j]]))
            scores[met[j]] = 0
        for j in range(_CANDIDATES):
            if best[j, 1] > 0:
                neighbour, cosine = np.int32(best[j, 0]), np.float32(0)
                for axis in range(vectors.shape[1]):
                    cosine += vectors[d, axis] * vectors[neighbour, axis]
                similarity = best[j, 1] + _LATENT_WEIGHT * cosine
                if similarity > found[i, _NEIGHBOURS - 1, 1]:
                    _rank(found[i], neighbour, similarity)


@kernel()
def _rank(best: np.ndarray, item: int, score: float) -> None:
    place = len(best) - 1
    while place and best[place - 1, 1] < score:
        best[place, 0], best[place, 1] = best[place - 1, 0], best[place - 1, 1]
        place -= 1
    best[place, 0], best[place, 1] = item, score


def _neighbour_graph(
    weights: sparse.csr_array, vectors: np.ndarray, workers: int | None
) -> sparse.csr_array:
    """Row-stochastic. A document with few neighbours leans on itself."""
    size = weights.shape[0]
    rare = weights[:, np.flatnonzero(frequencies(weights.indices, weights.shape[1]) <= _RARE)]
    rows, columns = (
        (m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data)
        for m in (rare, rare.tocsc())
    )

    def search(part: slice) -> np.ndarray:
        found = np.zeros((part.stop - part.start, _NEIGHBOURS, 2))
        _nearest(part.start, rows, columns, vectors, found)
        return found

    found = _by_rows(search, size, workers).reshape(-1, 2)
    pointers = np.arange(size + 1) * _NEIGHBOURS
    parts = found[:, 1].astype(np.float32), found[:, 0].astype(np.int32), pointers
    graph = sparse.csr_array(parts, shape=(size, size))
    graph = graph + graph.T + sparse.eye_array(size, dtype=np.float32)
    return sparse.csr_array(sparse.diags_array(1 / graph.sum(axis=1)) @ graph)


def embed(counts: sparse.csr_array, seed: int, workers: int | None = None) -> np.ndarray:
    """A byte vector for each row of counts; zero for an empty one. `as_vectors` makes them usable."""
    present = np.diff(counts.indptr) > 0
    with one_blas_thread():
        weights = tfidf(counts)
        del counts
        vectors = unit_rows(latent(weights, DIMENSIONS, np.random.default_rng(seed), workers))
        graph = _neighbour_graph(weights, vectors, workers)
        smooth = vectors
        del weights
        for _ in range(_SMOOTHING_STEPS):
            smooth = _times(graph, smooth, workers)
    if present.sum() > 2:
        for part in (vectors, smooth):
            part[present] -= part[present].mean(axis=0)
    return _as_bytes(unit_rows(smooth) + _OWN_WEIGHT * unit_rows(vectors))


def embed_more(counts: sparse.csr_array, space: np.ndarray) -> np.ndarray:
    """`space` with the later rows of counts added, each placed by where its words are used."""
    weights = tfidf(counts)
    old = sparse.csr_array(weights[: len(space)].T)
    words = _times(old, as_vectors(space), None) / (old.sum(axis=1)[:, None] + np.float32(0.1))
    return np.concatenate([space, _as_bytes(weights[len(space) :] @ words)])


def _as_bytes(vectors: np.ndarray) -> np.ndarray:
    return np.rint(unit_rows(vectors) * 127).astype(np.int8)


def as_vectors(space: np.ndarray) -> np.ndarray:
    return unit_rows(space.astype(np.float32))


def centres(vectors: np.ndarray, groups: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """The weighted mean direction of each group."""
    parts = weights.astype(np.float32), groups, np.arange(len(groups) + 1)
    return unit_rows(sparse.csc_array(parts, shape=(count, len(groups))) @ vectors)


def cluster(
    vectors: np.ndarray,
    count: int,
    random: np.random.Generator,
    *,
    weights: np.ndarray | None = None,
    starts: int = 5,
) -> np.ndarray:
    """Spherical k-means, the best of several greedy k-means++ starts: each row's cluster."""
    weights = (np.ones(len(vectors)) if weights is None else weights) * vectors.any(axis=1)
    chosen = np.sort(random.permutation(len(vectors))[:_SAMPLE])
    sample, mass = vectors[chosen], weights[chosen].astype(np.float32) + np.float32(1e-9)
    best = -np.inf, sample[:1]
    with one_blas_thread():
        for _ in range(starts):
            means, groups = (
                _spread_out(sample, mass, count, random),
                np.zeros(len(sample), np.int64),
            )
            for _ in range(25):
                before, groups = groups, (sample @ means.T).argmax(axis=1)
                means = centres(sample, groups, count, mass)
                if (before != groups).mean() < 0.002:
                    break
            fit = float(np.einsum("ij,ij->i", sample, means[groups]) @ mass)
            best = max(best, (fit, means), key=lambda pair: pair[0])
        return _by_rows(lambda rows: (vectors[rows] @ best[1].T).argmax(axis=1), len(vectors), 1)


def _spread_out(
    vectors: np.ndarray, mass: np.ndarray, count: int, random: np.random.Generator
) -> np.ndarray:
    distances, picks = np.full(len(vectors), 2, np.float32), []
    for _ in range(count):
        odds = (np.maximum(distances, 1e-6) * mass).astype(np.float64)
        options = random.choice(len(vectors), 4, p=odds / odds.sum())
        nearer = np.minimum(distances, 1 - vectors[options] @ vectors.T)
        winner = int((nearer @ mass).argmin())
        distances = nearer[winner]
        picks.append(options[winner])
    return vectors[picks]
