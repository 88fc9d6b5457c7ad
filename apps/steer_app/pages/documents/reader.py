"""The reader: a page of one document with its topics' words tagged, and a graph of the whole."""

from bisect import bisect_right
from collections.abc import Iterable

import htpy as h
import numpy as np
from htpy import Node

from steer import edits
from steer.analysis.documents import densest, hits, page_starts, pieces, topic_density, with_hits
from steer.plots import Lines, Series, topic_colour
from steer.support import SteerError, quoted
from steer_app.charts.plotted import card, plotted
from steer_app.components.reasons import why
from steer_app.framework import links, ui

from .found import TOPICS, Found, Part
from .lists import details, facts, main_topics
from .orders import document_order
from .tags import Tags

_PAGE = 6_000  # characters
_LEAST_SHARE = 0.02
_SMOOTHINGS = (0.002, 0.004, 0.008, 0.015, 0.03, 0.06, 0.12)


class Reader(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.document: str | None = None
        self.tags = Tags(found)
        self.at = self.jumps = self.smoothing = 0
        self.query = ""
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

    def open(self, document: str, query: str, topics: Iterable[int]) -> None:
        """Start at what the person was after: the first match, or else a topic's thickest passage."""
        model = self.model
        shares = model.theta[model.corpus.collection.row(document)]
        self.document = self.session.selection.document = self.found.last_read = document
        sought = [topic for topic in topics if shares[model.column(topic)] >= _LEAST_SHARE]
        self.tags.topics = list(dict.fromkeys([*sought, *main_topics(model, shares, 3, 0.05)]))
        self.query, self.passage, self.tags.every_topic = query, None, False
        self._go(0)
        if len(starts := self._hits()[0]):
            self._go(starts[0])
        else:
            self.query = ""
            if sought and len(self.pages) > 2:
                self.on_thickest(sought[0])
        # Smooth over about eight tokens, or a hundredth of a long text.
        wanted = max(8 / max(model.corpus.lengths[self.row], 1), 0.008)
        self.smoothing = min(int(np.searchsorted(_SMOOTHINGS, wanted)), len(_SMOOTHINGS) - 1)

    def _hits(self) -> tuple[np.ndarray, np.ndarray]:
        return hits(self.model.corpus.collection, self.row, self.query.strip())

    def _go(self, at: float) -> None:
        self.at, self.jumps = int(min(max(at, 0), max(len(self.text) - 1, 0))), self.jumps + 1

    def render(self) -> Node:
        model, selection = self.model, self.session.selection
        document = selection.document
        if document is not None and document != self.document:  # chosen on another page
            self.open(
                document, selection.word or "", [] if selection.topic is None else [selection.topic]
            )
        pages = self.pages
        page = min(bisect_right(pages, self.at), len(pages) - 1) - 1
        start, end = pages[page : page + 2]
        parts, matches = pieces(model, self.row, start, end), self._hits()
        if self.passage and not start <= self.passage[0] < end:
            self.passage = None
        place = {"start": start, "at": self.at, "jumps": self.jumps, "passage": self.passage}
        return h.div(".page.reader-page", {"data-key": "reader"})[
            self._head(),
            self.tags.panel(self.row, parts, why(model, self.row)),
            h.div(".reader-main")[
                self._graph(start, end, matches[0]),
                h.section(".card.reader-text")[
                    self._tools(page, matches[0]),
                    h.div(".scroll", {"data-key": f"{document} {page}"}, tabindex="0")[
                        h.article(".prose", dir="auto")[
                            [self.tags.tag(*item) for item in with_hits(parts, *matches)]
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
        label, about = model.corpus.collection.label(row), facts(model, row, 12)
        ticked = self.found.ticked.mask[row]
        return h.header(".row")[
            ui.button(
                "← All found",
                ui.action("close_reader"),
                key=None if self.session.sheet else "Escape",
            ),
            h.div(".grow")[
                h.h2(".clip", title=label, dir="auto")[label],
                bool(about)
                and h.details(".small.reader-facts")[
                    h.summary(".clip")[about],
                    h.dl[[[h.dt[name], h.dd[text[:2000]]] for name, text in details(model, row)]],
                ],
            ],
            self._steps(),
            ui.checkbox("Tick", ticked, ui.action("tick_document", document=document)),
            ui.button(
                "Find similar",
                ui.action("find_similar", document=document),
                disabled=not model.corpus.lengths[row],
            ),
            ui.button("Bring back" if excluded else "Exclude", ui.edit(switch([document]))),
        ]

    def _steps(self) -> Node:
        """To the documents before and after this one among those found."""
        total = len(self.found.subset.rows)
        try:
            place = document_order(self.found).place(self.row)
        except SteerError:  # the list explains what is wrong with its order
            return None
        if place is None or total < 2:
            return None

        def step(sign: str, label: str, to: int) -> Node:
            does = ui.action("read_place", place=to)
            return ui.button(
                sign, does, aria_label=label, title=label, disabled=not 0 <= to < total
            )

        return h.div(".row.tight")[
            step("‹", "Previous document", place - 1),
            h.span(".small.soft.number")[f"{place + 1:,} of {total:,}"],
            step("›", "Next document", place + 1),
        ]

    def _graph(self, start: int, end: int, matches: np.ndarray) -> Node:
        model, size = self.model, max(len(self.text), 1)
        if not model.corpus.lengths[self.row] or model.corpus.collection.is_brief(self.row):
            return None
        density = topic_density(model, self.row, _SMOOTHINGS[self.smoothing])[self.tags.topics]
        density = density.set_axis(100 * density.index.to_numpy(float))
        chart = Lines(
            f"Topics along {model.corpus.collection.label(self.row, 60)}",
            "Per cent of the way through",
            "Share of the words nearby",
            [
                Series(model.name(t), line.to_frame("value"), topic_colour(t), str(t))
                for t, line in density.items()
            ]
            or [Series("No topic is tagged", density.assign(value=np.nan))],
            percent=True,
            marks=np.unique(np.round(100 * matches / size, 1)).tolist(),
            span=(100 * start / size, 100 * end / size) if len(self.pages) > 2 else None,
        )
        slider = ui.slider(self.smoothing, 0, len(_SMOOTHINGS) - 1, 1, ui.action("smooth"))
        return card(
            chart,
            "From start to end",
            "Each line is a tagged topic’s share of the words nearby. Click anywhere to read there."
            + " The band is the page below." * (len(self.pages) > 2)
            + " Dotted lines are matches." * bool(len(matches)),
            plotted(chart, 110, "go_along"),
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

    def on_open_document(self, document: str) -> None:
        found = self.found
        filters = sorted(map(int, found.values.get(TOPICS, ())))
        query = "" if found.query.strip() == document else found.marked_words
        self.open(document, query, [*document_order(found).topics, *filters])

    def on_open_point(self, row: int) -> None:
        self.on_open_document(self.model.corpus.ids[row])

    def on_read_place(self, place: int) -> None:
        for row in document_order(self.found).rows(place, 1):
            self.found.first = place
            self.on_open_point(row)

    def on_close_reader(self) -> None:
        self.session.selection.document = None

    def on_thickest(self, topic: int) -> None:
        start, end = densest(self.model, self.row, topic)
        tagged = (p.start for p in pieces(self.model, self.row, start, end) if p.topic == topic)
        self.tags.on_toggle_topic(topic, True)
        self._go(next(tagged, start))

    def on_smooth(self, value: int) -> None:
        self.smoothing = min(max(value, 0), len(_SMOOTHINGS) - 1)

    def on_go_to(self, at: int) -> None:
        self._go(at)

    def on_go_to_page(self, value: int) -> None:
        self._go(self.pages[min(max(value, 1), len(self.pages) - 1) - 1])

    def on_go_along(self, x: float) -> None:
        self._go(x / 100 * len(self.text))

    def on_find_in_text(self, value: str) -> None:
        self.query = value
        if len(starts := self._hits()[0]):
            self._go(starts[np.searchsorted(starts, self.at) % len(starts)])

    def on_pick(self, start: int, end: int) -> None:
        self.passage = (start, end) if 0 <= start < end <= len(self.text) else None

    def on_move_passage(self, topic: int) -> None:
        if self.passage is None or self.document is None:
            raise SteerError("Select a passage first.")

        def finish(change: object) -> None:
            self.passage = None
            self.tags.on_toggle_topic(topic, True)

        self.session.apply(edits.MovePassage(self.document, *self.passage, topic), done=finish)
        if self.session.workspace.staged is not None:
            self.passage = None
