"""Twenty short texts at a time, each with its topic to confirm or correct."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.edits import LabelDocuments
from steer.model import Model
from steer.support import SteerError, remembered, thinned
from steer.teach import doubtful_batch
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

_SHORT = 400  # characters


@remembered
def has_short_texts(model: Model) -> bool:
    stream, ends = model.corpus.collection.stream, model.corpus.collection.offsets[1:]
    last_words = thinned(ends[stream.counts > 0], 101) - 1
    return bool(np.median(stream.starts[last_words]) <= _SHORT)


class Grid(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._passed: set[str] = set()  # shown before, and left undecided or still waiting
        self._batch: tuple[object, pd.DataFrame] = None, pd.DataFrame()
        self._turn = 0

    def introduction(self) -> Node:
        return h.p(".soft.grow")[
            "These are the texts that the model is least sure of. Correct the wrong ones; it learns from all."
        ]

    def _current(self) -> pd.DataFrame:
        basis = self.model.version, len(self._passed)
        if basis != self._batch[0]:
            self._batch = (
                basis,
                doubtful_batch(self.model, skip=self._passed | self.project.audit.documents()),
            )
            self._turn += 1
        return self._batch[1]

    def render(self) -> Node:
        batch = self._current()
        if batch.empty:
            return h.div(".card.teach-blank")[ui.empty("You have seen every document.")]
        keys = {"Enter": "next", "↑ ↓": "another topic", "a–z": "a topic by name", "?": "not sure"}
        return h.form(
            ".card.teach-grid",
            ui.action("label", turn=self._turn),
            {"data-key": f"grid {self._turn}"},
        )[
            h.ol(".scroll")[
                [
                    self._row(place, str(name), scores)
                    for place, (name, scores) in enumerate(batch.iterrows())
                ]
            ],
            h.div(".row.wrap")[
                h.p(".small.soft.grow.grid-keys")[
                    [h.span[h.kbd[key], f" {use}"] for key, use in keys.items()]
                ],
                ui.button("Show others", ui.action("pass_over"), "quiet"),
                ui.submit(
                    f"Confirm these {len(batch)}", "primary", aria_keyshortcuts="Control+enter"
                ),
            ],
            ui.widget("label-grid"),
        ]

    def _row(self, place: int, name: str, scores: pd.Series) -> Node:
        model, collection = self.model, self.model.corpus.collection
        row = collection.row(name)
        topic, text = int(model.main_topics[row]), collection.text(row)
        likeliest = dict.fromkeys([topic, *scores.sort_values(ascending=False).index])
        options = {**{t: model.name(t)[:60] for t in likeliest}, "": "? not sure"}
        return h.li(".grid-row", data_document=name)[
            h.p(dir="auto")[text[: 2 * _SHORT], " …" * (len(text) > 2 * _SHORT)],
            links.badge(topic),
            ui.select(
                options,
                topic,
                name=f"row {place}",
                aria_label=f"Topic of {collection.label(row, 80)}",
            ),
        ]

    def on_pass_over(self) -> None:
        self._passed.update(self._current().index)

    def on_label(self, turn: int, **chosen: str) -> None:
        batch = self._current()
        if self.session.pending:
            return  # a second press
        if turn != self._turn:
            raise SteerError("The model had just changed, so that was not taken. Look again.")
        topics = {name: chosen[f"row {place}"] for place, name in enumerate(batch.index)}
        labels = {name: int(topic) for name, topic in topics.items() if topic}
        waiting = self.session.workspace.staged is not None
        passed = topics.keys() if waiting else topics.keys() - labels.keys()
        if labels and not waiting:
            self.session.apply(
                LabelDocuments(labels), done=lambda change: self._passed.update(passed)
            )
            return
        if labels:
            self.session.apply(LabelDocuments(labels))
        self._passed.update(passed)
