"""Telling a project file from any other, without disturbing a save.

Only SQLite may open a project. Closing any other handle to the file drops all of this process's
POSIX locks on it, and another process could then roll back a save that is under way.
"""

import os
import sqlite3
from contextlib import closing
from pathlib import Path
from urllib.parse import quote

from .errors import SteerError
from .wording import quoted

APPLICATION_ID = 0x53544552  # "STER"
_SMALLEST_PAGE = 512  # bytes


def address(path: Path, options: str) -> str:
    """SQLite's URI for a file. It must name no host, so a network drive's server goes in the path."""
    name = path.resolve().as_posix()
    return f"file://{'' if name.startswith('/') else '/'}{quote(os.fsencode(name))}?{options}"


def has_mark(path: Path) -> bool:
    """Whether a file has steer's mark, or is a database too damaged to tell."""
    try:
        with closing(sqlite3.connect(address(path, "mode=ro&immutable=1"), uri=True)) as connection:
            return connection.execute("PRAGMA application_id").fetchone() == (APPLICATION_ID,)
    except sqlite3.DatabaseError as error:
        return error.sqlite_errorcode == sqlite3.SQLITE_CORRUPT


def is_unsafe_to_open(path: Path) -> bool:
    """Whether a file that a person named is a project. Most are told by their size alone."""
    return path.is_file() and path.stat().st_size % _SMALLEST_PAGE == 0 and has_mark(path)


def refuse_project(path: Path) -> None:
    """Call this before opening any file that a person named."""
    if is_unsafe_to_open(path):
        raise SteerError(
            f"{quoted(path.name)} is a project, which cannot be read as another kind of file. "
            "Open it with `steer open`."
        )
