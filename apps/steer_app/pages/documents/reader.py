"""The reader: a page of one document with its topics' words tagged, and a graph of the whole."""

from bisect import bisect_right

import htpy as h
import numpy as np
from htpy import Node

from steer import edits
from steer.analysis.density import topic_density
from steer.analysis.memo import remembered
from steer.analysis.passages import Piece, densest, page_starts, pieces, with_hits
from steer.analysis.rankings import ranked_words
from steer.analysis.search import hits
from steer.errors import SteerError
from steer.model import Model
from steer.wording import quoted

from ... import links, ui
from ...charts.density import density_graph
from ...colours import topic_style
from .found import TOPICS, Bar, Found, Part
from .lists import facts, main_topics, no_topics
from .orders import controls, document_order

_PAGE = 6_000  # characters
_TOPICS, _TELLING = 8, 12
_RAMP = (15, 75, 400)  # the last rank of each shade; the rest are palest
_MEASURES = {
    "saliency": "frequent and distinctive",
    "frequency": "frequent",
    "information gain": "distinctive",
    "relevance": "first on the Topics page",
}
_SMOOTHINGS = (0.002, 0.004, 0.008, 0.015, 0.03, 0.06, 0.12)
# An HTML parser drops these, which would shift the offsets of a selected passage.
_KEPT = str.maketrans({"\r": "\u200b", "\0": "\ufffd"})


@remembered
def _ranks(model: Model, topic: int, measure: str, weight: float) -> dict[str, int]:
    ranks = ranked_words(model, topic, measure, weight)["rank"]
    return dict(ranks.iloc[: _RAMP[-1]].items())


