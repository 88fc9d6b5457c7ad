"""Rows of cells, from delimited text or a sheet, to a table: the header, and what is not data."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from statistics import median_high

import pandas as pd

from steer.support.errors import SteerError
from steer.support.wording import counted, listed, quoted, quoted_list

from .headers import FIGURES, Row, filled, find_header, known_names, survey_header
from .table import Layout, Table, check_size, frame_of, unique_names

_SAMPLE = 100
_UNIT = re.compile(r"[(\[].+[)\]]|(?!(?i:n/?a|nan|null|none)$)[^\d?]{1,5}")
_TOTAL = re.compile(r"(?i)(?:grand )?totals?:?|sum|summe|gesamt|合计|合計")


class Ragged(SteerError):
    """A row has more cells than there are columns."""


def read_grid(
    rows: Iterable[Row], header_row: int | None, notes: list[str], separator: str | None = None
) -> Table:
    """The table. Its layout has the number of its header row, which is 0 if it has none."""
    gaps: dict[int, list[Row]] = {}  # the empty rows above a row, by its number
    rest = _filled_rows(rows, gaps)
    sample = list(islice(rest, _SAMPLE + (header_row or 0)))
    if not sample:
        return Table(pd.DataFrame())
    first, headed = find_header(sample) if header_row is None else _given(sample, header_row)
    if first:
        above = [" ".join(" ".join(cells).split())[:60] for _, cells in sample[:first]]
        notes.append(f"Skipped {counted(first, 'row')} above the table: {quoted_list(above, 3)}.")
    body = sample[first + headed :]
    header = sample[first][1] if headed else [""] * median_high(len(cells) for _, cells in body)
    wording: list[str] = []
    if survey := survey_header([cells for _, cells in sample[first:]]) if headed else None:
        header, wording, height = survey
        body = sample[first + height :]
        notes.append(f"Read {height} rows as the survey's header.")
    elif headed and len(body) > 1 and _has_row_names(header, body):
        header = ["", *header]
    if not headed and header_row is None:
        notes.append(
            "The first row looks like a document, so the columns have no names of their own (--header-row)."
        )
    elif header_row is None and not survey and not known_names(header):
        given = quoted_list([cell[:40] for cell in header], 3)
        notes.append(f"Took row {sample[first][0]} as the column names: {given} (--header-row).")
    if headed and _is_units(body):
        notes.append(f"Skipped row {body[0][0]}, which gives the units of the columns.")
        body = body[1:]
    check_size(0, len(header))
    columns = unique_names(header)
    if renamed := [
        new
        for old, new in zip(header, columns, strict=True)
        if old.strip() and new.split() != old.split()
    ]:
        notes.append(f"Columns that repeat a name were numbered: {quoted_list(renamed)}.")
    spaced = sum(number in gaps for number, _ in body) > 0.9 * len(body) - 1 > 0
    answers = len(columns) == 1 and not spaced
    gapped = _with_gaps(chain(body, rest), gaps, answers, notes)
    even = _evened(gapped, body, columns, separator, notes)
    frame = frame_of(dict(zip(columns, cells, strict=True)) for cells in even)
    if frame.empty:
        return Table(frame)
    unnamed = [new for old, new in zip(header, columns, strict=True) if not old.strip()]
    frame = frame.drop(columns=[name for name in unnamed if (frame[name].str.strip() == "").all()])
    questions = {name: " ".join(text.split()) for name, text in zip(columns, wording, strict=False)}
    layout = Layout(header_row=sample[first][0] if headed else 0)
    return Table(_without_total(frame, notes), layout=layout, questions=questions, notes=notes)


def _filled_rows(rows: Iterable[Row], gaps: dict[int, list[Row]]) -> Iterator[Row]:
    empty: list[Row] = []
    for row in rows:
        if not any(map(str.strip, row[1])):
            empty.append((row[0], row[1][:1]))
            check_size(len(empty))
            continue
        if empty:
            gaps[row[0]], empty = empty, []
        yield row


def _with_gaps(
    rows: Iterable[Row], gaps: dict[int, list[Row]], answers: bool, notes: list[str]
) -> Iterator[Row]:
    """In a lone column of `answers`, an empty row is a blank answer. Others are only noted."""
    dropped = []
    for row in rows:
        for number, cells in gaps.pop(row[0], ()):
            if answers:
                yield number, cells or [""]
            else:
                dropped.append(number)
        yield row
    if dropped:
        notes.append(f"Skipped the empty {_rows(dropped)}. Later rows are counted without them.")


def _given(sample: list[Row], header_row: int) -> tuple[int, bool]:
    numbers = [number for number, _ in sample]
    if header_row and header_row not in numbers:
        raise SteerError(
            f"Row {header_row} is empty, so it cannot hold the column names. "
            "Count rows from 1, or give 0 if there are no names."
        )
    return (numbers.index(header_row), True) if header_row else (0, False)


def _has_row_names(header: list[str], body: list[Row]) -> bool:
    """R writes each row's name first, with no cell for it in the header."""
    return all(
        len(cells) == len(header) + 1 and cells[-1] and cells[0].isdigit() for _, cells in body
    ) and not known_names(header[:1])


