"""Sharing work among threads."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, partial
from threading import Lock
from typing import TypeVar

import numpy as np

T = TypeVar("T")
R = TypeVar("R")
_ROWS, _ITEMS = 4096, 1 << 20  # as much as stays in the processor's cache
_WORKERS: ContextVar[int | None] = ContextVar("workers", default=None)
"""How many threads the work under way may use; None for one on each core."""


@contextmanager
def limited_to(workers: int | None) -> Iterator[None]:
    """A context in which work takes no more than so many `workers`."""
    given = _WORKERS.set(workers)
    try:
        yield
    finally:
        _WORKERS.reset(given)


def thread_count(workers: int | None) -> int:
    if workers := workers or _WORKERS.get():
        return workers
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the object but none of its threads."""
    return ThreadPoolExecutor(32, "steer-work")


def share_out(work: Callable[[T], object], items: Iterable[T], workers: int | None = None) -> None:
    """Call `work` on each of the `items`, on so many `workers`, of which this thread is one."""
    listed = list(items)
    waiting = iter(listed)

    def run() -> None:
        for item in waiting:
            work(item)

    others = range(1, min(thread_count(workers), len(listed)))
    jobs = [_pool(os.getpid()).submit(run) for _ in others]
    try:
        run()
    finally:
        for job in jobs:
            if not job.cancel():  # one that has not begun has nothing left to do
                job.result()


def in_threads(
    work: Callable[[slice], np.ndarray], rows: int, workers: int | None = None, step: int = _ROWS
) -> np.ndarray:
    """A table of so many `rows`, which `work` makes `step` rows at a time.

    The steps are the same for any number of `workers`, so threads never change the order of a sum.
    """
    if rows <= step:
        return work(slice(0, rows))
    tables: list[np.ndarray] = []
    lock = Lock()

    def fill(start: int) -> None:
        part = slice(start, min(start + step, rows))
        made = work(part)
        with lock:
            if not tables:
                tables.append(np.empty((rows, *made.shape[1:]), made.dtype))
        tables[0][part] = made

    share_out(fill, range(0, rows, step), workers)
    return tables[0]


def summed(work: Callable[[slice], np.ndarray], rows: int) -> np.ndarray:
    """The sum of what `work` gives for each block of so many `rows`. No large table is made."""
    blocks = [slice(start, start + 4 * _ROWS) for start in range(0, max(rows, 1), 4 * _ROWS)]
    return np.asarray(np.sum(mapped(work, blocks), axis=0))


def mapped(work: Callable[[T], R], items: Sequence[T], workers: int | None = None) -> list[R]:
    """What `work` gives for each of the `items`, on so many `workers`."""
    results: dict[int, R] = {}

    def keep(place: int) -> None:
        results[place] = work(items[place])

    share_out(keep, range(len(items)), workers)
    return [results[place] for place in range(len(items))]


def one_ahead(work: Callable[[T], R], items: Iterable[T]) -> Iterator[R]:
    """Like `map`, but each result is made on another thread while the one before it is in use."""
    waiting: Callable[[], R] | None = None
    for item in items:
        if waiting is None:  # the only item, often, and then no thread is needed
            waiting = partial(work, item)
            continue
        ready = waiting()
        waiting = _pool(os.getpid()).submit(work, item).result
        yield ready
    if waiting is not None:
        yield waiting()


def discard(items: list[T]) -> None:
    """Let go of some `items` on another thread, since giving back much memory takes time."""
    _pool(os.getpid()).submit(items.clear)


def found_in_threads(search: Callable[[slice], np.ndarray], size: int) -> np.ndarray:
    """The ascending places, among so many, that are marked in the masks which `search` gives."""

    def look(start: int) -> np.ndarray:
        return start + np.flatnonzero(search(slice(start, start + _ITEMS)))

    return np.concatenate(mapped(look, range(0, max(size, 1), _ITEMS)))
