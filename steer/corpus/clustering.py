"""The one k-means, on the sphere or not, and a search that keeps it out of poor local optima.

scikit-learn's and SciPy's are Euclidean only and take no bias for a cluster. scikit-learn's also
rounds differently on different numbers of threads, and takes a second to import.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from steer.support.threads import in_threads, mapped

from .vectors import one_blas_thread, unit_rows

SAMPLE = 20_000  # rows from which clusters are learned
_CANDIDATES = 4  # for each centre of a start
_PIECES, _MOST_EXTRA_PIECES = 4, 400  # made for each cluster wanted, before they are joined
_SIZE_WEIGHT = 0.01  # of the log of a cluster's size, beside the cosine to its centre
_UNEVEN_SIZE_WEIGHT = 0.08
_PULL = 0.3  # of a description, beside 1 for the documents that it has gathered
_WELL_PARTED = 0.6  # the silhouette from which clusters' sizes can be believed


class Clusters(NamedTuple):
    """A row belongs to the cluster for which cosine to the centre, plus bias, is greatest."""

    centres: np.ndarray
    biases: np.ndarray

    def scores(self, vectors: np.ndarray) -> np.ndarray:
        return np.asarray(vectors @ self.centres.T + self.biases)

    def groups(self, vectors: np.ndarray) -> np.ndarray:
        return in_threads(lambda rows: self.scores(vectors[rows]).argmax(axis=1), len(vectors), 1)


def sums(vectors: np.ndarray, groups: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """The weighted sum of each of `count` groups' rows."""
    parts = weights.astype(np.float32), groups, np.arange(len(groups) + 1)
    return np.asarray(sparse.csc_array(parts, shape=(count, len(groups))) @ vectors)


def centres(vectors: np.ndarray, groups: np.ndarray, count: int, weights: np.ndarray) -> np.ndarray:
    """The weighted mean direction of each of `count` groups."""
    return unit_rows(sums(vectors, groups, count, weights))


def lloyd(
    vectors: np.ndarray,
    means: np.ndarray,
    *,
    steps: int = 30,
    weights: np.ndarray | None = None,
    size_weight: float = 0,
    pulls: np.ndarray | None = None,
    spherical: bool = True,
) -> Clusters:
    """Up to `steps` steps of k-means, from the centres `means`.

    If it is `spherical`, the `vectors` have length one and are compared by cosine. Otherwise it is
    Euclidean: the nearest centre has the greatest dot product, less half its squared length.

    `weights` say how much each row counts. With a `size_weight`, large clusters win close calls,
    as in a mixture model. `pulls` are added to the clusters' mean directions at every step.
    """
    weights = np.ones(len(vectors), np.float32) if weights is None else weights
    found, groups = Clusters(means, 0.5 - _halves(means, spherical)), np.full(len(vectors), -1)
    for _ in range(steps):
        before, groups = groups, found.scores(vectors).argmax(axis=1)
        sizes, totals = (
            np.bincount(groups, minlength=len(means)),
            sums(vectors, groups, len(means), weights),
        )
        if spherical:
            means = unit_rows(totals) if pulls is None else unit_rows(unit_rows(totals) + pulls)
        else:
            mass = np.bincount(groups, weights, len(means))[:, None]
            means = np.where(mass > 0, totals / np.maximum(mass, 1e-30), means)
        biases = (size_weight * np.log((sizes + 1) / (sizes.max() + 1))).astype(np.float32)
        found = Clusters(means, biases + (0.5 - _halves(means, spherical)))
        if (before != groups).mean() < 0.001:
            break
    return found


def _halves(vectors: np.ndarray, spherical: bool) -> np.ndarray:
    """Half of each row's squared length."""
    return np.full(len(vectors), 0.5, np.float32) if spherical else (vectors**2).sum(axis=1) / 2


def spread_out(
    vectors: np.ndarray,
    mass: np.ndarray,
    draws: np.ndarray,
    taken: np.ndarray | None = None,
    *,
    spherical: bool = True,
) -> np.ndarray:
    """Greedy k-means++: rows far from each other, and from any centres already `taken`.

    `draws` has a row of uniform numbers for each, and each number proposes one candidate.
    """
    halves, picks = _halves(vectors, spherical), []
    distances = np.full(len(vectors), 4 * halves.max(), np.float32)
    if taken is not None:
        distances = 1 - (vectors @ taken.T).max(axis=1)
    for positions in draws:
        odds = (np.maximum(distances, 2e-6 * halves.max() + 1e-30) * mass).astype(np.float64)
        ends = np.cumsum(odds)
        options = ends.searchsorted(positions * ends[-1], side="right")
        nearer = np.minimum(
            distances, halves[options, None] + halves - vectors[options] @ vectors.T
        )
        winner = int((nearer @ mass).argmin())
        distances = nearer[winner]
        picks.append(options[winner])
    return vectors[picks]


def k_means(
    vectors: np.ndarray,
    count: int,
    random: np.random.Generator,
    *,
    weights: np.ndarray | None = None,
    starts: int = 5,
    spherical: bool = True,
) -> Clusters:
    """The best of several `starts` for `count` clusters. The other options are those of `lloyd`."""
    weights = np.ones(len(vectors)) if weights is None else weights
    weights = weights * vectors.any(axis=1) if spherical else weights
    chosen = np.sort(random.permutation(len(vectors))[:SAMPLE])
    sample, mass = vectors[chosen], weights[chosen].astype(np.float32) + np.float32(1e-9)
    with one_blas_thread():
        firsts = [
            spread_out(sample, mass, draws, spherical=spherical)
            for draws in random.random((starts, count, _CANDIDATES))
        ]
        fits = [lloyd(sample, means, weights=mass, spherical=spherical) for means in firsts]
        return max(fits, key=lambda fit: fit.scores(sample).max(axis=1) @ mass)


