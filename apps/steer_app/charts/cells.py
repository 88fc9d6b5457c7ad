"""Documents on two axes, as a disc for each cell, with a rectangle that can be dragged over them."""

from collections.abc import Sequence

import htpy as h
import numpy as np
from htpy import Node

from steer_app.framework import ui

from .axes import canvas, shape
from .lettering import ems, fitted, key_colour

Box = tuple[int, int, int, int]  # first and last column, first and last row
_WIDTH, _TOP, _LABEL = 790, 6, 150


def cell_chart(
    counts: np.ndarray, marked: np.ndarray, across: Sequence[str], down: Sequence[str], box: Box
) -> Node:
    """`counts` and `marked` are rows x columns. A drag calls `on_brush(box=...)`."""
    left = max(min(11 * max(ems(label[:60]) for label in down), _LABEL) + 10, 64)
    wide, high = (_WIDTH - left - 6) / len(across), min(max(380 / len(down), 14), 56)
    bottom = _TOP + high * len(down)
    slanted = min(11 * max(ems(label[:60]) for label in across), 96)
    height, every = bottom + 0.72 * slanted + 22, int(np.ceil(15 / wide))
    largest = min(wide, high) / 2 + 1

    def discs(amounts: np.ndarray, least: float) -> str:
        parts = []
        for row, column in zip(*np.nonzero(amounts), strict=True):
            r = round(max(largest * (amounts[row, column] / counts.max()) ** 0.5, least), 1)
            x, y = left + wide * (column + 0.5), _TOP + high * (row + 0.5)
            parts.append(f"M{x:.1f} {y - r:.1f}a{r} {r} 0 1 0 .01 0z")
        return "".join(parts)

    def column_label(place: int) -> Node:
        at = f"translate({left + wide * (place + 0.5) + 3:.1f} {bottom + 11:.1f})rotate(-45)"
        return shape("text", transform=at)[h.title[across[place]], fitted(across[place], 97, 11)]

    chart = canvas(_WIDTH, height, "Documents on two axes")[
        shape(
            "path",
            d="".join(
                f"M{left:.1f} {_TOP + high * (n + 0.5):.1f}H{_WIDTH}" for n in range(len(down))
            ),
            class_="rule",
        ),
        shape(
            "rect",
            x=left + wide * box[0],
            y=_TOP + high * box[2],
            width=wide * (box[1] - box[0] + 1),
            height=high * (box[3] - box[2] + 1),
            class_="brushed",
        ),
        shape("path", d=discs(counts, 2), fill="var(--soft)", fill_opacity=0.45),
        shape("path", d=discs(marked, 2), fill=key_colour(1)),
        shape("g", font_size=11, text_anchor="end")[
            [
                shape("text", x=left - 6, y=_TOP + high * (place + 0.5) + 4)[
                    h.title[label], fitted(label, _LABEL, 11)
                ]
                for place, label in enumerate(down)
            ],
            [column_label(place) for place in range(0, len(across), every)],
        ],
    ]
    grid = {
        "origin": [left, _TOP],
        "cell": [wide, high],
        "size": [len(across), len(down)],
        "box": box,
    }
    return h.div(".cells", {"data-key": "cells"})[chart, ui.widget("cell-brush", grid)]
