"""The tables of a project file, and the way from an older format to this one."""

import sqlite3
from collections.abc import Callable

FORMAT = 3

MIGRATIONS: dict[int, Callable[[sqlite3.Connection], None]] = {
    1: lambda connection: None,  # format 2 only adds kinds of row, and reads format 1's as they are
    2: lambda connection: None,  # format 3 likewise, with new parts in a version's state
}
"""By the format that each starts from. Each leads to the next, inside the first write's transaction.

Until then the file is read as it is, so that opening an older file never changes it.
"""

TABLES = """
CREATE TABLE settings (name TEXT PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE batches (id INTEGER PRIMARY KEY, parent INTEGER REFERENCES batches, about BLOB NOT NULL);
CREATE TABLE documents (
    batch INTEGER NOT NULL REFERENCES batches, row INTEGER NOT NULL, id TEXT NOT NULL, text TEXT NOT NULL,
    PRIMARY KEY (batch, row)
);
CREATE TABLE metadata (
    batch INTEGER NOT NULL REFERENCES batches, place INTEGER NOT NULL, name TEXT NOT NULL,
    kind TEXT NOT NULL, items BLOB NOT NULL, PRIMARY KEY (batch, place)
);
CREATE TABLE arrays (
    owner TEXT NOT NULL, number INTEGER NOT NULL, name TEXT NOT NULL, part INTEGER NOT NULL,
    data BLOB NOT NULL, PRIMARY KEY (owner, number, name, part)
);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY, parent INTEGER REFERENCES versions, batch INTEGER NOT NULL REFERENCES batches,
    created TEXT NOT NULL, description TEXT NOT NULL, summary TEXT NOT NULL, honoured INTEGER NOT NULL,
    topics INTEGER NOT NULL, coherence REAL NOT NULL, moved INTEGER NOT NULL, followers INTEGER NOT NULL,
    name TEXT NOT NULL, note TEXT NOT NULL, redo INTEGER REFERENCES versions,
    request TEXT NOT NULL, first_topic INTEGER NOT NULL, next_topic INTEGER NOT NULL,
    whole INTEGER NOT NULL, kinds TEXT NOT NULL, touched TEXT NOT NULL, state BLOB NOT NULL, edits BLOB NOT NULL
);
CREATE TABLE shelf (kind TEXT NOT NULL, name TEXT NOT NULL, value BLOB NOT NULL, PRIMARY KEY (kind, name));
"""