def cluster(
    vectors: np.ndarray, count: int, random: np.random.Generator, **options: Any
) -> np.ndarray:
    """Each row's cluster, by `k_means` with these `options`."""
    found = k_means(vectors, count, random, **options)
    with one_blas_thread():
        return found.groups(vectors)


def find_clusters(
    vectors: np.ndarray, count: int, random: np.random.Generator, workers: int | None = 1
) -> Clusters:
    """`count` clusters of unit `vectors`: too many are made, and the closest are joined.

    Plain k-means halves a large class while it lumps small ones. Where the clusters stand well
    apart, a second joining that favours uneven sizes is tried, and kept if they stand no closer.
    """
    ones = np.ones(len(vectors), np.float32)
    pieces = max(min(_PIECES * count, count + _MOST_EXTRA_PIECES, len(vectors) // 3), count)

    def start(draws: np.ndarray) -> tuple[Clusters, tuple[np.ndarray, np.ndarray]]:
        groups = lloyd(vectors, spread_out(vectors, ones, draws), steps=8).groups(vectors)
        totals = sums(vectors, groups, pieces, ones), np.bincount(groups, minlength=pieces)
        return settle(vectors, _joined(*totals, count, _SIZE_WEIGHT)), totals

    starts = random.random((3 if count <= 100 else 1, pieces, _CANDIDATES))
    fits = mapped(start, list(starts), workers)
    even, totals = max(fits, key=lambda fit: fit[0].scores(vectors).max(axis=1).mean())
    if (width := silhouette(vectors, even.groups(vectors))) < _WELL_PARTED:
        return even
    uneven = settle(vectors, _joined(*totals, count, _UNEVEN_SIZE_WEIGHT))
    return uneven if silhouette(vectors, uneven.groups(vectors)) >= width else even


def settle(vectors: np.ndarray, means: np.ndarray, pulls: np.ndarray | None = None) -> Clusters:
    """k-means to convergence, with the slight bias to size that a first fit has."""
    return lloyd(vectors, means, size_weight=_SIZE_WEIGHT, pulls=pulls)


def pulls_towards(described: np.ndarray | None, count: int) -> np.ndarray | None:
    """What draws the first of `count` clusters back to the `described` directions."""
    if described is None:
        return None
    return np.pad(_PULL * described, ((0, count - len(described)), (0, 0)))


def clusters_around(
    vectors: np.ndarray, described: np.ndarray, others: int, random: np.random.Generator
) -> Clusters:
    """Clusters that start at some `described` directions and are drawn back to them, and some `others`."""
    pulls, ones = (
        pulls_towards(described, len(described) + others),
        np.ones(len(vectors), np.float32),
    )
    fits = []
    for _ in range(5 if others else 1):
        more = spread_out(vectors, ones, random.random((others, _CANDIDATES)), described)
        fits.append(settle(vectors, np.vstack([described, more]), pulls))
    return max(fits, key=lambda fit: fit.scores(vectors).max(axis=1).mean())


def silhouette(vectors: np.ndarray, groups: np.ndarray) -> float:
    """The mean silhouette under cosine distance, which the groups' sums give in linear time."""
    groups = np.unique(groups, return_inverse=True)[1]
    sizes, own = np.bincount(groups), (np.arange(len(groups)), groups)
    distances = sizes - vectors @ sums(vectors, groups, len(sizes), np.ones(len(groups))).T
    inside = distances[own] / np.maximum(sizes[groups] - 1, 1)
    distances /= sizes
    distances[own] = 2
    outside = distances.min(axis=1)
    widths = (outside - inside) / np.maximum(np.maximum(inside, outside), 1e-6)
    return float((widths * (sizes[groups] > 1)).mean())


def _joined(totals: np.ndarray, sizes: np.ndarray, count: int, size_weight: float) -> np.ndarray:
    """The centres left when groups, given by their `totals` and `sizes`, are joined down to `count`.

    Each step joins the pair that loses least cosine, less what it saves in entropy.
    """
    totals, sizes = totals.astype(np.float64), sizes + 1e-9
    alive, squares = np.ones(len(sizes), bool), (totals**2).sum(axis=1)

    def costs_with(one: int) -> np.ndarray:
        joint = np.sqrt(np.maximum(squares[one] + squares + 2 * totals @ totals[one], 0))
        both = sizes[one] + sizes
        saved = both * np.log(both) - sizes[one] * np.log(sizes[one]) - sizes * np.log(sizes)
        costs = np.sqrt(squares[one]) + np.sqrt(squares) - joint - size_weight * saved
        costs[~alive] = costs[one] = np.inf
        return np.asarray(costs)

    table = np.array([costs_with(one) for one in range(len(sizes))], np.float32)
    for _ in range(len(sizes) - count):
        kept, gone = divmod(int(table.argmin()), len(sizes))
        totals[kept] += totals[gone]
        sizes[kept] += sizes[gone]
        squares[kept], alive[gone] = totals[kept] @ totals[kept], False
        table[gone] = table[:, gone] = np.inf
        table[kept] = table[:, kept] = costs_with(kept)
    return unit_rows(totals[alive])
