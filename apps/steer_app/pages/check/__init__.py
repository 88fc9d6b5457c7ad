"""Check: know how far to trust the model."""

from typing import Any

import htpy as h
from htpy import Node

from steer.support import SteerError
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .audit import Auditing
from .coders import Coders
from .intruders import Intruders
from .seeds import Seeds

_TABS = {
    "audit": (
        "Audit",
        "Label a random sample without seeing the model’s answer. It never learns from these.",
    ),
    "coders": ("A second coder", "Do two people read the topics in the same way?"),
    "intruders": (
        "Odd one out",
        "If the topics make sense, a stranger among them should stand out.",
    ),
    "seeds": (
        "Other fits",
        "Would you have found the same if chance had started the model elsewhere?",
    ),
}


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.shown = "audit"
        self._views = dict(
            zip(
                _TABS, (kind(session) for kind in (Auditing, Coders, Intruders, Seeds)), strict=True
            )
        )

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_"):
            raise AttributeError(name)
        return getattr(self._views[self.shown], name)

    def render(self) -> Node:
        tabs = ui.tabs({name: label for name, (label, _) in _TABS.items()}, self.shown, "check_tab")
        return h.div(".page.check-page")[
            h.div(".row")[tabs, h.p(".soft.grow")[_TABS[self.shown][1]]],
            h.div(".check-columns", {"data-key": self.shown})[self._views[self.shown].render()],
        ]

    def on_check_tab(self, value: str) -> None:
        if value not in _TABS:
            raise SteerError("The Check page has no such tab.")
        self.shown = value
