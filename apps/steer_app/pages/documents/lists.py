"""Documents as a list with snippets, and as a list for each cluster."""

from collections.abc import Iterable

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import CLUSTER_SAMPLE, clusters, hits, pieces, with_hits
from steer.model import Model, largest_first
from steer.support import counted
from steer_app.components import sets
from steer_app.dialogs.document import metadata_text
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style

from .found import SETS, Bar, Found, Part
from .orders import DocumentOrder, controls, document_order

NO_SHARES = "None of these documents has words that the model uses. The list still shows them."
_PAGE, _NEAREST, _SNIPPET = 12, 5, 260


def details(model: Model, row: int) -> list[tuple[str, str]]:
    """A document's metadata, without its title and what is missing."""
    collection = model.corpus.collection
    record = (
        (name, metadata_text(collection.documents[name].iat[row]))
        for name in collection.documents.columns[:60]
        if name not in ("text", collection.title)
    )
    return sorted((item for item in record if item[1]), key=lambda item: item[0] != collection.date)


def facts(model: Model, row: int, most: int = 5) -> str:
    """The first of those on one line."""
    return " · ".join(f"{name}: {text[:60]}" for name, text in details(model, row)[:most])


def set_names(found: Found, rows: Iterable[int]) -> dict[int, list[str]]:
    """The saved sets that each of a few documents is in."""
    rows, facet = list(rows), found.facet(SETS)
    table = facet.members[:, rows].toarray()
    return {row: list(facet.labels[table[:, place] > 0]) for place, row in enumerate(rows)}


def main_topics(model: Model, shares: np.ndarray, most: int, least: float = 0.1) -> list[int]:
    """The largest topic, if any, and the next few that have a fair share."""
    columns = largest_first(shares, most)
    return [model.topic_ids[c] for c in columns if 0 < shares[c] >= min(least, shares.max())]


def tick(found: Found, row: int) -> Node:
    corpus = found.model.corpus
    return ui.tick(
        f"Tick {corpus.collection.label(row, 100)}",
        found.ticked.mask[row],
        ui.action("tick_document", document=corpus.ids[row]),
    )


class Listing(Part):
    def render(self) -> Node:
        found, order = self.found, document_order(self.found)
        total = len(found.subset.rows)
        rows = order.rows(found.page(_PAGE, total), _PAGE)
        named = set_names(found, rows)
        return h.div(".card.stack.tight")[
            controls(order.bar),
            h.ul(".scroll", {"data-key": f"from {found.first} {rows[0]}"})[
                [self._item(row, order, named[row]) for row in rows]
            ],
            ui.pager(found.first, _PAGE, total, "turn"),
        ]

    def _item(self, row: int, order: DocumentOrder, names: list[str]) -> Node:
        model, corpus = self.model, self.model.corpus
        topics = main_topics(model, model.theta[row], 3)
        name = corpus.ids[row]
        read = name == self.found.last_read
        return h.li(
            ".found-item", data_key=name, data_document=name, aria_current="true" if read else None
        )[
            tick(self.found, row),
            h.div(".row")[
                links.document(model, row),
                [
                    h.span(".pill.clip")[sets.swatch(self.found.sets[name].colour), name]
                    for name in names[:3]
                ],
                h.span(".small.soft.clip.grow")[facts(model, row)],
                read and ui.widget("last-read"),
            ],
            h.strong(".small.number")[order.text(row)],
            self._snippet(row, next(iter([*order.topics, *topics]), None)),
            h.div(".row.small.found-topics")[
                [
                    h.span(".row.tight")[
                        links.topic(model, topic),
                        h.span(".soft")[ui.percent(model.theta[row, model.column(topic)])],
                    ]
                    for topic in topics
                ]
                or h.span(".soft")[no_topics(model, row)]
            ],
        ]

    def _snippet(self, row: int, topic: int | None) -> Node:
        collection = self.model.corpus.collection
        starts, ends = hits(collection, row, self.found.marked_words)
        if not len(starts) or collection.is_brief(row):
            return links.snippet(self.model, row, topic, _SNIPPET)
        text, at = collection.text(row), int(starts[0])
        start = text.find(" ", at - 80, at) + 1 or at - 80 if at > 80 else 0
        end = max(text.rfind(" ", start, start + _SNIPPET), int(ends[0]), start + _SNIPPET - 30)
        end = len(text) if len(text) <= start + _SNIPPET else end
        parts = with_hits(pieces(self.model, row, start, end), starts, ends)
        return h.p(".snippet", dir="auto")[
            "… " if start else None,
            [h.mark(".hit")[piece.text] if hit else piece.text for piece, hit in parts],
            " …" if end < len(text) else None,
        ]


