"""Writing a file so that it appears whole or not at all, and replaces nothing unasked."""

import os
import secrets
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .errors import SteerError
from .wording import quoted


def check_free(path: Path, overwrite: bool) -> None:
    """Refuse a target before the work that would fill it."""
    if path.is_dir():
        raise SteerError(f"{quoted(path)} is a folder. Give the name of a file to write.")
    if os.path.lexists(path) and not overwrite:
        raise SteerError(
            f"{quoted(path)} already exists. Choose another name, or allow overwriting (--overwrite)."
        )
    if not path.parent.is_dir():
        raise SteerError(f"There is no folder {quoted(path.parent)} to write to. Create it first.")


def _sync(descriptor: int) -> None:
    """Wait until a file is on the disk. On macOS, `fsync` only hands it to the drive's cache."""
    os.fsync(descriptor)
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):  # network drives do not offer it
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)


@contextmanager
def new_file(path: Path, *, overwrite: bool = False) -> Iterator[Path]:
    """Yields a scratch path beside `path`, with the same ending, which becomes `path` on success."""
    check_free(path, overwrite)
    scratch = path.with_name(f".{secrets.token_hex(4)}-{path.name[-100:]}")
    try:
        scratch.touch()
        yield scratch
        check_free(path, overwrite)
        with scratch.open("r+b") as file:
            _sync(file.fileno())
        scratch.replace(path)
        with suppress(OSError):  # Windows cannot open a folder, and has no need to
            folder = os.open(path.parent, os.O_RDONLY)
            try:
                _sync(folder)
            finally:
                os.close(folder)
    except OSError as error:
        raise SteerError(
            f"Could not write {quoted(path)}: {error.strerror or error}. Nothing was changed."
        ) from error
    finally:
        scratch.unlink(missing_ok=True)
