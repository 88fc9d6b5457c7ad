"""Declaring a kernel."""

import hashlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from numba import njit


@cache
def _shared_code() -> str:
    """A digest of the files whose compiled functions other kernels may have built into them."""
    sources = (path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
    compiled = (source for source in sources if b"numba" in source or b"@kernel" in source)
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:10]


def kernel(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Like `njit`, releasing the interpreter lock, and cached on disk wherever that can be.

    Numba caches beside the source or, in a read-only install, in the user's cache folder. Where it
    can write to neither it raises at import, so the kernel is then compiled anew in each process.

    Numba notices a change only to the kernel's own file. Its cache is named after the function, so
    the name that it sees carries a digest of the helpers too.
    """

    def declare(function: Callable[..., Any]) -> Any:
        name = function.__qualname__
        function.__qualname__ = f"{name}_{_shared_code()}"
        try:
            return njit(cache=True, nogil=True, **options)(function)
        except RuntimeError:
            return njit(nogil=True, **options)(function)
        finally:
            function.__qualname__ = name

    return declare
