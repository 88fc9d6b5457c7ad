"""Lines for how thick topics are along one document."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer_app.framework.colours import ink_on, topic_colour

from .axes import Scale, axes, canvas, path_through, shape

_WIDTH, _HEIGHT = 900, 104


def density_graph(density: pd.DataFrame, page: tuple[float, float], matches: np.ndarray) -> Node:
    """`density` is places x topics. Places, the page's ends and the matches run from 0 to 1."""
    top = min(max(density.to_numpy().max(initial=0) * 1.08, 0.1), 1)
    x, y = Scale(0, 1, 40, _WIDTH - 14), Scale(0, top, _HEIGHT - 20, 9)
    places, lines, tags = x(density.index.to_numpy()), [], []
    taken: list[tuple[float, float]] = []
    for topic, shares in density.items():
        colour, heights = topic_colour(topic), y(shares.to_numpy())
        path = path_through(places, heights)
        lines.append(shape("path", d=path, fill="none", stroke=colour, stroke_width=1.8))
        # The topic's number goes on the highest part of its line that no other number covers.
        free = places > x.start + 12  # clear of the axis
        for left, up in taken:
            free &= (np.abs(places - left) > 22) | (np.abs(heights - up) > 16)
        if free.any():
            peak = np.where(free, heights, np.inf).argmin()
            left, up = places[peak], heights[peak]
            taken.append((left, up))
            ink = f"fill:{ink_on(colour)}"
            tags += [
                shape("rect", x=left - 10, y=up - 7, width=20, height=14, rx=4, fill=colour),
                shape("text", x=left, y=up + 3.5, text_anchor="middle", font_size=10, style=ink)[
                    topic
                ],
            ]

    def band(start: float, end: float, **paint: object) -> Node:
        width = max(x(end) - x(start), 3)
        return shape("rect", x=x(start), y=0, width=width, height=y.start, **paint)

    ticks = "".join(f"M{at} {y.start}v5" for at in np.unique(x(matches).round()))
    ends = {0: "start", 0.25: "¼", 0.5: "½", 0.75: "¾", 1: "end"}
    chart = canvas(_WIDTH, _HEIGHT, "Topics along the document")[
        page != (0, 1) and band(*page, fill="var(--accent)", fill_opacity=0.3),
        axes(x, y, ends.__getitem__, "{:.0%}".format, ends),
        lines,
        tags,
        bool(ticks) and shape("path", d=ticks, stroke="var(--ink)"),
        band(0, 1, fill="transparent", class_="track"),
    ]
    return h.div(".density-graph")[chart]
