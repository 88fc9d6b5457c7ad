"""Heat maps: of topics against topics, and of documents against documents."""

from collections import defaultdict
from itertools import groupby

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.compare import decisiveness
from steer_app.charts.axes import canvas, shape

from .sides import WIDTH, Sides, badge, clipped, heading

_HEAT, _LEVELS = "#d9600f", 20


def _cells(values: np.ndarray, x: float, y: float, width: float, height: float) -> Node:
    """Cells of this size, as one path for each strength: ten thousand rectangles would be slow."""
    outlines = defaultdict(list)
    for row, levels in enumerate(np.rint(values * _LEVELS).astype(int).tolist()):
        column = 0
        for level, run in groupby(levels):
            length = len(list(run))
            outlines[level].append(f"M{column} {row}h{length}v1h-{length}z")
            column += length
    return shape("g", transform=f"translate({x} {y}) scale({width:.3f} {height:.3f})")[
        shape("rect", width=values.shape[1], height=values.shape[0], fill="var(--paper)"),
        [
            shape("path", d="".join(parts), fill=_HEAT, fill_opacity=level / _LEVELS)
            for level, parts in outlines.items()
            if level
        ],
    ]


def _key(low: str, high: str, x: float, y: float) -> Node:
    return [
        shape("text", x=x - 6, y=y + 9, text_anchor="end", class_="soft")[low],
        _cells(np.linspace(0, 1, 11)[None], x, y, 11, 10),
        shape("text", x=x + 127, y=y + 9, class_="soft")[high],
    ]


def similarity_map(sides: Sides, table: pd.DataFrame) -> Node:
    left, top, tall = 215, 150, 20
    wide = min(max((WIDTH - left - 95) / table.shape[1], 22), 56)
    values, bottom = table.to_numpy(), top + tall * len(table)

    def column(place: int, topic: int) -> Node:
        x, name = left + wide * (place + 0.5), sides.called("b", topic)
        turn = f"rotate(-50 {x:.1f} {top - 16})"
        return h.g(sides.control(f"B: {name}", "inspect", side="b", topic=topic), transform=turn)[
            h.title[name],
            badge(topic, x + 10, top - 16),
            shape("text", x=x + 27, y=top - 12)[clipped(sides.model("b").name(topic), 21)],
        ]

    def cell(row: int, place: int) -> Node:
        a, b, value = table.index[row], table.columns[place], values[row, place]
        x, y = left + wide * place, top + tall * row
        figure = shape("text", x=x + wide / 2, y=y + 14, text_anchor="middle", font_size=10)
        return h.g(sides.does("inspect", side="a", topic=a, against=b), class_="heat-cell")[
            h.title[f"{value:.0%} alike: {sides.called('a', a)} and {sides.called('b', b)}"],
            shape("rect", x=x, y=y, width=wide, height=tall, fill="transparent"),
            figure[f"{100 * value:.0f}"] if value >= 0.3 else None,
        ]

    best = (values == values.max(axis=0)) | ((-values).argsort(axis=1).argsort(axis=1) < 5)
    width = max(WIDTH, left + wide * table.shape[1] + 95)
    return canvas(width, bottom + 30, "How alike each topic of A is to each topic of B")[
        heading("A down the side, B across", left - 8, top - 12, "end"),
        _cells(values, left, top, wide, tall),
        [column(place, topic) for place, topic in enumerate(table.columns)],
        [
            sides.label("a", topic, left - 6, top + tall * (row + 0.5), 27, leftward=True)
            for row, topic in enumerate(table.index)
        ],
        [cell(row, place) for row, place in np.argwhere(best & (values >= 0.05))],
        _key("nothing alike", "the same", left, bottom + 14),
    ]


def consistency_maps(sides: Sides, tables: dict[str, pd.DataFrame]) -> Node:
    size, top = 400, 24

    def one(side: str, x: float) -> Node:
        table = tables[side]
        step = size / len(table)
        return [
            heading(f"{side.upper()}: {decisiveness(table):.0%} consistent", x, 14),
            _cells(table.to_numpy(), x, top, step, step),
            [
                shape(
                    "rect",
                    sides.does("open_document", document=name),
                    x=x,
                    y=top + step * row,
                    width=size,
                    height=step,
                    fill="transparent",
                    class_="heat-cell",
                )[h.title[title]]
                for row, (name, title) in enumerate(
                    zip(table.index, sides.titles(table.index), strict=True)
                )
            ],
        ]

    return canvas(WIDTH, top + size + 28, "How often pairs of documents are grouped together")[
        one("a", 0),
        one("b", WIDTH - size),
        _key("never together", "always", WIDTH / 2 - 50, top + size + 14),
    ]
