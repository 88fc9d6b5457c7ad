"""Asking which of some documents is in the right place, before they are linked or kept apart."""

from itertools import combinations

import htpy as h
from htpy import Node

from steer.analysis.topics import relevant_words
from steer.edits import CannotLink, Edit, MustLink
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

_SHOWN = 3  # documents for each topic


class KeepSheet(Sheet):
    """The documents with some `names` are to go `together`, or apart; `spread` is as in the edits."""

    wide = True

    def __init__(self, session: Session, names: list[str], *, together: bool, spread: bool) -> None:
        super().__init__(session)
        self.names, self.together, self.spread = names, together, spread
        self.by_topic: dict[int, list[str]] = {}
        for name in names:
            topic = int(self.model.main_topics[self.model.corpus.collection.row(name)])
            self.by_topic.setdefault(topic, []).append(name)

    @property
    def needed(self) -> bool:
        """Whether any document must move. If one has no topic, the edit itself will say so."""
        content = 1 if self.together else len(self.names)
        return len(self.by_topic) != content and -1 not in self.by_topic

    def heading(self) -> Node:
        return "Where do they belong?" if self.together else "Which one is in the right place?"

    def render(self) -> Node:
        if self.together:
            advice = (
                "They are in different topics. Choose the right one, and the others move there."
            )
            cards = [self._card(t, names, "They belong here") for t, names in self.by_topic.items()]
        else:
            advice = "They share a topic. The one that you choose stays, and the rest find another."
            cards = [
                self._card(topic, [name], "This one stays")
                for topic, names in self.by_topic.items()
                for name in names
                if len(names) > 1
            ]
        return [h.p(".soft")[advice], h.div(".sides")[cards]]

    def _card(self, topic: int, names: list[str], label: str) -> Node:
        model, collection = self.model, self.model.corpus.collection
        rows, more = map(collection.row, names[:_SHOWN]), len(names) - _SHOWN
        return h.section(".card.stack", data_topic=topic)[
            h.h2(".row")[links.badge(topic), h.span(".clip")[model.name(topic)]],
            h.p(".small.soft")[", ".join(relevant_words(model, topic, 10, self.session.relevance))],
            [
                h.div(".grow")[
                    bool(collection.title) and h.strong(dir="auto")[collection.label(row)],
                    h.p(dir="auto")[
                        collection.text(row)[:300], " …" * (len(collection.text(row)) > 300)
                    ],
                ]
                for row in rows
            ],
            more > 0 and h.p(".small.soft")[f"And {more:,} more."],
            h.div(".row")[ui.button(label, ui.action("keep", document=names[0]), "primary")],
        ]

    def edits(self, kept: str | None) -> list[Edit]:
        """The links, given the document that is `kept` in its place, if any need move."""
        if self.together:
            kept = kept or self.names[0]
            return [
                MustLink(n, kept, keep=kept, spread=self.spread) for n in self.names if n != kept
            ]
        pairs = sorted(combinations(self.names, 2), key=lambda pair: kept not in pair)
        return [
            CannotLink(*pair, keep=kept if kept in pair else None, spread=self.spread)
            for pair in pairs
        ]

    def on_keep(self, document: str | None) -> None:
        selection = self.session.selection
        self.session.apply(*self.edits(document), done=lambda change: selection.documents.clear())
        if self.session.workspace.staged is not None:
            selection.documents.clear()
