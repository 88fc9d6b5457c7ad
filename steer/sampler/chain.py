"""A Gibbs chain: the owner of the arrays that the kernels sweep."""

from collections.abc import Callable
from functools import partial
from typing import Literal

import numpy as np

from steer.support.threads import share_out, thread_count

from . import sparse
from .blocks import Block, Grid, grid_side
from .counting import ONE, frequencies, tally
from .dense import sweep_dense
from .lanes import LANES

Kernel = Literal["dense", "sparse"]
Sweeper = Callable[[np.ndarray, np.uint64], None]  # sweeps one block, given totals and a seed
_SPARSE_FROM = 160  # topics
_SLICE = 1 << 18
_KEPT_PLACES = 30_000_000  # tokens


def _table(rows: int, width: int) -> np.ndarray:
    """Zeros that start on a cache line."""
    memory = np.zeros(rows * width + 16, np.float32)
    skip = -memory.ctypes.data % 64 // 4
    return memory[skip : skip + rows * width].reshape(rows, width)


class Chain:
    """Collapsed Gibbs sampling of some tokens among some topics.

    `documents` (ascending), `words` and `topics` have an item for each token; `shape` is the number
    of documents, words and topics. `alpha` broadcasts to documents x topics, and `beta` to words x
    topics. Tokens that are to stay put are simply left out, and their counts added to the priors;
    `beta_sums` is then each topic's whole mass outside the chain. A token counts `weights[word]`.
    """

    def __init__(
        self,
        documents: np.ndarray,
        words: np.ndarray,
        topics: np.ndarray,
        *,
        shape: tuple[int, int, int],
        alpha: np.ndarray,
        beta: np.ndarray | float,
        seed: int,
        beta_sums: np.ndarray | None = None,
        weights: np.ndarray | None = None,
        workers: int | None = None,
        kernel: Kernel | None = None,
        side: int | None = None,
    ) -> None:
        self.shape, self.size = shape, len(words)
        self._grid = grid = Grid(documents, words, shape[:2], side or grid_side(len(words)))
        self._random = np.random.default_rng(seed)
        self._threads = min(thread_count(workers), grid.side)
        count, order = shape[2], grid.word_order
        width = -(-count // LANES) * LANES
        packable = (
            np.ndim(beta) == 0
            and weights is None
            and count <= sparse.MOST_TOPICS
            and grid.word_counts.max(initial=0) <= sparse.MOST_COUNT
        )
        self.kernel = kernel or ("sparse" if packable and count >= _SPARSE_FROM else "dense")
        self.by_document = _table(shape[0], width)
        if self.kernel == "sparse":
            room = -(-np.minimum(grid.word_counts[order], count) // LANES) * LANES
            self._entries = np.zeros(room.sum(), np.int32)
            self._lists = np.repeat(np.cumsum(room) - room, 2).reshape(-1, 2)
        else:
            self._by_word = _table(shape[1], width)
        self._weights = None if weights is None else weights[order].astype(np.float32)

        blocks, side = dict[int, Block](), grid.side
        self._topics = [np.empty(0, np.int16)] * side**2
        # Where each token came from. For a very large chain it is worked out again, to spare memory.
        self._places: dict[int, list[np.ndarray]] = {}

        def deal(row: int) -> None:
            found = list(grid.row(row, in_batches=self.kernel == "dense"))
            if self.size < _KEPT_PLACES:
                self._places[row] = [tokens for _, tokens in found]
            for number, (block, tokens) in enumerate(found, row * side):
                blocks[number] = block
                self._topics[number] = topics.take(tokens).astype(np.int16, copy=False)

        def take_in(number: int) -> None:
            self._sweepers[number] = self._take_in(blocks[number], self._topics[number], beta)

        self._sweepers: dict[int, Sweeper] = {}
        share_out(deal, range(side), self._threads)
        # Each table is counted into in one order, whatever the threads: on a slant from the corner.
        for slant in range(2 * side - 1):
            rows = range(max(slant - side + 1, 0), min(slant + 1, side))
            share_out(take_in, [row * side + slant - row for row in rows], self._threads)

        self.totals = np.ones(width)
        self.totals[:count] = self.by_document.sum(0, dtype=np.float64)[:count]
        if beta_sums is None:
            beta_sums = np.broadcast_to(beta, shape[1:]).sum(0, dtype=np.float64)
        self.totals[:count] += beta_sums
        self.by_document[:, :count] += alpha
        if self.kernel == "dense":
            self._by_word[:, :count] += beta[order] if isinstance(beta, np.ndarray) else beta

    def sweep(self, sweeps: int = 1) -> None:
        side, width = self._grid.side, len(self.totals)
        # Every token writes to its block's totals, so the rows are kept off each other's cache lines.
        totals = np.empty((side, width + 32))[:, :width]
        for _ in range(sweeps):
            states = self._random.integers(2**64, size=(side, side), dtype=np.uint64)
            for turn in range(side):
                totals[:] = self.totals
                diagonal = [row * side + (row + turn) % side for row in range(side)]
                diagonal.sort(key=lambda block: -len(self._topics[block]))  # for an even finish
                share_out(partial(self._run_block, totals, states[turn]), diagonal, self._threads)
                self.totals += (totals - self.totals).sum(axis=0)

    def assignments(self) -> np.ndarray:
        """Every token's topic, in the order in which the tokens were given."""
        topics, side = np.empty(self.size, np.int16), self._grid.side

        def gather(row: int) -> None:
            again = self._grid.row(row, in_batches=self.kernel == "dense")
            places = self._places.get(row) or (tokens for _, tokens in again)
            for number, tokens in enumerate(places, row * side):
                topics[tokens] = self._topics[number]

        share_out(gather, range(side), self._threads)
        return topics

    def replace_alpha(
        self, old: np.ndarray, new: np.ndarray, offsets: np.ndarray | None = None
    ) -> None:
        """For a chain whose documents' alpha is `old` plus `offsets`, and whose tokens all weigh one."""
        table = self.by_document[:, : self.shape[2]]
        table -= old.astype(np.float32)
        if offsets is not None:
            table -= offsets
        np.rint(table, out=table)
        table += new.astype(np.float32)
        if offsets is not None:
            table += offsets

    def word_topic_counts(self, beta: float) -> np.ndarray:
        """How many word-topic pairs have each count, for a chain with this one beta."""
        table = self._entries if self.kernel == "sparse" else self._by_word.ravel()
        found = [np.empty(0, np.int32)]
        for start in range(0, len(table), _SLICE):
            part = table[start : start + _SLICE]
            if self.kernel == "sparse":
                found.append(part[part > 0] >> sparse.TOPIC_BITS)
            else:
                found.append(np.rint(part[part > beta + 0.5] - beta).astype(np.int32))
        counts = np.concatenate(found)
        return frequencies(counts, int(counts.max(initial=0)) + 1)

    def _take_in(self, block: Block, topics: np.ndarray, beta: np.ndarray | float) -> Sweeper:
        """Count a block's tokens into the tables."""
        tokens, by_document = (block.documents, block.words, topics), self.by_document[block.rows]
        weights = np.ones(block.columns.stop - block.columns.start, np.float32)
        amounts = ONE
        if self._weights is not None:
            weights = self._weights[block.columns]
            amounts = weights[block.words]
        tally(by_document, block.documents, topics, amounts)
        if self.kernel == "sparse":
            lists = self._entries, self._lists[block.columns]
            sparse.fill_lists(block.words, topics, *lists)
            return partial(sparse.sweep_sparse, *tokens, by_document, *lists, np.float32(beta))
        by_word = self._by_word[block.columns]
        tally(by_word, block.words, topics, amounts)
        tables = by_document.ravel(), by_word.ravel()
        return partial(sweep_dense, *tokens, block.batched, *tables, weights)

    def _run_block(self, totals: np.ndarray, states: np.ndarray, block: int) -> None:
        row = block // self._grid.side
        self._sweepers[block](totals[row], states[row])
