"""CSV, TSV and their kin."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted

from . import names
from .grids import Ragged, read_grid
from .headers import Row, known_names
from .source import Source
from .table import Table, check_size

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar"}
_WEB_OF_SCIENCE = {"text": "AB", "id": "UT", "title": "TI", "date": "PY"}
_DECLARED = re.compile(r'"?sep=(.)"?\s*')
_OURS = re.compile(r"main_topic|topic_\d+|Topic number")  # columns that steer writes
_NO_SEPARATOR = "\x1f"
_PLAIN: dict[str, Any] = {"quoting": csv.QUOTE_NONE}
csv.field_size_limit(max(csv.field_size_limit(), limits.MOST_LINE_CHARACTERS))


class _Misquoted(SteerError):
    pass


def find_separator(head: list[str], *, sure: bool = False) -> str | None:
    """The separator that gives the most even rows. With `sure`, only if this must be a table."""
    lines = [line for line in head[:2000] if line.strip()]
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        return declared[1]
    if not lines or names.key(lines[0]) in (*names.TEXT, *names.PERHAPS_TEXT):
        return None
    scores: dict[str, tuple[float, ...]] = {}
    for separator in SEPARATORS:
        for dialect in ({"skipinitialspace": True}, _PLAIN)[: 1 + (separator == "\t")]:
            rows = list(islice(csv.reader(lines, delimiter=separator, **dialect), 200))
            body = rows[min(len(rows) // 2, 10) :]  # past any lines above the table
            widths = Counter(len(row) for row in body if len(row) > 1)
            if not widths:
                continue
            width, count = widths.most_common(1)[0]
            even, whole = count / len(body), sum(len(row) == width for row in rows) / len(rows)
            named = max(known_names(row) * (len(row) > 1) for row in rows[: 3 if sure else 30])
            tabbed = (
                separator == "\t"
                and widths.total() > 0.9 * len(body)
                and whole > 0.5
                and lines[0][0] != "\t"
            )
            if (
                (named and whole > 0.3 + 0.4 * sure)
                or (named > 1)
                or tabbed
                or (even > 0.7 and whole > 0.4 and not sure)
            ):
                scores[separator] = max(
                    scores.get(separator, (0.0,)), (min(named, 3) + whole, width)
                )
    return max(scores, key=scores.__getitem__, default=None)


def separator_of(source: Source) -> str:
    """The one that was asked for, or else the one that a `source` seems to have."""
    separator = _named(source.asked.separator) or find_separator(source.head) or ","
    lone = not source.asked.separator and _is_one_column(source.head, separator)
    return _NO_SEPARATOR if lone else separator


def read_delimited(source: Source) -> Table:
    separator = separator_of(source)
    dialects: list[dict[str, Any]] = [
        {"skipinitialspace": _is_spaced(source.head, separator)},
        {"doublequote": False, "escapechar": "\\"},
        _PLAIN,
    ]
    if not any('\\"' in line for line in source.head):
        del dialects[1]
    failure = None
    for dialect in dialects:
        notes: list[str] = []
        try:
            rows = _rows(source, separator, dialect, even=bool(failure) and dialect is _PLAIN)
            table = read_grid(rows, source.asked.header_row, notes, separator)
        except (_Misquoted, Ragged) as error:
            failure = failure or error
            continue
        if dialect is _PLAIN and separator != "\t":
            notes.append(
                "The quotation marks do not pair up, so they were kept as part of the text."
            )
        found = None if separator == _NO_SEPARATOR else separator
        frame, header_row = table.frame, table.layout.header_row
        table.layout = replace(table.layout, separator=found)
        tags = {name.upper(): name for name in frame}
        if {"PT", "AU", "TI"} <= tags.keys():  # in these exports, "ID" is a list of keywords
            table.parts = {part: tags.get(tag, tag) for part, tag in _WEB_OF_SCIENCE.items()}
        elif not header_row and frame.shape[1] == 3 and _is_mallet(table):
            frame.columns = ["id", "label", "text"]
            table.parts = {"id": "id"}
        elif any(map(_OURS.fullmatch, frame)) and {"id", "Document id"} & set(frame):
            _as_exported(table)
        return table
    raise SteerError(str(failure))


def _as_exported(table: Table) -> None:
    """Take off the apostrophes with which steer keeps a spreadsheet from running a cell."""
    for name, column in table.frame.items():
        table.frame[name] = column.str.replace(
            r"^'('*(?:[\t\r\n]|\s*[=+\-@＝＋－＠]))", r"\1", regex=True
        )
    table.parts, table.spaced = {"id": "id" if "id" in table.frame else "Document id"}, True


def _named(separator: str | None) -> str | None:
    spelled = {name: mark for mark, name in SEPARATORS.items()} | {"\\t": "\t", "space": " "}
    mark = spelled.get(separator.lower(), separator) if separator else None
    if mark is not None and (len(mark) != 1 or mark in '"\r\n\\'):
        raise SteerError(
            f"{quoted(mark)} cannot be a separator. Give one character, or comma, semicolon or tab."
        )
    return mark


def _is_one_column(head: list[str], separator: str) -> bool:
    """Whether the supposed separators are only the punctuation of sentences."""
    first, *rest = [line.strip() for line in head[:200] if line.strip()] or [""]
    body = "\n".join(rest)
    if separator not in ",;" or f'{separator} "' in body or separator not in body:
        return False
    if body.count(f"{separator} ") < 0.9 * body.count(separator):
        return False
    if separator in first:
        return first[-1] in ".!?" and not known_names(first.split(separator))
    return (
        all(known_names(line.split(separator)) < 2 for line in rest[:10])
        and head[1].strip(f"{separator}\n") != ""
    )


def _is_spaced(head: list[str], separator: str) -> bool:
    """Whether a space follows each separator. If not, spaces are left for the text to keep."""
    line = next((line for line in head if separator in line), "")
    return (
        separator != " "
        and line.count(separator) == line.count(f"{separator} ") > 0
        and (
            bool(known_names(line.split(separator)))
            or any(f'{separator} "' in line for line in head[:20])
        )
    )


def _is_mallet(table: Table) -> bool:
    first, second, third = (column.str.len().mean() for _, column in table.frame.items())
    return bool(
        third > max(first, second) and table.frame.iloc[:, 0].nunique() > len(table.frame) / 2
    )


def _rows(source: Source, separator: str, dialect: dict[str, Any], *, even: bool) -> Iterator[Row]:
    """With `even`, a row that is cut short is taken as proof that the dialect is wrong."""
    reader = csv.reader(source.lines(), delimiter=separator, strict=True, **dialect)
    line = width = 0
    try:
        for number, cells in enumerate(reader, 1):
            if (
                len(cells) > 200 * limits.MOST_COLUMNS
            ):  # fewer may be the commas of a last, long cell
                check_size(0, len(cells))
            if separator == "\t" and reader.line_num > line + 1 and _swallowed_rows(cells):
                raise csv.Error
            if even and (0 < len(cells) < width or (separator != "\t" and _cut_at_quote(cells))):
                raise csv.Error
            line, width = reader.line_num, width or len(cells)
            if number > 1 or not _DECLARED.fullmatch(separator.join(cells)):
                yield number, cells
    except csv.Error:
        raise _Misquoted(
            f"A quotation mark in the row that starts on line {line + 1} of {quoted(source.name)} is "
            "not closed where its cell ends. Double any quotation mark inside a cell, or check "
            "that the file is whole and the separator right (--separator)."
        ) from None


def _swallowed_rows(cells: list[str]) -> bool:
    """Whether a "cell" of several lines is really whole rows, between two stray quotation marks."""
    tabs = {line.count("\t") for line in "\t".join(cells).split("\n")}
    return len(cells) > 1 and tabs == {len(cells) - 1}


def _cut_at_quote(cells: list[str]) -> bool:
    """Whether a cell is quoted as CSV quotes it, so that the marks cannot be plain text."""
    return any(
        cell.startswith('"') and (cell.endswith('"') or cell.count('"') == 1) for cell in cells
    )
