"""Reaching a Dask scheduler, and keeping data on it in a way that survives a worker's death."""

import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from steer.support.errors import SteerError
from steer.support.wording import quoted

T = TypeVar("T")
_PATIENCE = 15  # seconds


@contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client on a cluster that has at least one worker."""
    try:
        from distributed import Client, KilledWorker
    except ImportError:
        raise SteerError(
            'A scheduler needs Dask. In steer\'s folder, run: pip install ".[cluster]"'
        ) from None
    try:
        client = Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError):
        raise SteerError(
            f"No Dask scheduler answers at {quoted(address)}. Start one with `dask scheduler`."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # see `held`
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
        except TimeoutError:
            raise SteerError(
                f"The cluster has no workers. Start some with `dask worker {address}`."
            ) from None
        finished, deserted = threading.Event(), threading.Event()
        threading.Thread(target=_watch, args=(client, finished, deserted), daemon=True).start()
        try:
            yield client
        except Exception as error:
            if deserted.is_set():
                raise SteerError(
                    f"The cluster's last worker has gone, and no other came within {_PATIENCE} seconds. "
                    f"Check its log and its memory, and start another with `dask worker {address}`."
                ) from error
            if isinstance(error, KilledWorker | CancelledError):
                raise SteerError(
                    "The cluster could not finish: its workers keep dying, or its scheduler has gone. "
                    "Check their logs and their memory."
                ) from error
            raise
        finally:
            finished.set()


def _watch(client: Any, finished: threading.Event, deserted: threading.Event) -> None:
    """Cancel all work once the cluster has had no worker for a while, as Dask would wait for ever."""
    seen = time.monotonic()
    while not finished.wait(1):
        with suppress(Exception):  # a scheduler that has gone is Dask's to report
            if not deserted.is_set() and client.nthreads():
                seen = time.monotonic()
            elif time.monotonic() - seen > _PATIENCE:
                deserted.set()
                client.close()


def _unwrap(box: "_Box") -> Any:
    return box.value


class _Box:
    """Keeps Dask from searching a large value for futures."""

    def __init__(self, value: object) -> None:
        self.value = value


def held(client: Any, value: object) -> Any:
    """A future of the value. Scattered data dies with its worker; this the scheduler can send again."""
    return client.submit(_unwrap, _Box(value), pure=False)


def in_order_done(futures: list[Any]) -> Iterator[Any]:
    """Each future's result as it arrives."""
    from distributed import as_completed

    if futures:
        for future in as_completed(futures, loop=futures[0].client.loop):
            yield future.result()
