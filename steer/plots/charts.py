"""What a chart shows, apart from how it is drawn. screen.py and paper.py each draw all of these.

A table has `value`, and may have the interval `low` to `high` and the number of `documents` behind it.
"""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from steer.support.wording import counted

from .colours import ACCENT

PRINT_ENDINGS = (".pdf", ".svg", ".png")


class Series(NamedTuple):
    name: str
    table: pd.DataFrame  # by period or by number; all of a chart's series have the same periods
    colour: str = ACCENT
    key: str = ""  # a letter or a number that stands for the name on screen


@dataclass(frozen=True, eq=False)
class Chart:
    title: str
    x_label: str
    y_label: str
    _: KW_ONLY
    percent: bool = False  # whether the values are shares


@dataclass(frozen=True, eq=False)
class Lines(Chart):
    series: Sequence[Series]
    _: KW_ONLY
    from_zero: bool = True
    marks: Sequence[float] = ()  # places along the x axis to point out
    span: tuple[float, float] | None = None  # a stretch of it to shade

    @property
    def periods(self) -> list[str] | None:
        """The labels of the x axis, or None if it is of numbers."""
        index = self.series[0].table.index if self.series else pd.RangeIndex(0)
        return None if pd.api.types.is_numeric_dtype(index) else list(map(str, index))

    def xs(self, series: Series) -> np.ndarray:
        index = series.table.index
        return np.arange(len(index), dtype=float) if self.periods else index.to_numpy(float)

    @property
    def limits(self) -> tuple[float, float]:
        """Of the y axis."""
        tables = [solid(series.table) for series in self.series]
        if self.from_zero:
            return 0, 1.06 * ceiling(tables)
        values = np.concatenate([table.to_numpy().ravel() for table in tables])
        values = values[np.isfinite(values)] if np.isfinite(values).any() else np.zeros(1)
        room = 0.08 * np.ptp(values) or 0.01
        return values.min() - room, values.max() + room


@dataclass(frozen=True, eq=False)
class Panels(Lines):
    """A small chart for each series, on a scale of its own."""

    across: int = 3


@dataclass(frozen=True, eq=False)
class Bars(Chart):
    """A bar for each row. Lying bars are named down the side; `upright` ones along the bottom."""

    table: pd.DataFrame
    _: KW_ONLY
    colours: Sequence[str] = ()
    keys: Sequence[str] = ()  # as in Series
    upright: bool = False
    sides: tuple[str, str] | None = None  # what a value below zero means, and one above

    @property
    def limits(self) -> tuple[float, float]:
        """Of the axis of values."""
        least = np.nanmin(np.r_[0, filled(self.table).to_numpy().ravel()])
        most = np.nanmax(np.r_[0, filled(self.table).to_numpy().ravel()])
        if self.sides:
            reach = 1.05 * max(-least, most, 1e-6)
            return -reach, reach
        return (
            (0, 1.03 * ceiling([filled(self.table)])) if least == 0 else (1.05 * least, 1.05 * most)
        )


@dataclass(frozen=True, eq=False)
class Heat(Chart):
    """A table of values from 0 to 1, whose rows and columns may be too many to be `named`."""

    table: pd.DataFrame
    ends: tuple[str, str]  # what 0 and 1 mean
    named: bool = True


@dataclass(frozen=True, eq=False)
class Points(Chart):
    """The map of documents, for print. maps.py draws it on screen."""

    places: np.ndarray
    colours: Sequence[str]  # of each group
    groups: np.ndarray
    names: dict[str, list[Any]]  # see `names_on`


def amount(value: float, percent: bool = False) -> str:
    """A figure to two or three digits."""
    if not np.isfinite(value):
        return "–"
    if percent:
        return f"{100 * value:.3g}%" if abs(value) >= 0.1 else f"{100 * round(value, 4):.2g}%"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{round(value, 3):.3g}"


def in_words(table: pd.DataFrame, percent: bool) -> list[str]:
    """Each row as a phrase: its value, its interval and its documents."""
    counts = table["documents"] if "documents" in table else [None] * len(table)
    return [
        "no documents"
        if count == 0
        else amount(value, percent)
        + (f" ({amount(low, percent)} to {amount(high, percent)})" if np.isfinite(low) else "")
        + (f" in {counted(int(count), 'document')}" if count else "")
        for (value, low, high), count in zip(filled(table).to_numpy(), counts, strict=True)
    ]


def filled(table: pd.DataFrame) -> pd.DataFrame:
    """Just value, low and high, with blanks for any that it lacks."""
    return table.reindex(columns=["value", "low", "high"]).astype(float)


def solid(table: pd.DataFrame) -> pd.DataFrame:
    """`filled`, and blank in the periods whose few stray documents would otherwise set the scale."""
    values = filled(table)
    if "documents" in table:
        values[(table["documents"] < min(10, 0.02 * table["documents"].max())).to_numpy()] = np.nan
    return values


def ceiling(tables: Sequence[pd.DataFrame]) -> float:
    """Room for the intervals, unless a thin period's would flatten the rest."""
    value, high = (
        np.nanmax(np.concatenate([[0], *(table[name] for table in tables)]))
        for name in ("value", "high")
    )
    return float(min(max(high, value), 1.4 * value) or high or 1)


def runs(values: np.ndarray) -> list[np.ndarray]:
    """The places of each unbroken stretch of known values."""
    known = np.flatnonzero(~np.isnan(values))
    return [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
