"""One document: its text with its topics' words tagged, and the edits on it."""

import htpy as h
import pandas as pd
from htpy import Node

from steer import edits
from steer.analysis.documents import pieces
from steer.model import largest_first
from steer_app.components.reasons import why
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

_PAGE = 12_000  # characters
_LEAST_SHARE = 0.03


def metadata_text(value: object) -> str:
    if isinstance(value, list):
        return ", ".join(map(str, value))
    if isinstance(value, pd.Timestamp):
        return f"{value:%Y-%m-%d}"
    return "" if pd.isna(value) else str(value)


class DocumentSheet(Sheet):
    def __init__(self, session: Session, document: str) -> None:
        super().__init__(session)
        self.model.corpus.collection.row(document)
        self.document = document
        self.first = 0

    def heading(self) -> Node:
        collection = self.model.corpus.collection
        return h.span(".clip")[collection.label(collection.row(self.document))]

    def render(self) -> Node:
        model, corpus, document = self.model, self.model.corpus, self.document
        row = corpus.collection.row(document)
        record = {"id": document, **corpus.collection.documents.iloc[row].drop("text")}
        facts = [
            f"{name}: {text[:80]}"
            for name, value in record.items()
            if (text := metadata_text(value))
        ]
        theta = model.theta[row]
        topics = [
            model.topic_ids[column]
            for column in largest_first(theta, 5)
            if theta[column] >= _LEAST_SHARE
        ]
        shares = [
            links.share_item(
                model,
                topic,
                theta[model.column(topic)],
                edits.RemoveDocument(document, topic),
                "This document is not about that",
            )
            for topic in topics
        ]
        move = h.form(".row", ui.action("move"))[
            ui.select(
                links.topic_options(model, "Move to…"),
                "",
                name="topic",
                required=True,
                class_="grow",
                aria_label="Move to",
            ),
            ui.checkbox("Similar documents follow", True, name="spread"),
            ui.submit("Move"),
        ]
        excluded, size = corpus.excluded[row], len(corpus.collection.text(row))
        switch = (
            edits.IncludeDocuments([document]) if excluded else edits.ExcludeDocuments([document])
        )
        no_topic = (
            "It is excluded from the model." if excluded else "It has no words that the model uses."
        )
        return [
            h.p(".soft.small")[" · ".join(facts[:12])],
            h.div(".row")[
                ui.checkbox(
                    "Tick, to link it with others",
                    document in self.session.selection.documents,
                    ui.action("tick_document", document=document),
                ),
                h.span(".grow"),
                ui.button("Read in Documents", ui.action("read_document", document=document)),
                ui.button("Bring back" if excluded else "Exclude", ui.edit(switch)),
            ],
            h.section(".card.stack.tight")[
                [h.ul[shares], move] if corpus.lengths[row] else h.p(".soft")[no_topic]
            ],
            bool(corpus.lengths[row]) and h.div(".card")[why(model, row)],
            h.article(".card.prose", dir="auto")[
                links.tagged(model, pieces(model, row, self.first, self.first + _PAGE), topics)
            ],
            ui.pager(self.first, _PAGE, size, "turn"),
        ]

    def on_turn(self, first: int) -> None:
        self.first = first

    def on_move(self, topic: int, spread: bool) -> None:
        self.session.apply(edits.MoveDocument(self.document, topic, spread=spread))
