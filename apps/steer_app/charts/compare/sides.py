"""Sides: the two models as charts show them, and where a click on each thing leads."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from unicodedata import east_asian_width

import htpy as h
import numpy as np
from htpy import Element, Node
from markupsafe import Markup

from steer import plots
from steer.analysis.compare import Comparison
from steer.analysis.topics import DEFAULT_RELEVANCE
from steer.model import Model
from steer.plots import ink_on, topic_colour
from steer_app.charts.axes import shape
from steer_app.charts.plotted import card, plotted
from steer_app.framework import links, ui

WIDTH = 840
TWO_WAY, ONE_WAY = "#2f9e5b", "#9467d6"


@dataclass(frozen=True)
class Sides:
    comparison: Comparison
    current: Model | None = None  # the project's own; None in a saved page, where nothing acts
    own: tuple[bool, bool] = (False, False)  # whether each model is a version of that project
    relevance: float = DEFAULT_RELEVANCE

    @property
    def live(self) -> bool:
        return self.current is not None

    def model(self, side: str) -> Model:
        return self.comparison.pairing.model(side)

    def does(self, name: str, /, **arguments: object) -> ui.Attributes:
        return ui.action(name, **arguments) if self.live else {}

    def control(self, label: str, name: str, /, **arguments: object) -> ui.Attributes:
        """Attributes that make part of a chart a button, for the keyboard too."""
        if not self.live:
            return {}
        return {
            **self.does(name, **arguments),
            "tabindex": "0",
            "role": "button",
            "aria-label": label,
        }

    def figure(
        self,
        title: str,
        how_to_read: str,
        chart: Node,
        *controls: Node,
        hint: str = "",
        printed: plots.Chart | None = None,
    ) -> Node:
        """`hint` says what a click does, so a saved page has neither it nor the controls.

        If the figure is of a chart from steer.plots, that is `printed`.
        """
        if not self.live:
            return ui.figure(title, how_to_read, chart)
        bar = h.div(".row.wrap.small.compare-controls")[controls] if controls else None
        if printed:
            return card(printed, title, f"{how_to_read} {hint}", [bar, chart])
        return ui.figure(title, f"{how_to_read} {hint}", [bar, chart])

    def plotted(self, chart: plots.Heat, action: str, choices: list[dict[str, Any]]) -> Node:
        """A `chart` whose marks call an `action`, as in `plotted`. A saved page gets a plain picture."""
        if self.live:
            return plotted(chart, None, action, choices)
        return h.div(".printed")[
            Markup(plots.svg_of(chart, alone=False))
        ]  # Matplotlib has escaped every text

    def called(self, side: str, topic: int) -> str:
        return "not modelled" if topic < 0 else f"{topic} {self.model(side).name(topic)}"

    def is_current(self, side: str, topic: int) -> bool:
        return (
            self.own[side == "b"] and self.current is not None and topic in self.current.topic_ids
        )

    def topic(self, side: str, topic: int) -> Node:
        """A click leads to the topic if the project still has it, and else to its words."""
        if topic < 0:
            return h.span(".soft")["not modelled"]
        if self.is_current(side, topic):
            return links.topic(self.model(side), topic)
        name = self.model(side).name(topic)
        label = [links.badge(topic), h.span(".clip")[name]]
        if not self.live:
            return h.span(".row.tight")[label]
        return ui.button(
            label, self.does("inspect", side=side, topic=topic), "link topic", title=name
        )

    def word(self, word: str) -> Node:
        return links.word(word) if self.live else h.span[word]

    def has_document(self, side: str, row: int) -> bool:
        """Whether the open project has this very document, and not just its id."""
        if self.current is None:
            return False
        theirs, ours = self.model(side).corpus.collection, self.current.corpus.collection
        name = theirs.ids[row]
        return name in ours.ids and ours.text(ours.row(name)) == theirs.text(row)

    def document(self, side: str, row: int) -> Node:
        model = self.model(side)
        if self.has_document(side, row):
            return links.document(model, row)
        return h.span(".clip")[model.corpus.collection.label(row)]

    def common(self, document: str) -> tuple[str, int]:
        """The side and row by which to show a document that both models have."""
        side = "a" if self.own[0] else "b"
        return side, self.model(side).corpus.collection.row(document)

    def titles(self, documents: Sequence[str]) -> list[str]:
        """For documents that both models have."""
        collection = self.comparison.a.corpus.collection
        return collection.labels(collection.ids.get_indexer(documents), 120)

    def label(
        self, side: str, topic: int, x: float, y: float, room: int, *, leftward: bool = False
    ) -> Element:
        """A topic's number and name, running right or left from x."""
        name = self.called(side, topic)
        if topic < 0:
            anchor = "end" if leftward else None
            return h.g[shape("text", x=x, y=y + 4, text_anchor=anchor, class_="soft")[name]]
        text = shape(
            "text",
            x=x + (-31 if leftward else 31),
            y=y + 4,
            text_anchor="end" if leftward else None,
        )
        return h.g(self.control(f"{side.upper()}: {name}", "inspect", side=side, topic=topic))[
            h.title[name],
            badge(topic, x + (-13 if leftward else 13), y),
            text[clipped(self.model(side).name(topic), room)],
        ]


