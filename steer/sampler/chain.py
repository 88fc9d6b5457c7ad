"""A Gibbs chain: the owner of the arrays that the kernels sweep."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Literal

import numpy as np

from . import blocks, sparse
from .counting import ONE, frequencies, plain, tally
from .dense import sweep_dense
from .lanes import LANES

Kernel = Literal["dense", "sparse"]
_SPARSE_FROM = 160  # topics
_SLICE = 1 << 17


def thread_count(workers: int | None) -> int:
    if workers:
        return workers
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the object but none of its threads."""
    return ThreadPoolExecutor(32, "steer-sweep")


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
        self.shape = shape
        self._source = plain(documents, np.int32), plain(words, np.int32)
        self._grid = blocks.plan(documents, words, shape[:2], side or blocks.grid_side(len(words)))
        self._random = np.random.default_rng(seed)
        self._threads = min(thread_count(workers), self._grid.side)
        self._arrange(topics)

        count = shape[2]
        width = -(-count // LANES) * LANES
        order = self._grid.word_order
        self._weights = np.ones(shape[1], np.float32)
        token_weights = ONE
        if weights is not None:
            self._weights[:] = weights[order]
            token_weights = self._weights[self.words]
        self.by_document = _table(shape[0], width)
        tally(self.by_document, self.documents, self.topics, token_weights)
        self.totals = np.ones(width)
        self.totals[:count] = self.by_document.sum(0, dtype=np.float64)[:count]
        self.by_document[:, :count] += alpha
        if beta_sums is None:
            beta_sums = np.broadcast_to(beta, shape[1:]).sum(0, dtype=np.float64)
        self.totals[:count] += beta_sums

        packable = (
            np.ndim(beta) == 0
            and weights is None
            and count <= sparse.MOST_TOPICS
            and self._grid.word_counts.max(initial=0) <= sparse.MOST_COUNT
        )
        self.kernel = kernel or ("sparse" if packable and count >= _SPARSE_FROM else "dense")
        if self.kernel == "sparse":
            self._beta = np.float32(beta)
            room = -(-np.minimum(self._grid.word_counts[order], count) // LANES) * LANES
            self._entries = np.zeros(room.sum(), np.int32)
            self._lists = np.repeat(np.cumsum(room) - room, 2).reshape(-1, 2)
            sparse.fill_lists(self.words, self.topics, self._entries, self._lists)
        else:
            self._by_word = _table(shape[1], width)
            tally(self._by_word, self.words, self.topics, token_weights)
            self._by_word[:, :count] += beta[order] if isinstance(beta, np.ndarray) else beta

    def sweep(self, sweeps: int = 1) -> None:
        side, width = self._grid.side, len(self.totals)
        # Every token writes to its block's totals, so the rows are kept off each other's cache lines.
        totals = np.empty((side, width + 32))[:, :width]
        for _ in range(sweeps):
            states = self._random.integers(2**64, size=(side, side), dtype=np.uint64)
            for turn in range(side):
                totals[:] = self.totals
                job = (iter(range(side)), turn, totals, states[turn])
                others = range(1, self._threads)
                jobs = [_pool(os.getpid()).submit(self._run_blocks, *job) for _ in others]
                try:
                    self._run_blocks(*job)
                finally:
                    for running in jobs:
                        running.result()
                self.totals += sum(total - self.totals for total in totals)

    def assignments(self) -> np.ndarray:
        """Every token's topic, in the order in which the tokens were given."""
        topics = np.empty(len(self.topics), np.int16)
        for part, places in self._places():
            topics[part] = self.topics[places]
        return topics

    def replace_alpha(self, old: np.ndarray, new: np.ndarray) -> None:
        """For a chain whose documents all have the same alpha, and whose tokens all weigh one."""
        table = self.by_document[:, : self.shape[2]]
        table -= old.astype(np.float32)
        np.rint(table, out=table)
        table += new.astype(np.float32)

    def word_topic_counts(self, beta: float) -> np.ndarray:
        """How many word-topic pairs have each count, for a chain with this one beta."""
        if self.kernel == "sparse":
            counts = self._entries >> sparse.TOPIC_BITS
        else:
            counts = (self._by_word.ravel() + np.float32(0.5 - beta)).astype(np.int32)
        counts = counts[counts > 0]
        return frequencies(counts, int(counts.max(initial=0)) + 1)

    def _run_blocks(
        self, shards: Iterator[int], turn: int, totals: np.ndarray, states: np.ndarray
    ) -> None:
        side = self._grid.side
        for shard in shards:
            block = shard * side + (shard + turn) % side
            part = slice(self._starts[block], self._starts[block + 1])
            common = self.documents[part], self.words[part], self.topics[part]
            if self.kernel == "sparse":
                tables = self.by_document, self._entries, self._lists
                sparse.sweep_sparse(*common, *tables, totals[shard], self._beta, states[shard])
            else:
                flat = self.by_document.ravel(), self._by_word.ravel()
                sweep_dense(*common, *flat, totals[shard], self._weights, states[shard])

    def _arrange(self, topics: np.ndarray) -> None:
        grid, (documents, words) = self._grid, self._source
        self._shards = grid.document_shard, grid.word_shard, grid.side
        self._starts = blocks.block_starts(documents, words, *self._shards)
        self.documents, self.words = np.empty_like(documents), np.empty_like(words)
        self.topics = np.empty(len(words), np.int16)
        for part, places in self._places():
            self.documents[places] = documents[part]
            self.words[places] = grid.word_row[words[part]]
            self.topics[places] = topics[part]

    def _places(self) -> Iterator[tuple[slice, np.ndarray]]:
        documents, words = self._source
        cursors = self._starts.copy()
        for start in range(0, len(words), _SLICE):
            part = slice(start, start + _SLICE)
            yield part, blocks.block_places(documents[part], words[part], *self._shards, cursors)
