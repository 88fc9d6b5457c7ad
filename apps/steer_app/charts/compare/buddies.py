"""Buddy plots: for each of a few documents, how far the others are from it in both models."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import MISSING, OTHER, membership
from steer.plots import topic_colour
from steer_app.charts.axes import Scale, canvas, shape

from .sides import WIDTH, Sides, clipped, ramp, ramp_key, swatches

NEAREST, OTHERS = 20, 80  # documents drawn in a row: the nearest in each model, and a sample
COLOURINGS = {
    "distance": "distance in B",
    "rank": "rank in B",
    "distance_change": "change in distance",
    "rank_change": "change in rank",
    "topic": "main topic in B",
}
LAYERINGS = {
    "near_a": "nearest in A",
    "near_b": "nearest in B",
    "distance_change": "most changed in distance",
    "rank_change": "most changed in rank",
}
COLUMN = "column:"  # before the name of a metadata column, as a colouring
_STOPS = 3  # the dots in a row that the Tab key stops at: those that moved furthest
_RAMP = ("#2166ac", "#7db5d6", "#d8d2c4", "#ee9a70", "#b2182b")
_LEFT, _TOP, _GROUPS = 200, 50, 5


@dataclass(frozen=True)
class BuddyStyle:
    parallel: bool = False
    colouring: str = "distance"
    layering: str = "near_a"
    lines_by_change: bool = True
    reach: float = 1.0  # the distance at the right-hand end
    nearest: int = 20  # the neighbourhood, unless `within` is given
    within: float | None = None


def buddy_chart(sides: Sides, documents: list[str], style: BuddyStyle) -> Node:
    x, tall = Scale(0, style.reach, _LEFT, WIDTH - 14), 92 if style.parallel else 36
    bottom = _TOP + tall * len(documents)
    tables = {name: _drawn(sides, name, style) for name in documents}
    colours, key = _colouring(sides, pd.concat(tables), style.colouring)
    ends = np.cumsum([len(table) for table in tables.values()])
    rules = [
        [
            shape("line", x1=x(tick), x2=x(tick), y1=_TOP - 4, y2=bottom, stroke="var(--line)"),
            shape("text", x=x(tick), y=_TOP - 9, text_anchor="middle", class_="soft")[
                f"{tick:.2g}"
            ],
        ]
        for tick in x.ticks(5)
    ]
    return canvas(WIDTH, bottom + 4, "Distances between documents in A and in B")[
        key,
        shape("text", x=_LEFT - 22, y=_TOP - 9, text_anchor="end", class_="soft")[
            "distance" if style.parallel else "distance in A"
        ],
        rules,
        [
            _row(
                sides,
                name,
                table.assign(colour=colours[end - len(table) : end]),
                style,
                x,
                _TOP + tall * (place + 0.5),
            )
            for place, ((name, table), end) in enumerate(zip(tables.items(), ends, strict=True))
        ],
    ]


def _row(
    sides: Sides, document: str, table: pd.DataFrame, style: BuddyStyle, x: Scale, y: float
) -> Node:
    colours = list(table["colour"])
    levels = {"a": y - 28, "b": y + 28} if style.parallel else {"a": y}
    lines = ramp(_RAMP, 0.5 + table["distance_change"]) if style.lines_by_change else colours
    edges, dots = [], []
    stops = set(table["distance_change"].abs().nlargest(_STOPS).index)
    title, *titles = sides.titles([document, *table.index])
    for row, name, colour, line in zip(table.itertuples(), titles, colours, lines, strict=True):
        far = {"a": row.distance_a, "b": row.distance_b}
        ends = {side: x(min(far[side], style.reach)) for side in levels}
        if style.parallel:
            path = f"M{ends['a']:.0f} {levels['a']}L{ends['b']:.0f} {levels['b']}"
            edges.append(h.path(d=path, stroke=line))
        about = f"{name}\n{far['a']:.2f} away in A, {far['b']:.2f} in B"
        pair = {"reference": document, "document": row.Index}
        does = (
            sides.control(about, "buddy", **pair)
            if row.Index in stops
            else sides.does("buddy", **pair)
        )
        does["fill"] = colour
        dots += [
            h.circle({**does, "cx": f"{ends[side]:.1f}", "cy": f"{level}", "r": "4.5"})[
                h.title[about]
            ]
            for side, level in levels.items()
        ]
    # The radii are distances in B, so in a parallel plot they lie along its line.
    radii = sides.comparison.pareto_radii(document, style.nearest, style.within)["b"].dropna()
    level = max(levels.values())
    shading = [
        shape(
            "rect",
            x=_LEFT,
            y=level - 11,
            width=x(min(radius, style.reach)) - _LEFT,
            height=22,
            fill="var(--ink)",
            fill_opacity=0.09,
        )[h.title[f"In B, {share:.0%} of its neighbours from A are within {radius:.2f}"]]
        for share, radius in radii[::-1].items()
    ]
    return h.g(".buddy-row")[
        shading,
        [
            [
                shape(
                    "line", x1=_LEFT, x2=x.end, y1=at, y2=at, stroke="var(--soft)", stroke_width=0.5
                ),
                style.parallel
                and shape("text", x=_LEFT - 18, y=at + 4, class_="soft")[side.upper()],
            ]
            for side, at in levels.items()
        ],
        h.g(stroke_opacity="0.75")[edges],
        h.g(stroke="var(--card)", stroke_width="0.6")[dots],
        h.g(sides.control(title, "open_document", document=document))[
            h.title[title],
            shape("text", x=_LEFT - 22, y=y + 4, text_anchor="end")[clipped(title, 27)],
        ],
    ]


def _drawn(sides: Sides, document: str, style: BuddyStyle) -> pd.DataFrame:
    """The buddies to draw, topmost last."""
    table = sides.comparison.buddies(document)
    total, position = len(table), table["distance_a"].to_numpy()
    if style.parallel:
        position = np.minimum(position, table["distance_b"].to_numpy())
    seen = np.flatnonzero(position <= style.reach)
    near = np.minimum(table["rank_a"].to_numpy(), table["rank_b"].to_numpy())[seen] <= NEAREST
    others = np.random.default_rng(0).choice(seen, min(OTHERS, len(seen)), replace=False)
    table = table.iloc[np.union1d(seen[near], others)]
    table = table.assign(
        distance_change=table["distance_b"] - table["distance_a"],
        rank_change=(table["rank_b"] - table["rank_a"]) / total,
        rank=table["rank_b"] / total,
    )
    weights = {"near_a": -table["distance_a"], "near_b": -table["distance_b"]}
    weight = weights[style.layering] if style.layering in weights else table[style.layering].abs()
    return table.iloc[np.argsort(weight.to_numpy(), kind="stable")]


def _colouring(sides: Sides, dots: pd.DataFrame, colouring: str) -> tuple[list[str], Node]:
    """Each dot's colour, and the key."""
    pairing = sides.comparison.pairing
    places = pairing.ids.get_indexer(dots.index.get_level_values(1))
    if not len(places):
        return [], None
    if colouring == "topic":
        topics = pairing.b.main_topics[pairing.rows[1][places]].tolist()
        key = shape("text", x=_LEFT, y=13, class_="soft")["Each dot has its main topic’s colour."]
        return [topic_colour(topic) for topic in topics], key
    if colouring.startswith(COLUMN):
        column = pairing.metadata()[colouring.removeprefix(COLUMN)]
        labels, members = membership(column.iloc[places], _GROUPS)
        palette = [
            "#a9acb1" if label in (OTHER, MISSING) else topic_colour(code)
            for code, label in enumerate(labels)
        ]
        named = dict(zip(labels, palette, strict=True))
        colours = [palette[code] for code in members.toarray().argmax(axis=0)]
        return colours, swatches(named, 0, 4, min(WIDTH / len(labels), 170))
    if colouring in ("distance", "rank"):
        values, ends = (
            dots["distance_b" if colouring == "distance" else "rank"],
            ("near in B", "far in B"),
        )
    else:
        values, ends = 0.5 + dots[colouring], ("came closer", "moved away")
    return ramp(_RAMP, values), ramp_key(_RAMP, *ends, WIDTH / 2 + 30, 4)
