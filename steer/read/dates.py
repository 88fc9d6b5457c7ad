"""Columns of dates, however they are spelled. The order of day and month is never guessed."""

import re
import warnings

import pandas as pd
from dateutil import parser

from steer.support.wording import counted, quoted

from .months import as_iso
from .values import MOSTLY, real_values, sample_of

_TIME = r"(?:(?:,? |T| at )[0-9]{1,2}:[0-9]{2}[0-9:.]*(?: ?[AaPp][Mm])?(?: ?(?:Z|UTC?|GMT(?:[-+][0-9:]{1,5})?|[ECMP][SD]T|[-+][0-9:]{2,5}))?)?"
_MONTH = r"(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[A-Za-z]{0,6}\.?"
_DAY, _WEEKDAY = r"[0-9]{1,2}(?:st|nd|rd|th|\.)?", r"(?:[A-Za-z]{3,9},? +)?"
_YEAR_FIRST = rf"[0-9]{{4}}[-/.][0-9]{{1,2}}[-/.][0-9]{{1,2}}{_TIME}"
_YEAR_LAST = rf"([0-9]{{1,2}})([-/.])([0-9]{{1,2}})[-/.]([0-9]{{4}}|[0-9]{{2}})({_TIME})"
_NAMED = (
    rf"{_WEEKDAY}(?:{_DAY}[- ]{_MONTH}|{_MONTH} {_DAY}),?[- ](?:[0-9]{{4}}|[0-9]{{2}}){_TIME}"
    rf"|[0-9]{{4}} {_MONTH} {_DAY}|{_WEEKDAY}{_MONTH} {_DAY} [0-9:]{{8}} (?:[-+][0-9]{{4}} )?[0-9]{{4}}"
)
_PARTIAL = rf"[0-9]{{4}}(?:-[01][0-9]| {_MONTH})?|{_MONTH} [0-9]{{4}}"
DATE = f"(?:{_YEAR_FIRST})|(?:{_YEAR_LAST})|(?:{_NAMED})"
_ZONES = {"UT": 0} | {
    f"{zone}{season}T": (hours + (season == "D")) * 3600
    for zone, hours in zip("ECMP", range(-5, -9, -1), strict=True)
    for season in "SD"
}
# The ranges in which a number in a column named as a date can be only one thing.
_COUNTS = {
    "spreadsheet day numbers": (10_000, 80_000, "D", "1899-12-30"),
    "seconds since 1970": (1e8, 5e9, "s", "unix"),
    "milliseconds since 1970": (1e11, 5e12, "ms", "unix"),
}


def dates(
    column: pd.Series, day_first: bool | None, notes: list[str], *, dated: bool
) -> pd.Series | None:
    """A column of text as dates, with NaT for what is not one. None if it is mostly something else.

    In a column known to be `dated`, a year or a month alone counts as its first day.
    """
    pattern = f"{DATE}|(?:{_PARTIAL})" if dated else DATE
    sample = real_values(sample_of(column.dropna()))
    if not len(sample):
        return None
    if sample.str.fullmatch(r"(?:1[5-9]|20)[0-9]{2}-(?:0[1-9]|1[0-2])").all():
        pattern, dated = _PARTIAL, True
    if (
        not sample.str.fullmatch(pattern).all()
        and sample.map(as_iso).str.fullmatch(pattern).mean() >= MOSTLY
    ):
        foreign = column.dropna()[lambda known: ~known.str.fullmatch(pattern)]
        column = column.mask(
            column.isin(foreign), column.map({text: as_iso(text) for text in foreign.unique()})
        )
    elif sample.str.fullmatch(pattern).mean() < MOSTLY:
        return None
    if column.dropna().str.len().max() <= 4:
        return None
    values = column[column.str.fullmatch(pattern)]
    if (
        not dated
        and values.str.fullmatch(r"[0-9]{1,2}\.[0-9]{1,2}\.[0-9]{2}").all()
        and not (values.str.len() == 8).all()
    ):
        return None  # as likely to be section or version numbers
    if (short := values.str.fullmatch(_YEAR_LAST)).any():
        ordered = _year_first(values[short], day_first, notes)
        if ordered is None:
            return None
        values = values.mask(short, ordered)
    zoned = values.str.contains(r":[0-9]{2}.*(?:Z|[CDMSU]T|UTC|[-+][0-9]{2})").any()
    parsed = pd.to_datetime(values, format="ISO8601", errors="coerce", utc=True).dt.as_unit("us")
    if len(others := values[parsed.isna()]):
        spelled = others.map({text: _spelled(text) for text in others.unique()})
        parsed = parsed.fillna(pd.to_datetime(spelled, utc=True).dt.as_unit("us"))
    if dated and (partial := values.str.fullmatch(_PARTIAL)).any():
        notes.append(
            f"In the column {quoted(column.name)}, {counted(int(partial.sum()), 'date')} with no "
            f"day, such as {quoted(values[partial].iloc[0])}, went to the start of the month or year."
        )
    parsed = parsed if zoned else parsed.dt.tz_localize(None)
    return parsed.reindex(column.index) if parsed.notna().any() else None