def no_topics(model: Model, row: int) -> str:
    excluded = model.corpus.excluded[row]
    return "Excluded from the model" if excluded else "No words that the model uses"


class Clusters(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self._table, self._count = pd.DataFrame(), 0  # as last drawn
        self._firsts: dict[int, int] = {}

    def render(self) -> Node:
        found, bar = self.found, Bar(self.found)
        if found.shares.empty:
            return h.div(".card")[ui.empty(NO_SHARES)]
        counts = {str(n): str(n) for n in (2, 3, 4, 6, 9, 12, 18, 24)}
        count = int(bar.select("clusters", "Number of clusters", counts, "6"))
        table = found.memo("clusters", (found.key, count), lambda: clusters(found.shares, count))
        if table is not self._table:
            self._table, self._count, self._firsts = table, count, {}
        note = "Documents with a like mix of topics are put together, the most typical first."
        if len(table) > CLUSTER_SAMPLE:
            note += f" The centres come from a sample of {CLUSTER_SAMPLE:,}."
        return h.div(".stack")[
            controls(bar, h.span(".soft")[note]),
            h.div(".scroll.cluster-grid")[
                [self._cluster(number) for number in range(table["cluster"].iat[-1] + 1)]
            ],
        ]

    def _rows(self, number: int) -> np.ndarray:
        start, end = self._table["cluster"].searchsorted([number, number + 1])
        return np.asarray(self._table.index[start:end])

    def _cluster(self, number: int) -> Node:
        model, rows, first = self.model, self._rows(number), self._firsts.get(number, 0)
        centre = self.found.memo(
            f"centre {number}",
            (self.found.key, self._count),
            lambda: model.theta[rows].mean(0, np.float64),
        )
        ticked = bool(self.found.ticked.mask[rows].all())

        def turn(label: str, to: int) -> Node:
            does = ui.action("turn_cluster", number=number, first=to)
            return ui.button(label, does, "quiet small", disabled=not 0 <= to < len(rows))

        return h.section(".card.stack.tight.cluster", aria_label=f"Cluster {number + 1}")[
            h.div(".row")[
                h.h2(".grow")[counted(len(rows), "document")],
                ui.checkbox("Tick", ticked, ui.action("tick_cluster", number=number)),
            ],
            h.div(".cluster-topics.small")[
                [
                    h.div(".row", style=topic_style(topic))[
                        h.span(".grow.row")[links.topic(model, topic)],
                        ui.meter(centre[model.column(topic)]),
                        h.span(".number.soft")[ui.percent(centre[model.column(topic)])],
                    ]
                    for topic in main_topics(model, centre, 2, 0.05)
                ]
            ],
            h.ol(".grow")[
                [
                    h.li(".cluster-item")[
                        tick(self.found, row),
                        links.document(model, row),
                        bool(model.corpus.collection.title)
                        and h.span(".snippet.clip", dir="auto")[
                            model.corpus.collection.text(row)[:120]
                        ],
                    ]
                    for row in rows[first : first + _NEAREST].tolist()
                ]
            ],
            h.div(".row.tight.small")[
                h.span(".grow.soft")[f"{first + 1:,}–{min(first + _NEAREST, len(rows)):,}"],
                turn("← More typical", first - _NEAREST),
                turn("Less typical →", first + _NEAREST),
            ],
        ]

    def on_turn_cluster(self, number: int, first: int) -> None:
        self._firsts[number] = max(first, 0)

    def on_tick_cluster(self, number: int, value: bool) -> None:
        self.found.tick(self._rows(number), value)
