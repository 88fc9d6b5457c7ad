"""One topic beside a chart: its share by group, when it rose, and the passages that show it."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import typical_first
from steer.analysis.groups import (
    COMMON_ENTROPY,
    DEFAULT_THRESHOLD,
    Contrast,
    compare_groups,
    members_of,
    modelled_members,
    only,
    rise_and_peak,
    topic_shares,
    unit_intervals,
)
from steer.analysis.topics import relevant_words
from steer.plots import Bars, Lines, Series, topic_colour
from steer.support import SteerError
from steer_app.charts.lettering import key_colour, key_letter
from steer_app.charts.plotted import by_label, card
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.framework import links, ui

from .choice import GroupsTab

SHARE = "Average share of a document"
_BARS, _LINES, _PASSAGES = 5, 4, 5
_MUCH = 0.2  # of a document


class TopicTab(GroupsTab):
    all_bars = split = False
    about_time = False  # otherwise the mere order of undated documents gets no chart
    first_passage = 0
    _listed: object = None  # the list that first_passage counts in

    def comparable(self) -> bool:
        sizes = modelled_members(self.model.corpus, self.shared.groups).sum(axis=1)
        return bool(np.count_nonzero(sizes) > 1)

    def topic(self) -> int:
        if self.shared.topic is not None:
            return self.shared.topic
        if not self.comparable():
            return self.model.by_size[0]
        # A large ratio between two tiny shares is a poor place to start.
        table = self._classified(DEFAULT_THRESHOLD, COMMON_ENTROPY)
        return int((np.log(table["factor"].clip(upper=1000)) * table["share"] ** 0.5).idxmax())

    def _classified(self, *limits: float) -> pd.DataFrame:
        return self.shared.memo(
            limits, lambda: compare_groups(self.model, self.shared.groups, *limits)
        )

    def _shares(self, topic: int) -> pd.DataFrame:
        """By group, greatest first. It also settles the group and period that passages come from."""
        shared = self.shared
        shares = topic_shares(self.model, shared.groups, [topic]).loc[topic]
        if shared.unit:
            shares = unit_intervals(self.model, shared.groups, topic, shared.causes[shared.unit])
        shares = shares.sort_values("value", ascending=False)
        if shared.leading or shared.group not in (None, *shares.index):
            shared.group = shares.index[0]
        if shared.period not in shared.periods()[0]:
            shared.period = None
        return shares

    def _rows(self, topic: int) -> np.ndarray:
        model, shared = self.model, self.shared
        shares = model.theta[:, model.column(topic)]
        kept = (model.main_topics == topic) | (shares >= _MUCH)
        periods = shared.periods()
        for groups, label in ((shared.groups, shared.group), (periods, shared.period)):
            if label is not None:
                kept &= members_of(only(groups, [label]))
        return typical_first(model, topic, np.flatnonzero(kept))

    def found_rows(self) -> np.ndarray:
        return self._rows(self.topic())

    def topic_panel(self, topic: int) -> Node:
        model, shares = self.model, self._shares(topic)
        return h.section(
            ".card.stack", {"data-key": f"topic {topic}"}, aria_label="The chosen topic"
        )[
            h.h2[links.topic(model, topic)],
            h.div(".small")[links.words(relevant_words(model, topic, 7, self.session.relevance))],
            self._verdict(topic, shares),
            self._by_group(topic, shares),
            (self.about_time or self.shared.time != self.shared.columns.place)
            and self._over_time(topic, shares),
            self._passages(topic),
        ]

    def pair(self, topic: int, shares: pd.DataFrame) -> list[str]:
        """The two groups whose difference in a topic is tested: by default, the highest and the lowest."""
        known = shares.index[shares["documents"] > 0]
        return [known[0], known[-1]]

    def tested(self, pair: list[str]) -> Contrast | None:
        try:
            return self.shared.contrast(*pair) if pair[0] != pair[1] else None
        except SteerError:  # too few documents
            return None

    def _verdict(self, topic: int, shares: pd.DataFrame) -> Node:
        if not self.comparable() or not (found := self.tested(self.pair(topic, shares))):
            return None
        row = found.table.loc[topic]
        if row["reversed"]:
            return ui.cautions([found.reversal(topic)])
        more, less = found.groups if row["estimate"] > 0 else found.groups[::-1]
        allowing = f", allowing for {found.confounder}" * bool(found.confounder)
        if row["sure"]:
            return h.p(".small")[
                h.strong(".good")["It holds up. "],
                f"It is more common in {more} than in {less}{allowing}.",
            ]
        return h.p(".small")[
            h.strong(".warn")["Not proven. "],
            f"The difference between {more} and {less} could be chance{allowing}.",
        ]

    def _by_group(self, topic: int, shares: pd.DataFrame) -> Node:
        shared = self.shared
        keys = {label: place for place, label in enumerate(shared.groups[0])}
        shown = shares if self.all_bars else shares.head(_BARS)
        if shared.columns.is_ordered(shared.column):
            shown = shown.sort_index(key=lambda labels: labels.map(keys))
        more = "Show fewer" if self.all_bars else f"Show all {len(shares)}"
        title, colours = (
            f"{self.model.name(topic)}, by {shared.column}",
            [key_colour(keys[n]) for n in shown.index],
        )
        chart = Bars(title, SHARE, shared.column, shown, colours=colours, percent=True)
        return card(
            chart,
            "By group",
            f"Its plain average share of a document. Whiskers: the 95% range{f', by {shared.unit}' * bool(shared.unit)}.",
            by_label(chart, None, "group", shared.group),
            len(shares) > _BARS and ui.button(more, ui.action("all_bars"), "quiet small"),
        )

    def _over_time(self, topic: int, shares: pd.DataFrame) -> Node:
        model, shared = self.model, self.shared
        labels, members = shared.periods()
        trend = topic_shares(model, (labels, members), [topic]).loc[topic]
        lines = [Series("All documents", trend, topic_colour(topic))]
        if self.split:
            lines = []
            for name in shares.index[:_LINES]:
                place = shared.groups[0].index(name)
                within = members.multiply(members_of(shared.groups, [place])).tocsr()
                table = topic_shares(model, (labels, within), [topic]).loc[topic]
                lines.append(Series(name, table, key_colour(place), key_letter(place)))
        rise, peak = rise_and_peak(trend)
        story = "It shows no clear change."
        at = "around" if peak and peak.count("-") == 2 else "in"  # a day, or the first of a week
        if peak:
            story = f"It is highest {at} {peak}."
        if rise:
            later = "then" if rise == peak else f"{at} {peak}"
            story = f"It rose {at} {rise} and peaked {later}."
        if peak and (highest := trend["value"].idxmax()) != peak:
            story += f" The higher point {at} {highest} is less certain."
        chart = Lines(
            f"{model.name(topic)}, by {shared.time}", shared.time, SHARE, lines, percent=True
        )
        return card(
            chart,
            f"By {shared.time}",
            [
                h.strong(".story")[story],
                " Click the chart for the passages at that point.",
                self.split and len(shares) > _LINES and f" The {_LINES} highest groups are drawn.",
                shared.columns.undated(shared.time),
            ],
            by_label(chart, 135, "period", shared.period),
            h.span(".small")[ui.checkbox("Each group", self.split, ui.action("split"))],
        )

    def _passages(self, topic: int) -> Node:
        model, shared, rows = self.model, self.shared, self._rows(topic)
        if self._listed != (listing := (topic, shared.group, shared.period, len(rows))):
            self._listed, self.first_passage = listing, 0

        def passage(row: int) -> Node:
            name = model.corpus.ids[row]
            return h.li(".topic-passage", {"data-key": name, "data-document": name})[
                lists.tick_document(self.session, row),
                links.document(model, row),
                h.span(".number.small.soft")[ui.percent(model.theta[row, model.column(topic)])],
                links.snippet(model, row, topic, 190),
            ]

        shown = rows[self.first_passage :][:_PASSAGES].tolist()
        return [
            h.div(".row.wrap")[
                h.h2(".minor")["Passages"], lists.narrowed(shared.period, shared.group)
            ],
            h.ul[[passage(row) for row in shown]]
            if shown
            else h.p(".soft.small")["No document here has much of this topic."],
            ui.pager(self.first_passage, _PASSAGES, len(rows), "turn_passages"),
            self.found_bar("documents", len(rows)),
            bool(self.session.selection.documents)
            and h.div(".held")[ticked.document_bar(self.session)],
        ]

    def on_pick(self, topic: int) -> None:
        self.model.column(topic)
        self.shared.pick(topic)

    def on_period(self, label: str) -> None:
        shared = self.shared
        shared.period = None if label == shared.period else label
        if shared.leading:  # the leading group may have no documents from that time
            shared.group, shared.leading = None, False

    def on_group(self, label: str) -> None:
        shared = self.shared
        shared.group, shared.leading = None if label == shared.group else label, False

    def on_all_bars(self) -> None:
        self.all_bars = not self.all_bars

    def on_split(self, value: bool) -> None:
        self.split = value

    def on_turn_passages(self, first: int) -> None:
        self.first_passage = max(first, 0)
