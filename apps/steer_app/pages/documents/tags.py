"""The reader's tags: which topics are on, and how dark each of their words is."""

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.documents import Piece
from steer.analysis.words import ranked_words
from steer.model import Model
from steer.support import remembered
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style

from .found import Bar, Found, Part
from .lists import main_topics, no_topics
from .orders import controls

_TOPICS, _TELLING = 8, 12
_RAMP = (15, 75, 400)  # the last rank of each shade; the rest are palest
_MEASURES = {
    "saliency": "frequent and distinctive",
    "frequency": "frequent",
    "information gain": "distinctive",
    "relevance": "first on the Topics page",
}
# An HTML parser drops these, which would shift the offsets of a selected passage.
_KEPT = str.maketrans({"\r": "\u200b", "\0": "\ufffd"})


@remembered
def _top_ranks(model: Model, topic: int, measure: str, weight: float) -> dict[str, int]:
    ranks = ranked_words(model, topic, measure, weight)["rank"]
    return dict(ranks.iloc[: _RAMP[-1]].items())


class Tags(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.topics: list[int] = []
        self.every_topic = False
        self._ranks: dict[int, dict[str, int]] = {}

    def panel(self, row: int, parts: list[Piece], reasons: Node) -> Node:
        """The controls for a document and the page of it in sight, with its `reasons`. `tag` then goes by them."""
        model, bar, weight = self.model, Bar(self.found), self.session.relevance
        self.topics = [topic for topic in self.topics if topic in model.topic_ids]
        measure = bar.select("ramp", "Darker words are", _MEASURES)
        self._ranks = {topic: _top_ranks(model, topic, measure, weight) for topic in self.topics}
        return h.aside(".card.stack", aria_label="Topics of this document")[
            self._topic_list(row),
            reasons,
            bool(self.topics) and h.div(".reader-ramp")[controls(bar)],
            self._telling(parts),
        ]

    def _topic_list(self, row: int) -> Node:
        model, shares = self.model, self.model.theta[row]
        if not shares.any():
            return h.p(".soft")[f"{no_topics(model, row)}."]
        tokens = slice(*model.corpus.offsets[row : row + 2])
        used = np.bincount(model.state.assignments[tokens], minlength=max(model.topic_ids) + 1)
        topics = [
            t for t in main_topics(model, shares, len(shares), 0) if used[t] or t in self.topics
        ]
        shown = [
            topic
            for place, topic in enumerate(topics)
            if self.every_topic or place < _TOPICS or topic in self.topics
        ]

        def item(topic: int) -> Node:
            name, share = model.name(topic), shares[model.column(topic)]
            does = ui.action("toggle_topic", topic=topic)
            return h.li(".reader-topic", {"data-key": str(topic)}, style=topic_style(topic))[
                ui.tick(f"Tag {name}", topic in self.topics, does),
                links.topic(model, topic),
                h.span(".number.small.soft")[ui.percent(share)],
                ui.meter(share),
                ui.button(
                    "Go to",
                    ui.action("thickest", topic=topic),
                    "link small soft",
                    aria_label=f"Go to where {name} is thickest",
                    title="Go to where it is thickest",
                ),
            ]

        return [
            h.div(".row.tight")[
                h.h3(".grow")["Topics to tag"],
                ui.button("All", ui.action("tag_topics", topics=topics), "quiet small"),
                ui.button("None", ui.action("tag_topics", topics=[]), "quiet small"),
            ],
            h.div(".scroll", {"data-key": "topics"})[
                h.ul[[item(topic) for topic in shown]],
                len(shown) < len(topics)
                and ui.button(
                    f"{len(topics) - len(shown)} more", ui.action("every_topic"), "link small soft"
                ),
            ],
        ]

    def _telling(self, parts: list[Piece]) -> Node:
        """The page's darkest words again, as buttons that the keyboard can reach."""
        ranked = sorted(
            (rank, piece.word)
            for piece in parts
            if piece.word
            and piece.topic in self._ranks
            and (rank := self._ranks[piece.topic].get(piece.word))
        )
        words = list(dict.fromkeys(word for _, word in ranked))[:_TELLING]
        buttons = [ui.button(w, ui.action("follow_word", word=w), "link word") for w in words]
        return (
            bool(words)
            and h.div(".stack.tight")[
                h.h3["Telling words on this page"], h.div(".word-list")[buttons]
            ]
        )

    def tag(self, piece: Piece, hit: bool) -> Node:
        text = piece.text.translate(_KEPT)
        if piece.word is None or piece.topic is None:
            return h.span(".hit")[text] if hit else text
        does = ui.action("follow_word", word=piece.word)
        if piece.topic not in self._ranks:
            return h.span(does, class_="hit" if hit else None)[text]
        rank = self._ranks[piece.topic].get(piece.word, _RAMP[-1] + 1)
        return h.mark(
            does,
            class_=[f"shade-{sum(rank <= last for last in _RAMP)}", {"hit": hit}],
            style=topic_style(piece.topic),
            title=f"{piece.topic}  {self.model.name(piece.topic)}",
        )[text]

    def on_toggle_topic(self, topic: int, value: bool) -> None:
        self.topics = [other for other in self.topics if other != topic] + [topic] * value

    def on_tag_topics(self, topics: list[int]) -> None:
        self.topics = topics

    def on_every_topic(self) -> None:
        self.every_topic = True

    def on_follow_word(self, word: str) -> None:
        self.session.selection.word = word
        self.session.go("words")
