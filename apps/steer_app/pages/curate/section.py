"""What the sections of the Curate page share."""

import htpy as h
from htpy import Node

from steer.model import Model
from steer_app.framework import ui
from steer_app.framework.view import View

from .findings import Findings, look

WORD_SECTIONS = {"vocabulary": "Vocabulary", "phrases": "Phrases"}


class Section(View):
    section = "exact"  # the one on show
    first = 0  # its first row in sight
    _asked: Model | None = None
    _found: Findings | None = None

    def findings(self) -> Findings | None:
        """None until they are found. Work on words does not wait for a search after each edit."""
        if self._asked is not self.model and self.section not in WORD_SECTIONS:
            self.on_look()
        return self._found if self._found and self._found.model is self.model else None

    def on_look(self) -> None:
        project, model = self.project, self.model
        self._asked = model
        self.session.run(
            "Checking the documents",
            lambda progress: look(project, model, progress),
            lambda found: setattr(self, "_found", found),
        )

    def paged(self, total: int, size: int) -> tuple[slice, Node]:
        """The rows in sight, and the buttons to the others."""
        self.first = min(self.first, max(total - 1, 0) // size * size)
        return slice(self.first, self.first + size), ui.pager(self.first, size, total, "turn")

    def on_turn(self, first: int) -> None:
        self.first = max(first, 0)


def heading(title: str, explanation: Node) -> Node:
    return h.header(".stack.tight")[h.h2[title], h.p(".soft")[explanation]]
