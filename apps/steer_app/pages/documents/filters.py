"""The search box and the facets, which set the documents found against the whole collection."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import MISSING, Facet
from steer.model import largest_first
from steer.support import counted
from steer_app.components import sets
from steer_app.components.derived import finding_offer
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style

from .found import COLUMN, SETS, TOPICS, Found, Part

_VALUES, _MORE, _OPEN = 5, 15, 7


class Filters(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.opened: dict[str, bool] = {}
        self.lengths: dict[str, int] = {}
        self.wanted: dict[str, str] = {}  # what was typed to find a facet's value

    def render(self) -> Node:
        found = self.found
        legend = (
            "Each bar is a share of the documents found; its grey twin, of all documents."
            if found.filtered
            else "Click a value, or drag across columns, to filter."
        )
        return [
            ui.search(found.query, "Search the text", ui.action("search")),
            h.div(".small", title="Also find documents that say the same in other words")[
                ui.checkbox("By meaning", found.by_meaning, ui.action("by_meaning"))
            ],
            ui.skip_to("Skip to the documents", ".documents-view"),
            h.div(".scroll", {"data-key": "facets"})[
                h.p(".small.soft.facet-legend")[legend],
                [
                    self._facet(place, *item)
                    for place, item in enumerate(found.facet_names().items())
                ],
                finding_offer(self.session),
            ],
        ]

    def chips(self) -> Node:
        """A button for each filter, which removes it."""
        if not (chips := self.found.filters):
            return None
        return h.div(".row.wrap.tight.small", {"data-key": "chips"})[
            [
                ui.button(
                    [h.span(".clip")[text], "×"],
                    does,
                    "filter-chip",
                    aria_label=f"Remove the filter {text}",
                    title=text,
                )
                for text, does in chips
            ],
            ui.button("Show all", ui.action("clear_filters"), "quiet small"),
        ]

    def _facet(self, place: int, name: str, title: str) -> Node:
        found, column = self.found, name.removeprefix(COLUMN)
        derived = name.startswith(COLUMN) and column in found.derived.titles
        distinct = name.startswith(COLUMN) and found.columns[column] == "text"
        used = name in found.values or name in found.ranges
        is_open = self.opened.get(name, used or derived or (place < _OPEN and not distinct))
        body = None
        if is_open:
            facet, subset = found.facet(name), found.subset
            table = found.memo(
                f"counts {name}", (facet, subset), lambda: facet.compare(subset.mask)
            )
            ordered = facet.values is not None and len(facet.known)
            body = (
                self._histogram(name, title, facet, table)
                if ordered
                else self._values(
                    name, title, table.drop(MISSING, errors="ignore") if derived else table
                )
            )
        return h.section(".facet", {"data-key": name}, aria_label=title)[
            h.h3[
                ui.button(
                    h.span(".clip")[title],
                    ui.action("fold", name=name, value=not is_open),
                    "facet-title",
                    aria_expanded=ui.pressed(is_open),
                )
            ],
            body,
            is_open
            and name == TOPICS
            and h.div(
                ".small.soft",
                {"data-key": "partly"},
                title="Those with a fifth or more of the topic",
            )[ui.checkbox("Also those partly about it", found.partly, ui.action("partly"))],
        ]

    def _values(self, name: str, title: str, table: pd.DataFrame) -> Node:
        wanted, length = self.wanted.get(name, "").strip(), self.lengths.get(name, _VALUES)
        chosen, many = self.found.values.get(name, frozenset()), len(table) > 2 * _VALUES
        if wanted:
            labels = table.index
            if name == TOPICS:
                labels = labels.map(lambda value: self.found.label(name, value))
            table = table[labels.str.lower().str.contains(wanted.lower(), regex=False)]
        size = len(self.found.subset.mask) + 1
        keys = (table.index.isin(chosen) * size + table["found"]) * float(size) + table["all"]
        length = max(length, len(chosen) + 2) + (len(table) == length + 1)
        shown = table.iloc[largest_first(keys.to_numpy(), length)]
        return [
            many
            and (length > _VALUES + 2 or bool(wanted) or len(table) > 100)
            and ui.search(
                self.wanted.get(name, ""), f"Find in {title}", ui.action("find_value", name=name)
            ),
            h.div({"data-key": "values"})[
                self._rows(name, shown) or h.p(".small.soft")["No such value."]
            ],
            len(table) > length
            and ui.button(
                f"{len(table) - length:,} more",
                ui.action("more_values", name=name, length=length + _MORE),
                "link small soft",
            ),
        ]

    def _rows(self, name: str, table: pd.DataFrame) -> list[Node]:
        found = self.found
        top = table[["found_share", "all_share"]].to_numpy().max(initial=1e-9)

        def item(value: str, counts: pd.Series) -> Node:
            topic = int(value) if name == TOPICS else None
            return ui.button(
                [
                    topic is not None and links.badge(topic),
                    name == SETS and sets.swatch(found.sets[value].colour),
                    h.span(".clip.grow", dir="auto")[
                        value[:120] if topic is None else self.model.name(topic)
                    ],
                    h.span(".number.soft")[f"{counts['found']:,.0f}"],
                    h.span(".facet-bars")[_bars(counts, top, "width", found.filtered)],
                ],
                ui.action("toggle_value", name=name, value=value),
                "facet-value",
                aria_pressed=ui.pressed(value in found.values.get(name, ())),
                title=_explained(found.label(name, value)[:300], counts),
                style=None if topic is None else topic_style(topic),
                data_key=value[:120],
            )

        return [item(str(value), counts) for value, counts in table.iterrows()]

    def _histogram(self, name: str, title: str, facet: Facet, table: pd.DataFrame) -> Node:
        known, ends = table.iloc[facet.known], self.found.ranges.get(name, ("", ""))
        top = known[["found_share", "all_share"]].to_numpy().max(initial=1e-9)
        limits = self.found.memo(f"limits {name}", facet, lambda: facet.extent(0, len(known) - 1))
        columns = [
            ui.button(
                _bars(counts, top, "height", self.found.filtered),
                ui.action("brush", name=name, first=place, last=place),
                data_place=str(place),
                title=_explained(str(label), counts),
                aria_label=_explained(str(label), counts),
                tabindex="-1",  # the two fields below do the same from the keyboard
            )
            for place, (label, counts) in enumerate(known.iterrows())
        ]
        fields = [
            h.input(
                ui.action("limit", name=name, end=end),
                type="date" if facet.dated else "number",
                step="any",
                value=ends[end] or (limits[end] if limits and facet.dated else ""),
                placeholder=limits and limits[end],
                aria_label=f"{title} {word}",
            )
            for end, word in enumerate(("from", "to"))
        ]
        return [
            h.div(".facet-histogram")[columns, ui.widget("facet-brush", {"name": name})],
            h.div(".row.tight.small.facet-range")[fields[0], h.span(".soft")["to"], fields[1]],
            self._rows(name, table[table.index == MISSING]),
        ]

    def on_search(self, value: str) -> None:
        self.found.query, self.found.first = value, 0

    def on_by_meaning(self, value: bool) -> None:
        self.found.by_meaning, self.found.first = value, 0
        self.found.settings.pop("order", None)

    def on_partly(self, value: bool) -> None:
        self.found.partly, self.found.first = value, 0

    def on_only_ticked(self, value: bool) -> None:
        self.found.only_ticked, self.found.first = value, 0

    def on_clear_filters(self) -> None:
        self.found.clear()

    def on_drop_filter(self, name: str) -> None:
        self.found.values.pop(name, None)
        self.found.ranges.pop(name, None)
        self.found.first = 0

    def on_toggle_value(self, name: str, value: str) -> None:
        self.found.values[name] = self.found.values.get(name, frozenset()) ^ {value}
        self.found.first = 0
        if name == TOPICS and value in self.found.values[name]:
            self.session.selection.topic = int(value)
            self.found.settings["topic"] = value

    def on_brush(self, name: str, first: int, last: int) -> None:
        ends = self.found.facet(name).extent(min(first, last), max(first, last))
        if ends is None:
            self.session.tell("No document lies in that range.")
        else:
            self._limit(name, ("", "") if ends == self.found.ranges.get(name) else ends)

    def on_limit(self, name: str, end: int, value: str) -> None:
        low, high = self.found.ranges.get(name, ("", ""))
        self._limit(name, (low, value) if end else (value, high))

    def _limit(self, name: str, ends: tuple[str, str]) -> None:
        self.found.facet(name).between(*ends)  # refuses ends that it cannot read
        self.found.ranges[name], self.found.first = ends, 0
        if not any(ends):
            del self.found.ranges[name]

    def on_fold(self, name: str, value: bool) -> None:
        self.opened[name] = value
        self.lengths.pop(name, None)

    def on_more_values(self, name: str, length: int) -> None:
        self.lengths[name] = length

    def on_find_value(self, name: str, value: str) -> None:
        self.wanted[name] = value


def _bars(counts: pd.Series, top: float, side: str, twin: bool) -> Node:
    def bar(kind: str) -> Node:
        share = counts[f"{kind}_share"] / top
        return h.span(class_=kind, style=f"{side}:{np.ceil(100 * share):.0f}%")

    return [twin and bar("all"), bar("found")]


def _explained(label: str, counts: pd.Series) -> str:
    whole = f"{counted(int(counts['all']), 'document')}, {ui.percent(counts['all_share'])} of all"
    if counts["found"] == counts["all"] and counts["found_share"] == counts["all_share"]:
        return f"{label}: {whole}"
    return f"{label}: {counts['found']:,.0f} found, {ui.percent(counts['found_share'])} of those found; {whole}"
