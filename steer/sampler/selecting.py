"""Picking tokens out of the long parallel arrays of a corpus, in one pass and with no 64-bit copies."""

import numpy as np

from .compiling import kernel
from .counting import plain


@kernel()
def _carry(topics: np.ndarray, old: np.ndarray, new: np.ndarray, carried: np.ndarray) -> None:
    place = 0
    for token in range(new.size):
        while place < old.size and old[np.uint64(place)] < new[token]:
            place += 1
        found = place < old.size and old[np.uint64(place)] == new[token]
        carried[token] = topics[np.uint64(place)] if found else -1
        place += found


def carried_over(topics: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The `topics` of tokens at `old` positions, for those at `new` ones; -1 where there was none."""
    carried = np.empty(len(new), np.int16)
    _carry(plain(topics, np.int16), plain(old, np.int32), plain(new, np.int32), carried)
    return carried
