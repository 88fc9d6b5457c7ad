"""The Teach page's charts: followers by answer, and a code's score by marks."""

from collections.abc import Sequence

import htpy as h
import pandas as pd
from htpy import Node

from steer.support import counted

from .axes import Scale, axes, canvas, path_through, shape

MOST_BARS = 100


def _whole(scale: Scale, most: int = 6) -> list[float]:
    return [tick for tick in scale.ticks(most) if tick == round(tick)]


def followers_chart(effects: pd.DataFrame) -> Node:
    followers = effects["followers"].tail(MOST_BARS)
    first = followers.index[0]
    x = Scale(first - 0.5, max(followers.index[-1], 10) + 0.5, 42, 430)
    y = Scale(0, max(followers.max(), 4), 66, 7)
    width = 0.72 * (x(1) - x(0))
    bars = [
        shape(
            "rect",
            x=x(answer) - width / 2,
            y=min(y(count), y.start - 1.5),  # an answer that nothing followed still shows
            width=width,
            height=max(y.start - y(count), 1.5),
            fill="var(--accent)",
        )[h.title[f"Answer {answer}: {counted(round(count), 'document')} followed"]]
        for answer, count in followers.items()
    ]
    label = "Documents that followed each answer"
    return canvas(440, 86, label)[axes(x, y, y_format="{:,.0f}".format, x_ticks=_whole(x)), bars]


def score_chart(curve: Sequence[tuple[int, float]]) -> Node:
    x, y = Scale(0, curve[-1][0], 32, 276), Scale(0, 1, 92, 8)
    xs, ys = [x(marks) for marks, _ in curve], [y(f2) for _, f2 in curve]
    dots = [
        shape("circle", cx=x(marks), cy=y(f2), r=2.5, fill="var(--accent)")[
            h.title[f"{f2:.2f} with {counted(marks, 'mark')}"]
        ]
        for marks, f2 in curve
    ]
    line = shape("path", d=path_through(xs, ys), fill="none", stroke="var(--accent)")
    return canvas(290, 112, "Score by number of marks")[
        axes(x, y, x_ticks=_whole(x, 5)), line, dots
    ]
