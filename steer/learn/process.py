"""The Gaussian process: its kernel, and the weights that fit it to observations."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from steer.corpus.clustering import lloyd
from steer.corpus.vectors import BYTE_LENGTH, as_vectors

# The cost of a fit is cubic in the observations, so all but the newest are pooled, block by block.
_BLOCK, _POOLED = 500, 10  # observations in a block, and in a pool on average


class Evidence(NamedTuple):
    """Observations as numbers, with a row for each."""

    points: np.ndarray  # byte vectors; that of an average text is shorter than one
    features: np.ndarray  # the presence of each observed word
    residuals: np.ndarray  # by topic: what was observed, less the score before any observation
    observed: np.ndarray  # by topic: a mask
    noises: np.ndarray

    def part(self, rows: np.ndarray | slice) -> "Evidence":
        return Evidence(*(table[rows] for table in self))

    @staticmethod
    def joined(parts: list["Evidence"]) -> "Evidence":
        return Evidence(*map(np.concatenate, zip(*parts, strict=True)))


def cosines(vectors: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Between each of some byte `vectors` and each of some `others`."""
    dots = vectors.astype(np.float32) @ others.astype(np.float32).T
    return np.asarray(dots / np.float32(BYTE_LENGTH**2))


def likeness(vectors: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The kernel, (cos + cos² + cos³) / 3, between each of some byte `vectors` and each of some `others`.

    It is 1 for the same text, and 0 for unrelated ones. A sum of powers of
    the cosine is a true covariance, which one that is cut off at zero is not.
    """
    found = cosines(vectors, others)
    return np.asarray(found * (1 + found * (1 + found)) / 3)


def weights_for(evidence: Evidence, word_variance: float) -> np.ndarray:
    """Observations x topics: the weight of each observation's kernel in the posterior mean.

    A topic's weights are fitted to just the observations that say something of it.
    """
    covariance = likeness(evidence.points, evidence.points).astype(np.float64)
    covariance += word_variance * evidence.features @ evidence.features.T
    covariance += np.diag(evidence.noises)
    residuals = np.where(evidence.observed, evidence.residuals, 0).astype(np.float64)
    if evidence.observed.all():
        return np.linalg.solve(covariance, residuals)
    # Leaving a few observations out costs only a small correction to the one inverse.
    inverse = np.linalg.inv(covariance)
    weights = inverse @ residuals
    for column, observed in enumerate(evidence.observed.T):
        kept, left = np.flatnonzero(observed), np.flatnonzero(~observed)
        if len(kept) < len(left):
            own = covariance[np.ix_(kept, kept)]
            weights[kept, column] = np.linalg.solve(own, residuals[kept, column])
        elif len(left):
            excess = np.linalg.solve(inverse[np.ix_(left, left)], weights[left, column])
            weights[:, column] -= inverse[:, left] @ excess
        weights[left, column] = 0
    return np.asarray(weights)


def pooled(evidence: Evidence, kinds: np.ndarray) -> tuple[list[Evidence], int]:
    """The older of many observations as averages of similar ones, and how many those replace.

    The `evidence` goes from old to new. Only observations of the same one of some `kinds`, which
    say the same of the same topics, are averaged.
    """
    count = max(len(kinds) // _BLOCK - 1, 0) * _BLOCK
    blocks = [slice(start, start + _BLOCK) for start in range(0, count, _BLOCK)]
    return [_averaged(evidence.part(block), kinds[block]) for block in blocks], count


def _averaged(evidence: Evidence, kinds: np.ndarray) -> Evidence:
    pools = np.zeros(len(kinds), int)
    for kind in np.unique(kinds):
        rows = np.flatnonzero(kinds == kind)
        vectors = as_vectors(evidence.points[rows])
        found = lloyd(vectors, vectors[::_POOLED], steps=3).scores(vectors).argmax(axis=1)
        pools[rows] = pools.max() + 1 + found
    _, first, pools = np.unique(pools, return_index=True, return_inverse=True)
    trust = np.bincount(pools, 1 / evidence.noises)
    shares = 1 / evidence.noises / trust[pools]
    mean = sparse.csr_array((shares, (pools, np.arange(len(pools)))))
    points = np.rint(mean @ evidence.points.astype(np.float64)).astype(np.int8)
    features, residuals = mean @ evidence.features, mean @ evidence.residuals
    return Evidence(points, features, residuals, evidence.observed[first], 1 / trust)
