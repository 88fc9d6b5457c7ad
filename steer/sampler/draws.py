"""Random numbers for kernels: SplitMix64, with its state passed in and out."""

import numpy as np
from numba import njit

_SCALE = np.float32(2.0**-24)


@njit(forceinline=True)
def mixed(state: np.uint64) -> tuple[np.uint64, np.uint64]:
    """The next state, and 64 random bits."""
    state = state + np.uint64(0x9E3779B97F4A7C15)
    bits = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state, bits ^ (bits >> np.uint64(31))


@njit(forceinline=True)
def advance(state: np.uint64) -> tuple[np.uint64, np.float32]:
    """The next state, and a uniform number in [0, 1)."""
    state, bits = mixed(state)
    return state, np.float32(np.int32(bits >> np.uint64(40))) * _SCALE
