"""Map: see the model whole, and move its terms by hand. Four views share one selection."""

from importlib import import_module
from typing import Any

import htpy as h
from htpy import Node

from steer.support import SteerError
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

# Module -> the label of its tab. The module's View is named after it.
VIEWS = {
    "landscape": "Terms",
    "distances": "Distances",
    "relations": "Relations",
    "subtopics": "Subtopics",
}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown = "landscape"
        self._views: dict[str, View] = {}

    @property
    def view(self) -> View:
        """The visible view, imported and built when first needed."""
        if self.shown not in self._views:
            module = import_module(f".{self.shown}", __name__)
            self._views[self.shown] = getattr(module, self.shown.title())(self.session)
        return self._views[self.shown]

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_"):
            raise AttributeError(name)
        return getattr(self.view, name)

    def render(self) -> Node:
        return h.div(".page.map-page")[
            ui.tabs({**VIEWS, "documents": "All documents"}, self.shown, "map_view"),
            h.div(".map-view", {"data-key": self.shown})[self.view.render()],
        ]

    def on_map_view(self, value: str) -> None:
        if value == "documents":
            return self.session.show_documents(view="map")
        if value not in VIEWS:
            raise SteerError("The map has no such view.")
        self.shown = value
