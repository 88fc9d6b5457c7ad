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
    reached: np.ndarray,
) -> None:
    """Add to each row of `totals` its vector's likeness to each example, times the example's weights.

    `likeness` has a value for each dot product, with zero in its middle. An example's `columns` and
    `weights` stop at its place in `ends`. Rows that get anything are marked in `reached`.
    """
    middle = likeness.size // 2
    for row in range(len(vectors)):
        start = 0
        for example in range(len(examples)):
            dot = int(_dot(vectors[row], examples[example]))
            amount = likeness[min(max(dot + middle, 0), likeness.size - 1)]
            if amount:
                reached[row] = True
                for place in range(start, ends[example]):
                    totals[row, columns[place]] += amount * weights[place]
            start = ends[example]
