"""Before and after, for the topics that a change touched. As a preview, it offers to apply it."""

from collections.abc import Sequence

import htpy as h
import numpy as np
from htpy import Node

from steer.edits import Change, Edit
from steer.model import Model, largest_first
from steer.support import counted
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

_WORDS = 15
_DOCUMENTS = 3
_TOPICS = 6


class ChangeSheet(Sheet):
    wide = True

    def __init__(
        self,
        session: Session,
        change: Change,
        proposed: Sequence[Edit] = (),
        accept: ui.Attributes | None = None,
    ) -> None:
        super().__init__(session)
        self.change, self.first = change, 0
        self.accept = accept or (ui.edit(*proposed) if proposed else None)

    def heading(self) -> Node:
        return "What would change" if self.accept else "What changed"

    def render(self) -> Node:
        change = self.change
        if self.accept:
            controls = [
                ui.button("Apply", self.accept, "primary", autofocus=True),
                ui.button("Cancel", ui.action("close")),
            ]
        else:
            controls = [ui.button("Compare in full", ui.action("go", page="history"))]
        topics = sorted(
            change.touched,
            key=lambda topic: -abs(_share(change.after, topic) - _share(change.before, topic)),
        )
        return [
            h.div(".row")[
                h.p(class_=["grow", {"warn": not change.honoured}])[change.summary], controls
            ],
            [self._topic(topic) for topic in topics[self.first : self.first + _TOPICS]]
            or ui.empty("No topic changed noticeably."),
            ui.pager(self.first, _TOPICS, len(topics), "turn"),
        ]

    def on_turn(self, first: int) -> None:
        self.first = first

    def _topic(self, topic: int) -> Node:
        before, after = self.change.before, self.change.after
        name = (after if topic in after.topic_ids else before).name(topic)
        return h.section(".card.stack")[
            h.h2(".row")[links.badge(topic), h.span(".clip")[name]],
            h.div(".sides")[
                _side("Before", before, after, topic), _side("After", after, before, topic)
            ],
        ]


def _share(model: Model, topic: int) -> float:
    return float(model.shares[model.column(topic)]) if topic in model.topic_ids else 0.0


def _side(title: str, model: Model, other: Model, topic: int) -> Node:
    """One model's view of a topic, marking the words and documents that the other lacks."""
    earlier = title == "Before"
    if topic not in model.topic_ids:
        return h.div(".stack.tight")[
            h.h3[title], h.p(".soft")["This topic is new." if earlier else "This topic is gone."]
        ]
    words, column = model.top_words(topic, _WORDS), model.column(topic)
    kept = other.top_words(topic, _WORDS) if topic in other.topic_ids else words
    mark = h.del_ if earlier else h.ins
    rows = np.flatnonzero(model.main_topics == topic)
    only = np.setdiff1d(rows, np.flatnonzero(other.main_topics == topic))
    shown = only[
        largest_first(
            model.theta[only, column] * np.minimum(model.corpus.lengths[only], 30), _DOCUMENTS
        )
    ]
    facts = f"{ui.percent(model.shares[column])} of the text · {counted(len(rows), 'document')}{links.clarity(model, topic)}"
    return h.div(".stack.tight")[
        h.h3[title],
        h.p(".soft.small")[facts],
        h.div(".word-list")[
            [links.word(word) if word in kept else mark[links.word(word)] for word in words]
        ],
        bool(len(only))
        and h.p(class_=f"small {'bad' if earlier else 'good'}")[
            f"{counted(len(only), 'document')} {'lost' if earlier else 'gained'}, such as"
        ],
        h.ul(".small")[[h.li(".clip")[links.document(model, row)] for row in shown]],
    ]
