"""Declaring a kernel."""

from collections.abc import Callable
from typing import Any

from numba import njit


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Like `njit`, releasing the interpreter lock, and cached on disk wherever that can be.

    Numba caches beside the source or, in a read-only install, in the user's cache folder. Where it
    can write to neither it raises at import, so the kernel is then compiled anew in each process.
    """

    def declare(function: Callable[..., Any]) -> Any:
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return njit(nogil=True, **options)(function)

    return declare
