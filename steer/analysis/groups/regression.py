"""Least squares with errors that allow for clusters, and stay right when those are few.

The variance is CR2, with Satterthwaite's degrees of freedom (Bell and McCaffrey, 2002). statsmodels
has only the plain sandwich, which is too small when clusters are few or unequal. With no clusters this is HC2.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, sparse

from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

_TINY = 1e-8


class Collinear(SteerError):
    """A term is a combination of others."""


class Fit(NamedTuple):
    estimates: np.ndarray  # terms x outcomes
    variances: np.ndarray  # the same; infinite for a term that rests on a single cluster
    freedom: np.ndarray  # by term


class Regression:
    """For a design `matrix`, and a number from 0 for each row's cluster, in `clusters`."""

    def __init__(self, matrix: pd.DataFrame, clusters: np.ndarray) -> None:
        scales = np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
        self._basis, triangle = np.linalg.qr(matrix.to_numpy() / scales)
        _check_rank(triangle, matrix.columns)
        # Column j, times the basis, gives each row's weight in the jth coefficient.
        self._directions = linalg.solve_triangular(triangle, np.diag(1 / scales), trans="T")
        self._clusters = clusters

    def coefficients(self, outcomes: np.ndarray) -> np.ndarray:
        """Terms x outcomes."""
        return np.asarray(self._directions.T @ (self._basis.T @ outcomes))

    def variances(self, noise: np.ndarray) -> np.ndarray:
        """The coefficients' variances, if each outcome has independent `noise` of this variance."""
        return np.asarray((self._basis @ self._directions).T ** 2 @ noise)

    def fit(self, outcomes: np.ndarray) -> Fit:
        basis, rows = self._basis, np.arange(len(self._basis))
        projected = basis.T @ outcomes
        residuals, squared = basis @ projected, None
        np.subtract(outcomes, residuals, out=residuals)
        if np.array_equal(self._clusters, rows):  # no clusters
            squared = np.square(residuals, out=residuals)
        corrected, blind = self._corrected()
        variances, freedom = [], []
        for direction in self._directions.T:
            weights = corrected @ direction
            if squared is None:
                by_cluster = sparse.csr_array((weights, (self._clusters, rows)))
                shared, variance = by_cluster @ basis, ((by_cluster @ residuals) ** 2).sum(axis=0)
            else:
                shared, variance = weights[:, None] * basis, weights**2 @ squared
            own = np.bincount(self._clusters, weights**2)
            lengths = (shared**2).sum(axis=1)
            squares = own @ own - 2 * own @ lengths + ((shared.T @ shared) ** 2).sum()
            freedom.append(max((own - lengths).sum() ** 2 / max(squares, 1e-300), 1))
            alone = direction @ blind @ direction > 1e-6 * direction @ direction
            variances.append(variance + (np.inf if alone else 0))
        return Fit(self._directions.T @ projected, np.array(variances), np.array(freedom))

    def _corrected(self) -> tuple[np.ndarray, np.ndarray]:
        """(I - H)^(-1/2) times each cluster's rows of the basis; and the directions that one cluster fits alone."""
        basis, clusters = self._basis, self._clusters
        corrected, blind = np.empty_like(basis), np.zeros((basis.shape[1],) * 2)
        sizes = np.bincount(clusters)[clusters]
        if sizes.max() == 1:
            room = 1 - np.einsum("ij,ij->i", basis, basis)[:, None]
            alone = basis[room[:, 0] <= _TINY]
            return basis * (room > _TINY) / np.sqrt(np.maximum(room, _TINY)), alone.T @ alone
        order = np.lexsort((clusters, sizes))
        for same in np.split(order, np.flatnonzero(np.diff(sizes[order])) + 1):
            rows = same.reshape(-1, sizes[same[0]])  # clusters of one size, worked on together
            if rows.shape[1] == 1:
                values = np.linalg.norm(basis[rows], axis=2)
                left, right = (
                    np.ones((len(rows), 1, 1)),
                    basis[rows] / np.maximum(values, _TINY)[..., None],
                )
            else:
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
