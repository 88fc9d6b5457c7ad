"""Excel workbooks in which every cell has the type that its value had."""

import datetime
import math
from collections.abc import Mapping
from itertools import zip_longest
from pathlib import Path
from typing import Any

import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import XlsxFileError

from steer.support.errors import SteerError
from steer.support.wording import counted, quoted

MOST_ROWS, MOST_COLUMNS = 1_048_576, 16_384
MOST_CHARACTERS = 32_767  # in a cell, as UTF-16 counts them
_WIDEST = 80  # characters
_EXACT = 10**15  # Excel rounds whole numbers from here on
_FIRST_DATE = datetime.datetime(1900, 3, 1)  # its calendar is wrong or absent before this


def write_workbook(sheets: Mapping[str, pd.DataFrame], path: Path) -> list[str]:
    """Write flat tables of numbers, dates and texts. Returns notes on texts that were too long.

    The workbook opens on the sheet "counts", if it has one.
    """
    notes: list[str] = []
    fitted = {name: _within_limits(name, table, notes) for name, table in sheets.items()}
    options = {"constant_memory": True, "use_zip64": True, "default_date_format": "yyyy-mm-dd"}
    try:
        with xlsxwriter.Workbook(str(path), options) as book:
            bold = book.add_format({"bold": True})
            top, wrapped = (
                book.add_format({"valign": "top", "text_wrap": on}) for on in (False, True)
            )
            timed = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
            for name, table in fitted.items():
                sheet = book.add_worksheet(name)
                sheet.freeze_panes(1, 1)
                sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
                for column, width in enumerate(_widths(table)):
                    wraps = name == "by-topic" and width == _WIDEST
                    sheet.set_column(column, column, width, wrapped if wraps else top)
                if name == "counts":
                    sheet.activate()
                sheet.set_row(0, None, bold)
                for column, heading in enumerate(table.columns):
                    _write_text(sheet, 0, column, heading)
                for row, values in enumerate(table.itertuples(index=False, name=None), 1):
                    for column, value in enumerate(values):
                        _write_cell(sheet, row, column, value, timed)
    except XlsxFileError as error:
        raise OSError(str(error)) from error
    return notes


def _widths(table: pd.DataFrame) -> list[float]:
    """In characters: enough for each heading with its filter button, and for most of the column's values."""
    sample = table.iloc[:: len(table) // 200 + 1]
    lengths = [
        column.map(lambda value: len(value) if isinstance(value, str) else 10).quantile(0.95)
        if len(sample)
        else 0
        for _, column in sample.items()
    ]
    return [
        min(max(len(heading) + 4, length + 2), _WIDEST)
        for heading, length in zip(table, lengths, strict=True)
    ]


def _within_limits(name: str, table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table, with any text that is too long for a cell running on in further columns."""
    columns = []
    for heading, column in table.items():
        parts = [_pieces(text) for text in column] if column.dtype == object else []
        if long := sum(len(pieces) > 1 for pieces in parts):
            spread = pd.DataFrame(dict(enumerate(zip_longest(*parts))), dtype=object)
            more = [f"{heading} (part {place + 1})" for place in spread.columns[1:]]
            columns.append(spread.set_axis([heading, *more], axis=1))
            notes.append(
                f"An Excel cell holds {MOST_CHARACTERS:,} characters, so {counted(long, 'longer value')} "
                f"of {quoted(heading)} ran on into the columns from {quoted(more[0])}."
            )
        else:
            columns.append(column)
    table = pd.concat(columns, axis=1)
    for size, most, unit in (
        (len(table) + 1, MOST_ROWS, "rows"),
        (table.shape[1], MOST_COLUMNS, "columns"),
    ):
        if size > most:
            raise SteerError(
                f"The sheet {quoted(name)} would have {size:,} {unit}, and Excel allows {most:,}. "
                "Write it as CSV or Parquet instead."
            )
    return table


def _pieces(text: str | None) -> list[str | None]:
    if not isinstance(text, str) or len(text) <= MOST_CHARACTERS // 2:
        return [text]
    wide = max(text) > "\uffff"
    if wide and len(text.encode("utf-16-le")) <= 2 * MOST_CHARACTERS:
        return [text]
    size = MOST_CHARACTERS // 2 if wide else MOST_CHARACTERS
    return [text[start : start + size] for start in range(0, len(text), size)]


def _write_cell(sheet: Any, row: int, column: int, value: Any, timed: Any) -> None:
    if isinstance(value, str):
        _write_text(sheet, row, column, value)
    elif pd.isna(value):
        return
    elif isinstance(value, datetime.datetime):
        if value.tzinfo or value < _FIRST_DATE:
            sheet.write_string(row, column, value.isoformat().removesuffix("T00:00:00"))
        else:
            sheet.write_datetime(
                row, column, value, timed if value.time() != datetime.time() else None
            )
    elif pd.api.types.is_bool(value):
        sheet.write_boolean(row, column, bool(value))
    elif math.isinf(value) or (pd.api.types.is_integer(value) and abs(value) >= _EXACT):
        sheet.write_string(row, column, str(value))
    else:
        sheet.write_number(row, column, value)


def _write_text(sheet: Any, row: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    else:
        sheet.write_string(row, column, text)


def write_coding_book(documents: pd.DataFrame, topics: pd.DataFrame, path: Path) -> None:
    """Two sheets of texts. The last column of `documents` is blank, with the first of `topics` as its menu."""
    with xlsxwriter.Workbook(str(path)) as book:
        bold, wrapped = (
            book.add_format({"bold": True}),
            book.add_format({"text_wrap": True, "valign": "top"}),
        )
        for name, table, widths in (
            ("documents", documents, (14, 100, 40)),
            ("topics", topics, (40, 100)),
        ):
            sheet = book.add_worksheet(name)
            sheet.freeze_panes(1, 0)
            sheet.set_row(0, None, bold)
            for column, (heading, values) in enumerate(table.items()):
                sheet.set_column(column, column, widths[column], wrapped)
                for row, text in enumerate([heading, *values]):
                    if pd.notna(text):
                        _write_text(sheet, row, column, text)
        menu = {"validate": "list", "source": f"=topics!$A$2:$A${len(topics) + 1}"}
        book.worksheets()[0].data_validation(1, 2, len(documents), 2, menu)
