"""The kernels that score documents by the learned prior, from their byte vectors.

Products of bytes are exact, so a score does not depend on how the rows are shared among threads.
"""

import numpy as np
from numba import njit

from .compiling import kernel


@njit(forceinline=True)
def _dot(left: np.ndarray, right: np.ndarray) -> np.int32:
    """Every step is cut back to 32 bits, or Numba would widen it and use a quarter of the lanes."""
    total = np.int32(0)
    for k in range(left.size):
        total = np.int32(total + np.int32(np.int32(left[k]) * np.int32(right[k])))
    return total


@kernel()
def add_likenesses(
    vectors: np.ndarray,
    examples: np.ndarray,
    likeness: np.ndarray,
    ends: np.ndarray,
    columns: np.ndarray,
    weights: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add to each row of `totals` its vector's likeness to each example, times the example's weights.

    `likeness` has a value for each dot product, with zero in its middle. An example's `columns` and
    `weights` stop at its place in `ends`. Only the prior of format 2 uses it.
    """
    middle = likeness.size // 2
    for row in range(len(vectors)):
        start = 0
        for example in range(len(examples)):
            dot = int(_dot(vectors[row], examples[example]))
            amount = likeness[min(max(dot + middle, 0), likeness.size - 1)]
            if amount:
                for place in range(start, ends[example]):
                    totals[row, columns[place]] += amount * weights[place]
            start = ends[example]


@kernel()
def add_posterior(
    vectors: np.ndarray,
    points: np.ndarray,
    weights: np.ndarray,
    oddness: np.ndarray,
    unit: int,
    copy_cosine: float,
    scores: np.ndarray,
) -> None:
    """Add to each row of `scores` its vector's kernel with each of the `points`, times their `weights`.

    `unit` is the dot product of a unit vector with itself. The first points have a row of `oddness`,
    which a vector gets in full from the `copy_cosine` on, and in part from twice as far off.
    A copy of several points gets their mean. Each row is summed by itself, in one fixed order.
    """
    copied, width = np.empty(scores.shape[1], np.float32), np.float32(1 - copy_cosine)
    for row in range(len(vectors)):
        own, copies = scores[row], np.float32(0)
        copied[:] = 0
        for point in range(len(points)):
            cosine = np.float32(_dot(vectors[row], points[point])) / np.float32(unit)
            amount = cosine * (np.float32(1) + cosine * (np.float32(1) + cosine)) / np.float32(3)
            for column in range(own.size):
                own[column] += amount * weights[point, column]
            if point < len(oddness) and width > 0 and cosine > 1 - 2 * width:
                share = np.float32(np.minimum(2 - (1 - cosine) / width, 1))
                copies += share
                for column in range(own.size):
                    copied[column] += share * oddness[point, column]
        if copies:
            for column in range(own.size):
                own[column] += copied[column] / max(copies, np.float32(1))
