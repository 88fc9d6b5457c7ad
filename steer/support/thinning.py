"""An even sample, for work whose cost must not grow with the collection."""

import numpy as np


def thinned(items: np.ndarray, most: int) -> np.ndarray:
    """Evenly spaced `items`, and no more than `most`. If there are fewer than that, all of them."""
    return items[:: len(items) // most + 1]
