"""The grid of blocks that lets threads sweep at once and still give one result.

Documents and words are each cut into `side` shards. A sweep has `side` rounds; in each, the blocks
of one diagonal run side by side, and share no document and no word. The grid depends on the tokens
alone, never on the number of threads.
"""

from dataclasses import dataclass

import numpy as np

from .compiling import kernel
from .counting import frequencies


def grid_side(tokens: int) -> int:
    for side, most in ((1, 40_000), (2, 200_000), (4, 4_000_000), (8, 30_000_000)):
        if tokens <= most:
            return side
    return 16


@dataclass(frozen=True)
class Grid:
    side: int
    document_shard: np.ndarray
    word_shard: np.ndarray
    word_order: np.ndarray  # words shard by shard, commonest first, which keeps hot rows together
    word_row: np.ndarray  # the inverse of word_order
    word_counts: np.ndarray


def plan(documents: np.ndarray, words: np.ndarray, shape: tuple[int, int], side: int) -> Grid:
    lengths = frequencies(documents, shape[0])
    before = np.cumsum(lengths) - lengths
    document_shard = np.minimum(before * side // max(len(words), 1), side - 1).astype(np.int32)
    counts = frequencies(words, shape[1])
    ranked = np.argsort(-counts, kind="stable")
    turn = np.arange(shape[1]) % (2 * side)
    shard_of_rank = np.minimum(turn, 2 * side - 1 - turn)  # dealt back and forth, for even loads
    word_shard = np.empty(shape[1], np.int32)
    word_shard[ranked] = shard_of_rank
    order = ranked[np.argsort(shard_of_rank, kind="stable")]
    return Grid(side, document_shard, word_shard, order, np.argsort(order).astype(np.int32), counts)


@kernel()
def block_starts(
    documents: np.ndarray, words: np.ndarray, rows: np.ndarray, columns: np.ndarray, side: int
) -> np.ndarray:
    starts = np.zeros(side * side + 1, np.int64)
    for i in range(words.size):
        starts[rows[documents[i]] * side + columns[words[i]] + 1] += 1
    for block in range(side * side):
        starts[block + 1] += starts[block]
    return starts


@kernel()
def block_places(
    documents: np.ndarray,
    words: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    side: int,
    cursors: np.ndarray,
) -> np.ndarray:
    """Where each token goes in block order; `cursors` holds each block's next free place."""
    places = np.empty(words.size, np.int64)
    for i in range(words.size):
        block = rows[documents[i]] * side + columns[words[i]]
        places[i] = cursors[block]
        cursors[block] += 1
    return places
