"""Which rows of a grid name its columns."""

import re
from collections.abc import Sequence
from statistics import median, median_high

from . import names
from .dates import DATE
from .values import NO_VALUE

Row = tuple[int, list[str]]  # its number in the file, from 1, and its cells
FIGURES = re.compile(r"[-+(]?\d[\d.,:/ TeE+-]{0,30}\)?")
_TYPED = re.compile(f"{FIGURES.pattern}|{DATE}")
_HEADER_WITHIN = 30
_QUALTRICS = {"startdate", "enddate", "responseid", "recordeddate", "durationinseconds", "progress", "finished", "v1", "v2", "v8"}  # fmt: skip
_NO_NAME = ("", "response", "openendedresponse")  # what SurveyMonkey puts under a question


def filled(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if cell.strip())


def known_names(cells: Sequence[str]) -> int:
    return len({names.key(cell) for cell in cells if len(cell) < 40} & names.KNOWN)


def find_header(sample: list[Row]) -> tuple[int, bool]:
    """The place in the sample at which the table starts, and whether that row names the columns."""
    rows = [cells for _, cells in sample]
    if survey_header(rows):
        return 0, True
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
    cells, below = rows[wide], rows[wide + 1 :]
    votes = _header_votes(cells, below)
    # Long questions look like answers, but a row of answers would have figures where the others do.
    if votes >= 0 or (len(below) > 2 and _names_figures(cells, below) > (len(cells) < 4)):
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
        elif sum(bool(_TYPED.fullmatch(other)) for other in others) > 0.7 * len(others):
            votes += -1 if _TYPED.fullmatch(cell) else 1
        elif others.count(cell) > (names.key(cell) in names.KNOWN):
            votes -= len(set(others)) > 1 or len(others) == len(
                below
            )  # a tick box has its own name
        elif median(map(len, others)) > 25:
            brief = len(cell.split()) <= 4 and len(cell) <= 30 and cell[-1] not in ".!。"
            # A survey's question can name a column, but not one that is itself full of questions.
            mark = "?" if "?" in cell else "？" if "？" in cell else ":" if cell[-1] == ":" else ""
            asks = mark and sum(mark in other for other in others) < len(others) / 5
            votes += 1 if brief else 0 if asks else -1
        else:
            sentence = cell[-1] in ".!。" and len(cell.split()) > 2
            votes -= sentence or all(re.search(r"\d", other) for other in [cell, *others])
    return votes


def _typed_columns(rows: list[list[str]]) -> list[int]:
    """The places of the columns that hold nothing but numbers or dates."""
    found = []
    for place in range(min(max(map(len, rows), default=0), 300)):
        cells = [cell for row in rows if len(row) > place and (cell := row[place].strip())]
        cells = [cell for cell in cells if not re.fullmatch(NO_VALUE, cell)]
        if len(cells) >= min(len(rows), 2) and all(map(_TYPED.fullmatch, cells)):
            found.append(place)
    return found


def _names_figures(cells: list[str], below: list[list[str]]) -> int:
    """Over how many columns of figures a row has words; 0 if it has figures over a quarter as many."""
    above = [cells[place].strip() for place in _typed_columns(below) if place < len(cells)]
    above = [cell for cell in above if cell and not re.fullmatch(NO_VALUE, cell)]
    figures = sum(bool(_TYPED.fullmatch(cell)) for cell in above)
    return len(above) - figures if 5 * figures < len(above) else 0


def survey_header(rows: list[list[str]]) -> tuple[list[str], list[str], int] | None:
    """If the first rows are a survey's header: each column's name and question, and how many rows."""
    if len(rows) < 2 or len(rows[0]) < 2:
        return None
    first, second = rows[0], (rows[1] + [""] * len(rows[0]))[: len(rows[0])]
    imports = [
        any(cell.startswith(('{"ImportId"', "{'ImportId'")) for cell in row) for row in rows[1:3]
    ]
    if any(imports):
        return (first, [""] * len(first), 2) if imports[0] else (first, second, 3)
    keys, under, below = list(map(names.key, first)), list(map(names.key, second)), rows[2:]
    spans = any(sub and not key for key, sub in zip(keys[1:], under[1:], strict=True))
    spanned = keys[0] == "respondentid" or (spans and 0 in _typed_columns(below))
    if "openendedresponse" in under or (not under[0] and keys[0] and spanned):
        joined, question = [], ""
        for cell, sub in zip(first, second, strict=True):
            question = cell.strip() or question
            plain = names.key(sub) in _NO_NAME
            joined.append(cell if plain else f"{question.removesuffix(':')}: {sub.strip()}")
        return joined, [""] * len(first), 2
    repeated = sum(key == sub != "" for key, sub in zip(keys, under, strict=True))
    coded = bool(_QUALTRICS & set(keys)) or sum(bool(re.match(r"q\d", key)) for key in keys) > 1
    worded = _names_figures(second, below) if filled(second) >= 0.9 * filled(first) else 0
    asks = any(len(cell.split()) > 3 for cell in second) and all(" " not in cell for cell in first)
    if keys != under and ((coded and (repeated or worded)) or (asks and worded > 2)):
        legacy = [bool(re.fullmatch(r"v\d+", key)) and keys[0] == "v1" for key in keys]
        return [b if old else a for a, b, old in zip(first, second, legacy, strict=True)], second, 2
    return None
