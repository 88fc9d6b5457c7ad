"""Excel and OpenDocument workbooks."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import count, islice
from typing import Any

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .grids import read_grid
from .headers import Row, known_names
from .source import STAGE, Source, check_archive, check_whole
from .table import Table
from .values import as_text

_CELL = re.compile(rb'<(?:\w+:)?c [^>]{0,100}?\br="([A-Z]{1,3})([0-9]{1,10})"')


def read_workbook(source: Source) -> Table:
    import python_calamine as calamine

    data = io.BytesIO(source.data())
    if zipfile.is_zipfile(data):
        _check_extent(source.name, zipfile.ZipFile(data))
    data.seek(0)
    try:
        book = calamine.load_workbook(data)
        sheets = {
            about.name: book.get_sheet_by_name(about.name)
            for about in book.sheets_metadata
            if about.typ == calamine.SheetTypeEnum.WorkSheet
        }
    except calamine.PasswordError:
        raise SteerError(
            f"{quoted(source.name)} has a password. Save a copy without one."
        ) from None
    except calamine.CalamineError as error:
        raise ValueError(error) from error
    used = [name for name, sheet in sheets.items() if sheet.height]
    if not used:
        raise SteerError(f"Every sheet of {quoted(source.name)} is empty. Choose another file.")
    notes: list[str] = []
    if source.asked.sheet is not None:
        name = _find(list(sheets), source.asked.sheet)
    else:
        name = max(used, key=lambda name: _promise(sheets[name])) if used[1:] else used[0]
        if others := [other for other in used if other != name]:
            notes.append(
                f"Read the sheet {quoted(name)}, and not {quoted_list(others, last='or')} (--sheet)."
            )
    rows = _rows(sheets[name], source, notes)
    table = read_grid(rows, source.asked.header_row, notes)
    return replace(table, layout=replace(table.layout, sheet=name), sheets=used)


def _find(sheets: list[str], wanted: str) -> str:
    by_name = {str(number): name for number, name in enumerate(sheets, 1)}
    by_name |= {name.casefold(): name for name in sheets}
    if wanted.casefold() not in by_name:
        raise SteerError(
            f"There is no sheet {quoted(wanted)}. Use {quoted_list(sheets, 20, 'or')}."
        )
    return by_name[wanted.casefold()]


def _cells(sheet: Any) -> Iterator[list[Any]]:
    """Each row's cells. A date or a duration that is too large for Python is an error that names its row."""
    rows = iter(sheet.iter_rows() if sheet.height else ())
    for number in count(1):
        try:
            row = next(rows, None)
        except BaseException as error:
            if (
                not isinstance(error, OverflowError | ValueError)
                and type(error).__name__ != "PanicException"
            ):
                raise
            raise SteerError(
                f"Row {number:,} of the sheet {quoted(sheet.name)} has a number that is formatted as a date "
                "or a duration, and is too large to be one. Format it as a plain number."
            ) from None
        if row is None:
            return
        yield row


def _promise(sheet: Any) -> float:
    """About how much text a sheet has, and far more if its columns have familiar names."""
    rows = []
    with suppress(SteerError):  # it matters only if this sheet is chosen
        for row in islice(_cells(sheet), 200):
            rows.append([cell for cell in row if isinstance(cell, str)])
    size = sum(len(cell) for row in rows for cell in row) * max(1, sheet.height / 200)
    return size * (1 + 5 * max(map(known_names, rows[:30]), default=0))


def _rows(sheet: Any, source: Source, notes: list[str]) -> Iterator[Row]:
    rounded = None
    for number, row in enumerate(_cells(sheet), 1):
        if number % 1000 == 0:
            source.progress(STAGE, number / (sheet.total_height + 1))
        if any(isinstance(cell, float) and abs(cell) >= 1e15 for cell in row):
            rounded = rounded or number
        yield number, [(as_text(cell) or "").replace("\r\n", "\n") for cell in row]
    if rounded:
        notes.append(
            f"Row {rounded} has a number of over 15 digits, which the spreadsheet may have rounded. "
            "If it is an id, export that column again as text."
        )


def _check_extent(name: str, archive: zipfile.ZipFile) -> None:
    """A sheet is held as a full rectangle, so one far-off cell could use up all memory."""
    check_whole(name, check_archive(name, archive))
    for member in archive.namelist():
        if "sheets/" in member and member.endswith(".xml"):
            rows = columns = 0
            with archive.open(member) as stream:
                tail = b""
                while block := stream.read(1 << 22):
                    cells, tail = _CELL.findall(tail + block), block[-200:]
                    rows = max([rows, *(int(row) for _, row in cells)])
                    columns = max([columns, *map(_column_number, {column for column, _ in cells})])
            if rows * columns > limits.MOST_SHEET_CELLS:
                raise SteerError(
                    f"A sheet of {quoted(name)} spans {rows:,} rows and {columns:,} columns, and the "
                    f"limit is {limits.MOST_SHEET_CELLS:,} cells. Delete stray cells far from the table."
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters[::-1]))
