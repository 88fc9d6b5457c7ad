"""The columns that documents can be grouped by: metadata, codes, saved sets, and three of our own."""

import numpy as np
import pandas as pd
from pandas.api import types

from steer.analysis.documents import MISSING, Kind, column_kinds, membership
from steer.analysis.groups import Groups, from_sets, only
from steer.exchange import distinct_names
from steer.model import Model
from steer.read import with_question
from steer.support import remembered
from steer_app.components.derived import Derived, derived_of
from steer_app.components.sets import saved_sets
from steer_app.framework.session import Session

NamedSets = tuple[tuple[str, tuple[str, ...]], ...]
_OWN = ["main topic", "document length", "place in the collection", "saved sets"]
_LEAST_GROUP = 10  # documents
_STRAYS = 0.02  # of the documents
_INTERVALS, _PERIODS, _FEW_VALUES = 8, 40, 25


class Columns:
    """It holds no reference to the model that it is remembered for."""

    def __init__(self, model: Model, codes: NamedSets, sets: NamedSets, derived: Derived) -> None:
        self.questions: dict[str, str] = {}  # a survey's wording, by column
        corpus, collection = model.corpus, model.corpus.collection
        table = collection.documents.drop(columns="text")
        for name, members in codes:
            table[name] = corpus.collection.marked(members)
        for name in table.columns:
            if types.is_bool_dtype(table[name]):
                table[name] = table[name].map({True: "yes", False: "no"})
            elif name == collection.date and types.is_string_dtype(table[name].dtype):
                dates = pd.to_datetime(table[name], errors="coerce", utc=True, format="ISO8601")
                table[name] = dates if dates.notna().any() else table[name]
        self.kinds: dict[str, Kind] = column_kinds(table)
        given, self.titles = list(self.kinds), derived.titles
        for name, column in derived.table.items():
            table[name] = column
        self.kinds |= column_kinds(derived.table)
        # What a comparison can allow for. A kept one finds these again among the project's documents.
        self.given = table[[name for name, kind in self.kinds.items() if kind != "list"]].copy()
        topic, length, place, self.sets = distinct_names(_OWN, list(table.columns))
        self.main_topic, self.place = topic, place
        names = {t: f"{t} {model.name(t)}" for t in model.topic_ids}
        table[topic] = pd.Series(model.main_topics, table.index).map(names)
        table[length], table[place] = collection.stream.counts, np.arange(1, len(table) + 1)
        self.kinds |= {topic: "category", length: "number", place: "number"}
        self._table, self._groups = table, dict[tuple[str, int | None], Groups]()
        if sets:
            self.kinds[self.sets] = "list"
            self._saved = from_sets(
                corpus, {name: corpus.collection.marked(ids) for name, ids in sets}
            )
        dated = [name for name in given if self.kinds[name] == "date"]
        times = [collection.date, *dated, place]
        self.time = next(name for name in times if name and self.is_ordered(name))
        telling = self._most_telling(model, given)
        self.telling, self.bare = telling or (topic if len(names) > 1 else length), not telling

    def is_ordered(self, name: str) -> bool:
        return self.kinds.get(name) in ("date", "number")

    def options(self, *, ordered: bool = False) -> dict[str, str]:
        names = (name for name in self.kinds if self.is_ordered(name) or not ordered)
        return {
            name: self.titles.get(name) or with_question(name, self.questions) for name in names
        }

    def known(self, name: str, *, ordered: bool = False) -> str:
        """The column, or the one to start with if this version has none of that name."""
        if name in self.options(ordered=ordered):
            return name
        return self.time if ordered else self.telling

    def groups(self, name: str, most: int | None = None) -> Groups:
        """Without `most`: every value, or a few intervals."""
        if name == self.sets:
            return self._saved
        if (name, most) not in self._groups:
            limit = most or (_INTERVALS if self.is_ordered(name) else 2**31)
            self._groups[name, most] = membership(self._table[name], limit)
        return self._groups[name, most]

    def periods(self, name: str) -> Groups:
        """Without nearly empty ones at either end, which would only stretch an axis."""
        labels, members = groups = self.groups(name, _PERIODS)
        sizes = np.diff(members.indptr) * (np.array(labels) != MISSING)
        lead, trail = np.cumsum(sizes), np.cumsum(sizes[::-1])[::-1]
        kept = (np.minimum(lead, trail) > _STRAYS * sizes.sum()) | (sizes >= _LEAST_GROUP / 2)
        first, last = np.flatnonzero(kept)[[0, -1]] if kept.any() else (0, -1)
        return only(groups, labels[first : last + 1])

    def undated(self, name: str) -> str | None:
        """A sentence on the documents that are in no period, if there are any."""
        missing = int(self._table[name].isna().sum())
        strays = len(self._table) - self.periods(name)[1].nnz - missing
        causes = [f"{missing:,} with no {name}"] * bool(missing)
        causes += [f"{strays:,} in nearly empty periods at the ends"] * (strays > 0)
        return f" Documents left out: {', and '.join(causes)}." if causes else None

    def _most_telling(self, model: Model, names: list[str]) -> str | None:
        """The column whose groups differ most in their topics. One with few values comes first."""
        scores, overall = {}, model.theta.mean(axis=0)
        for name in names:
            kind = self.kinds[name]
            if kind == "text":
                continue
            labels, members = self.groups(name, None if self.is_ordered(name) else _FEW_VALUES)
            sizes = members.sum(axis=1)
            if np.count_nonzero(sizes) > 1:
                gaps = (members @ model.theta) / np.maximum(sizes, 1)[:, None] - overall
                few = kind == "list" or (kind == "category" and len(labels) <= _FEW_VALUES)
                few = few and np.median(sizes) >= _LEAST_GROUP  # tiny groups differ by chance
                scores[name] = few, np.average(np.square(gaps).sum(axis=1), weights=sizes)
        return max(scores, key=scores.__getitem__, default=None)


def columns_of(session: Session) -> Columns:
    documents, model = session.project.documents(), session.model
    codes = documents.columns.difference([*model.corpus.collection.documents.columns, "status"])
    sets = saved_sets(session.project, "documents")
    columns = _columns(
        model,
        tuple(
            (name, tuple(documents.index[documents[name]].tolist()))
            for name in codes
            if types.is_bool_dtype(documents[name])
        ),
        tuple((name, tuple(saved.items)) for name, saved in sets.items()),
        derived_of(session),
    )
    columns.questions = session.project.origin.get("questions", {})
    return columns


@remembered
def _columns(model: Model, codes: NamedSets, sets: NamedSets, derived: Derived) -> Columns:
    return Columns(model, codes, sets, derived)
