"""Found: the documents that pass the filters, and the settings that the page's views share."""

import weakref
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import (
    Facet,
    Kind,
    column_facet,
    column_kinds,
    row_facet,
    search,
    share_table,
    topic_facet,
)
from steer.model import like_text
from steer.read import with_question
from steer.support import SteerError, listed, quoted
from steer_app.components.derived import derived_of
from steer_app.components.sets import SavedSet, saved_sets
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

T = TypeVar("T")
# A metadata column's facet is named COLUMN + its name, so that no column can clash with these.
TOPICS, SETS, CODES, STATUS, COLUMN = "topics", "sets", "codes", "status", "column:"
_NEAR = 0.6  # of the best document's score, in a search by meaning
_TITLES = {TOPICS: "Topic", SETS: "Saved set", CODES: "Code", STATUS: "In the model"}


class Subset:
    """Some documents. It equals only itself, so it can stand for them in a memo's key."""

    def __init__(self, mask: np.ndarray) -> None:
        self.mask, self.rows = mask, np.flatnonzero(mask)


class Found(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.query, self.by_meaning, self.only_ticked = "", False, False
        self.partly = False  # whether a topic's filter also passes documents with a fifth of it
        self.values: dict[str, frozenset[str]] = {}  # by facet: the chosen groups
        self.ranges: dict[str, tuple[str, str]] = {}
        self.settings: dict[str, str] = {}
        self.example: str | None = None  # the document that "Find similar" began from
        self.first = self.first_topic = 0
        self.last_read: str | None = None
        self.ticked = Subset(np.zeros(len(self.model.corpus.ids), bool))
        self.ticking = False  # whether this page changed the ticks since it was drawn
        self.sets: dict[str, SavedSet] = {}
        self.topic_sets: dict[str, SavedSet] = {}
        self._codes: dict[str, Any] = {}
        self.derived = derived_of(session)
        self._memos: dict[str, tuple[object, Any]] = {}

    def memo(self, name: str, key: object, work: Callable[[], T]) -> T:
        """The last result under this name, if it was worked out for an equal key."""
        if name not in self._memos or self._memos[name][0] != key:
            self._memos[name] = key, work()
        result: T = self._memos[name][1]
        return result

    def refresh(self) -> None:
        """Take in what was saved or undone elsewhere, and drop filters on what has gone."""
        # An equal value is kept in place of the new one, since comparing the same object is instant.
        sets, codes = saved_sets(self.project, "documents"), self.project.saved.items("codes")
        self.sets = self.memo("sets", sets, lambda: sets)
        self._codes = self.memo("codes", codes, lambda: codes)
        self.topic_sets, self.derived = saved_sets(self.project, "topics"), derived_of(self.session)
        ticks, collection = self.session.selection.documents, self.model.corpus.collection
        self.ticked = self.memo(
            "ticked",
            (collection, list(ticks)),
            lambda: Subset(np.bincount(self.rows_of(ticks), minlength=len(collection)) > 0),
        )
        names = self.facet_names()
        self.ranges = {
            name: ends
            for name, ends in self.ranges.items()
            if name in names and self.facet(name).values is not None
        }
        self.values = {
            name: kept
            for name, labels in self.values.items()
            if name in names
            and (kept := frozenset(x for x in labels if x in self.facet(name).labels))
        }
        self.only_ticked &= bool(self.session.selection.documents)

    def clear(self) -> None:
        self.query, self.only_ticked, self.values, self.ranges, self.first = "", False, {}, {}, 0

    # Facets

    @property
    def columns(self) -> dict[str, Kind]:
        collection = self.model.corpus.collection
        return self.memo(
            "columns",
            (collection, self.derived),
            lambda: column_kinds(collection.documents) | column_kinds(self.derived.table),
        )

    def facet_names(self) -> dict[str, str]:
        """Name -> title. The date comes first; columns with gaps, or with a value each, come last."""
        collection = self.model.corpus.collection
        metadata = collection.documents.drop(columns="text")
        gaps = metadata.iloc[:: len(collection) // 1000 + 1].isna().mean().round(1)
        kinds, date = self.columns, collection.date
        columns = sorted(kinds, key=lambda n: (kinds[n] == "text", n != date, gaps.get(n, 0)))
        offered = {
            SETS: bool(self.sets),
            CODES: bool(self._codes),
            TOPICS: True,
            **{COLUMN + name: True for name in columns},
            STATUS: not self.model.corpus.lengths.all(),
        }
        titles = _TITLES | {COLUMN + name: title for name, title in self.derived.titles.items()}
        questions = self.session.project.origin.get("questions", {})
        return {
            name: titles.get(name) or with_question(name.removeprefix(COLUMN), questions)
            for name, on in offered.items()
            if on
        }

    def facet(self, name: str) -> Facet:
        corpus, slot = self.model.corpus, f"facet {name}"
        if name == TOPICS:
            return topic_facet(self.model, self.partly)
        if name == STATUS:
            return self.memo(slot, corpus, lambda: column_facet(pd.Series(corpus.status)))
        if name in (SETS, CODES):
            groups = (
                {label: saved.items for label, saved in self.sets.items()}
                if name == SETS
                else {label: code["members"] for label, code in self._codes.items()}
            )
            return self.memo(
                slot,
                (corpus.collection, groups),
                lambda: row_facet({n: self.rows_of(v) for n, v in groups.items()}, len(corpus.ids)),
            )
        column = name.removeprefix(COLUMN)
        if column not in self.columns:
            raise SteerError(f"This version has no column called {quoted(column)}. Choose another.")
        table = self.derived.table if column in self.derived.titles else corpus.collection.documents
        return self.memo(
            slot, (corpus.collection, self.derived), lambda: column_facet(table[column])
        )

    def label(self, name: str, value: str) -> str:
        """A facet's group as a person knows it."""
        return f"{value} {self.model.name(int(value))}" if name == TOPICS else value

    # The documents

    def rows_of(self, documents: list[str]) -> np.ndarray:
        rows = self.model.corpus.ids.get_indexer(documents)
        return np.asarray(rows[rows >= 0])

    def tick(self, rows: np.ndarray, on: bool = True) -> None:
        selection, names = self.session.selection, self.model.corpus.ids[rows].tolist()
        gone = set() if on else set(names)
        selection.documents = [
            n for n in dict.fromkeys(selection.documents + names) if n not in gone
        ]
        self.ticking = True

    def page(self, size: int, total: int) -> int:
        """Where the page in sight starts; the last page, if the list has shrunk."""
        self.first = min(self.first, max(total - 1, 0)) // size * size
        return self.first

    @property
    def marked_words(self) -> str:
        """What to mark in the documents found. In a search by meaning, stop words would be noise."""
        collection, query = self.model.corpus.collection, self.query.strip()
        if not self.by_meaning:
            return query
        return " ".join(word for word in collection.split(query) if not collection.unwanted(word))

    @property
    def meaning(self) -> np.ndarray | None:
        """How near each document is to the query, while the search is by meaning."""
        corpus, space, query = self.model.corpus, self.model.state.space, self.query.strip()
        if not (self.by_meaning and query):
            return None

        def scores() -> np.ndarray:
            try:
                return like_text(corpus, space, query)
            except SteerError as error:
                self.session.notice = error
                return np.full(len(corpus.ids), -np.inf)

        return self.memo("meaning", (corpus, space, query), scores)

    @property
    def subset(self) -> Subset:
        facets = {name: self.facet(name) for name in self.values | self.ranges}
        ticked = self.ticked if self.only_ticked else None
        meant = self.model.corpus if self.by_meaning else None
        filters = self.query.strip(), meant, dict(self.values), dict(self.ranges), ticked
        key = self.model.corpus.collection, filters, facets
        return self.memo("subset", key, lambda: self._filter(facets))

    def _filter(self, facets: dict[str, Facet]) -> Subset:
        collection, query = self.model.corpus.collection, self.query.strip()
        meaning, mask = self.meaning, np.ones(len(collection), bool)
        if query and meaning is None:
            mask = search(collection, query) > 0
            mask[self.rows_of([query])] = True
        if self.only_ticked:
            mask &= self.ticked.mask
        for name, facet in facets.items():
            passing = facet.having(self.values.get(name, ()))
            mask &= passing | facet.between(*self.ranges[name]) if name in self.ranges else passing
        if meaning is not None:
            mask &= meaning > max(_NEAR * meaning.max(), 0)
        return Subset(mask)

    @property
    def filtered(self) -> bool:
        return bool(self.query.strip() or self.only_ticked or self.values or self.ranges)

    @property
    def filters(self) -> list[tuple[str, ui.Attributes]]:
        """Each filter in words, with the action that removes it."""
        chips, titles = [], self.facet_names()
        if self.query.strip():
            chips.append((quoted(self.query.strip()), ui.action("search", value="")))
        if self.only_ticked:
            chips.append(("Ticked documents", ui.action("only_ticked", value=False)))
        for name in self.values | self.ranges:
            parts = [self.label(name, value) for value in sorted(self.values.get(name, ()))]
            parts += [_span(*self.ranges[name])] if name in self.ranges else []
            chips.append(
                (f"{titles[name]}: {listed(parts, 3, 'or')}", ui.action("drop_filter", name=name))
            )
        return chips

    @property
    def described(self) -> str:
        return "; ".join(text for text, _ in self.filters)

    @property
    def key(self) -> tuple[object, ...]:
        """What anything worked out from `shares` depends on."""
        return weakref.ref(self.model), self.subset

    @property
    def shares(self) -> pd.DataFrame:
        return self.memo("shares", self.key, lambda: share_table(self.model, self.subset.rows))

    def references(self) -> dict[str, str]:
        """The sets of documents that an order can start from."""
        collection, options = self.model.corpus.collection, {}
        if self.example is not None and self.example in collection.ids:
            options["example"] = collection.label(collection.row(self.example), 40)
        if self.session.selection.documents:
            options["ticked"] = "the ticked documents"
        options["found"] = "the documents found"
        return options | {f"set:{name}": f"the set {quoted(name)}" for name in self.sets}

    def reference(self, name: str) -> Subset:
        if name in ("ticked", "found"):
            return self.ticked if name == "ticked" else self.subset
        items = (
            [self.example or ""]
            if name == "example"
            else self.sets[name.removeprefix("set:")].items
        )
        key = self.model.corpus.collection, items
        return self.memo(
            f"reference {name}", key, lambda: Subset(self.model.corpus.collection.marked(items))
        )

    def topic_references(self) -> dict[str, str]:
        """The topics that an order can start from: the one in hand first."""
        model, selection = self.model, self.session.selection
        options = {
            str(topic): f"{topic}  {model.name(topic)[:40]}"
            for topic in sorted(model.topic_ids, key=lambda topic: topic != selection.topic)
        }
        if selection.topics:
            options["ticked"] = "the ticked topics"
        usable = [name for name in self.topic_sets if self.topics(f"set:{name}")]
        return options | {f"set:{name}": f"the set {quoted(name)}" for name in usable}

    def topics(self, name: str) -> list[int]:
        if name == "ticked":
            return list(self.session.selection.topics)
        saved = self.topic_sets.get(name.removeprefix("set:")) if name.startswith("set:") else None
        return [t for t in self.model.topic_ids if str(t) in (saved.items if saved else [name])]


def _span(low: str, high: str) -> str:
    if low and high:
        return low if low == high else f"{low} to {high}"
    return f"from {low}" if low else f"up to {high}"


class Bar:
    """Controls for settings. Asking for a setting's value adds its control, and the value to `key`.

    A setting whose value is no longer on offer falls back to the default, or to the first option.
    """

    def __init__(self, found: Found) -> None:
        self._settings = found.settings
        self.controls: list[Node] = []
        self.advanced: list[Node] = []
        self.key: list[object] = []

    def select(
        self,
        name: str,
        label: str,
        options: Mapping[str, str],
        default: str | None = None,
        *,
        advanced: bool = False,
    ) -> str:
        value = next(v for v in (self._settings.get(name), default, *options) if v in options)
        assert value is not None
        control = ui.select(options, value, ui.action("set", name=name), aria_label=label)
        self._add(name, value, ui.field(label, control), advanced)
        return value

    def check(self, name: str, label: str, default: bool = False) -> bool:
        on = self._settings.get(name, str(default)) == "True"
        self._add(name, on, ui.checkbox(label, on, ui.action("set", name=name)), False)
        return on

    def _add(self, name: str, value: object, control: Any, advanced: bool) -> None:
        (self.advanced if advanced else self.controls).append(control)
        self.key.append((name, value))


class Part(View):
    """A view within the page."""

    def __init__(self, found: Found) -> None:
        super().__init__(found.session)
        self.found = found
