"""A sunburst: groups within groups as rings, with an angle for each one's uses of a word."""

import math
from collections.abc import Callable
from typing import Any

import pandas as pd
from htpy import Node

from steer.support import counted

from .axes import canvas, shape
from .lettering import ems, fitted

_RADIUS, _HOLE, _LEAST = 150, 26, 0.012  # pixels; radians


def sunburst(
    spread: pd.DataFrame,
    label: str,
    colour: str,
    picked: object,
    does: Callable[[tuple[str, ...], str], dict[str, Any]],
) -> Node:
    """For a `spread` of `uses` and `rate` by path. `does` makes a sector a button, given its path and label."""
    depth = max(map(len, spread.index))
    total, ring = (
        sum(n for path, n in spread["uses"].items() if len(path) == 1),
        (_RADIUS - _HOLE) / depth,
    )
    cursors: dict[tuple[str, ...], float] = {(): 0.0}
    marks = []
    for path, uses, rate in spread.itertuples():
        angle = 2 * math.pi * uses / max(total, 1)
        start = cursors[path] = cursors[path[:-1]]
        cursors[path[:-1]] += angle
        if angle < _LEAST:
            continue
        inner, text = (
            _HOLE + ring * (len(path) - 1),
            f"{' › '.join(path)}: {counted(uses, 'use')}, {rate:.1f} times its usual rate",
        )
        sector = shape(
            "path",
            d=_sector(inner, inner + ring, start, min(angle, 6.283)),
            fill=colour,
            fill_opacity=0.1 + 0.5 * rate / (rate + 1.5),
        )
        classes = "sector picked" if path == picked else "sector"
        marks.append(
            shape("g", does(path, text), class_=classes)[
                shape("title")[text], sector, _name(path[-1], inner + ring / 2, ring, start, angle)
            ]
        )
    return canvas(2 * _RADIUS + 4, 2 * _RADIUS + 4, label)[
        shape("g", transform=f"translate({_RADIUS + 2} {_RADIUS + 2})")[marks]
    ]


def _point(radius: float, angle: float) -> str:
    return f"{radius * math.sin(angle):.2f} {-radius * math.cos(angle):.2f}"


def _sector(inner: float, outer: float, start: float, angle: float) -> str:
    large, end = int(angle > math.pi), start + angle
    return (
        f"M{_point(outer, start)}A{outer} {outer} 0 {large} 1 {_point(outer, end)}"
        f"L{_point(inner, end)}A{inner} {inner} 0 {large} 0 {_point(inner, start)}Z"
    )


def _name(text: str, radius: float, ring: float, start: float, angle: float) -> Node:
    """Along the ring where that has more room, and otherwise across it."""
    length, middle = min(radius * angle, 1.3 * radius), start + angle / 2
    if length < 12:
        return None
    along = length > ring and ems(text) * 11 > ring - 6
    turn = math.degrees(middle) - (0 if along else 90)
    turn -= 180 * (90 < turn % 360 < 270)
    place = f"translate({_point(radius, middle)}) rotate({turn:.0f})"
    return shape("text", transform=place, y=4, font_size=11, text_anchor="middle")[
        fitted(text, (length if along else ring) - 4, 11)
    ]
