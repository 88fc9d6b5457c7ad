"""The per-document part of alpha."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

FORBIDDEN = -np.inf
_SPAN = 1 << 15  # keys are row * _SPAN + topic id


@dataclass(frozen=True, eq=False)
class AlphaOffsets:
    """Sparse additions to the global alpha: alpha_dk = max(alpha_k + offset_dk, 0).

    `owners` is the number of the edit that made each offset, so that lifting the edit removes it.
    """

    keys: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # ascending
    values: np.ndarray = field(default_factory=lambda: np.empty(0, np.float32))
    owners: np.ndarray = field(default_factory=lambda: np.empty(0, np.int32))

    @property
    def rows(self) -> np.ndarray:
        return self.keys // _SPAN

    @property
    def topics(self) -> np.ndarray:
        return self.keys % _SPAN

    def only(self, keep: np.ndarray) -> "AlphaOffsets":
        return AlphaOffsets(self.keys[keep], self.values[keep], self.owners[keep])

    def updated(self, other: "AlphaOffsets") -> "AlphaOffsets":
        keys, firsts = np.unique(np.concatenate([other.keys, self.keys]), return_index=True)
        values = np.concatenate([other.values, self.values])[firsts]
        return AlphaOffsets(keys, values, np.concatenate([other.owners, self.owners])[firsts])

    def put(
        self, rows: ArrayLike, topics: ArrayLike, values: ArrayLike, owners: ArrayLike
    ) -> "AlphaOffsets":
        """With these entries set. The arguments broadcast against each other."""
        row, topic, value, owner = np.broadcast_arrays(np.atleast_1d(rows), topics, values, owners)
        keys = row.astype(np.int64) * _SPAN + topic.astype(np.int64)
        return self.updated(AlphaOffsets(keys, value.astype(np.float32), owner.astype(np.int32)))

    def get(self, row: int, topic: int) -> float:
        place = np.searchsorted(self.keys, row * _SPAN + topic)
        found = place < len(self.keys) and self.keys[place] == row * _SPAN + topic
        return float(self.values[place]) if found else 0.0

    def cells(
        self, rows: np.ndarray, column_of: np.ndarray
    ) -> tuple[tuple[np.ndarray, np.ndarray], np.ndarray]:
        """Where the offsets fall in a table of some documents, and their values. `rows` is ascending."""
        places = np.searchsorted(rows, self.rows)
        here = np.append(rows, -1)[places] == self.rows
        return (places[here], column_of[self.topics[here]]), self.values[here]

    def table(self, rows: np.ndarray, column_of: np.ndarray, width: int) -> np.ndarray:
        """The offsets of some documents, dense."""
        cells, values = self.cells(rows, column_of)
        table = np.zeros((len(rows), width), np.float32)
        table[cells] = values
        return table
