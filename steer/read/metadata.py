"""Metadata columns with the types that their values have, by one rule for every format."""

import re
from dataclasses import dataclass, field

import pandas as pd
from pandas.api import types

from steer.support.wording import counted, listed, quoted, quoted_list

from . import dates, names, values
from .table import unique_names

_RESERVED = ("id", "text", "status")
_FIGURES = re.compile(r"(?:\D{0,22}\d)(?=.{0,45}$)")  # could be a number or a date


@dataclass
class Typist:
    """Types the columns of one table. Each method returns columns by name."""

    separator: str | None
    day_first: bool | None
    notes: list[str]
    _mixed: dict[str, str] = field(default_factory=dict)  # a column, and a value that spoils it

    def from_file(self, column: pd.Series, *, dated: bool) -> dict[str, pd.Series]:
        """A `dated` column with mistakes in it is parsed all the same, and a copy kept as written."""
        name = str(column.name)
        if column.dtype != "str":
            return {name: column.where(column.notna(), None)}
        column = values.tidied(column)
        column = column.mask(column == "")
        sample = values.sample_of(column.dropna()).tolist()
        if not sample or (names.is_code(name) and not dated):
            return {name: column}
        parsed = odd = None
        if sample[0].lower() in ("true", "false"):
            parsed = values.truth_values(column)
        elif sample[0].startswith("["):
            parsed = values.lists(column)
        elif any(map(_FIGURES.match, sample)):
            parsed, odd = self._figures(column, dated)
        if odd is None or not len(odd):
            return {name: column if parsed is None else parsed}
        if parsed is None or not dated:
            self._mixed[name] = odd.iloc[0][:30]
            return {name: column}
        copy = f"{name} as written"
        self.notes.append(
            f"The column {quoted(name)} has no usable date in {counted(len(odd), 'row')} "
            f"({quoted_list(odd.str[:30].unique(), 3)}). The column {quoted(copy)} keeps every value."
        )
        return {name: parsed, copy: column}

    def _figures(self, column: pd.Series, dated: bool) -> tuple[pd.Series | None, pd.Series | None]:
        """The column as numbers or dates, and the values that would not go."""
        parsed, odd = values.numbers(column, self.separator, self.notes)
        if parsed is not None:
            counted_out = (
                dates.counted_dates(parsed, self.notes)
                if dated or parsed.dropna().between(1900_01_01, 2099_12_31).all()
                else None
            )
            return (parsed if counted_out is None else counted_out), None
        parsed = dates.dates(column, self.day_first, self.notes, dated=dated)
        if parsed is None and dated and odd is not None:  # years, with a few such as "in press"
            years = column.where(column.str.fullmatch("[0-9]{4}")).astype("float64")
            parsed = values.whole_if_possible(years) if years.notna().any() else None
        return parsed, odd if parsed is None else values.real_values(column[parsed.isna()])

    def from_memory(self, column: pd.Series, *, dated: bool) -> dict[str, pd.Series]:
        """A DataFrame's column keeps its type, unless it is dates held as text."""
        name = str(column.name)
        if column.dtype == object:
            kind = types.infer_dtype(column)
            if kind in ("string", "date", "datetime"):
                column, dated = values.as_texts(column), dated or kind != "string"
            else:
                column = pd.Series([values.mended(value) for value in column], column.index, object)
        if dated and column.dtype == "str":
            parsed = dates.dates(column.rename(name), self.day_first, self.notes, dated=True)
            if (
                parsed is not None
                and values.real_values(column[parsed.isna() & (column != "")]).empty
            ):
                column = parsed
        return {name: column}

    def note_mixed(self) -> None:
        if self._mixed:
            columns = listed(
                f"{quoted(name)} (has {quoted(value)})" for name, value in self._mixed.items()
            )
            self.notes.append(
                f"Kept as text, because not every value is a number or a date: {columns}."
            )


def free_names(columns: list[str], notes: list[str]) -> dict[str, str]:
    """Each column's name in the documents, where three names are taken."""
    kept = [name for name in columns if name not in _RESERVED]
    moved = [name for name in columns if name in _RESERVED]
    renamed = dict(
        zip(kept + moved, unique_names(kept + [f"source {name}" for name in moved]), strict=True)
    )
    notes += [
        f"The column {quoted(name)} is now called {quoted(renamed[name])}, as steer uses that name."
        for name in moved
    ]
    return renamed
