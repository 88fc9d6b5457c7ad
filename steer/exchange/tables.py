"""Tables to files, so that text stays text and nothing is cut."""

import codecs
import datetime
import json
import math
import re
import tempfile
from collections.abc import Iterable, Mapping
from itertools import chain
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api import types

from steer.support.errors import SteerError
from steer.support.files import check_free, new_file
from steer.support.wording import counted, quoted, quoted_list

from . import typeset

ENDINGS = (".csv", ".tsv", ".xlsx", ".parquet", ".jsonl")
# One that already has an apostrophe gets another, so that reading it back can take one off.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_NUMBER = re.compile(r"[+-]?[0-9]+(\.[0-9]+)?")


def check_target(path: Path, overwrite: bool = False) -> None:
    """Refuse a path that `write_table` would refuse, before the work of making the table."""
    if path.suffix.lower() not in ENDINGS:
        raise SteerError(
            f"{quoted(path.name)} does not say which kind of table to write. "
            f"End the name with {quoted_list(ENDINGS, last='or')}."
        )
    check_free(path, overwrite)


def write_table(
    frame: pd.DataFrame, path: str | PathLike[str], *, overwrite: bool = False
) -> list[str]:
    """Write a table, with its index as the first column, in the format that the ending names.

    Returns notes on anything that had to be written otherwise than it was.
    """
    path = Path(path)
    check_target(path, overwrite)
    ending = path.suffix.lower()
    if ending == ".xlsx":
        return write_sheets({"table": frame}, path, overwrite=overwrite)
    flat = _flat(frame)
    with new_file(path, overwrite=overwrite) as scratch:
        if ending == ".parquet":
            return _write_parquet(flat, scratch)
        if ending == ".jsonl":
            return _write_lines(flat, scratch)
        return _write_separated(flat, scratch, "\t" if ending == ".tsv" else ",")


def write_parts(parts: Iterable[pa.Table], path: Path, *, overwrite: bool = False) -> list[str]:
    """Like `write_table`, for `parts` with the same columns. Only a workbook is held in memory whole."""
    import pyarrow.parquet as pq

    rest, ending, notes = iter(parts), path.suffix.lower(), list[str]()
    tables = chain([first := next(rest)], rest)
    frames = (table.to_pandas().set_index(first.column_names[0]) for table in tables)
    if ending == ".xlsx":
        return write_table(pd.concat(frames), path, overwrite=overwrite)
    with new_file(path, overwrite=overwrite) as scratch:
        if ending == ".parquet":
            with pq.ParquetWriter(scratch, first.schema) as writer:
                for table in tables:
                    writer.write_table(table.cast(first.schema))
            return []
        with tempfile.TemporaryDirectory() as folder, scratch.open("wb") as file:
            file.write(b"" if ending == ".jsonl" else codecs.BOM_UTF8)  # any part may need it
            for number, frame in enumerate(frames):
                found = write_table(frame, part := Path(folder, path.name), overwrite=True)
                notes = notes or [re.sub(r"[\d,]+ cells?", "cells", note) for note in found]
                data = part.read_bytes().removeprefix(codecs.BOM_UTF8)
                file.write(data.partition(b"\n")[2] if number and ending != ".jsonl" else data)
    return notes


def write_for_print(
    frame: pd.DataFrame, path: Path, title: str, *, overwrite: bool = False
) -> list[str]:
    """Like `write_table`, and also as .docx or .tex, where it is rounded and has a `title`."""
    if path.suffix.lower() not in typeset.ENDINGS:
        return write_table(frame, path, overwrite=overwrite)
    with new_file(path, overwrite=overwrite) as scratch:
        typeset.write_typeset(_flat(frame), scratch, title)
    return []


def write_sheets(
    frames: Mapping[str, pd.DataFrame], path: Path, *, overwrite: bool = False
) -> list[str]:
    """Write an Excel workbook with a sheet for each table. Returns notes, like `write_table`."""
    from .excel import write_workbook

    sheets = {name: _nested_as_text(_flat(frame)) for name, frame in frames.items()}
    with new_file(path, overwrite=overwrite) as scratch:
        return write_workbook(sheets, scratch)


