"""Which columns hold the text, the id, the title and the date."""

from collections.abc import Iterable, Sequence

import pandas as pd
from pandas.api import types

from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

from . import names
from .table import Table
from .values import as_texts, trimmed

_NUMBER_INSTEAD = 'or number the rows instead (--number-rows, or id="" in Python)'


def find_column(columns: Iterable[str], wanted: object) -> str:
    """The column that a person means, whatever its letter case and spacing."""
    columns = list(columns)
    if str(wanted) in columns:
        return str(wanted)
    alike = [name for name in columns if names.key(name) == names.key(wanted)]
    if len(alike) != 1:
        raise SteerError(
            f"There is no column {quoted(wanted)}. Use {quoted_list(columns, 30, 'or')}."
        )
    return alike[0]


def named(columns: Iterable[str], keys: Sequence[str]) -> list[str]:
    """The columns with one of these names, the likeliest first."""
    found = [name for name in columns if names.key(name) in keys]
    return sorted(found, key=lambda name: (keys.index(names.key(name)), name not in keys))


def choose_ids(
    table: Table, wanted: str | None, texts: list[str], notes: list[str], *, guess: bool = True
) -> tuple[str | None, pd.Index | None]:
    """The id column and the ids in it, if there is one that will do."""
    frame = table.frame
    if wanted == "":
        return None, None
    if wanted is not None:
        name = find_column(frame, wanted)
        return name, _ids(_typed_ids(table, name), notes)
    columns = [name for name in frame if name not in texts]
    if "id" in table.parts:
        candidates = [name for name in columns if name == table.parts["id"]]
    elif literal := named(columns, ("id",)):
        return literal[0], _ids(_typed_ids(table, literal[0]), notes)
    else:
        candidates = named(columns, names.ID) if guess else []
        if (
            guess
            and columns
            and columns[0] == frame.columns[0]
            and (names.is_code(columns[0]) or _is_unnamed_key(frame[columns[0]]))
        ):
            candidates += columns[:1]
    remarks = []
    for name in candidates:
        ids = _typed_ids(table, name)
        if (ids.isna() | (ids.str.strip() == "")).any():
            remarks.append(f"The column {quoted(name)} has gaps, so the rows are numbered instead.")
        elif not ids.is_unique:
            remarks.append(
                f"The column {quoted(name)} {repeats(ids)}, so the rows are numbered instead."
            )
        else:
            if "id" not in table.parts:
                notes.append(f"Took the ids from the column {quoted(name)} (--id).")
            return name, pd.Index(ids, name="id")
    notes += remarks[:1]
    return None, None


def _typed_ids(table: Table, name: str) -> pd.Series:
    """Without spaces that strayed round them, unless those are all that tells two apart."""
    ids = as_texts(table.frame[name]).rename(name)
    if table.exact or table.spaced or (bare := trimmed(ids)).nunique() < ids.nunique():
        return ids
    return bare


def _is_unnamed_key(column: pd.Series) -> bool:
    return (
        column.name == "column 1"
        and column.dtype == "str"
        and column.is_unique
        and not column.str.contains(" ").any()
    )


def repeats(ids: pd.Series) -> str:
    repeated = ids[ids.duplicated()].unique()
    return f"repeats {counted(len(repeated), 'id')}: {quoted_list(repeated, 10)}"


def _ids(ids: pd.Series, notes: list[str]) -> pd.Index:
    name = quoted(ids.name)
    if (blank := ids.isna() | (ids.str.strip() == "")).any():
        made = pd.Series(
            [f"row {row + 1}" for row in ids.index[blank]], ids.index[blank], dtype="str"
        )
        ids = ids.mask(blank, made)
        notes.append(
            f"The column {name} is empty in {counted(len(made), 'row')}, now called {quoted_list(made)}."
        )
    if not ids.is_unique:
        raise SteerError(
            f"The column {name} {repeats(ids)}. Give each document its own, choose another id "
            f"column, {_NUMBER_INSTEAD}."
        )
    return pd.Index(ids, name="id")


def guess_title(table: Table, columns: list[str]) -> str | None:
    found = [name for name in columns if name == table.parts.get("title")] + named(
        columns, names.TITLE
    )
    return next((name for name in found if types.is_string_dtype(table.frame[name].dtype)), None)


def guess_date(table: Table, metadata: dict[str, pd.Series]) -> str | None:
    """The first column of dates or years: the format's own, then by name, then any of dates."""
    found = [name for name in metadata if name == table.parts.get("date")]
    found += named(metadata, names.DATE) + [name for name in metadata if names.is_dated(name)]
    for name in found + list(metadata):
        column = metadata[name].dropna()
        years = name in found and types.is_numeric_dtype(column) and not types.is_bool_dtype(column)
        if len(column) and (
            types.is_datetime64_any_dtype(column) or (years and column.between(-3000, 3000).all())
        ):
            return name
    return None


def guess_years(metadata: dict[str, pd.Series], notes: list[str]) -> str | None:
    """A column whose values can hardly be anything but years, whatever it is called."""
    for name, column in metadata.items():
        years = column.dropna()
        if not types.is_integer_dtype(years) or names.is_code(name) or years.nunique() < 2:
            continue
        if years.between(1700, pd.Timestamp.now().year + 1).all() and years.max() > 1800:
            notes.append(f"Took the column {quoted(name)} for years (--date).")
            return name
    return None
