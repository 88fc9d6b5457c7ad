"""Who and what the documents name, and the tone of the sentences that name each, over time and by group."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.english import KINDS, Annotations, people_words, tone_by_group, tone_classes
from steer.analysis.groups import members_of, only
from steer.plots import Bars, Lines, Series
from steer.support import SteerError, counted
from steer_app.charts.lettering import key_colour, key_letter
from steer_app.charts.plotted import by_label, card
from steer_app.components import ticked
from steer_app.components.derived import annotations_of, finding_offer
from steer_app.components.explore import lists
from steer_app.framework import ui
from steer_app.framework.session import Session

from .choice import Choice, GroupsTab
from .stopping import StopNames

_NAMES, _LINES = 60, 10
_STRONG = 0.3  # for a mean tone, which is seldom as far from zero as a sentence's
_ALL = "All documents"
_TONE = "Tone, from −1 to 1"
_ORDERS = {
    "text": "as in the documents",
    "worst": "most negative first",
    "best": "most positive first",
}


@dataclass
class Settings:
    kind: str = "people"
    letters: str = ""
    order: str = "text"


class Names(GroupsTab):
    title = "Names and tone"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()
        self.name: str | None = None  # empty for the documents as wholes
        self.period: str | None = None
        self.group: str | None = None

    def _annotations(self) -> Annotations:
        if (found := annotations_of(self.session)) is None:
            raise SteerError("Find the names first.")
        return found

    def table(self) -> pd.DataFrame:
        return self._names().set_index("name")

    def _names(self) -> pd.DataFrame:
        found, within, letters = (
            self._annotations(),
            self.shared.within,
            self.settings.letters.strip(),
        )
        table = (
            found.table
            if within is None
            else self.shared.memo(found, lambda: found.table_within(within))
        )
        if letters:
            return table[table["name"].str.contains(letters, case=False, regex=False)]
        return table[table["kind"] == self.settings.kind]

    def _mentions(self, *, narrowed: bool) -> np.ndarray:
        found, shared = self._annotations(), self.shared
        mentions = (
            found.mentions[found.mentions["name"] == found.names.index(self.name)]
            if self.name
            else found.openings()
        )
        mask = (
            np.ones(len(self.model.corpus.ids), bool)
            if shared.within is None
            else shared.within.copy()
        )
        for groups, label in ((shared.periods(), self.period), (shared.groups, self.group)):
            if narrowed and label in groups[0]:
                mask &= members_of(only(groups, [label]))
        return mentions[mask[mentions["row"]]]

    def found_rows(self) -> np.ndarray:
        return np.unique(self._mentions(narrowed=True)["row"])

    def render(self) -> Node:
        if (found := annotations_of(self.session)) is None:
            return ui.empty([h.h2["Who is named, and in what tone?"], finding_offer(self.session)])
        names = self._names().head(_NAMES)
        toned = bool(np.isfinite(found.tones).any())
        if self.name not in {*names["name"], *[""] * toned}:
            self.on_name(next(iter(names["name"]), ""))
        shown = bool(self.name) or toned
        return [
            h.div(".names-tab")[
                self._list(found, names, toned),
                h.div(".stack")[self._charts()] if shown else ui.empty("Choose a name."),
            ],
            shown and self._passages(),
        ]

    def _list(self, found: Annotations, names: pd.DataFrame, toned: bool) -> Node:
        def line(name: str, documents: int, tone: float) -> Node:
            return ui.button(
                [
                    h.span(f".tone-dot.tone-{tone_classes(tone, _STRONG)}"),
                    h.span(".clip.grow")[name or _ALL],
                    h.span(".number.soft")[f"{documents:,}"],
                ],
                ui.action("name", name=name),
                "facet-value",
                aria_pressed=ui.pressed(name == self.name),
                aria_label=name or _ALL,
                title=f"{name or _ALL}: {counted(documents, 'document')}"
                + f", tone {tone:+.2f}" * bool(np.isfinite(tone)),
                data_key=f"name {name}",
            )

        tones = pd.Series(found.tones, dtype=float)
        if self.shared.within is not None:
            tones = tones[self.shared.within[: len(tones)]]
        overall = toned and line("", int(tones.count()), float(tones.mean()))
        if not found.names:
            return h.section(".card.stack", aria_label="Names")[
                overall,
                h.p(".soft.small")[
                    "No names were found, as happens in texts without capital letters. Tones are estimates."
                ],
                finding_offer(self.session),
            ]
        lines = [line(*row) for row in names[["name", "documents", "tone"]].itertuples(index=False)]
        return h.section(".card.stack", aria_label="Names")[
            h.div(".settings")[
                self.choice(
                    "Show", "kind", {kind: kind for kind in KINDS} | {"other": "other names"}
                ),
                self.export_button(),
            ],
            ui.search(self.settings.letters, "Find a name", ui.action("set", name="letters")),
            h.div(".scroll")[overall, lines or h.p(".soft.small")["No such name was found."]],
            h.p(".soft.small")[
                f"These are estimates, by {found.method}. Some names are missed, and some are of another kind."
            ],
            finding_offer(self.session),
            ui.button(
                "Stop all people’s names…",
                ui.action("stop_people"),
                "small",
                title="Leave them out of the topics, in one edit",
            ),
        ]

    def _charts(self) -> Node:
        shared, mentions = self.shared, self._mentions(narrowed=False)
        periods, groups = (
            tone_by_group(mentions, side) for side in (shared.periods(), shared.groups)
        )
        toned = bool(np.isfinite(mentions["tone"]).any())
        if not toned:
            periods, groups = (
                table[["documents"]].rename(columns={"documents": "value"})
                for table in (periods, groups)
            )
        what, axis = (
            (f"Tone towards {self.name}" if self.name else "Tone of the documents", _TONE)
            if toned or not self.name
            else (f"Documents that name {self.name}", "Documents")
        )
        trend = Lines(
            f"{what}, by {shared.time}",
            shared.time,
            axis,
            [Series(self.name or _ALL, periods)],
            from_zero=not toned,
        )
        places = range(len(groups))
        bars = Bars(
            f"{what}, by {shared.column}", axis, shared.column, groups,
            colours=list(map(key_colour, places)), keys=list(map(key_letter, places)),
            sides=("negative", "positive") if toned else None,
        )  # fmt: skip
        measured = (
            "the sentences that have the name, whoever it is aimed at"
            if self.name
            else "whole documents"
        )
        reading = (
            f"The estimated tone of {measured}. Bands and whiskers are the range that chance allows "
            "(95%). Click to read the passages."
            if toned
            else "Tone is for English only. Click to read the passages."
        )
        times = shared.columns.options(ordered=True)
        along = h.div(".settings")[self.choice("Along", "time", times, shared.time)]
        over_time = [along, by_label(trend, 200, "period", self.period)]
        by_group = by_label(bars, None, "group", self.group)
        if shared.time == shared.columns.place and not shared.columns.bare:  # there are no dates
            return [
                card(bars, bars.title, reading, by_group),
                card(trend, f"By {shared.time}", None, over_time),
            ]
        return [
            card(trend, what, reading, over_time),
            card(bars, f"By {shared.column}", None, by_group),
        ]

    def _passages(self) -> Node:
        mentions, sign = (
            self._mentions(narrowed=True),
            {"worst": 1, "best": -1}.get(self.settings.order, 0),
        )
        shown = mentions[np.argsort(sign * np.nan_to_num(mentions["tone"]), kind="stable")][
            self.page_of(len(mentions), _LINES)
        ]
        return h.section(".card.stack", aria_label="Passages")[
            h.h2[counted(len(mentions), "mention" if self.name else "document")],
            h.div(".settings")[self.choice("Order", "order", _ORDERS)],
            lists.narrowed(self.period, self.group),
            lists.passage_lines(self.session, shown["row"], shown["start"], shown["end"]),
            h.div(".held.stack.tight")[
                ticked.document_bar(self.session),
                ui.pager(self.first, _LINES, len(mentions), "turn"),
                self.found_bar("documents", len(self.found_rows())),
            ],
        ]

    def on_set(self, name: str, value: object) -> None:
        if name == "time":
            self.shared.time, self.period = str(value), None
        super().on_set(name, value)

    def on_name(self, name: str) -> None:
        self.name, self.period, self.group, self.first = name, None, None, 0

    def on_period(self, label: str) -> None:
        self.period, self.first = None if label == self.period else label, 0

    def on_group(self, label: str) -> None:
        self.group, self.first = None if label == self.group else label, 0

    def on_stop_people(self) -> None:
        if not (words := people_words(self.model.corpus, self._annotations())):
            raise SteerError("No word of the model is used mostly in people’s names.")
        self.session.sheet = StopNames(self.session, words)
