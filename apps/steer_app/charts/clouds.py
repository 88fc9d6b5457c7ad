"""A word cloud in lines, or the three regions of a Venncloud."""

from collections.abc import Mapping
from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from .axes import canvas, shape
from .lettering import backdrop, clickable, ems, fitted, key_colour, sized_word

SMALLEST = 11
_WIDTH, _GAP, _PAD, _HEAD = 790, 7, 10, 34
_LONGEST = 9  # font sizes: a longer word is cut short in a padded box
_COLOURS = {"left": key_colour(0), "both": key_colour(7), "right": key_colour(1)}


def cloud_chart(
    cloud: pd.DataFrame, regions: Mapping[str, str], largest: int, boxes: bool, picked: str | None
) -> Node:
    """`regions` gives the heading of each region to draw. A click calls `on_follow(word=...)`."""
    width = _WIDTH / len(regions)
    room = width - 2 * _PAD
    widest = max(map(ems, cloud.index))
    box = min(widest + 0.3, _LONGEST) if boxes else None
    # All sizes shrink together until the widest word fits, so that they stay comparable.
    spans = [box or min(ems(word), 2 * _LONGEST) for word in cloud.index]
    reach = min(
        largest - SMALLEST,
        *((room / s - SMALLEST) / max(w, 1e-9) for s, w in zip(spans, cloud["size"], strict=True)),
    )
    cloud = cloud.assign(font=SMALLEST + reach * cloud["size"])
    cloud = cloud.assign(span=cloud["font"] * spans)
    drawn, bottom = [], 0.0
    for place, region in enumerate(regions):
        words, y = [], float(_HEAD)
        for line in _lines(cloud[cloud["region"] == region], room):
            height = 1.2 * max(item.font for item in line) + 4
            x = (place + 0.5) * width - (sum(item.span + _GAP for item in line) - _GAP) / 2
            for item in line:
                words.append(_word(item, x, y + height / 2, box, item.Index == picked))
                x += item.span + _GAP
            y += height
        drawn.append(h.g({"data-side": region})[words])
        bottom = max(bottom, y + _PAD)
    panels = [
        [
            shape(
                "rect",
                x=place * width + 1,
                width=width - 2,
                height=bottom,
                rx=8,
                fill=_COLOURS[region],
                fill_opacity=0.09,
            ),
            shape(
                "text",
                x=(place + 0.5) * width,
                y=21,
                text_anchor="middle",
                font_size=13,
                font_weight=600,
                class_="soft",
            )[fitted(heading, room, 13.5)],
        ]
        for place, (region, heading) in enumerate(regions.items())
    ]
    return canvas(_WIDTH, bottom, "Word cloud")[panels, drawn]


def _lines(cloud: pd.DataFrame, room: float) -> list[list[Any]]:
    lines: list[list[Any]] = []
    used = room
    for item in cloud.itertuples():
        if used + item.span > room:
            lines.append([])
            used = 0
        lines[-1].append(item)
        used += item.span + _GAP
    return lines


def _word(item: Any, x: float, y: float, box: float | None, picked: bool) -> Node:
    word, size = item.Index, item.font
    uses = f"{item.left:,} and {item.right:,}" if item.right else f"{item.left:,}"
    return shape(
        "g",
        clickable(word, "follow", word=word) | {"data-word": word},
        opacity=0.3 + 0.7 * item.opacity,
    )[
        h.title[f"{word}\nUses: {uses}\nDocuments in the collection: {item.documents:,}"],
        backdrop(x - 2, y - 0.6 * size, item.span + 4, 1.2 * size, picked),
        sized_word(
            fitted(word, item.span + 0.1, size),
            x + item.span / 2,
            y,
            size,
            box,
            _COLOURS[item.region],
        ),
    ]
