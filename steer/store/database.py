"""Opening a project file safely, and writing to it all or nothing."""

import errno
import json
import os
import sqlite3
import struct
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
from filelock import FileLock, Timeout

from steer.support.errors import SteerError
from steer.support.files import new_file
from steer.support.marks import APPLICATION_ID, address, has_mark
from steer.support.threads import mapped
from steer.support.wording import quoted

from . import failures, schema
from .packing import pack_array, unpack_array

STEPS = "steps"  # an array of this name is stored as the differences within each blob
PATIENCE = 30  # seconds to wait for another program's lock
_PACKED_AT_ONCE = 8  # parts
_PART = 1 << 22  # items in one blob, few enough for the memory that unpacks it to be used again
_DAMAGE = (
    sqlite3.DatabaseError,
    ValueError,
    KeyError,
    IndexError,
    TypeError,
    struct.error,
    OSError,
)


def write_lock(path: Path) -> FileLock:
    real = path.resolve()
    return FileLock(real.with_name(f".{real.name}.lock"), timeout=0, thread_local=False)


class Damaged(SteerError):
    """The file's contents are at fault, and not its drive or another program."""


class Database:
    """One connection, usable from any thread. Any number may read a file; one may write.

    A `new` file is given its tables. One opened for `salvage` may be cut short.
    """

    def __init__(
        self, path: Path, *, new: bool = False, read_only: bool = False, salvage: bool = False
    ) -> None:
        self.path, self.read_only = path, read_only or salvage
        self.mutex = threading.RLock()
        self._lock = None if new else write_lock(path)
        self._older_copy: Path | None = None
        if not new:
            _check_header(path)
        with self.reading():
            self._connection: sqlite3.Connection | None = sqlite3.connect(
                address(path, "mode=rwc" if new else "mode=rw"),
                uri=True,
                isolation_level=None,
                check_same_thread=False,
                timeout=PATIENCE,
            )
        try:
            self._prepare(new, salvage)
        except BaseException:
            self.close()
            raise

    def _prepare(self, new: bool, salvage: bool) -> None:
        with self.reading():
            self.real = self.path.resolve()
            self._identity = self.real.stat()
            if salvage:  # SQLite then reads what there is of a file that is cut short
                self.execute("PRAGMA writable_schema = ON")
            self.execute("PRAGMA trusted_schema = OFF")
            self.execute("PRAGMA synchronous = EXTRA")
            self.execute(
                "PRAGMA fullfsync = ON"
            )  # on macOS, a plain sync stops at the drive's cache
            if new:
                marks = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {schema.FORMAT};"
                self.connection.executescript(
                    f"PRAGMA page_size = 8192; BEGIN; {marks} {schema.TABLES} COMMIT;"
                )
                return
            pages, size, found = (
                self.one(f"PRAGMA {name}") for name in ("page_count", "page_size", "user_version")
            )
            if found > schema.FORMAT:
                raise SteerError(
                    f"{quoted(self.path.name)} was saved by a newer steer (format {found}; this one reads "
                    f"up to {schema.FORMAT}). Upgrade steer to open it. The file was not changed."
                )
            if self.real.stat().st_size < pages * size and not salvage:
                raise ValueError("it is cut short")
            if self.one("SELECT count(*) FROM sqlite_master WHERE type IN ('trigger', 'view')"):
                raise ValueError("it has triggers or views, which steer never writes")
            if found not in (*schema.MIGRATIONS, schema.FORMAT):
                raise ValueError(f"it gives its format as {found}")
        self.claim()

    def _keep_older_format(self) -> None:
        """Before a file is migrated, copy it for the releases that can read it only as it is."""
        found = self.one("PRAGMA user_version")
        if found < schema.FORMAT and self._older_copy is None:
            endings = (f".format-{found}{f'-{n}' * (n > 1)}{self.real.suffix}" for n in count(1))
            free = next(p for p in map(self.real.with_suffix, endings) if not os.path.lexists(p))
            with new_file(free) as scratch, closing(sqlite3.connect(scratch)) as copy:
                self.connection.backup(copy)
            self._older_copy = free

    def _is_replaced(self) -> bool:
        try:
            return not os.path.samestat(self._identity, self.real.stat())
        except OSError as error:
            return isinstance(error, FileNotFoundError)

    def _migrate(self) -> None:
        if (found := self.one("PRAGMA user_version")) < schema.FORMAT:
            for number in range(found, schema.FORMAT):
                schema.MIGRATIONS[number](self.connection)
            self.execute(f"PRAGMA user_version = {schema.FORMAT}")

    @property
    def connection(self) -> sqlite3.Connection:
        if self._connection is None:
            raise SteerError(f"The project {quoted(self.path.name)} is closed. Open it again.")
        return self._connection

    @property
    def is_closed(self) -> bool:
        return self._connection is None

    @property
    def size(self) -> int:
        """In bytes."""
        with self.reading():
            return int(self.one("PRAGMA page_count") * self.one("PRAGMA page_size"))

    def claim(self) -> str | None:
        """Try to become the one writer. Returns None on success, or else why not."""
        if self.read_only:
            return "it was opened for reading only"
        if self._is_replaced():
            return failures.REPLACED
        try:
            if self._lock is not None and not self._lock.is_locked:
                self._lock.acquire()
        except Timeout:
            return "another process or Project has it open for writing. Close that one first"
        except OSError as error:
            return f"its folder cannot be written to ({error.strerror}). Copy it elsewhere first"
        return None

    def close(self) -> None:
        with self.mutex:
            if self._connection is not None:
                self._connection.close()
                self._connection = None
            if self._lock is not None:
                self._lock.release(force=True)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns whatever stops the file from being read into an error that names the cause."""
        with self.mutex:
            try:
                yield
            except _DAMAGE as error:
                name = quoted(self.path.name)
                if remedy := failures.remedy(error):
                    raise SteerError(f"Could not read {name}: {error}. {remedy}") from error
                raise Damaged(
                    f"{name} is damaged or incomplete ({error}). It was not changed. {failures.DAMAGED}"
                ) from error

    def check_writable(self) -> None:
        self.connection  # noqa: B018 (raises if closed)
        if refusal := self.refusal():
            raise SteerError(refusal)

    def refusal(self) -> str | None:
        reason = self.claim()
        return reason and f"{quoted(self.path.name)} can be read but not changed: {reason}."

    @contextmanager
    def writing(self) -> Iterator[None]:
        """One transaction, on disk when this returns."""
        with self.mutex:
            self.check_writable()
            try:
                self._keep_older_format()
                self.execute("BEGIN IMMEDIATE")
                self._migrate()
                yield
                self.execute("COMMIT")
            except BaseException as error:
                if self.connection.in_transaction:
                    self.connection.rollback()
                if isinstance(error, sqlite3.Error):
                    raise SteerError(
                        f"Could not save to {quoted(self.path.name)}: {error}. Nothing was changed. "
                        + (failures.remedy(error) or f"The file may be damaged. {failures.DAMAGED}")
                    ) from error
                raise

    def execute(self, statement: str, *values: object) -> sqlite3.Cursor:
        return self.connection.execute(statement, values)

    def one(self, query: str, *values: object) -> Any:
        row = self.execute(query, *values).fetchone()
        return None if row is None else row[0]

    def insert(self, table: str, **values: object) -> int:
        marks = ", ".join("?" * len(values))
        cursor = self.execute(
            f"INSERT INTO {table} ({', '.join(values)}) VALUES ({marks})", *values.values()
        )
        return cursor.lastrowid or 0

    def setting(self, name: str) -> Any:
        return json.loads(self.one("SELECT value FROM settings WHERE name = ?", name))

    def set_setting(self, name: str, value: object) -> None:
        self.execute("INSERT OR REPLACE INTO settings VALUES (?, ?)", name, json.dumps(value))

    def put_array(self, owner: str, number: int, name: str, array: np.ndarray, dtype: str) -> None:
        flat = array.reshape(-1)

        def packed(start: int) -> bytes:
            items = flat[start : start + _PART]
            return pack_array(
                np.diff(items, prepend=items.dtype.type(0)) if name == STEPS else items, dtype
            )

        starts = range(0, len(flat), _PART)
        for first in range(0, len(starts), _PACKED_AT_ONCE):
            some = mapped(packed, starts[first : first + _PACKED_AT_ONCE])
            for part, data in enumerate(some, first):
                self.insert("arrays", owner=owner, number=number, name=name, part=part, data=data)

    def parts(self, owner: str, number: int, name: str, dtype: str) -> Iterator[np.ndarray]:
        query = "SELECT data FROM arrays WHERE owner = ? AND number = ? AND name = ? ORDER BY part"
        for (data,) in self.execute(query, owner, number, name):
            items = unpack_array(data, dtype)
            yield np.cumsum(items, dtype=items.dtype) if name == STEPS else items

    def array(self, owner: str, number: int, name: str, dtype: str) -> np.ndarray:
        return np.concatenate([np.empty(0, dtype), *self.parts(owner, number, name, dtype)])


def _check_header(path: Path) -> None:
    """Look before connecting, since SQLite would treat an empty file as a database to fill."""
    try:
        ours = _is_ours(path)
    except FileNotFoundError:
        raise SteerError(
            f"There is no project at {quoted(path)}. Check the name, or make one with `steer fit`."
        ) from None
    except OSError as error:
        raise SteerError(f"Cannot read {quoted(path)}: {error.strerror}.") from None
    if not ours:
        raise SteerError(
            f"{quoted(path.name)} is not a steer project, and was not changed. "
            "To model the documents in a file, use `steer fit` or `steer open`."
        )


def is_project(path: Path) -> bool:
    try:
        _check_header(path)
    except SteerError:
        return False
    return True


def _is_ours(path: Path) -> bool:
    path.stat()
    if path.is_dir() or not os.access(path, os.R_OK):
        code = errno.EISDIR if path.is_dir() else errno.EACCES
        raise OSError(code, os.strerror(code))
    return has_mark(path)


def make_way(path: Path) -> None:
    """Before a new project replaces a file: refuse if that is in use, and clear what it left behind."""
    try:
        with write_lock(path):
            # A journal left by a crash would be rolled back into the new file.
            path.with_name(path.name + "-journal").unlink(missing_ok=True)
    except Timeout:
        raise SteerError(
            f"{quoted(path.name)} is open elsewhere, so it cannot be replaced. Close it first."
        ) from None


def source_of(path: Path) -> str | None:
    """The name of the file or folder from which a project began; None if that cannot be read."""
    try:
        with closing(Database(path, read_only=True)) as database, database.reading():
            return str(database.setting("origin")["source"])
    except SteerError:
        return None