class Reader(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.document: str | None = None
        self.topics: list[int] = []  # those that are tagged
        self.at = self.jumps = self.smoothing = 0
        self.query, self.every_topic = "", False
        self.passage: tuple[int, int] | None = None

    @property
    def row(self) -> int:
        if self.document is None:
            raise SteerError("No document is open. Click one to read it.")
        return self.model.corpus.collection.row(self.document)

    @property
    def text(self) -> str:
        collection = self.model.corpus.collection
        return self.found.memo("text", (collection, self.row), lambda: collection.text(self.row))

    @property
    def pages(self) -> list[int]:
        """Where each page starts, and where the last one ends."""
        key = self.model.corpus.collection, self.row
        return self.found.memo(
            "pages", key, lambda: [*page_starts(self.text, _PAGE), len(self.text)]
        )

    def _open(self, document: str | None) -> None:
        """Start at what the person was after: the first match, or else the chosen topic's passage."""
        model, found, selection = self.model, self.found, self.session.selection
        self.document, self.passage, self.every_topic = document, None, False
        shares = model.theta[self.row]
        sought = [*document_order(found).topics, *map(int, sorted(found.values.get(TOPICS, ())))]
        sought = [topic for topic in sought if shares[model.column(topic)] >= 0.01]
        self.topics = list(dict.fromkeys([*sought, *main_topics(model, shares, 3, 0.05)]))
        self.query = found.query.strip() or selection.word or ""
        if not len(starts := self._hits()[0]):
            self.query = ""
        long = len(self.pages) > 2
        self._go(
            starts[0]
            if len(starts)
            else densest(model, self.row, sought[0])[0]
            if sought and long
            else 0
        )
        # Smooth over about eight tokens, or a hundredth of a long text.
        wanted = max(8 / max(model.corpus.lengths[self.row], 1), 0.008)
        self.smoothing = min(int(np.searchsorted(_SMOOTHINGS, wanted)), len(_SMOOTHINGS) - 1)

    def _hits(self) -> tuple[np.ndarray, np.ndarray]:
        return hits(self.model.corpus.collection, self.row, self.query.strip())

    def _go(self, at: float) -> None:
        self.at, self.jumps = int(min(max(at, 0), max(len(self.text) - 1, 0))), self.jumps + 1

    def render(self) -> Node:
        model, document = self.model, self.session.selection.document
        if document != self.document:
            self._open(document)
        self.topics = [topic for topic in self.topics if topic in model.topic_ids]
        pages, bar = self.pages, Bar(self.found)
        page = min(bisect_right(pages, self.at), len(pages) - 1) - 1
        start, end = pages[page : page + 2]
        measure = bar.select("ramp", "Darker words are", _MEASURES)
        ranks = {t: _ranks(model, t, measure, self.session.relevance) for t in self.topics}
        parts, matches = pieces(model, self.row, start, end), self._hits()
        if self.passage and not start <= self.passage[0] < end:
            self.passage = None
        place = {"start": start, "at": self.at, "jumps": self.jumps, "passage": self.passage}
        return h.div(".page.reader-page", {"data-key": "reader"})[
            self._head(),
            h.aside(".card.stack", aria_label="Topics of this document")[
                self._topic_list(),
                bool(self.topics) and h.div(".reader-ramp")[controls(bar)],
                self._telling(parts, ranks),
            ],
            h.div(".reader-main")[
                self._graph(start, end, matches[0]),
                h.section(".card.reader-text")[
                    self._tools(page, matches[0]),
                    h.div(".scroll", {"data-key": f"{document} {page}"}, tabindex="0")[
                        h.article(".prose", dir="auto")[
                            [self._tag(*item, ranks) for item in with_hits(parts, *matches)]
                        ],
                        not self.text.strip() and ui.empty("This document has no text."),
                        ui.widget("passage-picker", place),
                    ],
                    self._passage_bar(start, end),
                ],
            ],
        ]

    def _head(self) -> Node:
        model, row, document = self.model, self.row, self.document
        assert document is not None
        excluded = model.corpus.excluded[row]
        switch = edits.IncludeDocuments if excluded else edits.ExcludeDocuments
        label, about = model.corpus.collection.label(row)[:300], facts(model, row, 12)
        ticked = self.found.ticked.mask[row]
        return h.header(".row")[
            ui.button(
                "← All found",
                ui.action("close_reader"),
                key=None if self.session.sheet else "Escape",
            ),
            h.div(".grow")[
                h.h2(".clip", title=label, dir="auto")[label],
                h.p(".small.soft.clip", title=about)[about],
            ],
            ui.checkbox("Tick", ticked, ui.action("tick_document", document=document)),
            ui.button(
                "Find similar",
                ui.action("find_similar", document=document),
                disabled=not model.corpus.lengths[row],
            ),
            ui.button("Bring back" if excluded else "Exclude", ui.edit(switch([document]))),
        ]

    def _topic_list(self) -> Node:
        model, shares = self.model, self.model.theta[self.row]
        if not shares.any():
            return h.p(".soft")[f"{no_topics(model, self.row)}."]
        tokens = slice(*model.corpus.offsets[self.row : self.row + 2])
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

    def _telling(self, parts: list[Piece], ranks: dict[int, dict[str, int]]) -> Node:
        """The page's darkest words again, as buttons that the keyboard can reach."""
        ranked = sorted(
            (rank, piece.word)
            for piece in parts
            if piece.word and piece.topic in ranks and (rank := ranks[piece.topic].get(piece.word))
        )
        words = list(dict.fromkeys(word for _, word in ranked))[:_TELLING]
        buttons = [ui.button(w, ui.action("follow_word", word=w), "link word") for w in words]
        return (
            bool(words)
            and h.div(".stack.tight")[
                h.h3["Telling words on this page"], h.div(".word-list")[buttons]
            ]
        )

    def _graph(self, start: int, end: int, matches: np.ndarray) -> Node:
        model, size = self.model, max(len(self.text), 1)
        if not model.corpus.lengths[self.row]:
            return None
        density = topic_density(model, self.row, _SMOOTHINGS[self.smoothing])[self.topics]
        chart = density_graph(density, (start / size, end / size), matches / size)
        slider = ui.slider(self.smoothing, 0, len(_SMOOTHINGS) - 1, 1, ui.action("smooth"))
        return ui.figure(
            "From start to end",
            "Each line is a tagged topic’s share of the words nearby. Click anywhere to read there."
            + " The band is the page below." * (len(self.pages) > 2)
            + " Ticks are matches." * bool(len(matches)),
            [chart, ui.widget("density-track")],
            h.span(".small")[ui.field("Smoothing", slider)],
        )

    def _tools(self, page: int, matches: np.ndarray) -> Node:
        pages, count = self.pages, len(self.pages) - 1
        before, after = matches[matches < self.at], matches[matches > self.at]

        def go(label: str, to: np.ndarray | list[int], key: str | None = None) -> Node:
            does = ui.action("go_to", at=to[0] if len(to) else 0)
            return ui.button(label, does, "small", key=key, disabled=not len(to))

        number = h.input(
            ui.action("go_to_page"),
            type="number",
            min="1",
            max=str(count),
            value=str(page + 1),
            aria_label="Page",
        )
        return h.div(".row.wrap.small.documents-controls")[
            ui.search(self.query, "Find in this document", ui.action("find_in_text")),
            bool(self.query.strip())
            and [
                h.span(".soft")[f"{len(matches):,} found"],
                go("Earlier", before[-1:]),
                go("Later", after),
            ],
            h.span(".grow"),
            count > 1
            and h.div(".row", {"data-key": "pages"})[
                ui.field("Page", number),
                h.span(".soft")[f"of {count:,}"],
                go("Previous", pages[:page][-1:], "ArrowLeft"),
                go("Next", pages[page + 1 : -1], "ArrowRight"),
            ],
        ]

    def _tag(self, piece: Piece, hit: bool, ranks: dict[int, dict[str, int]]) -> Node:
        text = piece.text.translate(_KEPT)
        if piece.word is None or piece.topic is None:
            return h.span(".hit")[text] if hit else text
        does = ui.action("follow_word", word=piece.word)
        if piece.topic not in ranks:
            return h.span(does, class_="hit" if hit else None)[text]
        rank = ranks[piece.topic].get(piece.word, _RAMP[-1] + 1)
        return h.mark(
            does,
            class_=[f"shade-{sum(rank <= last for last in _RAMP)}", {"hit": hit}],
            style=topic_style(piece.topic),
            title=f"{piece.topic}  {self.model.name(piece.topic)}",
        )[text]

    def _passage_bar(self, start: int, end: int) -> Node:
        if not self.model.corpus.lengths[self.row]:
            return None
        if self.passage is None:
            return h.div(".row.small.soft.passage-bar")[
                h.span(".grow")[
                    "Click a word to follow it. Select a passage to move it to a topic."
                ],
                ui.button(
                    "Select the page", ui.action("pick", start=start, end=end), "quiet small"
                ),
            ]
        words = " ".join(self.text[slice(*self.passage)].split())
        words = words if len(words) < 64 else f"{words[:30]} … {words[-30:]}"
        options = links.topic_options(self.model, "Move the passage to…")
        return h.form(".callout.row.small.passage-bar", ui.action("move_passage"))[
            h.span(".grow.clip", dir="auto")[quoted(words)],
            ui.select(options, "", name="topic", required=True, aria_label="Move the passage to"),
            ui.submit("Move", "primary small"),
            ui.button("Cancel", ui.action("pick", start=0, end=0), "quiet small"),
        ]

    def on_close_reader(self) -> None:
        self.session.selection.document = None

    def on_toggle_topic(self, topic: int, value: bool) -> None:
        self.topics = [other for other in self.topics if other != topic] + [topic] * value

    def on_tag_topics(self, topics: list[int]) -> None:
        self.topics = topics

    def on_every_topic(self) -> None:
        self.every_topic = True

    def on_thickest(self, topic: int) -> None:
        start, end = densest(self.model, self.row, topic)
        tagged = (p.start for p in pieces(self.model, self.row, start, end) if p.topic == topic)
        self.on_toggle_topic(topic, True)
        self._go(next(tagged, start))

    def on_smooth(self, value: int) -> None:
        self.smoothing = min(max(value, 0), len(_SMOOTHINGS) - 1)

    def on_go_to(self, at: int) -> None:
        self._go(at)

    def on_go_to_page(self, value: int) -> None:
        self._go(self.pages[min(max(value, 1), len(self.pages) - 1) - 1])

    def on_go_along(self, share: float) -> None:
        self._go(share * len(self.text))

    def on_find_in_text(self, value: str) -> None:
        self.query = value
        if len(starts := self._hits()[0]):
            self._go(starts[np.searchsorted(starts, self.at) % len(starts)])

    def on_follow_word(self, word: str) -> None:
        self.session.selection.word = word
        self.session.go("words")

    def on_pick(self, start: int, end: int) -> None:
        self.passage = (start, end) if 0 <= start < end <= len(self.text) else None

    def on_move_passage(self, topic: int) -> None:
        if self.passage is None or self.document is None:
            raise SteerError("Select a passage first.")

        def finish(change: object) -> None:
            self.passage = None
            self.on_toggle_topic(topic, True)

        self.session.apply(edits.MovePassage(self.document, *self.passage, topic), done=finish)
        if self.session.workspace.staged is not None:
            self.passage = None
