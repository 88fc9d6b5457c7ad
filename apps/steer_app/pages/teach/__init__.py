"""Teach: answer the model's questions, and teach it codes of one's own."""

from typing import Any

import htpy as h
from htpy import Node

from steer.support import SteerError
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .codes import Codes
from .questions import Questions

_TABS = {"questions": "Questions", "codes": "Codes"}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown = "questions"
        self._views: dict[str, Questions | Codes] = {
            "questions": Questions(session),
            "codes": Codes(session),
        }

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_"):
            raise AttributeError(name)
        return getattr(self._views[self.shown], name)

    def render(self) -> Node:
        view = self._views[self.shown]
        return h.div(".page.teach-page")[
            h.div(".row.teach-top")[ui.tabs(_TABS, self.shown, "teach_tab"), view.introduction()],
            view.render(),
        ]

    def on_teach_tab(self, value: str) -> None:
        if value not in _TABS:
            raise SteerError("The Teach page has no such tab.")
        self.shown = value
