"""What the tabs of the Groups page share: the groups being compared, and the topic in hand."""

import weakref
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
from cachetools import LRUCache
from scipy import sparse

from steer.analysis.documents import MISSING
from steer.analysis.groups import Contrast, Groups, contrast, members_of, only, propose
from steer.exchange import distinct_names
from steer_app.charts.lettering import MOST_KEYS
from steer_app.components.explore.columns import columns_of
from steer_app.components.explore.tabs import Tab
from steer_app.framework.session import Session, opening_topic

T = TypeVar("T")
_MOST_OF_IT, _OF_MANY = 0.85, 8


class Choice:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.column = self.time = ""
        self.labels: list[str] = []
        self.rest = False  # whether every other document makes one more group
        self.allowed: dict[
            str, str
        ] = {}  # the confounder and the unit, where the person has chosen
        self._memos: LRUCache[object, Any] = LRUCache(200)
        self.brushed: list[str] = []
        self.topic: int | None = None  # None: the one that sets the groups apart most
        self.period: str | None = None
        self.group: str | None = None
        self.leading = True  # whether `group` is whichever has most of the topic
        # The selection always has a topic; this is the one that nobody chose.
        self._selected: int | None = opening_topic(session.model)
        self.refresh()

    def refresh(self) -> None:
        """Catch up with the version on screen, the saved sets and the selection."""
        session = self.session
        self.columns = columns = columns_of(session)
        self.time = columns.known(self.time, ordered=True)
        if self.column not in columns.kinds:
            self.choose(columns.telling)
        found = getattr(session.pages.get("documents"), "found", None)
        if found:
            found.refresh()
        self.filter = found if found and found.filtered else None  # what Documents has found
        self.within = self.filter.subset.mask if self.filter else None
        every = columns.groups(self.column)
        known = set(every[0])
        self.labels = [label for label in self.labels if label in known] or self._opening()
        labels, members = only(every, self.labels)
        others = ~members_of((labels, members))
        others &= True if self.within is None else self.within
        self.left_over = int(others.sum())
        self.rest_label = distinct_names(["All the rest"], labels)[0]
        if self.left_over and (self.rest or len(labels) == 1):
            labels = [*labels, self.rest_label]
            members = sparse.vstack([members, sparse.csr_array(others[None])], format="csr")
        self.groups = self.narrowed((labels, members))
        self._key = (
            weakref.ref(columns),
            self.column,
            tuple(labels),
            self.filter and self.filter.subset,
        )
        self.causes = columns.given.drop(columns=self.column, errors="ignore")
        self.proposal = self.memo(
            "proposal",
            lambda: propose(
                session.model,
                self.groups,
                self.causes.drop(columns=list(columns.titles), errors="ignore"),
            ),
        )
        self.confounder, self.unit = (
            name if (name := self.allowed.get(role, proposed)) in self.causes else None
            for role, proposed in self.proposal._asdict().items()
        )
        if session.selection.topic != self._selected:
            self.pick(session.selection.topic)
        elif self.topic not in session.model.topic_ids:
            self.topic = None

    def narrowed(self, groups: Groups) -> Groups:
        """With only the documents that pass the filters set in Documents."""
        if self.within is None:
            return groups
        members = sparse.csr_array(groups[1].multiply(self.within))
        members.eliminate_zeros()
        return groups[0], members

    def periods(self) -> Groups:
        return self.narrowed(self.columns.periods(self.time))

    def rows_of(self, label: str) -> np.ndarray:
        return np.flatnonzero(members_of(only(self.groups, [label])))

    def contrast(self, first: str, second: str) -> Contrast:
        """Two of the groups, compared as the person has asked."""
        if self.groups[0].index(first) > self.groups[0].index(second):
            first, second = second, first
        columns = (self.causes[name] if name else None for name in (self.confounder, self.unit))
        found = self.memo(
            (first, second, self.confounder, self.unit),
            lambda: contrast(
                self.session.model, {n: self.rows_of(n) for n in (first, second)}, *columns
            ),
        )
        if self.column != self.columns.main_topic:
            return found
        circular = "These groups were made from the topics, so their differences are no finding."
        return replace(found, warnings=[circular, *found.warnings])

    def memo(self, name: object, work: Callable[[], T]) -> T:
        if (key := (self._key, name)) not in self._memos:
            self._memos[key] = work()
        result: T = self._memos[key]
        return result

    def choose(self, column: str) -> None:
        self.column, self.labels, self.rest = column, [], False
        self.allowed.clear()
        self.topic, self.period, self.leading = None, None, True

    def pick(self, topic: int | None) -> None:
        self.topic = self._selected = self.session.selection.topic = topic
        self.period, self.leading = None, True

    def _opening(self) -> list[str]:
        """Two or three groups if they hold most documents; else all, or the largest of very many."""
        labels, members = self.columns.groups(self.column)
        sizes = np.diff(members.indptr)
        places = [n for n in np.flatnonzero(sizes).tolist() if labels[n] != MISSING] or [0]
        if not self.columns.is_ordered(self.column) and self.column != self.columns.sets:
            for count in (2, 3):
                if sizes[places[:count]].sum() >= _MOST_OF_IT * sizes[places].sum():
                    return [labels[place] for place in places[:count]]
        return [
            labels[place] for place in (places if len(places) < MOST_KEYS else places[:_OF_MANY])
        ]


class GroupsTab(Tab):
    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session)
        self.shared = choice
