"""Each document's nearest neighbours, as a graph over which vectors are averaged."""

import numpy as np
from scipy import sparse

from steer.sampler.compiling import kernel
from steer.sampler.counting import frequencies
from steer.support.threads import in_threads

from .clustering import lloyd
from .vectors import times

_NEIGHBOURS = 15  # by rare words
_CANDIDATES = 60
_RARE = 200  # documents; a commoner word brings no candidates
_LATENT_WEIGHT = 0.3  # beside the cosine over rare words, in choosing neighbours
_CLOSE_NEIGHBOURS = 10  # by vectors
_CELL = 500  # documents
_CELLS_EACH = 4  # a document can be found from so many cells
_SMOOTHING_STEPS = 3


def smoothed(graph: sparse.csr_array, vectors: np.ndarray, workers: int | None) -> np.ndarray:
    """The vectors after each has been averaged with its neighbours' a few times."""
    for _ in range(_SMOOTHING_STEPS):
        vectors = times(graph, vectors, workers)
    return vectors


def by_rare_words(
    weights: sparse.csr_array, vectors: np.ndarray, workers: int | None
) -> sparse.csr_array:
    """The graph that joins documents whose tf-idf `weights` share rare words; `vectors` break ties."""
    rare = weights[:, np.flatnonzero(frequencies(weights.indices, weights.shape[1]) <= _RARE)]
    rows, columns = (
        (m.indptr.astype(np.int64), m.indices.astype(np.int32), m.data)
        for m in (rare, rare.tocsc())
    )

    def search(part: slice) -> np.ndarray:
        found = np.zeros((part.stop - part.start, _NEIGHBOURS, 2))
        _nearest(part.start, rows, columns, vectors, found)
        return found

    found = in_threads(search, weights.shape[0], workers)
    return _graph(found[..., 0], found[..., 1])


def by_vectors(vectors: np.ndarray, random: np.random.Generator) -> sparse.csr_array:
    """The graph that joins documents whose unit `vectors` are closest.

    The documents are clustered into cells, and each is compared only with those in or beside its own.
    """
    size = len(vectors)
    count = min(_CLOSE_NEIGHBOURS, max(size // 20, 1))
    cells = lloyd(vectors, vectors[random.choice(size, size // _CELL + 1, False)], steps=4).centres
    nearest = np.argsort(-vectors @ cells.T, axis=1, kind="stable")[:, :_CELLS_EACH]
    others, similarities = np.zeros((size, count), int), np.zeros((size, count), np.float32)
    for cell in range(len(cells)):
        inside = np.flatnonzero(nearest[:, 0] == cell)
        around = np.flatnonzero((nearest == cell).any(axis=1))
        wanted = min(count, len(around))
        for start in range(0, len(inside), _CELL):  # copies of one text can make a cell of any size
            rows = inside[start : start + _CELL]
            cosines = vectors[rows] @ vectors[around].T
            cosines[np.arange(len(rows)), np.searchsorted(around, rows)] = 0
            best = np.argpartition(cosines, -wanted, axis=1)[:, -wanted:]
            others[rows, :wanted] = around[best]
            similarities[rows, :wanted] = np.take_along_axis(cosines, best, axis=1)
    return _graph(others, np.maximum(similarities, 0))


def _graph(others: np.ndarray, similarities: np.ndarray) -> sparse.csr_array:
    """Links both ways, in rows that sum to one. A document with few neighbours keeps to itself."""
    size, count = others.shape
    values, columns = similarities.astype(np.float32).ravel(), others.astype(np.int32).ravel()
    graph = sparse.csr_array((values, columns, np.arange(size + 1) * count), shape=(size, size))
    graph = graph + graph.T + sparse.eye_array(size, dtype=np.float32)
    return sparse.csr_array(sparse.diags_array(1 / graph.sum(axis=1)) @ graph)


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
