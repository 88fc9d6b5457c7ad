"""Clusters of terms that owe nothing to the topics: k-means on association, and g-means for k."""

import numpy as np
from scipy import sparse

from steer.corpus import clustering
from steer.corpus.vectors import latent, one_blas_thread, unit_rows
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent

from .association import association_matrix
from .terms import Grouping, terms_of

MOST_CLUSTERS = 60
MOST_SUGGESTED = 30
_DIMENSIONS = 60
_TESTED = 600  # the heaviest terms; with thousands, no cluster passes for normal
_SMALLEST = 16  # terms in a cluster that g-means may divide
_CRITICAL = 1.8692  # of the Anderson-Darling statistic, at a significance of 0.0001


def term_vectors(model: Model, progress: Progress = silent) -> np.ndarray:
    """Each key term's row of the association matrix, reduced and of length one (or zero)."""
    matrix = association_matrix(model, progress)
    matrix = matrix + sparse.diags_array(matrix.max(axis=1).toarray().ravel())
    lengths = np.sqrt(matrix.multiply(matrix).sum(axis=1)).clip(1e-9)
    # Heavier terms have more say in which directions are kept.
    scales = np.sqrt(terms_of(model.corpus).weights) / lengths
    rows = sparse.csr_array(sparse.diags_array(scales) @ matrix, dtype=np.float32)
    if not rows.nnz:
        raise SteerError("No two terms go together more than by chance. Add more documents.")
    with one_blas_thread():
        return unit_rows(latent(rows, _DIMENSIONS, np.random.default_rng(0)))


def g_means(points: np.ndarray, most: int = MOST_SUGGESTED) -> int:
    """The number of clusters, found by dividing each in two until it looks normally distributed."""
    waiting, count = [points], 1
    while waiting and count < most:
        cluster = waiting.pop(0)
        if len(cluster) < _SMALLEST or not np.ptp(cluster, axis=0).max() > 1e-6:
            continue
        halves = clustering.k_means(cluster, 2, np.random.default_rng(0), starts=2, spherical=False)
        axis = halves.centres[0] - halves.centres[1]
        if _anderson_darling(cluster @ axis) > _CRITICAL:
            waiting += [cluster[halves.groups(cluster) == half] for half in (0, 1)]
            count += 1
    return count


def _anderson_darling(values: np.ndarray) -> float:
    from scipy.special import log_ndtr

    size, scores = len(values), np.sort((values - values.mean()) / values.std(ddof=1))
    tails = log_ndtr(scores) + log_ndtr(-scores[::-1])
    statistic = -size - np.mean((2 * np.arange(size) + 1) * tails)
    return float(statistic * (1 + 4 / size - 25 / size**2))


def suggested_clusters(vectors: np.ndarray) -> int:
    heaviest = vectors[:_TESTED]
    return g_means(heaviest[heaviest.any(axis=1)])


def by_cluster(model: Model, vectors: np.ndarray, count: int) -> Grouping:
    """Spherical k-means of the key terms. Clusters are numbered from the heaviest."""
    if not 1 <= count <= MOST_CLUSTERS:
        raise SteerError(f"Ask for 1 to {MOST_CLUSTERS} clusters, not {count:,}.")
    weights = terms_of(model.corpus).weights
    count = min(count, int(vectors.any(axis=1).sum()))
    with one_blas_thread():
        groups = clustering.cluster(vectors, count, np.random.default_rng(0), weights=weights)
        groups = np.argsort(np.argsort(-np.bincount(groups, weights, count)))[groups]
        centres = clustering.centres(vectors, groups, groups.max() + 1, weights)
    nearness = np.einsum("ij,ij->i", vectors, centres[groups]).clip(0.01)
    return Grouping(list(range(len(centres))), centres, groups, np.sqrt(weights) * nearness**2)
