"""Constrained LDA as published: Yang, Pan, Downey and Zhang (2014), equations 1 to 3."""

from functools import cache
from itertools import combinations

import numpy as np

from steer.model.state import State

from .links import distinct, groups_of

CONCENTRATION = 100  # T; the three weights eta are all 1
_CORNERS = 6
_REFINEMENTS = 8


def constraint_priors(state: State) -> dict[int, tuple[np.ndarray, int]]:
    """By row: alpha^M + alpha^C, which equation 3 adds to the global alpha, and the edit behind it."""
    groups = groups_of(state, clda=True)
    rows = np.array(sorted(groups), np.int64)
    table = state.document_table(rows).astype(np.float64)
    theta = dict(zip(rows.tolist(), table / table.sum(axis=1, keepdims=True), strict=True))
    priors = {}
    for group in distinct(groups):
        opposed = [theta[row] for other in group.opposed for row in other.rows]
        away = (
            farthest(np.array(opposed)) if opposed else np.zeros(len(state.topic_ids))
        )  # equation 2
        total = np.sum([theta[row] for row in group.rows], axis=0)
        for row in group.rows:
            towards = (total - theta[row]) / max(len(group.rows) - 1, 1)  # equation 1
            priors[row] = CONCENTRATION * (towards + away), group.edit
    return priors


def farthest(others: np.ndarray) -> np.ndarray:
    """The distribution whose smallest KL divergence to the rows of `others` is largest.

    For one row that is a corner of the simplex. For several it can lie on an edge or inside, and
    the objective is not concave, so a grid over the best corners' face is searched and refined.
    """
    surprise = -np.log(np.maximum(others, 1e-12))
    best = np.concatenate(
        [np.argsort(-surprise.min(axis=0))[:3], np.argsort(-surprise.mean(axis=0))]
    )
    corners = np.array(list(dict.fromkeys(best.tolist()))[:_CORNERS])

    def winner(points: np.ndarray) -> np.ndarray:
        negentropy = (points * np.log(np.maximum(points, 1e-12))).sum(axis=1)
        return np.asarray(
            points[(negentropy + (points @ surprise[:, corners].T).min(axis=1)).argmax()]
        )

    grid = _grid(len(corners))
    point = winner(grid)
    for step in range(1, _REFINEMENTS + 1 if point.max() < 1 else 1):  # a corner needs none
        near = np.maximum(point + (grid - grid.mean(axis=0)) * 0.6**step, 0)
        point = winner(np.vstack([point, near / near.sum(axis=1, keepdims=True)]))
    result = np.zeros(others.shape[1])
    result[corners] = point
    return result


@cache
def _grid(size: int) -> np.ndarray:
    """Every distribution over `size` things whose shares are multiples of a small fraction."""
    parts = 12 if size <= 3 else 5
    cuts = np.array(list(combinations(range(parts + size - 1), size - 1)), int).reshape(
        -1 if size > 1 else 1, size - 1
    )
    return (np.diff(cuts, axis=1, prepend=-1, append=parts + size - 1) - 1) / parts
