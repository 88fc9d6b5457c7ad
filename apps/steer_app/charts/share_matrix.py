"""Rows by topics, with a disc for each share and, for a group, rings for its quartiles."""

from dataclasses import dataclass
from itertools import accumulate
from unicodedata import east_asian_width

import htpy as h
import numpy as np
from htpy import Node

from steer.plots import ink_on, topic_colour
from steer_app.framework import ui

from .axes import canvas, shape

_LEFT, _HEAD, _CELL, _RIGHT = 262, 126, 30, 76
_FAINTEST = 0.002  # of the largest share; a smaller disc could not be seen


@dataclass(frozen=True)
class Row:
    label: str
    note: str
    shares: np.ndarray
    ticked: bool
    opens: ui.Attributes
    ticks: ui.Attributes
    sets: dict[str, str]  # the colours of the saved sets that it is in
    quartiles: np.ndarray | None = None  # 3 x topics

    @property
    def reach(self) -> float:
        return float(max(self.shares.max(), 0 if self.quartiles is None else self.quartiles.max()))


@dataclass(frozen=True)
class Column:
    topic: int
    name: str
    note: str
    ticked: bool
    leading: bool  # the rows are ordered by it
    sets: dict[str, str]


def share_matrix(rows: list[Row], columns: list[Column], top: float) -> Node:
    """A disc that fills its cell stands for the share `top`."""
    pitch = _CELL if any(row.quartiles is not None for row in rows) else 23
    right, bottom = _LEFT + _CELL * len(columns), _HEAD + pitch * len(rows)
    chart = canvas(right + _RIGHT, bottom + 2, "Shares of topics")[
        [_head(c, _LEFT + _CELL * (place + 0.5), bottom) for place, c in enumerate(columns)],
        [
            h.g(".matrix-row", transform=f"translate(0 {_HEAD + pitch * (place + 0.5)})")[
                _row(row, columns, top, pitch, right)
            ]
            for place, row in enumerate(rows)
        ],
    ]
    return h.div(
        ".share-matrix",
        style=f"min-width:{0.9 * (right + _RIGHT):.0f}px;max-width:{1.4 * (right + _RIGHT):.0f}px",
    )[chart]


def _head(column: Column, x: float, bottom: float) -> Node:
    topic, colour = column.topic, topic_colour(column.topic)
    lit = column.leading or column.ticked
    band = next(iter(column.sets.values()), "var(--accent)" if lit else None)
    return h.g(".matrix-column", transform=f"translate({x} 0)", data_topic=str(topic))[
        band
        and shape("rect", x=-14, y=_HEAD, width=28, height=bottom - _HEAD, fill=band, opacity=0.13),
        shape("line", y1=_HEAD, y2=bottom, stroke="var(--line)", stroke_width=0.6),
        shape(
            "text",
            _control(ui.action("open_topic", topic=topic), column.name),
            transform=f"translate(0 {_HEAD - 56}) rotate(-38)",
            font_size=11,
            font_weight=600 if column.leading else None,
        )[h.title[", in ".join([column.name, *column.sets])], _cut(column.name, 17)],
        h.g(_control(ui.action("order_by_topic", topic=topic), f"Order by topic {topic}"))[
            h.title[f"Bring up the documents with most of {column.name}"],
            shape("rect", x=-12, y=_HEAD - 52, width=24, height=17, rx=4, fill=colour),
            shape(
                "text",
                y=_HEAD - 39.5,
                text_anchor="middle",
                font_size=11,
                font_weight=600,
                style=f"fill:{ink_on(colour)}",
            )[topic],
        ],
        shape("text", y=_HEAD - 23, text_anchor="middle", font_size=10.6, class_="soft")[
            column.note
        ],
        _box(
            (-6, _HEAD - 17),
            column.ticked,
            ui.action("tick_topic", topic=topic, value=not column.ticked),
            f"Tick topic {topic}",
        ),
    ]


def _row(row: Row, columns: list[Column], top: float, pitch: float, right: float) -> Node:
    def radius(share: float) -> float:
        return float(np.sqrt(share / top) * (pitch / 2 - 0.5))

    def cell(place: int, column: Column) -> Node:
        share, x = row.shares[place], _LEFT + _CELL * (place + 0.5)
        if share < _FAINTEST * top:
            return None
        rings = [] if row.quartiles is None else row.quartiles[:, place].tolist()
        about = f"{column.topic} {column.name}: {ui.percent(share)}"
        if rings:
            about += f" on average; quartiles {', '.join(map(ui.percent, rings))}"
        return h.g[
            h.title[about],
            shape(
                "circle",
                cx=x,
                r=radius(share),
                fill=topic_colour(column.topic),
                fill_opacity=0.65 if rings else None,
            ),
            [shape("circle", cx=x, r=radius(ring), class_="ring") for ring in rings],
        ]

    colours = list(row.sets.values())[:3]
    band = colours[0] if colours else "var(--accent)" if row.ticked else "transparent"
    note = _cut(row.note, 14)
    return [
        shape("rect", y=-pitch / 2, width=right, height=pitch, fill=band, opacity=0.13),
        shape("line", x1=_LEFT, x2=right, stroke="var(--line)", stroke_width=0.6),
        [
            shape("rect", x=3 * place, y=-pitch / 2, width=3, height=pitch, fill=colour)
            for place, colour in enumerate(colours)
        ],
        _box((11, -6), row.ticked, row.ticks, f"Tick {row.label}"),
        shape("text", _control(row.opens, row.label), x=30, y=4, class_="matrix-label")[
            h.title[", in ".join([row.label, *row.sets])], _cut(row.label, 37)
        ],
        [cell(place, column) for place, column in enumerate(columns)],
        shape("text", x=right + 4, y=4, font_size=10.6, class_="soft")[note],
    ]


def _control(does: ui.Attributes, label: str, role: str = "button") -> ui.Attributes:
    return {**does, "role": role, "tabindex": "0", "aria-label": label}


def _box(corner: tuple[float, float], on: bool, does: ui.Attributes, label: str) -> Node:
    x, y = corner
    return h.g(_control(does, label, "checkbox"), aria_checked=ui.pressed(on))[
        shape(
            "rect",
            x=x,
            y=y,
            width=12,
            height=12,
            rx=2,
            fill="var(--accent)" if on else "var(--card)",
            stroke="var(--soft)",
        ),
        on
        and shape(
            "path",
            d=f"M{x + 2.5} {y + 6}l2.5 3l4.5 -6",
            fill="none",
            stroke="var(--on-accent)",
            stroke_width=1.8,
        ),
    ]


def _cut(text: str, room: int) -> str:
    """Cut to about the width of `room` small letters."""
    widths = accumulate(
        2 if east_asian_width(letter) in "WF" else 1.35 if letter.isupper() else 1
        for letter in text[: room + 1]
    )
    fitting = sum(width <= room for width in widths)
    return text if fitting == len(text) else f"{text[: fitting - 1].rstrip(', ')}…"
