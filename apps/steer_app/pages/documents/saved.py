"""Saved sets, and handing documents over as a table."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.exchange import write_table
from steer.support import Progress, counted, quoted
from steer_app.components import sets
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

from .found import Found

_FORMATS = {"csv": "CSV", "xlsx": "Excel", "jsonl": "JSON Lines"}


def export_menu(label: str, does: ui.Attributes, **attributes: Any) -> Node:
    return ui.menu(
        "Export…", _FORMATS, does, class_="small export-menu", aria_label=label, **attributes
    )


def export(session: Session, rows: Sequence[int] | np.ndarray, ending: str) -> None:
    """These documents in this order: text, metadata, codes, status, and a column for each topic."""
    if ending not in _FORMATS:
        return
    model, table = session.model, session.project.documents().iloc[rows]
    shares = np.where(model.corpus.lengths[rows, None] > 0, model.theta[rows], np.nan)
    names = [f"topic {topic}: {model.name(topic)}" for topic in model.topic_ids]
    names = [
        f"{name} (now)" if name in table else name for name in names
    ]  # an export, read back in

    def write(path: Path, progress: Progress) -> list[str]:
        topics = pd.DataFrame(shares.astype(np.float64).round(6), table.index, names)
        return write_table(pd.concat([table, topics], axis=1), path)

    session.download(f"documents.{ending}", write)


class SetsSheet(Sheet):
    def __init__(self, found: Found) -> None:
        super().__init__(found.session)
        self.found = found
        self.deleted: dict[str, sets.SavedSet] = {}

    def heading(self) -> Node:
        return "Saved sets"

    def render(self) -> Node:
        saved = sets.saved_sets(self.project, "documents") | sets.saved_sets(self.project, "topics")
        return [
            h.p(".soft")[
                "A set’s colour marks its members in the list, the matrix and the scatter plot. "
                "Sets are kept in the project, and Undo leaves them alone."
            ],
            [self._item(name, item) for name, item in saved.items()],
            [
                h.div(".callout.row")[
                    h.span(".grow.clip")[f"Deleted {quoted(name)}."],
                    ui.button("Bring back", ui.action("restore", name=name), "small"),
                ]
                for name in self.deleted
            ],
        ]

    def _item(self, name: str, saved: sets.SavedSet) -> Node:
        none_ticked = not getattr(self.session.selection, saved.kind)

        def offer(label: str, verb: str, disabled: bool = False, **arguments: object) -> Node:
            does = ui.action(verb, name=name, **arguments)
            return ui.button(label, does, "small", disabled=disabled)

        return h.section(".card.stack", {"data-key": name}, aria_label=name)[
            h.div(".row")[
                h.input(
                    ".set-colour",
                    ui.action("colour", name=name),
                    type="color",
                    value=saved.colour,
                    aria_label=f"Colour of {name}",
                ),
                h.input(
                    ".grow",
                    ui.action("rename", name=name),
                    type="text",
                    value=name,
                    aria_label=f"Name of {name}",
                ),
                h.span(".soft")[counted(len(saved.items), saved.kind.removesuffix("s"))],
            ],
            h.div(".row.wrap.tight")[
                offer("Tick its members", "tick_set"),
                offer("Add the ticked", "adjust", none_ticked, add=True),
                offer("Take out the ticked", "adjust", none_ticked, add=False),
                saved.kind == "documents"
                and export_menu(f"Export {name}", ui.action("export", name=name)),
                h.span(".grow"),
                offer("Delete", "delete"),
            ],
        ]

    def on_colour(self, name: str, value: str) -> None:
        sets.change_set(self.project, name, colour=value)

    def on_rename(self, name: str, value: str) -> None:
        sets.rename_set(self.project, name, value)

    def on_tick_set(self, name: str) -> None:
        saved, selection = sets.saved_set(self.project, name), self.session.selection
        if saved.kind == "topics":
            selection.topics = self.found.topics(f"set:{name}")
        else:
            selection.documents = []
            self.found.tick(self.found.rows_of(saved.items))
        self.session.sheet = None

    def on_adjust(self, name: str, add: bool) -> None:
        saved = sets.saved_set(self.project, name)
        ticks = dict.fromkeys(map(str, getattr(self.session.selection, saved.kind)))
        items = [*saved.items, *ticks] if add else [i for i in saved.items if i not in ticks]
        sets.change_set(self.project, name, items=items)

    def on_export(self, name: str, value: str) -> None:
        export(self.session, self.found.rows_of(sets.saved_set(self.project, name).items), value)

    def on_delete(self, name: str) -> None:
        self.deleted[name] = sets.delete_set(self.project, name)

    def on_restore(self, name: str) -> None:
        if saved := self.deleted.get(name):
            sets.save_set(self.project, name, saved.kind, saved.items, saved.colour)
            del self.deleted[name]
