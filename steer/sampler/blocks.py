"""The grid of blocks that lets threads sweep at once and still give one result.

Documents and words are each cut into `side` shards. A sweep has `side` rounds; in each, the blocks
of one diagonal run side by side, and share no document and no word. The grid depends on the tokens
alone, never on the number of threads.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .counting import frequencies
from .dense import interleave


def grid_side(tokens: int) -> int:
    for side, most in ((1, 40_000), (2, 200_000), (4, 4_000_000), (8, 30_000_000)):
        if tokens <= most:
            return side
    return 16


@dataclass(frozen=True)
class Block:
    """The tokens of one shard of documents and one of words, in the order in which they are swept."""

    rows: slice  # of the documents' table
    columns: slice  # of the words' table, which is in `word_order`
    documents: np.ndarray  # counted from the start of the shard, so 16 bits are usually enough
    words: np.ndarray
    batched: int  # see dense.interleave


class Grid:
    def __init__(
        self, documents: np.ndarray, words: np.ndarray, shape: tuple[int, int], side: int
    ) -> None:
        self.side, self._documents, self._words = side, documents, words
        marks = np.arange(1, side) * len(words) // side
        inner = documents[marks] if len(words) else marks
        self._first_rows = np.concatenate([[0], inner, [shape[0]]]).astype(documents.dtype)
        self.word_counts = frequencies(words, shape[1])
        ranked = np.argsort(-self.word_counts, kind="stable")
        turn = np.arange(shape[1]) % (2 * side)
        shard_of_rank = np.minimum(
            turn, 2 * side - 1 - turn
        )  # dealt back and forth, for even loads
        # Shard by shard, commonest first, which keeps the hot rows together.
        self.word_order = ranked[np.argsort(shard_of_rank, kind="stable")]
        self._first_columns = np.cumsum([0, *np.bincount(shard_of_rank, minlength=side)])
        largest = max(np.diff(self._first_rows).max(), np.diff(self._first_columns).max())
        self._index = np.uint16 if largest <= 2**16 else np.uint32
        self._word_shard = np.empty(shape[1], np.uint8)
        self._word_shard[ranked] = shard_of_rank
        places = np.argsort(self.word_order) - self._first_columns[self._word_shard]
        self._word_place = places.astype(self._index)

    def blocks(self, *, in_batches: bool) -> Iterator[tuple[Block, np.ndarray]]:
        """Row by row: each block, and where its tokens were among those given."""
        first_tokens = np.searchsorted(self._documents, self._first_rows)
        for row in range(self.side):
            rows, first = slice(*self._first_rows[row : row + 2]), first_tokens[row]
            shards = self._word_shard[self._words[first : first_tokens[row + 1]]]
            for column in range(self.side):
                tokens = np.flatnonzero(shards == column)
                tokens += first
                documents = (self._documents[tokens] - rows.start).astype(self._index)
                words, batched = self._word_place[self._words[tokens]], 0
                if in_batches:
                    order, batched = interleave(documents, words)
                    tokens, documents, words = tokens[order], documents[order], words[order]
                columns = slice(*self._first_columns[column : column + 2])
                yield Block(rows, columns, documents, words, batched), tokens
