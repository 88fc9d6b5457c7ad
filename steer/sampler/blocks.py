"""The grid of blocks that lets threads sweep at once and still give one result.

Documents and words are each cut into `side` shards. A sweep has `side` rounds; in each, the blocks
of one diagonal run side by side, and share no document and no word. The grid depends on the tokens
alone, never on the number of threads.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from .compiling import kernel
from .counting import frequencies, plain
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

    def row(self, row: int, *, in_batches: bool) -> Iterator[tuple[Block, np.ndarray]]:
        """Each block of a `row`, and where its tokens were among those given."""
        bounds = self._first_rows[row : row + 2]
        rows, (first, end) = slice(*bounds), np.searchsorted(self._documents, bounds)
        places, shards = np.empty(end - first, np.int32), np.zeros(self.side + 1, np.int64)
        all_documents, all_words = np.empty((2, end - first), self._index)
        given = (plain(side[first:end], np.int32) for side in (self._documents, self._words))
        outputs = places, all_documents, all_words, shards
        _deal(*given, int(rows.start), self._word_shard, self._word_place, *outputs)
        places += np.int32(first)
        for column in range(self.side):
            part, batched = slice(*shards[column : column + 2]), 0
            tokens, documents, words = places[part], all_documents[part], all_words[part]
            if in_batches:
                order, batched = interleave(documents, words)
                tokens, documents, words = (a.take(order) for a in (tokens, documents, words))
            columns = slice(*self._first_columns[column : column + 2])
            yield Block(rows, columns, documents, words, batched), tokens


@kernel()
def _deal(
    documents: np.ndarray,
    words: np.ndarray,
    first_row: int,
    word_shard: np.ndarray,
    word_place: np.ndarray,
    tokens: np.ndarray,
    own_documents: np.ndarray,
    own_words: np.ndarray,
    starts: np.ndarray,
) -> None:
    """Sort tokens by their word's shard, keeping their order, and fill in the last four arrays."""
    for word in words:
        starts[word_shard[np.uint32(word)] + 1] += 1
    cursors = np.empty(starts.size - 1, np.uint64)
    for shard in range(cursors.size):
        cursors[shard] = starts[shard]
        starts[shard + 1] += starts[shard]
    for token in range(words.size):
        word = np.uint32(words[token])
        place = cursors[word_shard[word]]
        cursors[word_shard[word]] = place + np.uint64(1)
        tokens[place], own_words[place] = token, word_place[word]
        own_documents[place] = documents[token] - first_row
