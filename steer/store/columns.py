"""Tables of metadata as JSON, with each column's kind kept."""

import datetime
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api import types

from steer.corpus.spilling import joined_texts
from steer.support.errors import SteerError
from steer.support.limits import MOST_NESTING


def encode(column: pd.Series) -> tuple[str, list[Any]]:
    """A column's kind and its values; a missing value is None."""
    if types.is_datetime64_any_dtype(column):
        zoned = column.dt.tz is not None
        times = (column.dt.tz_convert(None) if zoned else column).to_numpy("datetime64[us]")
        unit: Any = "us" if column.dt.microsecond.any() else "s"
        texts = np.datetime_as_string(times, unit, "UTC" if zoned else "naive").tolist()
        return "date UTC" if zoned else "date", [None if t == "NaT" else t for t in texts]
    values = column.astype(object).where(column.notna(), None).tolist()
    if isinstance(column.dtype, pd.StringDtype):
        return "text", values
    for kind, test in (("boolean", types.is_bool_dtype), ("integer", types.is_integer_dtype)):
        if test(column) and not isinstance(column.dtype, pd.CategoricalDtype):
            return kind, [None if value is None else _plain(value) for value in values]
    if types.is_float_dtype(column):
        return "number", [None if value is None else float(value) for value in values]
    if all(value is None or isinstance(value, str) for value in values):
        return "text", values
    return "any", [_plain(value) for value in values]


def decode(kind: str, values: list[Any]) -> pd.Series:
    gaps = any(value is None for value in values)
    if kind.startswith("date"):
        dates = pd.to_datetime(
            pd.Series(values, dtype=object), format="ISO8601", utc=kind != "date"
        )
        return dates.dt.as_unit("us")
    if kind == "integer" and all(value is None or -(2**63) <= value < 2**63 for value in values):
        return pd.Series(values, dtype="Int64" if gaps else "int64")
    dtypes = {"boolean": "boolean" if gaps else "bool", "number": "float64", "text": "str"}
    return pd.Series(values, dtype=dtypes.get(kind, object))


def storable(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame as it will be after saving and opening, so that the two never differ."""
    columns = {
        str(name): joined_texts([column])
        if name == "text"
        else decode(*encode(column)).set_axis(frame.index)
        for name, column in frame.items()
    }
    return pd.DataFrame(columns, index=frame.index, copy=False)


def to_json(frame: pd.DataFrame) -> dict[str, Any]:
    if not frame.index.equals(pd.RangeIndex(len(frame))):
        frame = frame.reset_index(
            names="id" if frame.index.name is None and "id" not in frame else None
        )
    return {
        str(name): dict(zip(("kind", "values"), encode(column), strict=True))
        for name, column in frame.items()
    }


def from_json(data: Mapping[str, Any]) -> pd.DataFrame:
    try:
        return pd.DataFrame(
            {name: decode(column["kind"], column["values"]) for name, column in data.items()}
        )
    except (TypeError, KeyError, ValueError, AttributeError):
        example = '{"text": {"kind": "text", "values": ["…"]}}'
        raise SteerError(f"Documents inside an edit are columns such as {example}.") from None


def _plain(value: Any, depth: int = 0) -> Any:
    if depth > MOST_NESTING:
        raise SteerError(
            f"A metadata value is nested more than {MOST_NESTING} levels deep. Flatten it."
        )
    if isinstance(value, np.generic):
        value = pd.Timestamp(value) if isinstance(value, np.datetime64) else value.item()
    if (
        value is None
        or value is pd.NA
        or value is pd.NaT
        or (isinstance(value, float) and math.isnan(value))
    ):
        return None
    if isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, Mapping):
        return {str(key): _plain(item, depth + 1) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | set | frozenset):
        items = sorted(value, key=str) if isinstance(value, set | frozenset) else value
        return [_plain(item, depth + 1) for item in items]
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)
