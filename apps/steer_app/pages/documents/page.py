"""The frame of the Documents page: what was found, the view of it, and what can be done with it."""

from typing import Any

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.documents import absent_words, has_conversations
from steer.model import Model
from steer.support import SteerError, counted, quoted, quoted_list
from steer_app.components import sets, ticked
from steer_app.dialogs.actions import Actions
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .filters import Filters
from .found import Found, Part
from .lists import Clusters, Listing
from .mapped import Mapped
from .matrix import Matrix
from .orders import document_order
from .reader import Reader
from .saved import SetsSheet, export, export_menu
from .threads import Threads

_VIEWS = {
    "list": "List",
    "matrix": "Matrix",
    "map": "On a map",
    "clusters": "Clusters",
    "threads": "Conversations",
}
_BY_HAND = 12  # more ticks than this at once are a set that another page found


class Page(View):
    """The reader is open exactly while the selection has a document."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.found = found = Found(session)
        self.filters, self.reader, self.shown = Filters(found), Reader(found), "list"
        self.views: dict[str, Part] = {
            "list": Listing(found),
            "matrix": Matrix(found),
            "map": Mapped(found),
            "clusters": Clusters(found),
            "threads": Threads(found),
        }
        # The ticks as last drawn: the list itself, what it held, and under which model.
        self._drawn: tuple[list[str], list[str], Model | None] = [], [], None

    @property
    def query(self) -> str:
        return self.found.query

    @query.setter
    def query(self, text: str) -> None:
        self.found.query = text

    def __getattr__(self, name: str) -> Any:
        if name.startswith("on_"):
            for part in (self.filters, self.reader, self.reader.tags, *self.views.values()):
                if hasattr(part, name):
                    return getattr(part, name)
        raise AttributeError(name)

    def render(self) -> Node:
        selection, found = self.session.selection, self.found
        self._follow_ticks()
        found.refresh()
        if selection.document is not None:
            return self.reader.render()
        self.reader.document = None
        try:
            anything = len(found.subset.rows) or self.shown == "map"
            body = self.views[self.shown].render() if anything else self._nothing()
        except SteerError as error:
            reset = ui.button("Reset the view", ui.action("reset_view"))
            body = h.div(".card.grow")[ui.empty([h.p[str(error)], reset])]
        found.last_read = None
        return h.div(".page.documents-page", {"data-key": "find"})[
            h.aside(".card", aria_label="Search and filters")[
                self.filters.render(), self._ticked()
            ],
            h.section(".documents-main", aria_label="Documents found")[
                self._head(),
                self.filters.chips(),
                h.div(".documents-view", {"data-key": self.shown})[body],
            ],
        ]

    def _follow_ticks(self) -> None:
        """Show documents that were ticked on another page since this one was drawn."""
        selection, found = self.session.selection, self.found
        (listed, held, model), now = self._drawn, selection.documents
        if model is not None and model is not self.model:  # which may have lost some of them
            held = [name for name in held if name in self.model.corpus.ids]
        replaced = now is not listed and model is self.model
        here = found.ticking or self.session.sheet is not None
        if now and not here and (replaced or now != held):
            found.clear()
            found.only_ticked = True
            stale = selection.document == self.reader.document
            if stale or replaced or len(set(now) - set(held)) > _BY_HAND:
                selection.document = None
        self._drawn, found.ticking = (now, list(now), self.model), False

    def _head(self) -> Node:
        found = self.found
        count, total = len(found.subset.rows), len(found.subset.mask)
        title, talk = counted(total, "document"), has_conversations(self.model.corpus.collection)
        return h.div(".row.wrap")[
            ui.tabs(
                {name: title for name, title in _VIEWS.items() if name != "threads" or talk},
                self.shown,
                "documents_view",
            ),
            h.h2(".grow.documents-count", aria_live="polite")[
                f"{count:,} of {title}" if found.filtered else title
            ],
            ui.button("Tick all", ui.action("tick_found"), "small", disabled=not count),
            export_menu("Export these", ui.action("export", which="found"), disabled=not count),
            bool(found.sets or found.topic_sets)
            and ui.button("Saved sets", ui.action("manage_sets"), "small"),
        ]

    def _nothing(self) -> Node:
        if self.found.meaning is not None and not np.isfinite(self.found.meaning).any():
            return h.div(".card.grow")[ui.empty("No document has those words, or any like them.")]
        absent = absent_words(self.model.corpus.collection, self.found.query)
        reason = (
            f"No document has {quoted_list(absent, last='or')}. The search looks for whole words. "
            "Tick “By meaning” to find documents that say it another way."
            if absent and not self.found.by_meaning
            else "No document passes all these filters. Remove one to see more."
        )
        return h.div(".card.grow")[ui.empty(reason)]

    def _ticked(self) -> Node:
        if not self.session.selection.documents:
            return None
        return h.div(".stack.tight.small.documents-ticked", {"data-key": "ticked"})[
            ticked.document_bar(self.session),
            sets.save_form(ui.action("save_ticked", kind="documents")),
            h.div(".row")[
                ui.checkbox(
                    "Show only the ticked", self.found.only_ticked, ui.action("only_ticked")
                ),
                h.span(".grow"),
                export_menu("Export the ticked", ui.action("export", which="ticked")),
            ],
        ]

    def on_documents_view(self, value: str) -> None:
        if value not in _VIEWS:
            raise SteerError(f"There is no view called {quoted(value)}.")
        self.shown, self.found.first = value, 0

    def on_set(self, name: str, value: str | bool) -> None:
        self.found.settings[name] = str(value)
        self.found.first = self.found.first_topic = 0

    def on_reset_view(self) -> None:
        self.found.settings.clear()

    def on_turn(self, first: int) -> None:
        self.found.first = max(first, 0)

    def on_tick_document(self, document: str, value: bool) -> None:
        Actions(self.session).on_tick_document(document, value)
        self.found.ticking = True

    def on_tick_found(self) -> None:
        self.found.tick(self.found.subset.rows)

    def start_with(self, settings: dict[str, str]) -> None:
        self.found.clear()
        self.found.settings |= {"reverse": "False", "ticked first": "False", **settings}
        self.found.ticking = True
        self.shown = settings.get("view", "matrix" if self.shown == "matrix" else "list")

    def on_find_similar(self, document: str) -> None:
        self.found.example = document
        self.session.show_documents(order="meaning", like="example")

    def on_manage_sets(self) -> None:
        self.session.sheet = SetsSheet(self.found)

    def on_export(self, which: str, value: str) -> None:
        found = self.found
        if which == "ticked":
            export(self.session, found.ticked.rows, value)
        else:
            export(self.session, document_order(found).rows(0, len(found.subset.rows)), value)