def counted_dates(column: pd.Series, notes: list[str]) -> pd.Series | None:
    """A column of numbers that is named as a date, if its range says how they count."""
    known = column.dropna().astype("float64")
    if known.between(1000_01_01, 2999_12_31).all():
        parsed = pd.to_datetime(
            known.astype("int64").astype("str"), format="%Y%m%d", errors="coerce"
        )
        return None if parsed.hasnans else parsed.dt.as_unit("us").reindex(column.index)
    for meaning, (low, high, unit, origin) in _COUNTS.items():
        if known.between(low, high).all():
            notes.append(f"The numbers in the column {quoted(column.name)} were read as {meaning}.")
            parsed = pd.to_datetime(known, unit=unit, origin=origin).dt.round("ms")
            return parsed.dt.as_unit("us").reindex(column.index)
    return None


def has_unordered_dates(column: pd.Series) -> bool:
    """Whether the column's dates end in the year, so that the order of day and month matters."""
    sample = sample_of(column.dropna())
    return sample.dtype == "str" and bool(sample.str.fullmatch(_YEAR_LAST).any())


def _year_first(values: pd.Series, day_first: bool | None, notes: list[str]) -> pd.Series | None:
    parts = values.str.extract(f"^{_YEAR_LAST}$")
    first, mark, second, year, time = (parts[place] for place in range(5))
    a, b, name = first.astype(int), second.astype(int), quoted(values.name)
    if day_first is None:
        shows_day, shows_month = (a > 12).any(), (b > 12).any()
        day_first = bool(shows_day or (not shows_month and (mark == ".").all()))
        if (shows_day and shows_month) or not (day_first or shows_month or (a == b).all()):
            notes.append(
                f"The column {name} is kept as text, because {quoted(values[a != b].iloc[0])} could "
                "have the day or the month first. Say which (--day-first or --month-first)."
            )
            return None
    if (brief := year.str.len() == 2).any():
        year = year.mask(brief, (year < "69").map({True: "20", False: "19"}) + year)
        notes.append(f"In the column {name}, two-digit years were read as 1969 to 2068.")
    day, month = (first, second) if day_first else (second, first)
    return year + "-" + month.str.zfill(2) + "-" + day.str.zfill(2) + time


def _spelled(text: str) -> pd.Timestamp | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            if re.match(r"[0-9]{4}[-/.](?:1[3-9]|[2-9][0-9])", text):
                return None  # dateutil would swap the month and the day
            text = re.sub("GMT(?=[-+])", "", text)  # dateutil would take GMT+1 for an hour behind
            moment = pd.Timestamp(
                parser.parse(text, default=pd.Timestamp(2000, 1, 1).to_pydatetime(), tzinfos=_ZONES)
            )
        return moment.tz_convert("UTC") if moment.tz else moment.tz_localize("UTC")
    except (ValueError, OverflowError):
        return None
