"""Arithmetic on rows of vectors, which gives the same result on any number of threads."""

from contextlib import AbstractContextManager, ExitStack
from functools import cache
from threading import Lock

import numpy as np
from scipy import sparse
from threadpoolctl import ThreadpoolController

from steer.sampler.compiling import kernel
from steer.sampler.counting import frequencies, plain
from steer.support.threads import share_out

BYTE_LENGTH = 127  # the length of a unit vector when it is stored as bytes
_WORTH_COMPILING, _ROWS = 50_000, 512  # entries of a sparse matrix; rows for a thread to take
_SAMPLE = 50_000  # rows from which the axes are learned


@cache
def _libraries() -> ThreadpoolController:
    return ThreadpoolController()


class _OneBlasThread:
    """The limit is the whole process's, so it is lifted only when the last thread leaves."""

    def __init__(self) -> None:
        self._lock, self._inside, self._limit = Lock(), 0, ExitStack()

    def __enter__(self) -> None:
        with self._lock:
            if not self._inside:
                self._limit.enter_context(_libraries().limit(limits=1, user_api="blas"))
            self._inside += 1

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                self._limit.close()


_ONE_BLAS_THREAD = _OneBlasThread()


def one_blas_thread() -> AbstractContextManager[object]:
    """A context in which matrix products round the same way on any number of cores."""
    return _ONE_BLAS_THREAD


def unit_rows(vectors: np.ndarray) -> np.ndarray:
    norms = np.sqrt(np.einsum("ij,ij->i", vectors, vectors))
    return np.asarray(vectors / np.maximum(norms, 1e-9)[:, None], np.float32)


def tfidf(counts: sparse.csr_array, idf: np.ndarray | None = None) -> sparse.csr_array:
    """Logarithmic counts times inverse document frequency, in rows of length one."""
    if idf is None:
        idf = inverse_frequency(frequencies(counts.indices, counts.shape[1]), counts.shape[0])
    data = np.empty(counts.nnz, np.float32)
    for start in range(0, counts.shape[0], _SAMPLE):
        pointers = counts.indptr[start : start + _SAMPLE + 1]
        part, sizes = slice(pointers[0], pointers[-1]), np.diff(pointers)
        values = (1 + np.log(counts.data[part])) * idf[counts.indices[part]]
        rows = np.repeat(np.arange(len(sizes)), sizes)
        data[part] = values / np.sqrt(np.bincount(rows, values * values))[rows].clip(1e-9)
    return sparse.csr_array((data, counts.indices, counts.indptr), shape=counts.shape)


def inverse_frequency(spread: np.ndarray, documents: int) -> np.ndarray:
    return np.asarray(np.log((2 + documents) / (1 + spread)), np.float32)


@kernel()
def _add_product(
    ends: np.ndarray, columns: np.ndarray, data: np.ndarray, dense: np.ndarray, out: np.ndarray
) -> None:
    """The sums of SciPy's product, in its order, but four terms at a time and twice as fast."""
    for row in range(len(out)):
        sums, first, last = out[row], ends[row], ends[row + 1]
        for j in range(first, last - 3, 4):
            a, b = dense[np.uint32(columns[j])], dense[np.uint32(columns[j + 1])]
            c, d = dense[np.uint32(columns[j + 2])], dense[np.uint32(columns[j + 3])]
            p, q, r, s = data[j], data[j + 1], data[j + 2], data[j + 3]
            for k in range(sums.size):
                sums[k] = sums[k] + p * a[k] + q * b[k] + r * c[k] + s * d[k]
        for j in range(last - (last - first) % 4, last):
            a, p = dense[np.uint32(columns[j])], data[j]
            for k in range(sums.size):
                sums[k] += p * a[k]


def times(matrix: sparse.csr_array, dense: np.ndarray, workers: int | None) -> np.ndarray:
    if matrix.nnz < _WORTH_COMPILING or not matrix.dtype == dense.dtype == np.float32:
        return np.asarray(matrix @ dense)
    assert matrix.shape[1] == len(dense)
    out = np.zeros((matrix.shape[0], dense.shape[1]), np.float32)
    ends, columns = plain(matrix.indptr, np.int64), plain(matrix.indices, np.int32)
    tables = columns, plain(matrix.data, np.float32), plain(dense, np.float32)

    def fill(row: int) -> None:
        _add_product(ends[row : row + _ROWS + 1], *tables, out[row : row + _ROWS])

    share_out(fill, range(0, len(out), _ROWS), workers)
    return out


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
        basis = times(sample, times(flipped, basis, workers), workers)
        directions, lengths = axes(basis)
        basis = basis @ (directions / lengths).astype(np.float32)
    words = times(flipped, basis, workers)
    directions, lengths = axes(words)
    words = words @ (directions / lengths)[:, :dimensions].astype(np.float32)
    return times(weights, words, workers)


def as_bytes(vectors: np.ndarray) -> np.ndarray:
    """Each row's direction, in a byte for each dimension."""
    return np.rint(unit_rows(vectors) * BYTE_LENGTH).astype(np.int8)


def as_vectors(stored: np.ndarray) -> np.ndarray:
    """Rows of bytes as unit vectors."""
    return unit_rows(stored.astype(np.float32))


def centred(vectors: np.ndarray) -> np.ndarray:
    """Unit rows, after taking away what all rows share. Two rows share too little to tell."""
    return unit_rows(vectors - vectors.mean(axis=0) if len(vectors) > 2 else vectors)


def principal(vectors: np.ndarray, dimensions: int) -> np.ndarray:
    """The rows along their first principal axes, as unit vectors."""
    vectors = centred(vectors)
    if vectors.shape[1] <= dimensions:
        return vectors
    axes = np.linalg.eigh((vectors.T @ vectors).astype(np.float64))[1][:, ::-1]
    return unit_rows(vectors @ axes[:, :dimensions].astype(np.float32))


def ridge(
    words: sparse.csr_array,
    dense: np.ndarray,
    targets: np.ndarray,
    *,
    penalty: float,
    steps: int,
    workers: int | None,
) -> tuple[np.ndarray, np.ndarray]:
    """Ridge regression of `targets` on sparse and dense features: the weights of each kind.

    The dense features are few, so they are solved for exactly. The sparse ones take `steps` steps of
    preconditioned conjugate gradients. SciPy's and scikit-learn's solvers take one target at a
    time, and here a hundred share each pass over the matrix.
    """
    flipped = sparse.csr_array(words.T)
    gram = (dense.T @ dense).astype(np.float64) + penalty * np.eye(dense.shape[1])
    inverse = np.linalg.inv(gram).astype(np.float32)
    diagonal = np.bincount(words.indices, words.data**2, words.shape[1]) + penalty
    diagonal = diagonal.astype(np.float32)[:, None]

    def unexplained(values: np.ndarray) -> np.ndarray:
        return times(flipped, values - dense @ (inverse @ (dense.T @ values)), workers)

    def dots(left: np.ndarray, right: np.ndarray) -> np.ndarray:
        return np.asarray(np.einsum("ij,ij->j", left, right) + np.float32(1e-20))

    residual = unexplained(targets)
    weights, direction = np.zeros_like(residual), residual / diagonal
    size = dots(residual, direction)
    for _ in range(steps):
        response = unexplained(times(words, direction, workers)) + np.float32(penalty) * direction
        step = size / dots(direction, response)
        weights += step * direction
        residual -= step * response
        scaled = residual / diagonal
        earlier, size = size, dots(residual, scaled)
        direction = scaled + size / earlier * direction
    return weights, inverse @ (dense.T @ (targets - times(words, weights, workers)))
