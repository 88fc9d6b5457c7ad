"""Brush documents on two metadata axes, and see their words by lift."""

from dataclasses import dataclass
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import MISSING, OTHER
from steer.analysis.groups import Groups, members_of
from steer.analysis.words import find_uses, lift, uses_by_document
from steer.support import counted, quoted
from steer_app.charts.cells import Box, cell_chart
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.framework import ui
from steer_app.framework.session import Session

from .choice import Choice, GroupsTab

_ACROSS, _DOWN, _WORDS, _LINES, _PINNED = 40, 28, 30, 6, 12
_COUNTS = {"uses": "every use", "documents": "once a document"}


@dataclass
class Settings:
    across: str = ""
    down: str = ""
    least_here: int = 10
    least_overall: int = 20
    count: str = "uses"
    order: str = "lift"


class Brush(GroupsTab):
    title = "Words of a selection"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()
        self.box: Box = (0, 0, 0, 0)
        self._drawn_on: object = None  # the axes that the box counts in

    def _axes(self) -> tuple[Groups, Groups]:
        columns, settings = self.shared.columns, self.settings
        if settings.across not in columns.kinds:
            settings.across = self.shared.time
        if settings.down not in columns.kinds:
            others = (self.shared.column, *columns.kinds)
            settings.down = next(name for name in others if name != settings.across)
        across, down = (
            self.shared.narrowed(columns.groups(settings.across, _ACROSS)),
            self.shared.narrowed(columns.groups(settings.down, _DOWN)),
        )
        if columns.is_ordered(settings.down):  # numbers grow upwards
            down = down[0][::-1], down[1][::-1]
        if self._drawn_on != (drawn_on := (across[0], down[0])):
            counts = (down[1] @ across[1].T).toarray()
            row = int((counts.sum(axis=1) * ~np.isin(down[0], [MISSING, OTHER])).argmax())
            totals = np.cumsum(counts[row])
            first, last = np.searchsorted(totals, totals[-1] * np.array([0.67, 1])).tolist()
            first *= columns.is_ordered(settings.across)  # the latest third, or the whole row
            self._drawn_on, self.box = drawn_on, (first, last, row, row)
        return across, down

    def _selected(self) -> np.ndarray:
        (across, down), (left, right, top, bottom) = self._axes(), self.box
        return members_of(across, range(left, right + 1)) & members_of(down, range(top, bottom + 1))

    def _lifts(self) -> pd.DataFrame:
        return lift(
            self.model, self._selected(), least_here=0, once=self.settings.count == "documents"
        )

    def _within_limits(self, table: pd.DataFrame) -> pd.DataFrame:
        settings = self.settings
        often = table["here"] >= max(settings.least_here, 1)
        table = table[often & (table["overall"] >= settings.least_overall)]
        return table.sort_values(settings.order, ascending=False, kind="stable")

    def table(self) -> pd.DataFrame:
        return self._within_limits(self._lifts())

    def found_rows(self) -> np.ndarray:
        return np.flatnonzero(self._selected())

    def found_words(self) -> list[str]:
        return list(self.table().index[self.first : self.first + _WORDS])

    def render(self) -> Node:
        (across, down), selected = self._axes(), self._selected()
        word, options = self.session.selection.word, self.shared.columns.options()
        self.shared.brushed = self.model.corpus.ids[selected].tolist()
        using = uses_by_document(self.model, [word] if word else []) > 0
        counts, marked = (
            (members @ across[1].T).toarray() for members in (down[1], down[1].multiply(using))
        )

        def side(label: str, place: int, labels: list[str]) -> Node:
            choices = {number: text[:40] for number, text in enumerate(labels)}
            does = ui.action("side", place=place)
            return ui.select(choices, self.box[place], does, aria_label=label)

        def axis(label: str, place: int, labels: list[str]) -> Node:
            return h.div(".settings")[
                self.choice(label, label.lower(), options),
                h.span(".row.tight.soft")[
                    "from",
                    side(f"{label}, from", place, labels),
                    "to",
                    side(f"{label}, to", place + 1, labels),
                ],
            ]

        chart = [
            axis("Across", 0, across[0]),
            axis("Down", 2, down[0]),
            cell_chart(counts, marked, across[0], down[0], self.box),
            self.found_bar("documents", int(selected.sum())),
            ticked.document_bar(self.session),
        ]
        reading = [
            "A larger disc is more documents. Drag a rectangle to select them; hold Shift to move it.",
            word and f" The orange centres are those that use {quoted(word)}.",
        ]
        return [
            ui.figure(f"{counted(int(selected.sum()), 'document')} selected", reading, chart),
            self._words(selected),
        ]

    def _words(self, selected: np.ndarray) -> Node:
        session, lifts = self.session, self._lifts()
        table, word = self._within_limits(lifts), session.selection.word
        shown = table.iloc[self.page_of(len(table), _WORDS)]
        pinned = [item for item in session.selection.words[:_PINNED] if item in lifts.index]
        contexts = None
        if word:
            uses = find_uses(self.model, word, selected, order="sample")
            contexts = [
                lists.word_heading(word, f"{counted(len(uses), 'use')} here"),
                lists.context_lines(session, uses[:_LINES]),
            ]
        return h.section(".card.stack", aria_label="Words of the selection")[
            h.div(".row")[h.h2(".grow")["Their words"], self.export_button()],
            h.p(".soft.small")[
                "5× means five times as common here as in the whole collection. "
                "Tick a word to keep it in sight; click it to read it."
            ],
            h.div(".settings")[
                lists.frequency_limits(self),
                self.choice("Count", "count", _COUNTS),
                self.choice("Order by", "order", {"lift": "how unusual", "here": "count"}),
            ],
            bool(pinned)
            and h.div({"data-key": "pinned"})[
                h.h3["Pinned"], lists.lift_table(session, lifts.loc[pinned], "Pinned words")
            ],
            h.div({"data-key": "lifts"})[lists.lift_table(session, shown, "Words that stand out")],
            ui.pager(self.first, _WORDS, len(table), "turn"),
            self.found_bar("words", len(shown)),
            ticked.word_bar(session),
            contexts and h.div(".held.stack.tight")[contexts],
        ]

    def on_brush(self, box: list[Any]) -> None:
        sizes = [len(labels) for labels, _ in self._axes()]
        (left, right), (top, bottom) = (
            sorted(min(max(int(side), 0), size - 1) for side in sides)
            for sides, size in zip((box[:2], box[2:]), sizes, strict=True)
        )
        self.box, self.first = (left, right, top, bottom), 0

    def on_side(self, place: int, value: int) -> None:
        """One side moves, and pushes the opposite side along if it passes it."""
        box = list(self.box)
        box[place], box[place ^ 1] = value, (min if place % 2 else max)(value, box[place ^ 1])
        self.on_brush(box)
