"""Every topic's share over time, a small chart each."""

from dataclasses import dataclass
from math import ceil
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.groups import members_of, rise_and_peak, topic_shares
from steer_app.charts.axes import canvas
from steer_app.charts.intervals import Line, small_trend
from steer_app.charts.lettering import backdrop, clickable
from steer_app.charts.ranks import topic_label
from steer_app.framework import ui
from steer_app.framework.colours import topic_colour
from steer_app.framework.session import Session

from .choice import Choice
from .topic import TopicTab

_TOPICS, _ACROSS, _WIDE, _HIGH = 24, 4, 198, 104
_ORDERS = {"peak": "by when they peak", "change": "most changeable first", "size": "largest first"}


@dataclass
class Settings:
    order: str = "peak"
    within: str = ""  # a group, or all documents


class Trends(TopicTab):
    title = "Over time"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()

    def _trends(self) -> pd.DataFrame:
        shared = self.shared
        labels, members = shared.columns.periods(shared.time)
        if self.settings.within in shared.groups[0]:
            place = shared.groups[0].index(self.settings.within)
            members = members.multiply(members_of(shared.groups, [place])).tocsr()
        return topic_shares(self.model, (labels, members))

    def table(self) -> pd.DataFrame:
        shared = self.shared
        tables = [self._trends(), topic_shares(self.model, shared.groups)]
        return pd.concat(tables, keys=[shared.time, shared.column], names=["column"])

    def _ordered(self, trends: pd.DataFrame) -> list[int]:
        topics = self.model.topic_ids
        low, high = (trends[side].to_numpy().reshape(len(topics), -1) for side in ("low", "high"))
        low, high = np.nan_to_num(low), np.nan_to_num(high, nan=1)
        merit = {
            "peak": low.argmax(axis=1),
            "change": high.min(axis=1) - low.max(axis=1),
            "size": -self.model.shares,
        }[self.settings.order]
        return [topics[column] for column in np.argsort(merit, kind="stable")]

    def render(self) -> Node:
        shared, trends, chosen = self.shared, self._trends(), self.topic()
        topics = self._ordered(trends)
        shown = topics[self.page_of(len(topics), _TOPICS)]

        def cell(place: int, topic: int) -> Node:
            x, y, trend = place % _ACROSS * _WIDE, place // _ACROSS * _HIGH, trends.loc[topic]
            name, peak = self.model.name(topic), rise_and_peak(trend)[1]
            return h.g(clickable(name, "pick", topic=topic), {"data-topic": str(topic)})[
                h.title[name, peak and f"\nHighest in {peak}"],
                backdrop(x + 1, y + 1, _WIDE - 2, _HIGH - 2, topic == chosen),
                topic_label(self.model, topic, x + 8, y + 15, _WIDE - 44),
                small_trend(Line(name, trend, topic_colour(topic)), x + 8, y + 33, _WIDE - 18, 67),
            ]

        groups = {"": "all"} | {label: label[:60] for label in shared.groups[0]}
        chart = [
            h.div(".settings")[
                self.choice("Along", "time", shared.columns.options(ordered=True), shared.time),
                self.choice("Documents", "within", groups),
                self.choice("Topics", "order", _ORDERS),
            ],
            canvas(_ACROSS * _WIDE, _HIGH * ceil(len(shown) / _ACROSS), "Topics over time")[
                [cell(place, topic) for place, topic in enumerate(shown)]
            ],
            ui.pager(self.first, _TOPICS, len(topics), "turn"),
        ]
        reading = [
            "Each line is a topic's average share of a document, on a scale of its own. The band "
            "is the range that chance allows (95%). Click a topic for its passages.",
            shared.columns.undated(shared.time),
        ]
        return [
            ui.figure(f"Topics by {shared.time}", reading, chart, self.export_button()),
            self.topic_panel(chosen),
        ]

    def on_set(self, name: str, value: Any) -> None:
        if name == "time":
            self.shared.time = value
        super().on_set(name, value)
