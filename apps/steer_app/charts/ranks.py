"""A bar for each topic, as long as its list of words, with marks where some words rank in it."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.model import Model
from steer.plots import ink_on, topic_colour

from .axes import Scale, canvas, shape
from .lettering import backdrop, clickable, fitted, key_mark

_WIDTH, _ROW, _HEAD = 600, 24, 20


def topic_label(model: Model, topic: int, x: float, y: float, room: float) -> Node:
    """A topic's number and name, centred on the height y. With no room, the number alone."""
    colour = topic_colour(topic)
    return [
        shape("rect", x=x, y=y - 9, width=24, height=18, rx=5, fill=colour),
        shape(
            "text",
            x=x + 12,
            y=y + 4,
            text_anchor="middle",
            font_size=11,
            font_weight=600,
            style=f"fill:{ink_on(colour)}",
        )[topic],
        room > 0 and shape("text", x=x + 30, y=y + 4)[fitted(model.name(topic), room)],
    ]


def rank_chart(model: Model, ranks: pd.DataFrame, sizes: pd.Series, picked: int) -> Node:
    """`ranks` is topics x words. A click calls `on_pick(topic=...)`."""
    x = Scale(0, np.log10(max(sizes.max(), 10)), 222, _WIDTH - 58)

    def row(place: int, topic: int) -> Node:
        middle, found = _HEAD + _ROW * (place + 0.5), ranks.loc[topic].to_numpy()
        marks, edge = [], -np.inf
        for key in np.argsort(found)[: np.count_nonzero(~np.isnan(found))]:
            edge = max(x(np.log10(found[key])), edge + 11)  # close ranks stand side by side
            marks.append(key_mark(key, edge, middle))
        told = [f"{w}: {r:,.0f}" for w, r in zip(ranks.columns, found, strict=True) if r > 0]
        return h.g(clickable(model.name(topic), "pick", topic=topic), {"data-topic": str(topic)})[
            h.title["\n".join([f"{model.name(topic)} ({sizes[topic]:,} words)", *told])],
            backdrop(0, middle - _ROW / 2, _WIDTH, _ROW, topic == picked),
            topic_label(model, topic, 3, middle, 178),
            shape(
                "rect",
                x=x.start,
                y=middle - 4,
                width=x(np.log10(max(sizes[topic], 1))) - x.start,
                height=8,
                fill="var(--line)",
            ),
            marks,
            shape("text", x=_WIDTH - 4, y=middle + 4, text_anchor="end", class_="rank")[
                f"{found[0]:,.0f}" if found[0] > 0 else "–"
            ],
        ]

    return canvas(_WIDTH, _HEAD + _ROW * len(ranks), "Ranks in each topic")[
        [
            shape("text", x=x(power), y=12, text_anchor="middle", class_="soft")[
                f"{10**power:,}th" if power else "1st"
            ]
            for power in range(int(x.high) + 1)
        ],
        key_mark(0, _WIDTH - 11, 9),
        [row(place, topic) for place, topic in enumerate(ranks.index)],
    ]
