"""The overview of a conversation, after ConVis: a bar for each message, between its topic and its author."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from htpy import Node

from steer.model import Model
from steer.plots import topic_colour

from .axes import canvas, shape
from .lettering import backdrop, clickable, fitted

_WIDTH, _SIDE, _GAP, _ROW, _INDENT, _DEEPEST = 460, 124, 26, 19, 8, 8


class Message(NamedTuple):
    row: int
    depth: int
    length: int  # in words
    tones: np.ndarray  # how many of its sentences have each of the five tones
    topic: int  # -1 for none
    author: str
    label: str
    ticked: bool


def overview(model: Model, messages: Sequence[Message]) -> Node:
    """A bar calls `on_branch(row=...)`, and a topic or an author `on_tick_rows(rows=...)`."""
    authors = any(message.author for message in messages)
    left, right = _SIDE + _GAP, _WIDTH - (_SIDE - 20 + _GAP if authors else 4)
    height, longest = _ROW * len(messages) + 6, max(message.length for message in messages) or 1
    shallowest = min(message.depth for message in messages)
    indents = [_INDENT * min(message.depth - shallowest, _DEEPEST) for message in messages]
    room, bars, ends = right - left - max(indents), [], []
    for place, (message, indent) in enumerate(zip(messages, indents, strict=True)):
        x, y, width = (
            left + indent,
            3 + _ROW * place,
            max(room * (message.length / longest) ** 0.5, 6),
        )
        tones = message.tones if message.tones.any() else np.eye(5)[2]
        edges = x + width * np.cumsum([0, *tones]) / tones.sum()
        cells = [
            shape(
                "rect",
                x=edges[tone],
                y=y + 3,
                width=edges[tone + 1] - edges[tone],
                height=_ROW - 6,
                class_=f"tone-{tone}",
            )
            for tone in np.flatnonzero(tones)
        ]
        does = clickable(message.label, "branch", row=message.row) | {"data-rows": str(message.row)}
        bars.append(
            shape("g", does)[
                shape("title")[message.label],
                backdrop(left - 3, y, right - left + 6, _ROW, message.ticked),
                cells,
            ]
        )
        ends.append((x, x + width, y + _ROW / 2))

    def side(values: list[Any], of_topics: bool) -> list[Node]:
        """Each value's label, in the order in which they first come up, with a line to each of its bars."""
        distinct, parts = (
            [value for value in dict.fromkeys(values) if value not in (-1, "")],
            list[Node](),
        )
        for order, value in enumerate(distinct):
            own = [place for place, other in enumerate(values) if other == value]
            y, rows = height * (order + 0.5) / len(distinct), [messages[place].row for place in own]
            x = _SIDE if of_topics else right + _GAP
            name, colour = (
                (model.name(value), topic_colour(value)) if of_topics else (value, "var(--soft)")
            )
            for place in own:
                end, level = ends[place][0 if of_topics else 1], ends[place][2]
                bend = left - _GAP / 2 if of_topics else right + _GAP / 2
                edge = left - 3 if of_topics else right
                curve = f"M{x} {y:.1f}C{bend} {y:.1f} {bend} {level} {edge} {level}H{end:.1f}"
                parts.append(
                    shape(
                        "path",
                        {"data-rows": str(messages[place].row)},
                        d=curve,
                        stroke=colour,
                        class_="tie",
                    )
                )
            size = 11 + min(len(own) / len(messages) * 4, 2)
            text = shape(
                "text",
                x=x - 14 if of_topics else x + 4,
                y=y + 4,
                font_size=size,
                text_anchor="end" if of_topics else "start",
            )
            does = clickable(f"Tick the messages of {name}", "tick_rows", rows=rows) | {
                "data-rows": " ".join(map(str, rows))
            }
            parts.append(
                shape("g", does)[
                    shape("title")[name],
                    text[fitted(name, _SIDE - (16 if of_topics else 26), size)],
                    of_topics and shape("circle", cx=x - 5, cy=y, r=5, fill=colour),
                ]
            )
        return parts

    sides = side([m.topic for m in messages], True), side([m.author for m in messages], False)
    return canvas(_WIDTH, height, "Overview of the conversation")[sides, bars]
