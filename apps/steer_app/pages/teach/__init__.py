"""Teach: answer the model's questions, and teach it codes of one's own."""

from typing import Any

import htpy as h
from htpy import Node

from steer.support import SteerError
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .codes import Codes
from .grid import Grid, has_short_texts
from .questions import Questions

_TABS = {"questions": "Questions", "grid": "Twenty at a time", "codes": "Codes"}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown = "questions"
        self._views: dict[str, Questions | Grid | Codes] = {
            "questions": Questions(session),
            "grid": Grid(session),
            "codes": Codes(session),
        }

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_"):
            raise AttributeError(name)
        return getattr(self._views[self.shown], name)

    def render(self) -> Node:
        view, short = self._views[self.shown], has_short_texts(self.model)
        tabs = {name: label for name, label in _TABS.items() if short or name != "grid"}
        return h.div(".page.teach-page")[
            h.div(".row.teach-top")[ui.tabs(tabs, self.shown, "teach_tab"), view.introduction()],
            view.render(),
        ]

    def on_teach_tab(self, value: str) -> None:
        if value not in _TABS:
            raise SteerError("The Teach page has no such tab.")
        self.shown = value
