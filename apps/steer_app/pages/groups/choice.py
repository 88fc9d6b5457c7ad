"""What the tabs of the Groups page share: the groups being compared, and the topic in hand."""

import numpy as np
from scipy import sparse

from steer.analysis.documents import MISSING
from steer.analysis.groups import members_of, only
from steer.exchange import distinct_names
from steer_app.charts.lettering import MOST_KEYS
from steer_app.components.explore.columns import columns_of
from steer_app.components.explore.tabs import Tab
from steer_app.framework.session import Session, opening_topic

_MOST_OF_IT, _OF_MANY = 0.85, 8


class Choice:
    def __init__(self, session: Session) -> None:
        self.session = session
        self.column = self.time = ""
        self.labels: list[str] = []
        self.rest = False  # whether every other document makes one more group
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
        every = columns.groups(self.column)
        known = set(every[0])
        self.labels = [label for label in self.labels if label in known] or self._opening()
        labels, members = only(every, self.labels)
        others = ~members_of((labels, members))
        self.left_over = int(others.sum())
        self.rest_label = distinct_names(["All the rest"], labels)[0]
        if self.left_over and (self.rest or len(labels) == 1):
            labels = [*labels, self.rest_label]
            members = sparse.vstack([members, sparse.csr_array(others[None])], format="csr")
        self.groups = labels, members
        if session.selection.topic != self._selected:
            self.pick(session.selection.topic)
        elif self.topic not in session.model.topic_ids:
            self.topic = None

    def choose(self, column: str) -> None:
        self.column, self.labels, self.rest = column, [], False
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
