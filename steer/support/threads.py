"""Sharing work among threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

import numpy as np

T = TypeVar("T")
_ROWS, _ITEMS = 4096, 1 << 20  # as much as stays in the processor's cache
WORKERS: ContextVar[int | None] = ContextVar("workers", default=None)
"""How many threads the edit under way may use; None for one on each core."""


def thread_count(workers: int | None) -> int:
    if workers:
        return workers
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool a process: a forked child inherits the object but none of its threads."""
    return ThreadPoolExecutor(32, "steer-work")


def share_out(work: Callable[[T], object], items: Iterable[T], workers: int | None) -> None:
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


def in_threads(work: Callable[[slice], np.ndarray], rows: int, step: int = _ROWS) -> np.ndarray:
    """A table of so many `rows`, which `work` makes `step` rows at a time."""
    first = work(slice(0, min(step, rows)))
    if rows <= step:
        return first
    whole = np.empty((rows, *first.shape[1:]), first.dtype)
    whole[:step] = first

    def fill(start: int) -> None:
        part = slice(start, min(start + step, rows))
        whole[part] = work(part)

    share_out(fill, range(step, rows, step), WORKERS.get())
    return whole


def found_in_threads(search: Callable[[slice], np.ndarray], size: int) -> np.ndarray:
    """The ascending places, among so many, that are marked in the masks which `search` gives."""
    starts = range(0, max(size, 1), _ITEMS)
    found: dict[int, np.ndarray] = {}

    def look(start: int) -> None:
        found[start] = start + np.flatnonzero(search(slice(start, start + _ITEMS)))

    share_out(look, starts, WORKERS.get())
    return np.concatenate([found[start] for start in starts])
