"""Distances: topics as circles, close where their words are alike, beside the words of one."""

from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.map import (
    aligned,
    faithfulness,
    topic_clusters,
    topic_distances,
    topic_map,
    word_frequencies,
    word_spread,
)
from steer.analysis.topics import relevant_words
from steer.support import counted
from steer_app.framework import links, ui
from steer_app.framework.session import Session

from .topic_panel import TopicView

_WORDS, _NEAREST, _MOST_CLUSTERS = 30, 3, 10
_MEASURES = {"jensen-shannon": "Jensen–Shannon", "hellinger": "Hellinger", "cosine": "Cosine"}
_SCALINGS = {"principal": "Principal coordinates", "stress": "Least stress"}


class Distances(TopicView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.measure, self.scaling = "jensen-shannon", "principal"
        self.clusters = 1
        self.nudge = True
        self.scope = "topic"  # whose words are listed; or "cluster", or "all"
        self._source: pd.DataFrame | None = None
        self._places = pd.DataFrame()
        self._groups: pd.Series | None = None

    def _follow_model(self) -> None:
        """Each new map is turned to match the last, so that an edit does not flip the picture."""
        source = topic_map(self.model, self.measure, self.scaling)
        if source is not self._source:
            self._places = aligned(source, self._places)
            self._source, self._groups = source, None
        self.clusters = min(self.clusters, len(source))
        if self.clusters == 1:
            self._groups, self.scope = None, self.scope.replace("cluster", "topic")
        elif self._groups is None:
            self._groups = topic_clusters(source, self.clusters)

    def render(self) -> Node:
        self._follow_model()
        topics = [] if self.scope == "all" else [self.topic]
        if self.scope == "cluster" and self._groups is not None:
            topics = self._groups.index[self._groups == self._groups[self.topic]].tolist()
        words = word_frequencies(self.model, topics, _WORDS, self.session.relevance)
        figure = ui.figure(
            "How alike the topics are",
            "Topics with similar words lie close together, and a larger circle has more documents. "
            "Drag one circle onto another to merge them. Point at a word to see which topics use it.",
            [ui.widget("map-distances", self._props(topics, words), "map-stage"), self._settings()],
        )
        scopes = {"topic": "Topic", "cluster": "Its cluster", "all": "Whole collection"}
        if self._groups is None:
            del scopes["cluster"]
        return self.beside(
            figure,
            ui.tabs(scopes, self.scope, "scope"),
            self._about(topics),
            bool(topics) and self.relevance_slider(),
            self._bars(topics, words),
        )

    def _props(self, topics: list[int], words: pd.DataFrame) -> dict[str, Any]:
        spread = word_spread(self.model, words.index.tolist())
        return {
            "topics": [
                self.mark(topic)
                | {
                    "x": round(x, 5),
                    "y": round(y, 5),
                    "size": links.size(self.model, topic),
                    "share": max(
                        self.model.sizes[self.model.column(topic)] / self.model.sizes.sum(), 1e-3
                    ),
                    "cluster": None if self._groups is None else self._groups[topic],
                    "words": relevant_words(self.model, topic, 6, self.session.relevance),
                }
                for topic, x, y, _ in self._places.itertuples()
            ],
            "chosen": topics,
            "nudge": self.nudge,
            "spread": [
                [
                    word,
                    {
                        t: round(p, 3)
                        for t, p in zip(spread.columns, row, strict=True)
                        if p >= 0.002
                    },
                ]
                for word, row in zip(spread.index, spread.to_numpy().tolist(), strict=True)
            ],
        }

    def _settings(self) -> Node:
        counts = range(2, min(len(self._places), _MOST_CLUSTERS) + 1)
        fit = faithfulness(self._places, topic_distances(self.model, self.measure))
        return h.div(".row.wrap.small.map-settings")[
            bool(counts)
            and ui.field(
                "Clusters",
                ui.select(
                    {1: "None"} | {n: str(n) for n in counts}, self.clusters, ui.action("clusters")
                ),
            ),
            ui.checkbox("Keep circles from overlapping", self.nudge, ui.action("nudge")),
            h.details[
                h.summary["Advanced"],
                h.div(".row.wrap")[
                    ui.field("Measure", ui.select(_MEASURES, self.measure, ui.action("measure"))),
                    ui.field("Scaling", ui.select(_SCALINGS, self.scaling, ui.action("scaling"))),
                    h.span(".soft")[f"Drawn and true distances correlate at {fit:.2f}."],
                ],
            ],
        ]

    def _about(self, topics: list[int]) -> Node:
        model = self.model
        if not topics:
            return h.p(".soft")["The words that are both common and best at telling topics apart."]
        if len(topics) > 1:
            size = int(model.sizes[[model.column(topic) for topic in topics]].sum())
            return [
                h.div(".row")[
                    h.h2(".grow")[f"{counted(len(topics), 'topic')}, {counted(size, 'document')}"],
                    ui.button("Merge them", ui.action("merge", topics=topics), "small"),
                ],
                h.div(".row.wrap.small.map-members")[[links.topic(model, t) for t in topics]],
            ]
        # A flat map must misplace some topics, so the truly nearest are listed.
        row = topic_distances(model, self.measure)[self.topic].drop(self.topic)
        return [
            self.heading(),
            self.neighbours(
                "Most alike in their words",
                dict.fromkeys(row.nsmallest(_NEAREST).index.tolist(), ""),
                "This is the only topic.",
            ),
        ]

    def _bars(self, topics: list[int], words: pd.DataFrame) -> Node:
        longest, where = words["overall"].max() or 1, "these topics" if topics[1:] else "this topic"

        def bar(inside: float, overall: float) -> Node:
            uses = f"{inside:,.0f} of {overall:,.0f}" if topics else f"{overall:,.0f}"
            return [
                h.span(".map-bar", aria_hidden="true")[
                    h.span(".overall", style=f"width:{overall / longest:.1%}"),
                    bool(topics) and h.span(".inside", style=f"width:{inside / longest:.1%}"),
                ],
                h.span(".number.small.soft.map-uses")[uses],
            ]

        rows = [(word, bar(inside, overall)) for word, inside, overall in words.itertuples()]
        return [
            h.p(".row.small.soft.map-key")[
                bool(topics) and [h.span(".inside"), f"uses in {where}"],
                h.span(".overall"),
                "uses in all topics",
            ],
            self.word_list(rows, topics[0] if len(topics) == 1 else None),
        ]

    def on_choose(self, value: int) -> None:
        super().on_choose(value)
        self.scope = "topic"

    def on_choose_cluster(self, member: int) -> None:
        self.on_choose(member)
        self.scope = "cluster"

    def on_scope(self, value: str) -> None:
        self.scope = value

    def on_clusters(self, value: int) -> None:
        self.clusters, self._groups = min(max(value, 1), _MOST_CLUSTERS), None

    def on_nudge(self, value: bool) -> None:
        self.nudge = value

    def on_measure(self, value: str) -> None:
        topic_map(self.model, value, self.scaling)
        self.measure = value

    def on_scaling(self, value: str) -> None:
        topic_map(self.model, self.measure, value)
        self.scaling = value
