"""The asymmetric topic flow: one model's topics above a time axis, the other's below."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.plots import ink_on, topic_colour
from steer_app.charts.axes import Scale, canvas, path_through, shape

from .sides import ONE_WAY, TWO_WAY, WIDTH, Sides, heading

_LEFT, _HALF, _AXIS, _TOP = 52, 200, 24, 26
_LIT = "#f5cc2a"


def aligned(links: pd.DataFrame, side: str, topic: int) -> dict[int, str]:
    """The other model's topics that are a best match for this one, each with the kind of link."""
    own = links[(links[side] == topic) & (links["kind"] != "weak")]
    return dict(zip(own["b" if side == "a" else "a"], own["kind"], strict=True))


def stream_chart(sides: Sides, table: pd.DataFrame, links: pd.DataFrame, as_shares: bool) -> Node:
    """`table` is laid out like `Comparison.timeline()`, with the topics nearest the axis first."""
    x = Scale(0, len(table) - 1, _LEFT, WIDTH - 34)
    xs = x(np.arange(len(table)))
    most = float(table.T.groupby(level="model").sum().to_numpy().max()) or 1.0
    middle, lower = _TOP + _HALF, _TOP + _HALF + _AXIS
    scales = {"a": Scale(0, most, middle, _TOP), "b": Scale(0, most, lower, lower + _HALF)}
    outlines, bands, rules = {}, [], []
    for side, y in scales.items():
        part = table.loc[:, table.columns.get_level_values("model") == side].droplevel(0, axis=1)
        tops = part.cumsum(axis=1)
        for topic in part.columns:
            outer, inner = y(tops[topic].to_numpy()), y((tops[topic] - part[topic]).to_numpy())
            outlines[side, topic] = path_through([*xs, *xs[::-1]], [*outer, *inner[::-1]]) + "Z"
            bands.append(_band(topic, outlines[side, topic], xs, outer, inner))
        rules += [
            [
                shape("line", x1=x.start, x2=x.end, y1=y(tick), y2=y(tick), stroke="var(--line)"),
                shape("text", x=_LEFT - 6, y=y(tick) + 4, text_anchor="end", class_="soft")[
                    f"{100 * tick:g}%" if as_shares else f"{tick:,g}"
                ],
            ]
            for tick in y.ticks(4)[1:]
        ]

    def lit(side: str, topic: int) -> Node:
        """Unseen until pointed at. It needs no script, so it works in a saved page too."""
        other, name = "b" if side == "a" else "a", f"{side.upper()}: {sides.called(side, topic)}"
        matches = {t: k for t, k in aligned(links, side, topic).items() if (other, t) in outlines}
        about = [
            f"{'each other’s best' if kind == 'two-way' else 'best one way'}: {sides.called(other, t)}"
            for t, kind in matches.items()
        ]
        return h.g(".stream", sides.control(name, "isolate", side=side, topic=topic))[
            h.title["\n".join([name, *about])],
            h.path(d=outlines[side, topic], fill=_LIT),
            [
                h.path(
                    ".aligned", d=outlines[other, t], fill=TWO_WAY if k == "two-way" else ONE_WAY
                )
                for t, k in matches.items()
            ],
        ]

    every = int(np.ceil(len(table) * (7 * max(map(len, table.index)) + 24) / (x.end - x.start)))
    return canvas(WIDTH, lower + _HALF + 24, "Topics over time in A and in B")[
        rules,
        h.g(".stream-bands")[bands],
        [
            shape("text", x=xs[place], y=middle + 16, text_anchor="middle", font_size=11)[label]
            for place, label in list(enumerate(table.index))[::every]
        ],
        heading("A", _LEFT, 16),
        heading("B", _LEFT, lower + _HALF + 18),
        [lit(side, topic) for side, topic in outlines],
    ]


def _band(topic: int, outline: str, xs: np.ndarray, outer: np.ndarray, inner: np.ndarray) -> Node:
    """With its number where it is thickest, if that fits."""
    colour, thickness = topic_colour(topic), np.abs(outer - inner)
    place = int(thickness[1:-1].argmax()) + 1 if len(xs) > 2 else int(thickness.argmax())
    number = shape(
        "text",
        x=float(np.clip(xs[place], xs[0] + 12, xs[-1] - 12)),
        y=(outer[place] + inner[place]) / 2 + 4,
        text_anchor="middle",
        font_size=10.5,
        style=f"fill:{ink_on(colour)}",
    )
    return [
        h.path(d=outline, fill=colour, stroke="var(--card)", stroke_width="0.5"),
        number[topic] if thickness[place] >= 12 else None,
    ]
