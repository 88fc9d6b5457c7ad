"""What every format is read into, before any column has been given a part to play."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import Any

import pandas as pd
import pyarrow as pa

from steer.support import limits
from steer.support.errors import SteerError

from .values import as_text, mended

_BATCH_BYTES = 8_000_000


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
    questions: dict[str, str] = field(default_factory=dict)  # a survey's wording, by column
    strip: tuple[str, ...] = ()  # the clutter that this kind of text has
    spare: tuple[str, ...] = ()  # columns that repeat the text, and are dropped unless chosen
    spaced: bool = False  # its ids were written by a program

    @property
    def exact(self) -> bool:
        """Whether a space round a value is meant, and no accident of typing."""
        return self.in_memory or self.layout.format in ("json", "jsonl", "parquet")


def frame_of(records: Iterable[Mapping[str, Any]]) -> pd.DataFrame:
    """Records as columns of Arrow strings. Only one batch at a time is held as Python's strings."""
    pieces: dict[str, list[pa.Array | list[Any]]] = {}
    rows = 0
    for batch in _batches(records):
        for name in dict.fromkeys(chain.from_iterable(batch)):
            if name not in pieces:
                pieces[name] = [pa.nulls(rows, pa.large_string())]
                check_size(rows, len(pieces))
        rows += len(batch)
        check_size(rows)
        for name, column in pieces.items():
            column.append(_piece([record.get(name) for record in batch]))
    columns = dict(zip(unique_names(pieces), map(_joined, pieces.values()), strict=True))
    return pd.DataFrame(columns, index=pd.RangeIndex(rows), copy=False)


def _batches(records: Iterable[Mapping[str, Any]]) -> Iterator[list[Mapping[str, Any]]]:
    """Lists of records, each sized by the one before it to hold a few megabytes."""
    rest, count = iter(records), 16
    while batch := list(islice(rest, count)):
        yield batch
        sample = batch[:: 1 + len(batch) // 50]
        size = sum(sys.getsizeof(value) for record in sample for value in record.values())
        count = max(1, min(_BATCH_BYTES * len(sample) // (size + 1), 4 * count, 20_000))


def check_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MOST_DOCUMENTS:
        raise SteerError(
            f"There are over {limits.MOST_DOCUMENTS:,} documents, which is the limit. "
            "Fit a sample (--sample), and label the rest with `steer infer`."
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
