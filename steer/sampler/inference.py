"""Topic counts for new documents, with the topics held fixed.

This is collapsed Gibbs with each draw replaced by its expectation (CVB0), so a text's result
depends on neither chance nor the other texts.
"""

import numpy as np
from scipy import sparse

from steer.support.threads import share_out

from .compiling import kernel
from .counting import plain

_STEPS = 50
_SETTLED = 1e-3  # share of a document's tokens that moved in one step
_ROWS = 512


@kernel(fastmath=True, error_model="numpy")
def _fold_in(
    offsets: np.ndarray,
    words: np.ndarray,
    counts: np.ndarray,
    phi: np.ndarray,
    alphas: np.ndarray,
    result: np.ndarray,
) -> None:
    size = alphas.shape[1]
    weights = np.empty(size, np.float32)
    for d in range(len(result)):
        start, end = offsets[d], offsets[d + 1]
        shares = np.zeros((end - start, size), np.float32)
        row, alpha = result[d], alphas[d]
        for step in range(_STEPS):
            moved = tokens = np.float32(0)
            for j in range(start, end):
                total, w, own = np.float32(1e-30), words[j], j - start
                for k in range(size):
                    # The first step ignores the document, so that word order cannot matter to it.
                    others = max(row[k] - shares[own, k], np.float32(0)) if step else np.float32(0)
                    weights[k] = phi[w, k] * (others + alpha[k])
                    total += weights[k]
                for k in range(size):
                    difference = weights[k] / total - shares[own, k]
                    shares[own, k] += difference
                    row[k] += difference * counts[j]
                    moved += abs(difference) * counts[j]
                tokens += counts[j]
            if moved <= _SETTLED * tokens:
                break


def fold_in(counts: sparse.csr_array, phi: np.ndarray, alpha: np.ndarray) -> np.ndarray:
    """Expected tokens per topic for each row of `counts`.

    `phi` is words x topics, and `alpha` broadcasts to rows x topics.
    """
    result = np.zeros((counts.shape[0], phi.shape[1]), np.float32)
    alphas = plain(np.broadcast_to(alpha, result.shape), np.float32)
    offsets = plain(counts.indptr, np.int64)
    shared = (
        plain(counts.indices, np.int32),
        plain(counts.data, np.float32),
        plain(phi, np.float32),
    )

    def work(start: int) -> None:
        _fold_in(offsets[start:], *shared, alphas[start:], result[start : start + _ROWS])

    share_out(work, range(0, len(result), _ROWS), None)
    return np.maximum(result, 0)