def badge(topic: int, x: float, y: float) -> Node:
    colour = topic_colour(topic)
    ink = f"fill:{ink_on(colour)};font-weight:600"
    return [
        shape("rect", x=x - 13, y=y - 8, width=26, height=16, rx=4, fill=colour),
        shape("text", x=x, y=y + 4, text_anchor="middle", font_size=10.5, style=ink)[topic],
    ]


def heading(text: str, x: float, y: float, anchor: str = "start") -> Element:
    return shape("text", x=x, y=y, text_anchor=anchor, class_="soft", font_weight=600)[text]


def clipped(text: str, room: int) -> str:
    """At most `room` narrow characters' worth, on one line."""
    text = " ".join(text[: 4 * room].split())
    widths = np.cumsum([1 + (east_asian_width(c) in "WF") + 0.3 * c.isupper() for c in text])
    return text if not text or widths[-1] <= room else text[: (widths < room - 1).sum()] + "…"


def ramp(stops: tuple[str, ...], values: Any) -> list[str]:
    """Colours for values from 0 to 1."""
    table = np.array([list(bytes.fromhex(stop[1:])) for stop in stops])
    places = np.linspace(0, 1, len(stops))
    channels = [np.interp(np.atleast_1d(values), places, channel) for channel in table.T]
    return [
        "#" + bytes(colour).hex() for colour in np.stack(channels, 1).round().astype(int).tolist()
    ]


def ramp_key(stops: tuple[str, ...], low: str, high: str, x: float, y: float) -> Node:
    """A colour ramp 120 wide from x, with a label at each end."""
    return [
        shape("text", x=x - 6, y=y + 9, text_anchor="end", class_="soft")[low],
        [
            shape("rect", x=x + 10 * step, y=y, width=10.3, height=10, fill=colour)
            for step, colour in enumerate(ramp(stops, np.linspace(0, 1, 12)))
        ],
        shape("text", x=x + 126, y=y + 9, class_="soft")[high],
    ]


def swatches(items: dict[str, str], x: float, y: float, step: float = 150) -> Node:
    """A key of labels and their colours."""
    return [
        [
            shape("rect", x=x + step * place, y=y, width=14, height=10, rx=2, fill=colour),
            shape("text", x=x + step * place + 19, y=y + 9, class_="soft")[
                clipped(label, int(step / 7.5))
            ],
        ]
        for place, (label, colour) in enumerate(items.items())
    ]


def ribbon(left: float, right: float, start: float, end: float, widths: tuple[float, float]) -> str:
    """The outline of a curved band between two heights, with a width at each end."""
    middle, (near, far) = (left + right) / 2, (width / 2 for width in widths)
    return (
        f"M{left} {start - near:.1f}C{middle} {start - near:.1f} {middle} {end - far:.1f} {right} {end - far:.1f}"
        f"V{end + far:.1f}C{middle} {end + far:.1f} {middle} {start + near:.1f} {left} {start + near:.1f}Z"
    )
