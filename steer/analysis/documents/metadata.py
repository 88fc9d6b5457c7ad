"""Metadata columns as groups and as numbers, whatever is in them."""

from typing import Literal

import numpy as np
import pandas as pd
from pandas.api import types
from scipy import sparse

Kind = Literal["date", "number", "category", "list", "text"]
MISSING, OTHER = "(missing)", "(all others)"


def column_kind(column: pd.Series) -> Kind:
    """ "text" is a column in which almost every value differs, such as a title."""
    if types.is_datetime64_any_dtype(column):
        return "date"
    if types.is_numeric_dtype(column) and not types.is_bool_dtype(column):
        return "number"
    sample = column.iloc[:: max(1, len(column) // 5000)].dropna()
    if any(isinstance(value, list) for value in sample):
        return "list"
    sample = sample.astype(str)
    return "text" if sample.nunique() > max(25, 0.6 * (sample != "").sum()) else "category"


def column_kinds(documents: pd.DataFrame) -> dict[str, Kind]:
    """For the metadata columns of `project.documents()` that have any value."""
    metadata = documents.drop(columns=["text", "status"], errors="ignore")
    return {
        str(name): column_kind(column) for name, column in metadata.items() if column.notna().any()
    }


def as_numbers(column: pd.Series) -> np.ndarray:
    """A number or date column as floats, with NaN where missing. A date becomes its year, with a fraction."""
    if types.is_datetime64_any_dtype(column):
        days = column.dt.day_of_year - 1 + (column - column.dt.normalize()) / pd.Timedelta(days=1)
        column = column.dt.year + days / (365 + column.dt.is_leap_year)
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(np.float64, na_value=np.nan)
    return np.where(np.isfinite(numbers), numbers, np.nan)


def bins(column: pd.Series, most: int = 30) -> tuple[np.ndarray, list[str], np.ndarray]:
    """Even, round intervals of a number or date column.

    Returns each document's interval (-1 if missing), their labels, and where each starts on the scale
    of `as_numbers`. The outer intervals also take any few values that lie very far out.
    """
    numbers = as_numbers(column)
    known = numbers[~np.isnan(numbers)]
    if not len(known):
        return np.full(len(column), -1), [], np.empty(0)
    low, high = np.quantile(known, [0.002, 0.998], method="nearest")
    low, high = known[known >= low - (high - low)].min(), known[known <= high + (high - low)].max()
    dated = types.is_datetime64_any_dtype(column)
    if dated and high - low < most / 2:
        inside = column[(numbers >= low) & (numbers <= high)].dt.tz_localize(None)
        for unit in ("D", "W", "M", "Q", "Y"):
            periods = pd.period_range(inside.min(), inside.max(), freq=unit)
            if len(periods) <= most:
                break
        starts = as_numbers(pd.Series(periods.start_time))
        labels = [str(period).split("/")[0] for period in periods]
    else:
        whole = dated or bool((known == np.round(known)).all())
        rough = max((high - low) / max(most - 1, 1), 1 if whole else 1e-9)
        step = next(
            s for s in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if s >= rough
        )
        starts = np.arange(np.floor(low / step), np.floor(high / step) + 1) * step
        ends = starts + step - whole
        labels = [
            f"{a:.10g}" if a == b else f"{a:.10g}–{b:.10g}"
            for a, b in zip(starts, ends, strict=True)
        ]
    places = np.clip(np.searchsorted(starts, numbers, side="right") - 1, 0, None)
    return np.where(np.isnan(numbers), -1, places), labels, starts


def membership(column: pd.Series, most: int = 30) -> tuple[list[str], sparse.csr_array]:
    """A column as groups: their labels, and groups x documents with 1 for a member.

    Numbers and dates become intervals, in order. Other values go commonest first; past `most` they
    are pooled as OTHER. A list puts its document in several groups. MISSING, if any, is last.
    """
    rows = np.arange(len(column))
    if column_kind(column) in ("date", "number"):
        codes, labels, _ = bins(column, most)
    else:
        values = column.reset_index(drop=True)
        values = values if isinstance(values.dtype, pd.StringDtype) else values.explode()
        rows, values = values.index.to_numpy(), values.astype("str")
        counts = values[~values.str.strip().isin(["", MISSING])].value_counts()
        labels = list(counts.index[:most])
        places, distinct = pd.factorize(values, use_na_sentinel=False)
        codes = np.minimum(counts.index.get_indexer(distinct), most)[places]
        labels += [OTHER] * (len(counts) > most)
    if (codes < 0).any():
        codes, labels = np.where(codes < 0, len(labels), codes), [*labels, MISSING]
    ones = np.ones(len(rows), bool)
    return labels, sparse.csr_array((ones, (codes, rows)), shape=(len(labels), len(column))).astype(
        np.float32
    )
