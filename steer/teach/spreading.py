"""From a few documents whose topic the person has settled to a topic for every document.

Each topic has a centre in the document space, to which settled documents count heavily; nearness to
the centres gives every document soft shares. A Gaussian process then spreads the settled documents'
residuals, what the centres got wrong about them, to their neighbours.
"""

import numpy as np

from ..corpus import space as spaces
from ..state import State

REACH = 0.2  # the kernel is exp((cosine - 1) / REACH)
NOISE = 0.3
_TEMPERATURE = 0.1
_SETTLED_WEIGHT = 0.05  # of an average topic's documents
MOST_SETTLED = 400  # the newest; older ones still act through the centres


class Field:
    """One version's documents in the space, with their main topics as columns."""

    def __init__(self, state: State) -> None:
        self.vectors = spaces.as_vectors(state.space)
        self.modelled = (state.corpus.lengths > 0) & state.space.any(axis=1)
        self.size = len(state.topic_ids)
        self.columns = state.document_table().argmax(axis=1)

    def centres(self, settled: np.ndarray) -> np.ndarray:
        weights = self.modelled.astype(np.float32)
        weights[settled] = max(_SETTLED_WEIGHT * weights.sum() / self.size, 1)
        return spaces.centres(self.vectors, self.columns, self.size, weights)

    def kernel(self, rows: np.ndarray | slice, others: np.ndarray) -> np.ndarray:
        values = self.vectors[rows] @ self.vectors[others].T
        values -= 1
        values /= REACH
        return np.exp(values, out=values)

    def inverse(self, settled: np.ndarray) -> np.ndarray:
        return np.linalg.inv(
            self.kernel(settled, settled) + NOISE * np.eye(len(settled), dtype=np.float32)
        )

    def shares(self, centres: np.ndarray, rows: np.ndarray | slice) -> np.ndarray:
        odds = np.exp((self.vectors[rows] @ centres.T - 1) / _TEMPERATURE) * centres.any(axis=1)
        return np.asarray(odds / np.maximum(odds.sum(axis=1, keepdims=True), 1e-30))

    def beliefs(self, settled: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """For some rows, a score near 1 for the topic that each belongs to and near 0 for others."""
        centres = self.centres(settled)
        beliefs, settled = self.shares(centres, rows), settled[-MOST_SETTLED:]
        if len(settled):
            wrong = np.eye(self.size, dtype=np.float32)[self.columns[settled]] - self.shares(
                centres, settled
            )
            pull = self.inverse(settled) @ wrong
            for start in range(0, len(rows), 4096):
                beliefs[start : start + 4096] += (
                    self.kernel(rows[start : start + 4096], settled) @ pull
                )
        return beliefs
