"""Every topic's share over time, a small chart each."""

from dataclasses import dataclass
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.groups import members_of, topic_shares
from steer.plots import Panels, Series, topic_colour
from steer_app.charts.plotted import card, plotted
from steer_app.framework import ui
from steer_app.framework.session import Session

from .choice import Choice
from .topic import SHARE, TopicTab

_TOPICS = 24
_ORDERS = {"peak": "by when they peak", "change": "most changeable first", "size": "largest first"}


@dataclass
class Settings:
    order: str = "peak"
    within: str = ""  # a group, or all documents


class Trends(TopicTab):
    title, about_time = "Over time", True

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()

    def _trends(self) -> pd.DataFrame:
        shared = self.shared
        labels, members = shared.periods()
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
            "size": -self.model.sizes,
        }[self.settings.order]
        return [topics[column] for column in np.argsort(merit, kind="stable")]

    def render(self) -> Node:
        shared, trends, chosen = self.shared, self._trends(), self.topic()
        topics = self._ordered(trends)
        shown = topics[self.page_of(len(topics), _TOPICS)]

        series = [Series(self.model.name(t), trends.loc[t], topic_colour(t), str(t)) for t in shown]
        within = f", in {self.settings.within}" * (self.settings.within in shared.groups[0])
        panels = Panels(
            f"Topics by {shared.time}{within}", shared.time, SHARE, series, percent=True
        )
        picked, names = (
            shown.index(chosen) if chosen in shown else None,
            [one.name for one in series],
        )
        groups = {"": "all"} | {label: label[:60] for label in shared.groups[0]}
        chart = [
            h.div(".settings")[
                self.choice("Along", "time", shared.columns.options(ordered=True), shared.time),
                self.choice("Documents", "within", groups),
                self.choice("Topics", "order", _ORDERS),
            ],
            plotted(panels, None, "pick", [{"topic": topic} for topic in shown], picked, names),
            ui.pager(self.first, _TOPICS, len(topics), "turn"),
        ]
        reading = [
            "Each line is a topic's average share of a document, on a scale of its own. The band "
            "is the range that chance allows (95%). Click a topic for its passages.",
            shared.columns.undated(shared.time),
        ]
        return [
            card(panels, f"Topics by {shared.time}", reading, chart, self.export_button()),
            self.topic_panel(chosen),
        ]

    def on_set(self, name: str, value: Any) -> None:
        if name == "time":
            self.shared.time = value
        super().on_set(name, value)
