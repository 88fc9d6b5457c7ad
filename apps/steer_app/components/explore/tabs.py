"""A page of tabs. Each tab has settings, and finds documents and words that can be taken away."""

import math
from collections.abc import Mapping
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.edits import modelled
from steer.exchange import write_table
from steer.support import SteerError, counted, quoted
from steer_app.components.sets import SetKind, save_form, save_set
from steer_app.components.tables import save_table, table_menu
from steer_app.framework import ui
from steer_app.framework.view import View


class Tab(View):
    """`settings` is a dataclass whose fields the controls below show and change."""

    title: str
    settings: Any
    first = 0  # in whichever list the tab pages through

    def table(self) -> pd.DataFrame:
        """The figures behind the tab's chart."""
        raise NotImplementedError

    def found_rows(self) -> np.ndarray:
        raise NotImplementedError

    def found_words(self) -> list[str]:
        raise NotImplementedError

    # Controls

    def choice(self, label: str, name: str, options: Mapping[Any, str], chosen: Any = None) -> Node:
        chosen = getattr(self.settings, name) if chosen is None else chosen
        select = ui.select(options, chosen, ui.action("set", name=name), aria_label=label)
        return ui.field(label, select)

    def switch(self, label: str, name: str) -> Node:
        return ui.checkbox(label, getattr(self.settings, name), ui.action("set", name=name))

    def slider(self, label: str, name: str, low: float, high: float, step: float) -> Node:
        does = ui.action("set", name=name) | {"data-live": ""}
        value = getattr(self.settings, name)
        return ui.field(label, ui.slider(value, low, high, step, does, aria_label=label))

    def limit(self, label: str, name: str) -> Node:
        """A box for a count. Empty is zero, which is no limit."""
        return h.input(
            ui.action("set", name=name),
            type="number",
            min=0,
            value=getattr(self.settings, name) or "",
            placeholder="any",
            aria_label=label,
        )

    def export_button(self) -> Node:
        return table_menu(ui.action("export_table"))

    def found_bar(self, kind: SetKind, count: int) -> Node:
        if not count:
            return None
        amount = counted(count, kind.removesuffix("s"))
        return h.div(".row.wrap.tight.small.found", {"data-found": kind})[
            kind == "documents" and ui.button(f"Open {amount}", ui.action("open_found"), "small"),
            ui.button(
                "Tick all" if kind == "documents" else f"Tick {amount}",
                ui.action("tick_found", kind=kind),
                "small",
            ),
            ui.button("Export", ui.action("export_found", kind=kind), "small"),
            save_form(ui.action("save_found", kind=kind)),
        ]

    def page_of(self, total: int, size: int) -> slice:
        self.first = self.first if self.first < total else 0
        return slice(self.first, self.first + size)

    # Actions

    def on_set(self, name: str, value: Any) -> None:
        if name not in vars(self.settings):  # a control of the tab that was open before
            return
        kind = type(getattr(self.settings, name))
        if kind in (int, float):
            try:
                value = float(value or 0)
            except ValueError:
                value = math.nan
            if not 0 <= value < math.inf:
                raise SteerError("Enter a number, 0 or more.")
        setattr(self.settings, name, kind(value))
        self.first = 0

    def on_turn(self, first: int) -> None:
        self.first = max(first, 0)

    def on_follow(self, word: str) -> None:
        self.session.selection.word = modelled(self.model.corpus, word)

    def on_tick_found(self, kind: SetKind) -> None:
        setattr(self.session.selection, kind, self._found(kind))

    def on_open_found(self) -> None:
        self.on_tick_found("documents")
        self.session.go("documents")

    def on_save_found(self, kind: SetKind, name: str) -> None:
        save_set(self.project, name, kind, self._found(kind))
        self.session.tell(f"Saved the set {quoted(name.strip())}.")

    def on_export_found(self, kind: SetKind) -> None:
        if kind == "documents":
            self._export(kind, self.project.documents().loc[self._found(kind)])
        else:
            self._export(kind, self.word_figures())

    def word_figures(self) -> pd.DataFrame:
        return self.table().loc[self.found_words()]

    def on_export_table(self, value: str) -> None:
        table = self.table()
        if "topic" in table.index.names and "name" not in table:
            table = table.copy()
            table.insert(0, "name", table.index.get_level_values("topic").map(self.model.names))
        save_table(self.session, table, self.table_title(), value)

    def table_title(self) -> str:
        return self.title

    def _found(self, kind: SetKind) -> list[str]:
        if kind == "words":
            return self.found_words()
        return list(self.model.corpus.ids[self.found_rows()].tolist())

    def _export(self, name: str, table: pd.DataFrame) -> None:
        self.session.download(f"{name}.csv", lambda path, _: write_table(table, path))


class TabbedPage(View):
    """Passes every action that it lacks to the open tab."""

    tabs: list[Tab]
    place = 0

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_"):
            raise AttributeError(name)
        return getattr(self.tabs[self.place], name)

    def tab_bar(self) -> Node:
        return ui.tabs(dict(enumerate(tab.title for tab in self.tabs)), self.place, "tab")

    def open_tab(self) -> Node:
        return h.div(".explore", {"data-key": f"tab {self.place}"})[self.tabs[self.place].render()]

    def on_tab(self, value: int) -> None:
        self.place = value % len(self.tabs)
