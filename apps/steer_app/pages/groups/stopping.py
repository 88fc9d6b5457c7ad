"""The sheet on which people's names are left out of the topics."""

import htpy as h
from htpy import Node

from steer.edits import StopWords
from steer.support import counted
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

_NAMES = 60


class StopNames(Sheet):
    """The `words` of people's names, of which the person can spare some."""

    def __init__(self, session: Session, words: list[str]) -> None:
        super().__init__(session)
        self.words, self.spared, self.first = words, set[str](), 0

    def heading(self) -> Node:
        return "Stop people’s names"

    def render(self) -> Node:
        shown, count = (
            self.words[self.first : self.first + _NAMES],
            len(self.words) - len(self.spared),
        )
        return [
            h.div(".row")[
                h.p(".grow.soft")[
                    "These words are used mostly in people’s names, the commonest first. Untick any that is "
                    "a subject of the texts, and should stay in the topics."
                ],
                ui.button(
                    f"Stop {counted(count, 'word')}",
                    ui.action("stop"),
                    "primary",
                    disabled=not count,
                ),
            ],
            h.div(".card.name-grid")[
                [
                    ui.checkbox(
                        word, word not in self.spared, ui.action("spare", word=word), data_key=word
                    )
                    for word in shown
                ]
            ],
            ui.pager(self.first, _NAMES, len(self.words), "turn"),
        ]

    def on_turn(self, first: int) -> None:
        self.first = max(first, 0)

    def on_spare(self, word: str, value: bool) -> None:
        self.spared = self.spared - {word} if value else self.spared | {word}

    def on_stop(self) -> None:
        self.session.apply(StopWords([word for word in self.words if word not in self.spared]))
