"""Facets: ways to divide a collection, for filtering it and for setting a subset against it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from steer.model import Model
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .metadata import MISSING, as_numbers, column_kind, membership

ABOUT = 0.2  # a document is about a topic that has this share of it, and about its largest
_INTERVALS = 30


@dataclass(frozen=True, eq=False)
class Facet:
    """Groups of documents, which may overlap. Numbers and dates also keep each document's value."""

    labels: pd.Index
    members: sparse.csr_array  # groups x documents
    values: np.ndarray | None = None  # NaN where missing; a date is its day, counted from 1970
    dated: bool = False

    def having(self, labels: Iterable[str]) -> np.ndarray:
        """Whether each document is in any of these groups."""
        groups = self.labels.get_indexer_for(list(labels))
        mask = np.zeros(self.members.shape[1], bool)
        mask[self.members[groups[groups >= 0]].indices] = True
        return mask

    def between(self, low: str = "", high: str = "") -> np.ndarray:
        """Whether each document lies from low to high, both included. An empty end is open."""
        values = self._ordered()
        return (values >= self._read(low, -np.inf)) & (values <= self._read(high, np.inf))

    def extent(self, first: int, last: int) -> tuple[str, str] | None:
        """The ends with which `between` gives just these intervals; None if they are empty."""
        values = self._ordered()[self.members[first : last + 1].indices]
        values = values[~np.isnan(values)]
        return (self._write(values.min()), self._write(values.max())) if len(values) else None

    def compare(self, subset: np.ndarray) -> pd.DataFrame:
        """By group: how many of a subset (a mask) and of all documents it has, and their shares."""
        found = (self.members @ subset.astype(np.int64)).astype(np.int64)
        whole = np.diff(self.members.indptr)
        return pd.DataFrame(
            {
                "found": found,
                "all": whole,
                "found_share": found / max(np.count_nonzero(subset), 1),
                "all_share": whole / len(subset),
            },
            self.labels,
        )

    def first_groups(self, rows: np.ndarray) -> np.ndarray:
        """The first group that each of these documents is in, or -1."""
        groups, places = self.members[:, rows].nonzero()
        first = np.full(len(rows), len(self.labels))
        np.minimum.at(first, places, groups)
        return np.where(first < len(self.labels), first, -1)

    @property
    def known(self) -> np.ndarray:
        """The positions of the groups, but for that of missing values."""
        return np.flatnonzero(self.labels != MISSING)

    def _ordered(self) -> np.ndarray:
        if self.values is None:
            raise SteerError("Only numbers and dates have ranges. Choose values instead.")
        return self.values

    def _read(self, text: str, default: float) -> float:
        if not text.strip():
            return default
        try:
            return float(np.datetime64(text, "D").astype(np.int64) if self.dated else text)
        except ValueError:
            wanted = "a date. Write it like 1861-04-12" if self.dated else "a number. Use digits"
            raise SteerError(f"{quoted(text)} is not {wanted}.") from None

    def _write(self, value: float) -> str:
        if self.dated:
            return str(np.datetime64(int(value), "D"))
        return repr(float(value)).removesuffix(".0")


def column_facet(column: pd.Series) -> Facet:
    """A metadata column: intervals for numbers and dates, and otherwise a group for every value."""
    kind = column_kind(column)
    if kind not in ("number", "date"):
        labels, members = membership(column, np.iinfo(np.int32).max)
        return Facet(pd.Index(labels, "str"), members)
    labels, members = membership(column, _INTERVALS)
    if kind == "number":
        values = as_numbers(column)
    else:
        days = column.dt.tz_localize(None).to_numpy().astype("datetime64[D]")
        values = np.where(np.isnat(days), np.nan, days.astype(np.int64))
    return Facet(pd.Index(labels, "str"), members, values, kind == "date")


def row_facet(groups: Mapping[str, np.ndarray], size: int) -> Facet:
    """Named groups, each given as rows of a collection of this size."""
    rows = [np.unique(group) for group in groups.values()]
    starts = np.cumsum([0, *map(len, rows)])
    parts = np.ones(starts[-1], np.float32), np.concatenate([np.empty(0, np.int64), *rows]), starts
    return Facet(pd.Index(list(groups), "str"), sparse.csr_array(parts, shape=(len(rows), size)))


@remembered
def topic_facet(model: Model, partly: bool = True) -> Facet:
    """The documents with each main topic and, with `partly`, a fifth of it. Its label is its id."""
    rows, columns = np.nonzero(model.theta >= ABOUT if partly else np.zeros((0, 0)))
    main = pd.Index(model.topic_ids).get_indexer(model.main_topics)
    modelled = np.flatnonzero(main >= 0)
    places = np.concatenate([columns, main[modelled]]), np.concatenate([rows, modelled])
    members = sparse.csr_array(
        (np.ones(len(places[0]), bool), places), shape=(len(model.topic_ids), len(main))
    )
    return Facet(pd.Index(model.topic_ids).astype("str"), members.astype(np.float32))
