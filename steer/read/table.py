"""What every format is read into, before any column has been given a part to play."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import pyarrow as pa

from .. import limits
from ..errors import SteerError
from .values import as_text, mended

BATCH_ROWS, BATCH_CHARACTERS = 10_000, 16_000_000


@dataclass(frozen=True)
class Layout:
    """How a file is laid out. None means "detect" when asking, and "does not apply" in an answer."""

    format: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header_row: int | None = None  # counted from 1, as a spreadsheet does; 0 if there is none
    sheet: str | None = None


@dataclass
class Table:
    frame: pd.DataFrame  # a row for each document; uniquely named columns
    name: str = ""  # of the file or folder
    layout: Layout = field(default_factory=Layout)
    sheets: list[str] = field(default_factory=list)
    parts: dict[str, str] = field(default_factory=dict)  # the format's own text, id, title and date
    verbatim: bool = False
    in_memory: bool = False  # a DataFrame, whose types and index are meant
    notes: list[str] = field(default_factory=list)


class Columns:
    """Gathers rows in batches, so that only one batch at a time is held as Python strings."""

    def __init__(self) -> None:
        self.rows = 0
        self._pieces: dict[str, list[pa.Array | list[Any]]] = {}

    def add(self, batch: Mapping[str, Sequence[Any]], rows: int) -> None:
        for name in batch:
            if name not in self._pieces:
                self._pieces[name] = [pa.nulls(self.rows, pa.large_string())]
        check_size(self.rows + rows, len(self._pieces))
        for name, pieces in self._pieces.items():
            pieces.append(
                _piece(batch[name]) if name in batch else pa.nulls(rows, pa.large_string())
            )
        self.rows += rows

    def add_records(self, records: Sequence[Mapping[str, Any]]) -> None:
        names = dict.fromkeys(name for record in records for name in record)
        check_size(len(records), len(names))
        self.add({name: [record.get(name) for record in records] for name in names}, len(records))

    def frame(self) -> pd.DataFrame:
        columns = map(_joined, self._pieces.values())
        named = dict(zip(unique_names(self._pieces), columns, strict=True))
        return pd.DataFrame(named, index=pd.RangeIndex(self.rows), copy=False)


def frame_of(records: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    columns = Columns()
    for first in range(0, len(records), BATCH_ROWS):
        columns.add_records(records[first : first + BATCH_ROWS])
    return columns.frame()


def check_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MOST_DOCUMENTS:
        raise SteerError(
            f"There are over {limits.MOST_DOCUMENTS:,} documents, which is the limit. "
            "Fit a sample of them, and label the rest with `steer infer`."
        )
    if columns > limits.MOST_COLUMNS:
        raise SteerError(
            f"There are over {limits.MOST_COLUMNS:,} columns, which is the limit. "
            "Save the text, and the columns that you want to compare by, as a new file."
        )


def unique_names(names: Iterable[object]) -> list[str]:
    """A blank name becomes "column 3", and a second "title" becomes "title 2"."""
    taken: dict[str, None] = {}
    for place, given in enumerate(names, 1):
        name = stem = " ".join(mended(str(given)).split()) or f"column {place}"
        copies = 1
        while name in taken:
            copies += 1
            name = f"{stem} {copies}"
        taken[name] = None
    return list(taken)


def _piece(values: Sequence[Any]) -> pa.Array | list[Any]:
    """Plain values as text, to be typed later by one rule for all formats; lists as they are."""
    try:
        return pa.array(values, pa.large_string())
    except (pa.ArrowException, UnicodeError, OverflowError):
        if any(isinstance(value, list | dict) for value in values):
            return [mended(value) for value in values]
        return pa.array([as_text(value) for value in values], pa.large_string())


def _joined(pieces: list[pa.Array | list[Any]]) -> pd.Series:
    if not any(isinstance(piece, list) for piece in pieces):
        return pd.Series(pd.array(pa.chunked_array(pieces), dtype="str"))
    lists = (piece if isinstance(piece, list) else piece.to_pylist() for piece in pieces)
    return pd.Series([value for values in lists for value in values], dtype=object)
