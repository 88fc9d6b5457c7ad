"""The kernel for edits that draw tokens into one topic and must disturb no other."""

import numpy as np

from .compiling import kernel
from .draws import advance


@kernel(error_model="numpy")
def sweep_pairs(
    documents: np.ndarray,
    words: np.ndarray,
    topics: np.ndarray,
    options: np.ndarray,
    by_document: np.ndarray,
    by_word: np.ndarray,
    totals: np.ndarray,
    weights: np.ndarray,
    state: np.uint64,
) -> None:
    """Resample each token between its own two options. The tables are as in the dense kernel."""
    for i in range(topics.size):
        d, w, old = np.uint64(documents[i]), np.uint64(words[i]), np.uint64(topics[i])
        first, second, weight = np.uint64(options[i, 0]), np.uint64(options[i, 1]), weights[w]
        by_document[d, old] -= weight
        by_word[w, old] -= weight
        totals[old] -= weight
        left = by_document[d, first] * by_word[w, first] / totals[first]
        right = by_document[d, second] * by_word[w, second] / totals[second]
        state, position = advance(state)
        new = old if left + right <= 0 else first if position * (left + right) < left else second
        by_document[d, new] += weight
        by_word[w, new] += weight
        totals[new] += weight
        topics[i] = new
