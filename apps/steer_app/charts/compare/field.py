"""The colour field: one topic's words in order, coloured by their ranks in other topics."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.compare import DEPTH
from steer.plots import ink_on
from steer_app.charts.axes import Scale, canvas, shape

from .sides import WIDTH, Sides, ramp, ramp_key

WINDOW = 20  # words
RAMPS = (
    ("#1d3f8f", "#3a9fc0", "#f3efb8"),
    ("#9c1127", "#f0803c", "#f3efb8"),
    ("#0b5c36", "#6dbb6a", "#f3efb8"),
)
ONLY_HERE = "#8d9096"
_LEFT, _ROW = 215, 34


def rank_colours(place: int, ranks: pd.Series) -> list[str]:
    """The first ranks matter most, so they get most of the ramp."""
    return ramp(RAMPS[place], np.sqrt((ranks.to_numpy(float) - 1) / DEPTH))


def rank_chip(place: int, rank: int) -> Node:
    colour = rank_colours(place, pd.Series([rank]))[0]
    return h.span(".badge", style=f"--topic:{colour};--on-topic:{ink_on(colour)}")[int(rank)]


def colour_field(sides: Sides, other: str, table: pd.DataFrame, first: int) -> Node:
    """`table` is from `word_ranks`; the window starts after `first` words."""
    references, count = list(table.columns[1:]), len(table)
    x, top = Scale(0, count, _LEFT, WIDTH - 4), 6
    bottom = top + _ROW * (len(references) + 1)

    def stripes(row: int, ranks: pd.Index, colours: list[str]) -> Node:
        size = {"y": top + _ROW * row + 2, "height": _ROW - 4}
        return h.g(shape_rendering="crispEdges")[
            shape("rect", x=_LEFT, width=x(count) - _LEFT, fill="var(--paper)", **size),
            [
                shape("rect", x=x(rank - 1), width=x(1) - _LEFT + 0.1, fill=colour, **size)
                for rank, colour in zip(ranks, colours, strict=True)
            ],
        ]

    rows = []
    for place, topic in enumerate(references):
        ranks = table[topic].dropna()
        rows += [
            stripes(place, ranks.index, rank_colours(place, ranks)),
            sides.label(other, topic, _LEFT - 8, top + _ROW * (place + 0.5), 27, leftward=True),
        ]
    alone = table.index[table[references].isna().all(axis=1)]
    span = {"y": top, "height": bottom - top}
    ticks = sorted({1, *(int(tick) for tick in x.ticks() if 1 < tick < 0.98 * count)})
    return canvas(WIDTH, bottom + 46, "The topic’s words, coloured by their rank in other topics")[
        rows,
        stripes(len(references), alone, [ONLY_HERE] * len(alone)),
        shape("text", x=_LEFT - 8, y=bottom - 13, text_anchor="end", class_="soft")[
            "in none of these" if len(references) > 1 else "not in that topic"
        ],
        [
            shape("text", x=x(tick - 0.5), y=bottom + 15, text_anchor="middle", class_="soft")[tick]
            for tick in ticks
        ],
        [
            shape(
                "rect",
                sides.does("set", name="window", value=max(start - 5, 0)),
                x=x(start),
                width=x(min(start + 10, count)) - x(start),
                fill="transparent",
                **span,
            )
            for start in range(0, count, 10)
        ],
        shape(
            "rect",
            x=x(first),
            width=x(min(first + WINDOW, count)) - x(first),
            fill="none",
            stroke="var(--ink)",
            stroke_width=2,
            rx=3,
            **span,
        ),
        [
            ramp_key(
                RAMPS[place], f"first in {topic}", f"{DEPTH}th", 110 + 270 * place, bottom + 30
            )
            for place, topic in enumerate(references)
        ],
    ]
