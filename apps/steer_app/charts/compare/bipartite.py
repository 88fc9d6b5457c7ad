"""Each model's topics in a column, with links to their best matches and bars for the top five."""

import htpy as h
import pandas as pd
from htpy import Node

from steer_app.charts.axes import canvas, shape

from .sides import ONE_WAY, TWO_WAY, WIDTH, Sides, heading, ribbon, swatches

_LEFT, _RIGHT, _TOP, _ROW = 320, WIDTH - 320, 26, 24
_LINKS = {  # in the order of drawing
    "weak": ("var(--soft)", (1, 1)),
    "a to b": (ONE_WAY, (7, 0.6)),
    "b to a": (ONE_WAY, (0.6, 7)),
    "two-way": (TWO_WAY, (4, 4)),
}


def bipartite_chart(
    sides: Sides, order: dict[str, list[int]], links: pd.DataFrame, matches: pd.DataFrame
) -> Node:
    height = _ROW * max(map(len, order.values()))
    ys = {
        side: {t: _TOP + height * (place + 0.5) / len(topics) for place, t in enumerate(topics)}
        for side, topics in order.items()
    }
    status, best = sides.comparison.topics()["status"], matches.groupby(["model", "topic"])

    def link(a: int, b: int, similarity: float, kind: str) -> Node:
        colour, widths = _LINKS[kind]
        return shape(
            "path",
            sides.does("inspect", side="a", topic=a, against=b),
            d=ribbon(_LEFT, _RIGHT, ys["a"][a], ys["b"][b], widths),
            fill=colour,
            fill_opacity=0.4 if kind == "weak" else 0.9,
            class_="flow-band",
        )[h.title[f"{similarity:.0%} alike: {sides.called('a', a)} and {sides.called('b', b)}"]]

    def node(side: str, topic: int, y: float) -> Node:
        left = side == "a"
        x, other = (_LEFT - 44, "b") if left else (_RIGHT + 6, "a")
        top = best.get_group((side, topic))[["match", "similarity", "rank"]]
        bars = [
            shape(
                "rect",
                x=x + 8 * place,
                y=y + 9 - 18 * value,
                width=6.5,
                height=max(18 * value, 0.6),
                fill="var(--accent)",
                fill_opacity=(1, 0.55, 0.4, 0.3, 0.22)[rank - 1],
            )[h.title[f"{value:.0%}: {sides.called(other, match)}"]]
            for place, (match, value, rank) in enumerate(top.itertuples(index=False))
        ]
        kind = status[side, topic]
        tag = shape(
            "text",
            x=0 if left else WIDTH,
            y=y + 4,
            text_anchor=None if left else "end",
            font_size=11,
            style="fill:var(--warn);font-weight:600",
        )
        return [
            shape("rect", x=x - 1, y=y - 9, width=40.5, height=18, fill="var(--paper)"),
            bars,
            sides.label(side, topic, x - 6 if left else x + 45, y, 28, leftward=left),
            None if kind == "matched" else tag["new" if (side, kind) == ("b", "absent") else kind],
        ]

    shown = links[links["a"].isin(order["a"]) & links["b"].isin(order["b"])]
    key = {
        "each other’s best": TWO_WAY,
        "best one way": ONE_WAY,
        "a weaker likeness": "var(--soft)",
    }
    return canvas(WIDTH, _TOP + height + 26, "Links between the topics of A and of B")[
        heading("Topics of A", _LEFT - 6, 14, "end"),
        heading("Topics of B", _RIGHT + 6, 14),
        [link(*row) for kind in _LINKS for row in shown[shown["kind"] == kind].itertuples(False)],
        [node(side, topic, y) for side in ys for topic, y in ys[side].items()],
        swatches(key, 200, _TOP + height + 12, 160),
    ]
