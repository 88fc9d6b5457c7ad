"""Every topic's difference between two groups, with its interval, to keep for the report."""

from dataclasses import dataclass, replace

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.groups import Contrast
from steer.plots import contrast_chart
from steer.support import SteerError, counted
from steer.teach import drop_comparison, keep_comparison, kept_titles
from steer_app.charts.plotted import card, plotted
from steer_app.framework import ui
from steer_app.framework.session import Session

from .choice import Choice
from .topic import TopicTab

_TOPICS = 60


@dataclass
class Settings:
    one: str = ""
    other: str = ""


class Tests(TopicTab):
    title = "How sure"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()

    def _pair(self) -> list[str]:
        labels, members = self.shared.groups
        filled = [label for label, size in zip(labels, members.sum(axis=1), strict=True) if size]
        asked = [label for label in (self.settings.one, self.settings.other) if label in filled]
        pair = list(dict.fromkeys([*asked, *filled]))[:2]
        self.settings.one, self.settings.other = pair
        return pair

    def pair(self, topic: int, shares: pd.DataFrame) -> list[str]:
        return self._pair()

    def _found_contrast(self) -> Contrast:
        return self.shared.contrast(*self._pair())

    def table(self) -> pd.DataFrame:
        return self._found_contrast().printed

    def table_title(self) -> str:
        shared = self.shared
        among = f" (only {shared.filter.described})" if shared.filter else ""
        return f"By {shared.column}: {self._found_contrast().title}{among}"

    def render(self) -> Node:
        try:
            found = self._found_contrast() if self.comparable() else None
        except SteerError:
            found = None
        if found is None:
            return ui.empty(
                "There are too few documents to test. Choose two groups, or remove a filter."
            )
        table, chosen = found.table, self.topic()
        shown = table.nsmallest(_TOPICS, "p").sort_values("estimate", ascending=False)
        chart, topics = contrast_chart(replace(found, table=shown)), shown.index.tolist()
        groups, sure = (
            {label: label[:60] for label in self.shared.groups[0]},
            int(table["sure"].sum()),
        )
        kept = self.table_title() in kept_titles(self.project.saved)
        units = f", as {found.units:,} values of {found.unit}" * bool(found.unit)
        body = [
            ui.cautions(found.warnings),
            h.div(".settings")[
                len(groups) > 2
                and [self.choice("Test", "one", groups), self.choice("against", "other", groups)],
                h.span(".grow.soft")[f"From {counted(found.documents, 'document')}{units}."],
                ui.checkbox("Keep for the report", kept, ui.action("keep")),
            ],
            plotted(
                chart,
                None,
                "pick",
                [{"topic": t} for t in topics],
                topics.index(chosen) if chosen in topics else None,
                list(chart.table.index),
            ),
        ]
        reading = (
            "Each bar is a difference in a topic’s share of a document, and its whiskers are the 95% range. "
            "Grey ones could be chance, given how many topics are tested."
            + f" The {_TOPICS} clearest are drawn."
            * (len(table) > _TOPICS)
        )
        headline = (
            f"{counted(sure, 'difference')} hold{'s' * (sure == 1)} up"
            if sure
            else "No difference holds up"
        )
        return [
            card(chart, headline, reading, body, self.export_button()),
            self.topic_panel(chosen),
        ]

    def on_keep(self, value: bool) -> None:
        shared, title = self.shared, self.table_title()
        if not value:
            return drop_comparison(self.project.saved, title)
        ids = {
            name: self.model.corpus.ids[shared.rows_of(name)].tolist()
            for name in self._found_contrast().groups
        }
        keep_comparison(self.project.saved, title, ids, shared.confounder, shared.unit)
        self.session.tell(
            "The report will have this comparison, worked out anew for the version that you export."
        )
