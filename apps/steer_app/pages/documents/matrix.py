"""The reorderable matrix of documents, or groups of them, by topics."""

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.documents import QUARTILE_SAMPLE, group_means, group_quartiles
from steer.model import largest_first
from steer_app.charts.share_matrix import Column, Row, share_matrix
from steer_app.components import sets
from steer_app.dialogs.document import metadata_text
from steer_app.framework import ui

from .found import SETS, Bar, Part
from .lists import NO_SHARES, set_names
from .orders import TOPIC_SAMPLE, DocumentOrder, TopicOrder, controls, document_order, topic_order

_ROWS, _GROUPS, _COLUMNS = 15, 10, 20


class Matrix(Part):
    def render(self) -> Node:
        found, bar = self.found, Bar(self.found)
        if found.shares.empty:
            return h.div(".card")[ui.empty(NO_SHARES)]
        order, topics = document_order(found), topic_order(found)
        groupings = {name: f"grouped by {title}" for name, title in found.facet_names().items()}
        grouping = bar.select("rows", "Rows", {"": "single documents"} | groupings)
        ranked = self._ranked(topics)
        usual, most = (12, 12) if self.session.narrow else (_COLUMNS, _COLUMNS + 4)
        size = len(ranked) if len(ranked) <= most else usual
        first = found.first_topic if found.first_topic < len(ranked) else 0
        shown = ranked[first : first + size]
        if grouping:
            rows, pager, note = self._groups(grouping, order, shown)
            top = max((row.reach for row in rows), default=0)
            reading = (
                f"A disc’s area is a group’s average share of a topic. A quarter, half and three "
                f"quarters of its documents have less than the three rings. The largest circle is "
                f"{ui.percent(top)}. Click a group for its documents.{note}"
            )
        else:
            (rows, pager), top = self._documents(bar, order, shown), 1.0
            reading = "A disc’s area is how much of a document is a topic. Click a topic’s number to bring its documents up."
        if not topics.problem:
            reading += f" The figure under a topic is {topics.meaning}"
            many = len(found.shares) > TOPIC_SAMPLE
            reading += f", from a sample of {TOPIC_SAMPLE:,}." if many else "."
        chart = share_matrix(rows, [self._column(t, topics, order) for t in shown], top or 1)
        turning = ui.pager(first, size, len(ranked), "turn_topics")
        return ui.figure(
            "Groups by topics" if grouping else "Documents by topics",
            reading,
            [
                controls(order.bar) if not grouping else self._group_controls(order),
                controls(topics.bar, self._ticked_topics()),
                topics.problem and h.p(".small.warn")[topics.problem],
                h.div(".scroll", {"data-key": "matrix"})[
                    chart if rows else ui.empty("None of the documents found is in such a group.")
                ],
                h.div(".row.matrix-pagers")[
                    h.div(".grow")[pager],
                    turning and h.div(".row.small")[h.span(".soft")["Topics"], turning],
                ],
            ],
            h.div(".row.small.documents-controls")[bar.controls],
        )

    def _group_controls(self, order: DocumentOrder) -> Node:
        """Groups are ordered by their average shares, so orders of other kinds leave them be."""
        hint = "Groups keep their own order unless this is by topic, mix or likeness."
        return controls(order.bar, not order.measure and h.span(".soft")[hint])

    def _ranked(self, order: TopicOrder) -> list[int]:
        ticks, bar = self.session.selection.topics, order.bar
        ranked = order.scores.sort_values(
            ascending=bar.check("reverse topics", "Reverse the topics"), kind="stable"
        ).index.tolist()
        if ticks and bar.check("ticked topics first", "Ticked topics first"):
            ranked = [*ticks, *(topic for topic in ranked if topic not in ticks)]
        return list(ranked)

    def _ticked_topics(self) -> Node:
        if not self.session.selection.topics:
            return None
        return [
            sets.save_form(ui.action("save_ticked", kind="topics")),
            ui.button("Untick topics", ui.action("untick", kind="topics"), "quiet small"),
        ]

    def _column(self, topic: int, order: TopicOrder, rows: DocumentOrder) -> Column:
        ticked, score = topic in self.session.selection.topics, order.scores[topic]
        saved = self.found.topic_sets
        return Column(
            topic,
            self.model.name(topic),
            "" if np.isnan(score) else order.show(score),
            ticked,
            topic in rows.topics,
            {name: item.colour for name, item in saved.items() if str(topic) in item.items},
        )

    def _documents(
        self, bar: Bar, order: DocumentOrder, topics: list[int]
    ) -> tuple[list[Row], Node]:
        found, model, collection = self.found, self.model, self.model.corpus.collection
        labels = {"": "title", "text": "first words"} if collection.title else {"": "first words"}
        labels |= {name: name for name in found.columns if name != collection.title}
        column = bar.select("label", "Labels", labels)
        total, columns = len(found.subset.rows), [model.column(topic) for topic in topics]
        rows = order.rows(found.page(_ROWS, total), _ROWS)
        named = set_names(found, rows)

        def item(row: int) -> Row:
            name, ticked = collection.ids[row], bool(found.ticked.mask[row])
            label = metadata_text(collection.documents[column].iat[row]) if column else ""
            return Row(
                " ".join(label[:300].split()) or collection.label(row),
                order.text(row),
                model.theta[row, columns],
                ticked,
                ui.action("open_document", document=name),
                ui.action("tick_document", document=name, value=not ticked),
                {label: found.sets[label].colour for label in named[row]},
            )

        return [item(row) for row in rows], ui.pager(found.first, _ROWS, total, "turn")

    def _groups(
        self, name: str, order: DocumentOrder, topics: list[int]
    ) -> tuple[list[Row], Node, str]:
        found, facet = self.found, self.found.facet(name)
        means, sizes = found.memo(
            "means", (found.key, facet), lambda: group_means(found.shares, facet)
        )
        if means.empty:
            return [], None, ""
        keys = -np.arange(len(means), dtype=float)
        if order.measure:
            keys = order.measure(means).to_numpy()
        elif facet.values is None:
            keys = sizes.to_numpy(float)
        first = found.page(_GROUPS, len(means))
        places = largest_first(order.sign * keys, first + _GROUPS)[first:]
        labels = list(means.index[places])
        quartiles = found.memo(
            "quartiles",
            (found.key, facet, labels),
            lambda: group_quartiles(found.shares, facet, labels),
        )
        rings = quartiles[topics].to_numpy().reshape(len(labels), 3, -1)

        def item(place: int, label: str, quartiles: np.ndarray) -> Row:
            ticked = bool(found.ticked.mask[self._members(name, label)].all())
            return Row(
                found.label(name, label)[:300],
                f"{sizes.iat[place]:,}",
                means.iloc[place][topics].to_numpy(),
                ticked,
                ui.action("open_group", name=name, label=label),
                ui.action("tick_group", name=name, label=label, value=not ticked),
                {label: found.sets[label].colour} if name == SETS else {},
                quartiles,
            )

        large = sizes.iloc[places].max() > QUARTILE_SAMPLE
        return (
            list(map(item, places, labels, rings)),
            ui.pager(first, _GROUPS, len(means), "turn"),
            f" Rings come from a sample of {QUARTILE_SAMPLE:,} in a larger group." if large else "",
        )

    def _members(self, name: str, label: str) -> np.ndarray:
        return np.flatnonzero(self.found.facet(name).having([label]) & self.found.subset.mask)

    def on_turn_topics(self, first: int) -> None:
        self.found.first_topic = max(first, 0)

    def on_order_by_topic(self, topic: int) -> None:
        self.session.selection.topic, self.found.first = topic, 0
        self.found.settings |= {"order": "topic", "topic": str(topic), "reverse": "False"}

    def on_tick_group(self, name: str, label: str, value: bool) -> None:
        self.found.tick(self._members(name, label), value)

    def on_open_group(self, name: str, label: str) -> None:
        self.found.values[name], self.found.first = frozenset([label]), 0
        self.found.ranges.pop(name, None)
        self.found.settings["rows"] = ""
