"""The views of one comparison, and the actions that they offer."""

from dataclasses import replace
from typing import Any

import htpy as h
from htpy import Node
from markupsafe import Markup

from steer.analysis.compare import Comparison, moves
from steer.support import SteerError, counted
from steer_app.charts.compare.field import RAMPS
from steer_app.charts.compare.sides import Sides
from steer_app.framework import ui
from steer_app.framework.attachments import collecting
from steer_app.framework.session import Session
from steer_app.framework.view import View

from . import overview, passage, similarity, timeline, topics
from .settings import Settings, TopicOf

TABS = {
    "overview": "Overview",
    "topics": "Matches",
    "words": "Word ranks",
    "neighbours": "Neighbours",
    "groups": "Groupings",
    "time": "Over time",
    "passage": "A passage",
    "stability": "Stability",
}


class ComparisonViews(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.comparison: Comparison | None = None
        self.own = True, True
        self.tab, self.settings = "overview", Settings()
        self._drawn: tuple[object, Node] = None, None

    def show(self, comparison: Comparison, own: tuple[bool, bool]) -> None:
        self.comparison, self.own, self.settings = comparison, own, self.settings.afresh()

    @property
    def sides(self) -> Sides:
        if self.comparison is None:
            raise SteerError("Choose two versions to compare first.")
        return Sides(self.comparison, self.model, self.own, self.session.relevance)

    def body(self) -> Node:
        """Charts run to thousands of elements, so they are drawn again only when they change."""
        selection = self.session.selection
        key = self.sides, self.tab, self.settings, tuple(selection.documents), selection.document
        if self._drawn[0] != key:
            try:
                content = self._view()
            except SteerError as error:
                content = h.div(".card")[ui.empty(str(error))]
            with collecting() as attached:
                html = Markup(h.fragment[content])  # htpy has escaped every text in it
            self._drawn = key, [html, *attached.values()]
        return h.div(".scroll.stack.comparison", {"data-key": self.tab})[self._drawn[1]]

    def _view(self) -> Node:
        sides, settings, selection = self.sides, self.settings, self.session.selection
        ticked = tuple(selection.documents)
        views = {
            "overview": lambda: overview.overview(sides, settings),
            "topics": lambda: [
                topics.alignment(sides, settings, ticked),
                topics.classes(sides, settings),
            ],
            "words": lambda: topics.words(sides, settings),
            "neighbours": lambda: similarity.buddies(sides, settings, ticked),
            "groups": lambda: similarity.clusters(sides, settings),
            "time": lambda: timeline.timeline(sides, settings),
            "passage": lambda: passage.passage(sides, settings, selection.document),
            "stability": lambda: topics.stability(sides, settings),
        }
        return views[self.tab]()

    def _change(self, **settings: Any) -> None:
        self.settings = replace(self.settings, **settings)

    def __getattr__(self, name: str) -> Any:
        """Each pager's action is named after the setting that it turns."""
        if not (name.startswith("on_first_") and hasattr(Settings, name[3:])):
            raise AttributeError(name)
        return lambda first: self.on_set(name[3:], first)

    def on_tab(self, value: str) -> None:
        self.tab = value if value in TABS else "overview"

    def on_set(self, name: str, value: Any) -> None:
        self.settings = self.settings.with_field(name, value)

    def on_band(self, a: int, b: int) -> None:
        self._change(band=(a, b), first_document=0)

    def on_tick_band(self) -> None:
        table, sides = moves(self.sides.comparison.pairing), self.sides
        a, b = self.settings.band or (None, None)
        rows = table[(table["a"] == a) & (table["b"] == b)]
        side = "a" if self.own[0] and a != -1 else "b"
        names = [
            n
            for n, row in rows[f"row_{side}"].items()
            if row >= 0 and sides.has_document(side, row)
        ]
        if not names:
            raise SteerError("The version that you are on has none of these documents.")
        self.session.selection.documents = names
        self.session.tell(
            f"Ticked {counted(len(names), 'document')}. Edit them on the Documents page."
        )

    def on_inspect(self, side: str, topic: int, against: int | None = None) -> None:
        self._take(side, topic)
        references = None if against is None else (against,)
        self._change(inspected=(side, topic), references=references, window=0)
        self.tab = "words"

    def on_choose_inspected(self, value: str) -> None:
        self.on_inspect(*_topic_of(value))

    def on_references(self, topics: list[int], value: int | None = None) -> None:
        self._change(references=tuple(topics if value is None else [*topics, value])[: len(RAMPS)])

    def on_isolate(self, side: str, topic: int) -> None:
        self._take(side, topic)
        self._change(isolated=None if self.settings.isolated == (side, topic) else (side, topic))

    def on_choose_isolated(self, value: str) -> None:
        self._change(isolated=_topic_of(value) if value else None)

    def on_buddy(self, reference: str, document: str) -> None:
        self._change(buddy=(reference, document))

    def on_align_pair(self) -> None:
        known = self.model.corpus.ids
        self.session.selection.documents = [n for n in self.settings.buddy or () if n in known]
        self.on_set("subset", "ticked")
        self.tab = "topics"

    def on_passage(self, document: str, start: int = -1) -> None:
        self.sides.comparison.passage(document)
        self._change(passage=document, start=start)
        if document in self.model.corpus.ids:
            self.session.selection.document = document
        self.tab = "passage"

    def _take(self, side: str, topic: int) -> None:
        """Make a topic the one in hand on every page, if the project has it."""
        self.sides.model(side).column(topic)
        if self.sides.is_current(side, topic):
            self.session.selection.topic = topic


def _topic_of(value: str) -> TopicOf:
    side, topic = value.split()
    return side, int(topic)
