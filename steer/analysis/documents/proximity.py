"""Which documents are near which, by their topic shares: clusters, and places on a plane."""

from typing import Literal

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus.clustering import k_means
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent

from .shares import sampled

Metric = Literal["cosine", "euclidean"]
Embedding = Literal["spectral", "pca", "tsne"]
CLUSTER_SAMPLE = 5_000
_NEIGHBOURS = 15
_CELLS = 2_000_000  # of a block of distances


def nearest(
    points: np.ndarray, centres: np.ndarray, metric: Metric, progress: Progress = silent
) -> tuple[np.ndarray, np.ndarray]:
    """Each point's nearest centre, and its distance from that."""
    places, distances = np.empty(len(points), np.int64), np.empty(len(points))
    centres = _unit(centres) if metric == "cosine" else centres.astype(np.float64)
    halves, step = (centres**2).sum(axis=1) / 2, max(_CELLS // len(centres), 1)
    for at in range(0, len(points), step):
        progress("Comparing documents", at / len(points))
        part = slice(at, at + step)
        if metric == "cosine":
            cosines = _unit(points[part]) @ centres.T
            places[part] = cosines.argmax(axis=1)
            distances[part] = 1 - cosines[np.arange(len(cosines)), places[part]]
        else:
            places[part] = (points[part] @ centres.T - halves).argmax(axis=1)
            distances[part] = np.linalg.norm(points[part] - centres[places[part]], axis=1)
    return places, np.maximum(distances, 0)


def cluster_centres(points: np.ndarray, count: int, seed: int = 0) -> np.ndarray:
    """Up to `count` k-means centres, fitted on at most CLUSTER_SAMPLE of the points."""
    if count < 1:
        raise SteerError(f"There must be one centre or more, not {count}.")
    if count == 1:
        return points.mean(axis=0, keepdims=True, dtype=np.float64)
    points = sampled(pd.DataFrame(points), max(CLUSTER_SAMPLE, count), seed).to_numpy(np.float64)
    if len(distinct := np.unique(points, axis=0)) <= count:
        return distinct
    found = k_means(points, count, np.random.default_rng(seed), starts=1, spherical=False)
    return np.asarray(found.centres[np.unique(found.groups(points))])


def clusters(shares: pd.DataFrame, count: int, seed: int = 0) -> pd.DataFrame:
    """Each document's k-means cluster (0 is the largest) and distance from its centre, sorted so."""
    values = shares.to_numpy()
    places, distances = nearest(values, cluster_centres(values, count, seed), "euclidean")
    numbers = np.argsort(np.argsort(-np.bincount(places), kind="stable"))[places]
    table = pd.DataFrame({"cluster": numbers, "distance": distances}, shares.index)
    return table.iloc[np.lexsort((distances, numbers))]


def embed(shares: pd.DataFrame, method: Embedding = "spectral", seed: int = 0) -> pd.DataFrame:
    """An x and a y from 0 to 1 for each document. Memory grows with the square of their number."""
    points = _unit(shares.to_numpy())
    if method == "pca" or len(points) <= _NEIGHBOURS + 1 or np.ptp(points, axis=0).max() < 1e-6:
        places = _principal(points)
    elif method == "spectral":
        places = _spectral(points, seed)
    else:
        from sklearn.manifold import TSNE
        from threadpoolctl import threadpool_limits

        perplexity = min(30, (len(points) - 1) / 3)
        with threadpool_limits(1):  # its threads spin, and crawl beside any other work
            places = TSNE(perplexity=perplexity, max_iter=400, random_state=seed).fit_transform(
                points
            )
    spans = np.ptp(places, axis=0)
    places = np.where(spans > 1e-9, (places - places.min(axis=0)) / np.maximum(spans, 1e-9), 0.5)
    return pd.DataFrame(places, shares.index, ["x", "y"])


def _principal(points: np.ndarray) -> np.ndarray:
    centred = np.pad(points - points.mean(axis=0), [(0, 0), (0, 1)])  # one topic still has two axes
    _, directions = np.linalg.eigh(centred.T @ centred)
    return np.asarray(centred @ directions[:, [-1, -2]])


def _spectral(points: np.ndarray, seed: int) -> np.ndarray:
    """A Laplacian eigenmap of the nearest-neighbour graph."""
    from scipy.sparse.linalg import LinearOperator, eigsh

    size = len(points)
    random = np.random.default_rng(seed)
    # The noise breaks ties, or all copies of a document would pick the same few neighbours.
    noisy = _unit(points + random.normal(0, 1e-3, points.shape)).astype(np.float32)
    near = np.argpartition(-(noisy @ noisy.T), _NEIGHBOURS, axis=1)[:, : _NEIGHBOURS + 1]
    starts = np.arange(size + 1) * near.shape[1]
    graph = sparse.csr_array((np.full(near.size, 0.5), near.ravel(), starts), shape=(size, size))
    graph = graph + graph.T
    # Weak links between all pairs, one neighbour's worth in all, keep the graph in one piece.
    scale = 1 / np.sqrt(graph.sum(axis=1) + 1)

    def step(vector: np.ndarray) -> np.ndarray:
        spread = scale * vector.ravel()
        return np.asarray(scale * (graph @ spread + spread.mean()))

    operator = LinearOperator((size, size), step, dtype=np.float64)
    _, vectors = eigsh(operator, 3, which="LA", v0=random.random(size), tol=1e-4)
    places = pd.DataFrame(vectors[:, [1, 0]] * scale[:, None])
    # An eigenmap piles most points on one spot. Mixing in their ranks opens it and keeps their order.
    return np.asarray((places - places.min()) / np.ptp(places, axis=0) + 2 * places.rank(pct=True))


def _unit(points: np.ndarray) -> np.ndarray:
    points = points.astype(np.float64)
    return np.asarray(points / np.maximum(np.linalg.norm(points, axis=1, keepdims=True), 1e-30))
