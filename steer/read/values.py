"""Cells as text, and columns of text as numbers, truth values and lists."""

import ast
import datetime
import json
import math
import re
import unicodedata
import warnings
from typing import Any

import numpy as np
import pandas as pd

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted

_SURROGATE = re.compile("[\ud800-\udfff]")
_COMBINING = "[\u0300-\u036f\u1160-\u11ff\u3099\u309a]"
TERMINAL_CODES = r"\x00|\x1b\[[0-9;]*m"
NO_VALUE = r"(?i)n/?a|n\.a\.|nan|nat|null|none|n\.d\.|[-–—?.]|#[a-z/0]+[!?]?"
_DIGITS = r"(?:0|[1-9][0-9]{0,14})"  # a leading zero or a 16th digit would be lost
_POINT = rf"-?(?:(?:{_DIGITS}|[1-9][0-9]{{0,2}}(?:[, '][0-9]{{3}}){{1,4}})(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"
_COMMA = rf"-?(?:{_DIGITS}|[1-9][0-9]{{0,2}}(?:[. '][0-9]{{3}}){{1,4}})(?:,[0-9]+)?(?:[eE][-+]?[0-9]{{1,2}})?"
MOSTLY = 0.7  # of a column's values, for the others to be called mistakes


def mended(value: Any, depth: int = 0) -> Any:
    """A value with no half of a surrogate pair in it, which could not be stored."""
    if depth > limits.MOST_NESTING:
        raise SteerError(
            f"A value is nested more than {limits.MOST_NESTING} levels deep. Flatten it."
        )
    if isinstance(value, str):
        return value if value.isascii() else _SURROGATE.sub("\ufffd", value)
    if isinstance(value, list | tuple | np.ndarray):
        return [mended(item, depth + 1) for item in value]
    if isinstance(value, dict):
        return {mended(name): mended(item, depth + 1) for name, item in value.items()}
    return value.item() if isinstance(value, np.number | np.bool_) else value


def as_text(value: Any) -> str | None:
    """A value as a person would type it; None if it is missing."""
    value = mended(value)
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, float):
        if math.isnan(value):
            return None
        return str(int(value)) if value.is_integer() and abs(value) < 1e21 else repr(value)
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, list):
        return " ".join(filter(None, map(as_text, value)))
    return value.isoformat() if isinstance(value, datetime.date | datetime.time) else str(value)


def as_texts(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.StringDtype) and column.dtype.storage == "pyarrow":
        return column.astype("str")
    return pd.Series([as_text(value) for value in column], column.index, dtype="str")


def composed(column: pd.Series) -> pd.Series:
    """With accents joined to their letters, which macOS stores apart."""
    loose = column.str.contains(_COMBINING)
    if loose.any():
        column = column.mask(loose, column[loose].str.normalize("NFC"))
    return column


def tidied(column: pd.Series) -> pd.Series:
    """Without the differences that nobody can see."""
    return composed(trimmed(column))


def trimmed(column: pd.Series) -> pd.Series:
    if column.str.contains("[\u00a0\x00\x1b]").any():
        column = column.str.replace("\u00a0", " ").str.replace(TERMINAL_CODES, "", regex=True)
    return column.str.strip(" ")


def real_values(column: pd.Series) -> pd.Series:
    """The values that do not stand for "no value"."""
    return column[column.notna() & ~column.str.fullmatch(NO_VALUE)]


def sample_of(column: pd.Series, size: int = 200) -> pd.Series:
    return column.iloc[:: max(1, len(column) // size)]


def truth_values(column: pd.Series) -> pd.Series | None:
    lower = column.str.lower()
    if not lower.dropna().isin(["true", "false"]).all():
        return None
    truths = lower == "true"
    return truths.astype("boolean").mask(column.isna()) if column.hasnans else truths


def lists(column: pd.Series) -> pd.Series | None:
    """A column of lists that was saved as text, in the spelling of JSON or of Python."""
    filled = column.dropna()
    if not filled.str.startswith("[").all() or not filled.str.fullmatch(r"\[(?:['\"].*)?\]").all():
        return None
    parsed = {}
    for text in filled.unique():
        try:
            parsed[text] = mended(json.loads(text))
        except (ValueError, RecursionError):
            try:
                with warnings.catch_warnings(action="ignore"):
                    parsed[text] = mended(ast.literal_eval(text))
            except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
                return None
            if re.search(r"' +'", text):  # NumPy's spelling, whose items Python would run together
                return None
    return pd.Series([parsed.get(text) for text in column], column.index, dtype=object)


def numbers(
    column: pd.Series, separator: str | None, notes: list[str]
) -> tuple[pd.Series | None, pd.Series | None]:
    """The column as numbers, if there is just one way to read every value; or the few that are not."""
    either = f"(?:{_POINT})|(?:{_COMMA})"
    sample = real_values(sample_of(column.dropna()))
    if not len(sample) or _plain_signs(sample.str[:40]).str.fullmatch(either).mean() < MOSTLY:
        return None, None
    written = real_values(column)
    values, name = _plain_signs(written), quoted(column.name)
    point, comma = values.str.fullmatch(_POINT), values.str.fullmatch(_COMMA)
    if not point.all() and not comma.all():
        odd = written[~(point if point.sum() >= comma.sum() else comma)]
        return None, None if odd.str.fullmatch("[0-9]+").any() else odd
    by_point = point.all()
    if by_point and comma.all() and (marked := values.str.contains("[.,]")).any():
        example = written[marked].iloc[0]
        if separator == ";" or ("," in example and separator != ","):
            notes.append(
                f"The column {name} is kept as text, because the mark in {quoted(example)} could "
                "be a decimal mark or a thousands mark. Save it without thousands marks."
            )
            return None, None
        if "," in example:
            notes.append(f"In the column {name}, the comma in {quoted(example)} marks thousands.")
    values = values.str.replace("[, ']" if by_point else "[. ']", "", regex=True)
    parsed = values.str.replace(",", ".").astype("float64").reindex(column.index)
    if len(blanks := column.dropna().drop(written.index)):
        notes.append(
            f"In the column {name}, {counted(len(blanks), 'value')} such as "
            f"{quoted(blanks.iloc[0])} became empty."
        )
    return whole_if_possible(parsed), None


def whole_if_possible(column: pd.Series) -> pd.Series:
    known = column.dropna()
    if len(known) and ((known == known.round()) & (known.abs() < 2**53)).all():
        return column.astype("Int64" if column.hasnans else "int64")
    return column


def _plain_signs(values: pd.Series) -> pd.Series:
    """ASCII digits, and the minus sign in front."""
    if not values.str.isascii().all():
        values = values.map(lambda text: re.sub("[^²³¹½]+", _compatible, text)).astype("str")
        values = values.str.replace("−", "-").str.replace("’", "'")
    if values.str.contains(r"[-)]$").any() and not values.str.fullmatch(r"\(?[0-9]{4}[-)]").any():
        values = values.str.replace(r"^\(([0-9.,]+)\)$", r"-\1", regex=True)
        values = values.str.replace(r"^([0-9.,]+)-$", r"-\1", regex=True)
    return values


def _compatible(match: re.Match[str]) -> str:
    return unicodedata.normalize("NFKC", match[0])
