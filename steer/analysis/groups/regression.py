"""Least squares with errors that allow for clusters, and stay right when those are few.

The variance is CR2, with Satterthwaite's degrees of freedom (Bell and McCaffrey, 2002). statsmodels
has only the plain sandwich, which is too small when clusters are few or unequal. With no clusters this is HC2.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from steer.support.errors import SteerError
from steer.support.threads import summed
from steer.support.wording import quoted, quoted_list

_TINY = 1e-8


class Collinear(SteerError):
    """A term is a combination of others."""


class Fit(NamedTuple):
    estimates: np.ndarray  # terms x outcomes
    variances: np.ndarray  # the same; infinite for a term that rests on a single cluster
    freedom: np.ndarray  # by term


class Regression:
    """For a design `matrix`, and each row's cluster, numbered from 0 without a gap, in `clusters`."""

    def __init__(self, matrix: pd.DataFrame, clusters: np.ndarray) -> None:
        scales = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
        self._basis, triangle = np.linalg.qr(matrix.to_numpy() / scales)
        _check_rank(triangle, matrix.columns)
        # Column j, times the basis, gives each row's weight in the jth coefficient.
        self._directions = linalg.solve_triangular(triangle, np.diag(1 / scales), trans="T")
        self._clusters = clusters

    def coefficients(self, outcomes: np.ndarray) -> np.ndarray:
        """Terms x outcomes."""
        return np.asarray(self._directions.T @ self._projected(outcomes))

    def _projected(self, outcomes: np.ndarray) -> np.ndarray:
        return summed(lambda rows: self._basis[rows].T @ outcomes[rows], len(outcomes))

    def variances(self, noise: Callable[[slice], np.ndarray]) -> np.ndarray:
        """The coefficients' variances under independent `noise`, which gives some rows' variances."""
        basis, directions = self._basis, self._directions
        return summed(lambda rows: (basis[rows] @ directions).T ** 2 @ noise(rows), len(basis))

    def fit(self, outcomes: np.ndarray) -> Fit:
        basis, projected = self._basis, self._projected(outcomes)
        corrected, blind = self._corrected()
        directions, unclustered = self._directions, self._clusters.max() == len(basis) - 1

        def residuals(rows: slice) -> np.ndarray:
            return np.asarray(outcomes[rows] - basis[rows] @ projected)

        if unclustered:
            variances = summed(
                lambda rows: (corrected[rows] @ directions).T ** 2 @ residuals(rows) ** 2,
                len(basis),
            )
        else:
            errors, variances = residuals(slice(None)), np.empty_like(projected)
        freedom = []
        for term, direction in enumerate(directions.T):
            weights = corrected @ direction
            if unclustered:
                shared, own = weights[:, None] * basis, weights**2
            else:
                by_cluster = sparse.csr_array((weights, (self._clusters, np.arange(len(basis)))))
                shared, own = by_cluster @ basis, np.bincount(self._clusters, weights**2)
                variances[term] = ((by_cluster @ errors) ** 2).sum(axis=0)
            lengths = np.einsum("ij,ij->i", shared, shared)
            squares = own @ own - 2 * own @ lengths + ((shared.T @ shared) ** 2).sum()
            freedom.append(max((own - lengths).sum() ** 2 / max(squares, 1e-300), 1))
            if direction @ blind @ direction > 1e-6 * direction @ direction:
                variances[term] = np.inf
        return Fit(directions.T @ projected, variances, np.array(freedom))

    def _corrected(self) -> tuple[np.ndarray, np.ndarray]:
        """(I - H)^(-1/2) times each cluster's rows of the basis; and the directions that one cluster fits alone."""
        basis, clusters = self._basis, self._clusters
        sizes = np.bincount(clusters)[clusters]
        # For a row that is a cluster by itself, H is a number. The others are put right below.
        room = 1 - np.einsum("ij,ij->i", basis, basis)[:, None]
        corrected = basis * (room > _TINY) / np.sqrt(np.maximum(room, _TINY))
        alone, shared = basis[(sizes == 1) & (room[:, 0] <= _TINY)], np.flatnonzero(sizes > 1)
        blind = alone.T @ alone
        for size in np.unique(sizes[shared]):
            same = shared[sizes[shared] == size]  # clusters of one size, worked on together
            rows = same[np.argsort(clusters[same], kind="stable")].reshape(-1, size)
            left, values, right = np.linalg.svd(basis[rows], full_matrices=False)
            room = 1 - values**2
            stretched = np.where(room > _TINY, values / np.sqrt(np.maximum(room, _TINY)), 0)
            corrected[rows] = (left * stretched[:, None]) @ right
            blind += right[room <= _TINY].T @ right[room <= _TINY]
        return corrected, blind


def _check_rank(triangle: np.ndarray, terms: pd.Index) -> None:
    for place in np.flatnonzero(np.abs(np.diag(triangle)) < _TINY)[:1]:
        parts = linalg.solve_triangular(triangle[:place, :place], triangle[:place, place])
        others = [term for term in terms[:place][np.abs(parts) > 1e-6] if term != "Intercept"]
        cause = f"follows entirely from {quoted_list(others, 4)}" if others else "never varies"
        raise Collinear(
            f"The term {quoted(terms[place])} {cause}, so their effects cannot be told apart (they are "
            "collinear). Leave one out. If one says who wrote each document, make it the cluster."
        )
