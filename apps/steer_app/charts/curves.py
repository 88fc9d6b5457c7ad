"""Lines with bands around them: learning curves, and quality over the number of topics."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from htpy import Element

from steer_app.framework.colours import topic_colour

from .axes import Scale, axes, canvas, path_through, shape

_DASHES = (None, "7 3", "2 3", "9 3 2 3")


def curves(
    lines: Mapping[str, pd.DataFrame],
    x_label: str,
    y_format: Callable[[float], str] = "{:g}".format,
    size: tuple[int, int] = (560, 260),
    mark: float | None = None,
) -> Element:
    """Each table is indexed by x and has "mean", and perhaps "error". `mark` is an x to point out."""
    (width, height), every = size, pd.concat(lines.values())
    error = every.get("error", 0 * every["mean"]).fillna(0)
    low, high = (every["mean"] - error).min(), (every["mean"] + error).max()
    room = (high - low) * 0.08 or 0.01
    x = Scale(every.index.min(), every.index.max(), 52, width - 16)
    y = Scale(low - room, high + room, height - 40, 12 + 18 * len(lines) * (len(lines) > 1))
    drawn = []
    for place, (name, line) in enumerate(lines.items()):
        xs, mean = x(line.index.to_numpy(float)), line["mean"].to_numpy()
        paint = {
            "stroke": topic_colour(place),
            "stroke_width": 2,
            "stroke_dasharray": _DASHES[place % 4],
            "fill": "none",
        }
        if "error" in line:
            half = line["error"].fillna(0).to_numpy()
            band = path_through(np.r_[xs, xs[::-1]], y(np.r_[mean + half, (mean - half)[::-1]]))
            drawn.append(shape("path", d=band, fill=topic_colour(place), opacity=0.15))
        drawn.append(shape("path", d=path_through(xs, y(mean)), **paint))
        if len(xs) <= 12:
            drawn += [
                shape("circle", cx=a, cy=b, r=3, fill=topic_colour(place))
                for a, b in zip(xs, y(mean), strict=True)
            ]
        if len(lines) > 1:
            drawn.append(shape("path", d=f"M52 {10 + 18 * place}h28", **paint))
            drawn.append(shape("text", x=86, y=14 + 18 * place)[name])
    if mark is not None:
        drawn.append(
            shape(
                "line",
                x1=x(mark),
                x2=x(mark),
                y1=y.start,
                y2=y.end,
                stroke="var(--soft)",
                stroke_dasharray="3 3",
            )
        )
    label = shape(
        "text", x=(x.start + x.end) / 2, y=height - 4, text_anchor="middle", class_="soft"
    )[x_label]
    return canvas(width, height, x_label)[axes(x, y, y_format=y_format), drawn, label]


def as_file(chart: Element) -> str:
    """An SVG that stands alone, outside the app's stylesheet."""
    style = "<style>svg{--line:#ddd;--soft:#666;font-family:sans-serif;background:#fff}.soft{fill:#666}</style>"
    opening, rest = str(chart).split(">", 1)
    return f'{opening} xmlns="http://www.w3.org/2000/svg">{style}{rest}'
