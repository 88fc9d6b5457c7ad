"""What to tell a person when SQLite or a project's contents raise an error."""

import sqlite3

_CAUSES = {
    sqlite3.SQLITE_BUSY: "Another program has it locked. Wait until that has finished, and try again.",
    sqlite3.SQLITE_FULL: "Make room on the disk, and try again.",
    sqlite3.SQLITE_IOERR: "Check that its drive is connected and has room.",
    sqlite3.SQLITE_CANTOPEN: "Check that it is still there, and that its folder may be written to.",
    sqlite3.SQLITE_READONLY: "Check that it and its folder may be written to.",
    sqlite3.SQLITE_TOOBIG: "One value is too large to store.",
}
_SAME_CAUSE = {
    sqlite3.SQLITE_LOCKED: sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_PROTOCOL: sqlite3.SQLITE_BUSY,
    sqlite3.SQLITE_PERM: sqlite3.SQLITE_READONLY,
}
REPLACED = (
    "it was moved, deleted or replaced since it was opened, perhaps by a program that "
    "synchronises the folder. Open it again"
)
DAMAGED = "`steer check` says which versions are whole, and can copy those to a new file."


def remedy(error: BaseException) -> str | None:
    """What to do about an `error` whose cause lies outside the file; None if the file is damaged."""
    if isinstance(error, OSError) and error.errno:
        return _CAUSES[sqlite3.SQLITE_IOERR]
    code = getattr(error, "sqlite_errorcode", None)
    if code is None:  # not from SQLite's engine
        outside = isinstance(error, sqlite3.OperationalError) and "decode" not in str(error)
        return _CAUSES[sqlite3.SQLITE_IOERR] if outside else None
    if code == sqlite3.SQLITE_READONLY_DBMOVED:
        return f"{REPLACED.capitalize()}."
    return _CAUSES.get(_SAME_CAUSE.get(code & 0xFF, code & 0xFF))