def _is_units(body: list[Row]) -> bool:
    """Whether the first row has only a few letters, and has them above the columns of figures."""
    if len(body) < 3 or max(map(len, body[0][1])) > 14:
        return False
    over_figures = []
    for place, cell in enumerate(body[0][1]):
        others = [cells[place] for _, cells in body[1:] if len(cells) > place and cells[place]]
        if cell.strip():
            numeric = bool(others) and all(FIGURES.fullmatch(other) for other in others)
            over_figures.append(numeric and bool(_UNIT.fullmatch(cell.strip())))
    return (
        all(over_figures)
        and filled(body[0][1]) < filled(body[1][1])
        and not body[0][1][0].strip().isalnum()
    )


def _evened(
    rows: Iterable[Row],
    sample: list[Row],
    columns: list[str],
    separator: str | None,
    notes: list[str],
) -> Iterator[list[str]]:
    """Rows with one cell for each column."""
    width, short, long, repeats = len(columns), [], [], 0
    sizes = [
        sum(len(cells[place]) for _, cells in sample if len(cells) > place)
        for place in range(width)
    ]
    ends_in_prose = separator is not None and sizes[-1] == max(sizes)
    for number, cells in rows:
        if len(cells) < width:
            short.append(number)
            cells = cells + [""] * (width - len(cells))
        elif len(cells) > width:
            if filled(cells[width:]):
                if not ends_in_prose:
                    raise Ragged(
                        f"Row {number} has {len(cells)} cells, but there are {width} columns. Put "
                        "quotation marks round any cell that has the separator in it, or check the "
                        "separator and the header row (--separator, --header-row)."
                    )
                long.append(number)
                cells[width - 1] = str(separator).join(cells[width - 1 :])
            cells = cells[:width]
        if width > 1 and cells == columns:
            repeats += 1
        else:
            yield cells
    if short:
        notes.append(f"Too few cells in {_rows(short)}; the last columns were left empty there.")
    if long:
        notes.append(
            f"Too many cells in {_rows(long)}; the rest were kept in {quoted(columns[-1])}."
        )
    if repeats:
        notes.append(f"Skipped {counted(repeats, 'repeat')} of the header row.")


def _rows(numbers: list[int]) -> str:
    return f"row{'s' * (len(numbers) > 1)} {listed(numbers)}"


def _without_total(frame: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    if len(frame) < 2 or frame.shape[1] < 2:
        return frame
    label, *rest = [cell.strip() for cell in frame.iloc[-1] if cell.strip()]
    if (
        _TOTAL.fullmatch(label)
        and rest
        and all(map(FIGURES.fullmatch, rest))
        and len(rest) + 1 < frame.shape[1]
    ):
        notes.append(f"Skipped the last row, {quoted(label)}, which adds up the others.")
        return frame.iloc[:-1]
    return frame
