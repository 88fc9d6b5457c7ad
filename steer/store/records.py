"""A version's record: its wording, its edits, and how its state differs from its parent's.

A large record has the version's row and some array rows to itself. Small records, which are nearly
all, share a block with their neighbours, since they repeat each other and so compress far better
together. Their rows leave the same columns empty.
"""

import json
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .database import STEPS, Database
from .packing import pack_json, unpack_json

ARRAYS = {
    STEPS: "<i4",
    "topics": "<i2",
    "lean keys": "<i8",
    "lean values": "<f4",
    "lean owners": "<i4",
    "leans dropped": "<i8",
}
_PER_BLOCK = 64
_MOST_ITEMS = 1000  # in an array of a small record; a longer one gets a row
_MOST_CHARACTERS = 20_000  # of a small record
_LEVEL = 7  # of compression
_BLOCKS = "SELECT data FROM arrays WHERE owner = 'records'"

_unpacked = lru_cache(64)(unpack_json)


@dataclass(frozen=True)
class Record:
    """What is stored of one version. It may be shared, so it must not be changed."""

    database: Database
    version: int
    state: dict[str, Any]
    _arrays: Mapping[str, list[Any]]

    def array(self, name: str) -> np.ndarray:
        """One of the ARRAYS."""
        if name not in self._arrays:
            return self.database.array("version", self.version, name, ARRAYS[name])
        items = np.array(self._arrays[name], ARRAYS[name])
        return np.cumsum(items, dtype=items.dtype) if name == STEPS else items


def write_record(
    database: Database,
    version: int,
    wording: tuple[str, str],
    edits: list[dict[str, Any]],
    state: dict[str, Any],
    arrays: Mapping[str, np.ndarray],
) -> dict[str, object]:
    """Store a record, and return the columns for the version's row.

    `wording` is the description and the summary, and `state` all that is not in the `arrays`.
    """
    short = {
        name: (np.diff(array, prepend=0) if name == STEPS else array).tolist()
        for name, array in arrays.items()
        if 0 < len(array) <= _MOST_ITEMS
    }
    record = {"wording": wording, "edits": edits, "state": state, "arrays": short}
    small = len(json.dumps(record)) <= _MOST_CHARACTERS
    for name, array in arrays.items():
        if not small or name not in short:
            database.put_array("version", version, name, array, ARRAYS[name])
    if not small:
        blobs = {"state": pack_json(state), "edits": pack_json(edits)}
        return {"description": wording[0], "summary": wording[1], **blobs}
    block = pack_json({**_block(database, version), str(version): record}, _LEVEL)
    statement = "INSERT OR REPLACE INTO arrays VALUES ('records', ?, 'block', 0, ?)"
    database.execute(statement, version // _PER_BLOCK, block)
    return {"description": "", "summary": "", "state": b"", "edits": b""}


def read_record(database: Database, version: int) -> Record:
    """The record of a `version`."""
    if blob := database.one("SELECT state FROM versions WHERE id = ?", version):
        return Record(database, version, unpack_json(blob), {})
    record = _block(database, version)[str(version)]
    return Record(database, version, record["state"], record["arrays"])


def read_edits(database: Database, version: int) -> list[dict[str, Any]]:
    """The edits that made a `version`."""
    blob = database.one("SELECT edits FROM versions WHERE id = ?", version)
    return list(unpack_json(blob) if blob else _block(database, version)[str(version)]["edits"])


def read_wording(database: Database, version: int) -> tuple[str, str]:
    """A `version`'s description and summary."""
    query = "SELECT description, summary, length(state) FROM versions WHERE id = ?"
    *wording, large = database.execute(query, version).fetchone()
    description, summary = wording if large else _block(database, version)[str(version)]["wording"]
    return description, summary


def small_wordings(database: Database) -> Iterator[tuple[int, list[str]]]:
    """Each small record's version, with its description and summary."""
    for (blob,) in database.execute(_BLOCKS).fetchall():
        yield from ((int(number), one["wording"]) for number, one in _unpacked(blob).items())


def _block(database: Database, version: int) -> dict[str, Any]:
    blob = database.one(f"{_BLOCKS} AND number = ?", version // _PER_BLOCK)
    return {} if blob is None else _unpacked(blob)
