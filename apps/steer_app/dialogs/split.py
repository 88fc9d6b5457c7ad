"""Splitting a topic, with a look at the parts first."""

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.documents import typical_first
from steer.analysis.topics import relevant_words
from steer.edits import Change, Split
from steer.support import counted
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

from .change import ChangeSheet


class SplitSheet(Sheet):
    wide = True

    def __init__(self, session: Session, topic: int) -> None:
        super().__init__(session)
        self.topic = topic
        self.shown: tuple[Split, Change] | None = None
        self.on_try("", 2)

    def heading(self) -> Node:
        return ["Split", links.badge(self.topic), h.span(".clip")[self.model.name(self.topic)]]

    def render(self) -> Node:
        form = h.form(".row", ui.action("try"))[
            h.input(
                ".grow",
                type="text",
                name="words",
                placeholder="Words for the new topic, or a description of it (optional)",
                aria_label="Words for the new part",
            ),
            ui.field("Parts", h.input(type="number", name="parts", min=2, max=20, value=2)),
            ui.submit("Try this"),
        ]
        if self.shown is None:
            return [form, ui.empty("Looking for a good division…")]
        edit, change = self.shown
        return [
            form,
            h.div(".sides")[
                [self._part(change, topic) for topic in [self.topic, *change.new_topics]]
            ],
            h.div(".row")[
                h.p(".grow.soft")[
                    "Nothing has changed yet. ",
                    " ".join(change.notes) if change.new_topics else change.description,
                ],
                ui.button("Review the documents", ui.action("review"), disabled=not change.moved),
                ui.button(
                    "Split like this", ui.edit(edit), "primary", disabled=not change.new_topics
                ),
            ],
        ]

    def _part(self, change: Change, topic: int) -> Node:
        model = change.after
        rows = np.flatnonzero(model.main_topics == topic)
        best = typical_first(model, topic, rows)[:2]
        return h.section(".card.stack")[
            h.h2(".row")[links.badge(topic), h.span(".clip")[model.name(topic)]],
            h.p(".soft.small")[counted(len(rows), "document"), links.clarity(model, topic)],
            h.p[", ".join(relevant_words(model, topic, 15, self.session.relevance))],
            [
                h.div(".small")[
                    h.strong[model.corpus.collection.label(row)],
                    links.snippet(model, row, topic, 160),
                ]
                for row in best
            ],
        ]

    def on_review(self) -> None:
        if self.shown:
            self.session.sheet = ChangeSheet(self.session, self.shown[1], [self.shown[0]])

    def on_try(self, words: str, parts: int) -> None:
        seeds, description = links.seeds_or_description(self.model, words)
        edit = Split(self.topic, seeds or None, parts, description=description)
        self.session.preview(edit, done=lambda change: setattr(self, "shown", (edit, change)))
