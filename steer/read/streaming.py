"""Reading a collection of any size a part at a time, and drawing a sample from it.

Parquet, CSV, JSON Lines and files of lines are streamed. Other formats, and small files, are one part.
"""

import csv
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted

from .delimited import separator_of
from .formats import explained, format_of, read_table
from .reading import Reading, documents_in
from .records import arrow_table
from .source import PACKED_ENDINGS, STAGE, Source
from .table import Layout, Table, unique_names

PART_CHARACTERS = 16_000_000
PART_ROWS = 20_000  # of Parquet
_STREAMED = ("csv", "jsonl", "lines", "mallet")
_PARQUET = (".parquet", ".pq")


def parquet_files(source: Path) -> list[Path]:
    """The files of a Parquet collection; none if the `source` is something else."""
    found = sorted(source.rglob("*")) if source.is_dir() else [source]
    return [
        p.resolve()
        for p in found
        if p.suffix.lower() in _PARQUET and p.name[0] not in "._" and p.is_file()
    ]


def parquet_batches(
    path: Path, groups: list[int] | None = None, columns: list[str] | None = None
) -> Iterator[pa.RecordBatch]:
    """All or some `columns` of all or some row `groups`. No more than a few pages are held at once."""
    from pyarrow import parquet

    with parquet.ParquetFile(path, buffer_size=1 << 20, pre_buffer=False) as file:
        for group in range(file.num_row_groups) if groups is None else groups:
            yield from file.iter_batches(PART_ROWS, [group], columns)


def is_streamed(path: Path, asked: Layout) -> bool:
    """Whether a `path` is a text file that is read in several parts."""
    if not path.is_file():
        return False
    with explained(path):
        source = Source(path, asked, silent, held=False)
        large = source.size * (10 if source.is_packed else 1) > 2 * PART_CHARACTERS
        return large and format_of(source) in _STREAMED


def tables_in(path: Path, asked: Layout, progress: Progress = silent) -> Iterator[Table]:
    """The rows at a `path`, in order, as one table or as many with the same layout."""
    if files := parquet_files(path):
        for done, file in enumerate(files):
            with explained(file):
                for batch in parquet_batches(file):
                    progress(STAGE, done / len(files))
                    table = arrow_table(pa.Table.from_batches([batch]))
                    yield replace(table, name=path.resolve().name, layout=Layout("parquet"))
    elif is_streamed(path, asked):
        with explained(path):
            yield from _text_parts(Source(path, asked, progress, held=False))
    else:
        yield read_table(path, asked, progress)


def _text_parts(source: Source) -> Iterator[Table]:
    """Each part is written out under the file's heading, and read like any other file."""
    try:
        for _ in source.lines():  # so that the encoding is settled before any part is used
            pass
    except UnicodeError:
        source.guess_encoding()
    layout = replace(source.asked, format=format_of(source), encoding="utf-8")
    records, heading, first = _records(source, layout), list[str](), 1
    name = source.path.stem if source.path.suffix.lower() in PACKED_ENDINGS else source.name
    with tempfile.TemporaryDirectory() as folder:
        while part := _next_part(records):
            text = "".join(part)
            (scratch := Path(folder, name)).write_text("".join(heading) + text, "utf-8", newline="")
            if not text.strip():
                continue
            try:
                table = read_table(scratch, layout)
            except SteerError as error:
                shift = first - 1 - "".join(heading).count("\n")
                where = f" (Add {shift:,} to any number of a line or row.)" if shift else ""
                raise SteerError(f"{error}{where}") from None
            if first == 1:
                layout, table.notes = table.layout, [*source.notes, *table.notes]
                if layout.format == "csv":
                    layout = replace(layout, separator=separator_of(source))
                declared = part[0].lstrip('"').startswith("sep=")
                heading = part[: max(layout.header_row or 0, declared)]
            first += text.count("\n")
            yield replace(table, name=source.name)


def _records(source: Source, layout: Layout) -> Iterator[str]:
    """Lines; or in a table, rows as they were written, which may be several lines."""
    if layout.format != "csv":
        yield from source.lines()
        return
    separator, taken = separator_of(source), list[str]()

    def lines() -> Iterator[str]:
        for line in source.lines():
            taken.append(line)
            yield line

    for _ in csv.reader(lines(), delimiter=separator):
        yield "".join(taken)
        taken.clear()


def _next_part(records: Iterator[str]) -> list[str]:
    part, size = list[str](), 0
    while size < PART_CHARACTERS and (more := list(islice(records, 16))):
        part += more
        size += sum(map(len, more))
    return part


def read_sample(
    path: Path, size: int, seed: int, asked: Layout, progress: Progress = silent, **parts: Any
) -> Reading:
    """So many documents from a `path`, each as likely as any other, in their own order.

    Each row draws a random number, and those with the least are kept. `parts` go to `documents_in`.
    """
    random, seen, notes = np.random.default_rng([seed, 2]), 0, dict[str, None]()
    frames, keys, limit, first = list[pd.DataFrame](), list[np.ndarray](), 1.0, None

    def thin() -> float:
        drawn = np.concatenate(keys)
        kept = np.sort(np.argsort(drawn, kind="stable")[:size])
        frames[:], keys[:] = [pd.concat(frames).iloc[kept]], [drawn[kept]]
        return float(keys[0].max()) if len(kept) == size else 1.0

    for table in tables_in(path, asked, progress):
        first = first or replace(table, frame=table.frame.iloc[:0].copy())
        notes |= dict.fromkeys(table.notes if len(notes) < 50 else ())
        drawn = random.random(len(table.frame))
        rows = np.flatnonzero(drawn < limit)
        frames.append(table.frame.take(rows).set_axis(seen + 1 + rows))
        keys.append(drawn[rows])
        seen += len(drawn)
        if sum(map(len, keys)) > 2 * size:
            limit = thin()
    if first is None:
        raise SteerError(f"{quoted(path.name)} has no documents in it.")
    thin()
    frame, drawn_note = frames[0], f"Drew {len(frames[0]):,} of {counted(seen, 'row')} at random."
    remarks = [
        *notes,
        drawn_note if seen > size else f"There are only {counted(seen, 'row')}, so all were taken.",
    ]
    sample = replace(first, frame=frame.reset_index(drop=True), notes=remarks)
    reading = documents_in(sample, **parts)
    if reading.id_column is not None:
        return reading
    # The ids are the rows' numbers in the whole collection, as `steer infer` gives them.
    column = unique_names([*frame.columns, "row"])[-1]
    sample.frame[column] = frame.index.astype("str")
    parts |= {"id": column, "text": reading.text_columns}
    numbered = documents_in(sample, **parts)
    return replace(numbered, id_column=None, numbered=reading.numbered, notes=reading.notes)
