"""A strip treemap whose boxes are ordered so that tied items lie side by side."""

import numpy as np

from .distances import gaps

_ASPECT = 1.2  # columns for each row
_CENTRING = 0.5  # the pull of the centre on an item, for each unit of its ties
_INERTIA = 2.0  # the pull of an item's earlier place, in mean ties of an item
_PASSES = 8


def treemap(areas: np.ndarray, ties: np.ndarray, earlier: np.ndarray | None = None) -> np.ndarray:
    """(x, y, width, height) in the unit square for each item, in proportion to its area.

    `ties` is symmetric and not negative. The item with the most goes to the centre, and those with
    the least drift to the corners. `earlier` is the middle of the box that each item had, or NaN:
    an item leaves its place only for a clear gain.
    """
    strips = np.array_split(np.arange(len(areas)), max(round((len(areas) / _ASPECT) ** 0.5), 1))
    cells = np.array(
        [
            ((place + 0.5) / len(strip), (row + 0.5) / len(strips))
            for row, strip in enumerate(strips)
            for place in range(len(strip))
        ]
    )
    occupants = np.argsort(_arrange(cells, ties, earlier))
    boxes, top = np.empty((len(areas), 4)), 0.0
    for strip in strips:
        items = occupants[strip]
        widths, height = areas[items] / areas[items].sum(), areas[items].sum() / areas.sum()
        boxes[items] = np.column_stack(
            np.broadcast_arrays(np.cumsum(widths) - widths, top, widths, height)
        )
        top += height
    return boxes


def _arrange(cells: np.ndarray, ties: np.ndarray, earlier: np.ndarray | None) -> np.ndarray:
    """Each item's cell. Pairs swap for as long as that shortens the ties, weighted by strength."""
    from scipy.optimize import linear_sum_assignment

    ties = ties / (ties.sum(axis=1).mean() or 1)
    strengths, apart = ties.sum(axis=1), gaps(cells)
    pulls = _CENTRING * np.outer(strengths, np.linalg.norm(cells - 0.5, axis=1))
    if earlier is None:
        pulls[strengths.argmax()] *= 1e6
    else:
        pulls += _INERTIA * np.nan_to_num(np.linalg.norm(earlier[:, None] - cells, axis=2))
    at = linear_sum_assignment(pulls)[1]
    costs = pulls + ties @ apart[at]  # of each item in each cell, with all others where they are
    items = np.arange(len(at))
    for _ in range(_PASSES):
        before = at.copy()
        for item in np.argsort(-strengths, kind="stable"):
            here, now = at[item], costs[items, at]
            gains = now + now[item] - costs[item, at] - costs[:, here]
            gains -= 2 * ties[item] * apart[here, at]
            other = gains.argmax()
            if gains[other] > 1e-6:
                costs += np.outer(ties[item] - ties[other], apart[at[other]] - apart[here])
                at[item], at[other] = at[other], here
        if (at == before).all():
            break
    return np.asarray(at)