def distinct_names(names: list[str], taken: list[str]) -> list[str]:
    """The names, with a number after any that repeats another or is taken."""
    used, result = set(taken), []
    for name in names:
        free, number = name, 1
        while free in used:
            number += 1
            free = f"{name} ({number})"
        used.add(free)
        result.append(free)
    return result


def _flat(frame: pd.DataFrame) -> pd.DataFrame:
    """With the index as columns, and every heading a different text."""
    flat = frame.reset_index(allow_duplicates=True)
    return flat.set_axis(distinct_names([str(name) for name in flat.columns], []), axis=1)


def _plain(value: Any) -> Any:
    """A value as JSON can hold it."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | set | np.ndarray):
        return [_plain(item) for item in value]
    if pd.isna(value):
        return None
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat()
    finite = isinstance(value, float) and math.isfinite(value)
    return value if finite or isinstance(value, str | int) else str(value)


def _as_text(value: Any) -> str | None:
    plain = _plain(value)
    if plain is None or isinstance(plain, str):
        return plain
    return json.dumps(plain, ensure_ascii=False)


def _is_typed(column: pd.Series) -> bool:
    return types.is_numeric_dtype(column) or types.is_datetime64_any_dtype(column)


def _nested_as_text(flat: pd.DataFrame) -> pd.DataFrame:
    """Every column as numbers, dates or texts; a list becomes its JSON."""
    result = flat.copy(deep=False)
    for name, column in flat.items():
        if not _is_typed(column):
            result[name] = pd.Series([_as_text(value) for value in column.tolist()], dtype=object)
    return result


def _looks_like_formula(text: object) -> bool:
    return isinstance(text, str) and bool(_FORMULA.match(text)) and not _NUMBER.fullmatch(text)


def _write_separated(flat: pd.DataFrame, path: Path, separator: str) -> list[str]:
    table = _nested_as_text(flat)
    headings = [f"'{name}" if _looks_like_formula(name) else name for name in table.columns]
    marked = sum(map(_looks_like_formula, table.columns))
    ascii_only = all(map(str.isascii, headings))
    for name in [name for name, column in table.items() if not _is_typed(column)]:
        risky = np.array([_looks_like_formula(text) for text in table[name].tolist()], bool)
        table.loc[risky, name] = ["'" + text for text in table.loc[risky, name]]
        marked += int(risky.sum())
        ascii_only = ascii_only and all(map(str.isascii, table[name].dropna()))
    # Without a byte-order mark, Excel reads UTF-8 as a legacy code page.
    encoding = "utf-8" if ascii_only else "utf-8-sig"
    table.to_csv(
        path, sep=separator, header=headings, index=False, encoding=encoding, lineterminator="\r\n"
    )
    note = (
        f"An apostrophe was put before {counted(marked, 'cell')} that a spreadsheet would run as "
        "a formula. Excel, Parquet and JSON Lines files keep such text exactly."
    )
    return [note] if marked else []


def _write_lines(flat: pd.DataFrame, path: Path) -> list[str]:
    names = list(flat.columns)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for row in flat.itertuples(index=False, name=None):
            record = dict(zip(names, map(_plain, row), strict=True))
            file.write(json.dumps(record, ensure_ascii=False) + "\n")
    return []


def _write_parquet(flat: pd.DataFrame, path: Path) -> list[str]:
    mixed = []
    for name in [name for name, column in flat.items() if column.dtype == object]:
        try:
            # Parquet would fill out records with each other's fields, and cannot hold an empty one.
            fits = "struct<" not in str(pa.array(flat[name], from_pandas=True).type)
        except (pa.ArrowException, OverflowError):
            fits = False
        if not fits:
            flat[name] = pd.Series([_as_text(value) for value in flat[name]], dtype="str")
            mixed.append(name)
    flat.to_parquet(path, index=False)
    note = f"Values of mixed or nested kinds were written as text in {quoted_list(mixed)}."
    return [note] if mixed else []
