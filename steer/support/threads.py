"""Sharing work among threads."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextvars import ContextVar
from functools import cache
from typing import TypeVar

T = TypeVar("T")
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
