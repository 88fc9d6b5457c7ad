"""The followed words over time and by group, and the uses behind any point."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.groups import Groups, members_of, only, word_use
from steer.analysis.words import find_uses
from steer.plots import Bars, Lines, Series
from steer.support import counted, quoted, quoted_list
from steer_app.charts.lettering import key_colour, key_letter
from steer_app.charts.plotted import by_label, card
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.components.explore.columns import columns_of
from steer_app.components.explore.tabs import Tab
from steer_app.framework import ui
from steer_app.framework.session import Session

from .following import followed, legend

_GROUPS, _LINES = 30, 18
_RATE = "Uses in every 10,000 words"


@dataclass
class Settings:
    time: str = ""
    column: str = ""


class Use(Tab):
    title = "Over time and groups"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = Settings()
        self.period: str | None = None
        self.group: str | None = None

    def _groups(self) -> tuple[Groups, Groups]:
        """The periods, and the groups."""
        columns, settings = columns_of(self.session), self.settings
        settings.time = columns.known(settings.time, ordered=True)
        settings.column = columns.known(settings.column)
        periods = columns.periods(settings.time)
        most = None if columns.is_ordered(settings.column) else _GROUPS
        groups = columns.groups(settings.column, most)
        self.period = self.period if self.period in periods[0] else None
        self.group = self.group if self.group in groups[0] else None
        return periods, groups

    def table(self) -> pd.DataFrame:
        tables = [word_use(self.model, groups, followed(self.session)) for groups in self._groups()]
        return pd.concat(tables, keys=[self.settings.time, self.settings.column], names=["column"])

    def _uses(self) -> np.ndarray:
        within = np.ones(len(self.model.corpus.ids), bool)
        for groups, label in zip(self._groups(), (self.period, self.group), strict=True):
            if label is not None:
                within &= members_of(only(groups, [label]))
        return find_uses(self.model, followed(self.session)[0], within, order="sample")

    def found_rows(self) -> np.ndarray:
        return np.unique(self.model.corpus.documents_of(self._uses()))

    def render(self) -> Node:
        session, settings, words = self.session, self.settings, followed(self.session)
        columns, (periods, groups) = columns_of(session), self._groups()
        trends = word_use(self.model, periods, words)
        lines = [
            Series(word, trends.loc[word], key_colour(n), key_letter(n))
            for n, word in enumerate(words)
        ]
        bars = word_use(self.model, groups, words[0]).loc[words[0]]
        if not columns.is_ordered(settings.column):
            bars = bars.sort_values("value", ascending=False)
        trend = Lines(f"{quoted_list(words)}, by {settings.time}", settings.time, _RATE, lines)
        title, colours = f"{quoted(words[0])}, by {settings.column}", [key_colour(0)] * len(bars)
        compared = Bars(title, _RATE, settings.column, bars, colours=colours)
        over_time = card(
            trend,
            f"By {settings.time}",
            [
                "Uses in every 10,000 words. The band is the range that chance allows (95%). "
                "Click the chart to read the uses there.",
                columns.undated(settings.time),
                legend(session),
            ],
            [
                h.div(".settings")[self.choice("Along", "time", columns.options(ordered=True))],
                by_label(trend, 220, "period", self.period),
            ],
            self.export_button(),
        )
        by_group = card(
            compared,
            f"By {settings.column}",
            f"Uses of {quoted(words[0])} in every 10,000 words. Where two whiskers overlap widely, "
            "the difference may be chance. Click a group to read its uses.",
            [
                h.div(".settings")[self.choice("Group by", "column", columns.options())],
                by_label(compared, None, "group", self.group),
            ],
        )
        return [h.div(".stack")[over_time, by_group], self._contexts()]

    def _contexts(self) -> Node:
        uses = self._uses()
        shown = uses[self.page_of(len(uses), _LINES)]
        return h.section(".card.stack", aria_label="Uses in context")[
            h.h2[counted(len(uses), "use")],
            lists.narrowed(self.period, self.group),
            lists.context_lines(self.session, shown),
            h.div(".held.stack.tight")[
                ticked.document_bar(self.session),
                ui.pager(self.first, _LINES, len(uses), "turn"),
                self.found_bar("documents", len(np.unique(self.model.corpus.documents_of(uses)))),
            ],
        ]

    def on_period(self, label: str) -> None:
        self.period, self.first = None if label == self.period else label, 0

    def on_group(self, label: str) -> None:
        self.group, self.first = None if label == self.group else label, 0
