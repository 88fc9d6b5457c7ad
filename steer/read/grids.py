"""Rows of cells, from delimited text or a sheet, to a table: the header, and what is not data."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from statistics import median, median_high

import pandas as pd

from steer.support.errors import SteerError
from steer.support.wording import counted, listed, quoted, quoted_list

from . import names
from .table import check_size, frame_of, unique_names

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells
_SAMPLE, _HEADER_WITHIN = 100, 30
_FIGURES = re.compile(r"[-+(]?\d[\d.,:/ TeE+-]{0,30}\)?")
_UNIT = re.compile(r"[(\[].+[)\]]|(?!(?i:n/?a|nan|null|none)$)[^\d?]{1,5}")
_TOTAL = re.compile(r"(?i)(?:grand )?totals?:?|sum|summe|gesamt|合计|合計")


class Ragged(SteerError):
    """A row has more cells than there are columns."""


def filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def known_names(cells: Sequence[str]) -> int:
    return len({names.key(cell) for cell in cells if len(cell) < 40} & names.KNOWN)


def read_grid(
    rows: Iterable[Row], header_row: int | None, notes: list[str], separator: str | None = None
) -> tuple[pd.DataFrame, int]:
    """The table, and the number of its header row, which is 0 if it has none."""
    rest = (row for row in rows if any(map(str.strip, row[1])))
    sample = list(islice(rest, _SAMPLE + (header_row or 0)))
    if not sample:
        return pd.DataFrame(), 0
    first, headed = _find_header(sample) if header_row is None else _given(sample, header_row)
    if first:
        above = [" ".join(" ".join(cells).split())[:60] for _, cells in sample[:first]]
        notes.append(f"Skipped {counted(first, 'row')} above the table: {quoted_list(above, 3)}.")
    body = sample[first + headed :]
    header = sample[first][1] if headed else [""] * median_high(len(cells) for _, cells in body)
    if headed and len(body) > 1 and _has_row_names(header, body):
        header = ["", *header]
    if not headed and header_row is None:
        notes.append(
            "The first row looks like a document, so the columns have no names of their own (--header-row)."
        )
    elif header_row is None and not known_names(header):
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
    even = _evened(chain(body, rest), body, columns, separator, notes)
    frame = frame_of(dict(zip(columns, cells, strict=True)) for cells in even)
    if frame.empty:
        return frame, 0
    unnamed = [new for old, new in zip(header, columns, strict=True) if not old.strip()]
    frame = frame.drop(columns=[name for name in unnamed if (frame[name].str.strip() == "").all()])
    return _without_total(frame, notes), sample[first][0] if headed else 0


def _given(sample: list[Row], header_row: int) -> tuple[int, bool]:
    numbers = [number for number, _ in sample]
    if header_row and header_row not in numbers:
        raise SteerError(
            f"Row {header_row} is empty, so it cannot hold the column names. "
            "Count rows from 1, or give 0 if there are no names."
        )
    return (numbers.index(header_row), True) if header_row else (0, False)


def _find_header(sample: list[Row]) -> tuple[int, bool]:
    """The place in the sample at which the table starts, and whether that row names the columns."""
    rows = [cells for _, cells in sample]
    counts = [filled(cells) for cells in rows]
    width = median_high(counts[len(counts) // 2 :])
    named = []
    for place, cells in enumerate(rows[:_HEADER_WITHIN]):
        known = known_names(cells)
        if (
            known
            and (counts[place] >= width / 2 or place == 0)
            and _header_votes(cells, rows[place + 1 :]) + known > 0
        ):
            named.append((known, counts[place], -place))
        elif counts[place] > 1 and counts[place] >= width and max(map(len, cells)) > 100:
            break  # the documents have begun
    wide = next(
        place
        for place, cells in enumerate(rows)
        if counts[place] + (not cells[0].strip()) >= width or counts[place] > max(2, 0.7 * width)
    )
    if named:
        best = -max(named)[2]
        # One familiar word further down is likelier to be a value than a name.
        if best <= wide or max(named)[0] > 1 or _header_votes(rows[best], rows[best + 1 :]) > 0:
            return best, True
    if _header_votes(rows[wide], rows[wide + 1 :]) >= 0:
        return wide, True
    # With no header to go by, only lone cells above the table are titles.
    return next((place for place in range(wide) if counts[place] > 1), wide), False


def _header_votes(cells: list[str], below: list[list[str]]) -> int:
    """Columns in which this row is unlike those below it, less those in which it is like them."""
    votes = 0
    for place, cell in enumerate(map(str.strip, cells[:200])):
        others = [row[place].strip() for row in below if len(row) > place and row[place].strip()]
        if not cell or not others:
            votes -= len(cell) > 60
        elif sum(bool(_FIGURES.fullmatch(other)) for other in others) > 0.7 * len(others):
            votes += -1 if _FIGURES.fullmatch(cell) else 1
        elif others.count(cell) > (names.key(cell) in names.KNOWN):
            votes -= 1
        elif median(map(len, others)) > 25:
            brief = len(cell.split()) <= 4 and len(cell) <= 30 and cell[-1] not in ".!。"
            # A survey's question can name a column, but not one that is itself full of questions.
            asks = cell[-1] in "?:" and sum(o[-1] == cell[-1] for o in others) < len(others) / 5
            votes += 1 if brief else 0 if asks else -1
        else:
            sentence = cell[-1] in ".!。" and len(cell.split()) > 2
            votes -= sentence or all(re.search(r"\d", other) for other in [cell, *others])
    return votes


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
            numeric = bool(others) and all(_FIGURES.fullmatch(other) for other in others)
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
    if len(frame) < 2:
        return frame
    label, *rest = [cell.strip() for cell in frame.iloc[-1] if cell.strip()]
    if (
        _TOTAL.fullmatch(label)
        and rest
        and all(map(_FIGURES.fullmatch, rest))
        and len(rest) + 1 < frame.shape[1]
    ):
        notes.append(f"Skipped the last row, {quoted(label)}, which adds up the others.")
        return frame.iloc[:-1]
    return frame
