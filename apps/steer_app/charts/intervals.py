"""Lines and bars with confidence intervals, from the tables of steer.analysis.trends."""

from collections.abc import Callable, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.support import counted
from steer_app.framework import ui

from .axes import Scale, axes, canvas, path_through, shape
from .lettering import backdrop, clickable, ems, fitted, key_colour, key_mark

Format = Callable[[float], str]


class Line(NamedTuple):
    name: str
    table: pd.DataFrame  # by period: value, low, high, documents
    colour: str
    key: int | None = None


def share_text(share: float) -> str:
    return f"{100 * share:.3g}%" if share >= 0.1 else f"{100 * round(share, 4):.2g}%"


def trend_chart(
    lines: Sequence[Line], width: int, height: int, text: Format, picked: str | None
) -> Node:
    """A click on a period calls `on_period(label=...)`."""
    labels = list(lines[0].table.index)
    x = Scale(-0.5, len(labels) - 0.5, 40, width - 22)
    y = Scale(0, _top([_solid(line.table) for line in lines]), height - 22, 9)
    starts = [label.split("–")[0] for label in labels]
    step = (x.end - x.start) / len(labels)
    every = int(np.ceil((12 * max(map(ems, starts)) + 10) / step))

    def period(place: int, label: str) -> Node:
        figures = [f"{line.name}: {_in_words(line.table.iloc[place], text)}" for line in lines]
        return shape(
            "rect",
            clickable(label, "period", label=label),
            x=x(place - 0.5),
            y=y.end,
            width=step,
            height=y.start - y.end,
            class_="hit picked" if label == picked else "hit",
        )[h.title["\n".join([label, *figures])]]

    return canvas(width, height, "Change over time")[
        axes(x, y, lambda place: starts[int(place)], text, range(0, len(labels), every)),
        [band_and_line(line, x, y) for line in lines],
        _end_keys(lines, x, y),
        [period(place, label) for place, label in enumerate(labels)],
    ]


def band_and_line(line: Line, x: Scale, y: Scale) -> Node:
    """Broken wherever a period has no documents. One with next to none gets a dot alone."""
    solid, every = _solid(line.table), line.table["value"].to_numpy()
    value, low, high = (
        y(np.minimum(solid[name].to_numpy(), y.high)) for name in ("value", "low", "high")
    )
    bands = "".join(
        path_through(x(np.r_[run, run[::-1]]), np.r_[low[run], high[run[::-1]]]) + "Z"
        for run in _runs(low)
    )
    strokes = "".join(path_through(x(run), value[run]) for run in _runs(value))
    dots = "".join(
        f"M{x(place):.1f} {y(every[place]):.1f}h0" for place in np.flatnonzero(every <= y.high)
    )
    return h.g(fill="none", stroke=line.colour)[
        shape("path", d=bands, fill=line.colour, fill_opacity=0.18, stroke_opacity=0.2),
        shape("path", d=strokes, stroke_width=1.8),
        shape("path", d=dots, stroke_width=4, stroke_linecap="round"),
    ]


def small_trend(line: Line, left: float, top: float, width: float, height: float) -> Node:
    """A line on a scale of its own, with the ends of both axes named."""
    labels = line.table.index
    x = Scale(-0.5, len(labels) - 0.5, left, left + width)
    y = Scale(0, _top([_solid(line.table)]), top + height - 14, top + 6)
    notes = [
        (x.start, y.start + 12, "start", labels[0].split("–")[0]),
        (x.end, y.start + 12, "end", labels[-1].split("–")[-1]),
        (x.start, y.end - 3, "start", ui.percent(y.high)),
    ]
    return [
        shape("path", d=f"M{x.start} {y.start}h{width}M{x.start} {y.end}h{width}", class_="rule"),
        band_and_line(line, x, y),
        [
            shape("text", x=at, y=level, text_anchor=anchor, font_size=10, class_="soft")[note]
            for at, level, anchor, note in notes
        ],
    ]


def bar_chart(
    table: pd.DataFrame,
    width: int,
    text: Format,
    picked: str | None,
    keys: Mapping[str, int] | None = None,
) -> Node:
    """A bar for each group. A click calls `on_group(label=...)`."""
    indent = 22 if keys else 2
    room = min(12 * max(ems(label[:60]) for label in table.index) + 1, 0.42 * width)
    x = Scale(0, _top([table]), indent + room + 8, width - 48)

    def bar(place: int, label: str, row: pd.Series) -> Node:
        middle, known = 22 * place + 11, not np.isnan(row["value"])
        low, high = x(row["low"]), x(min(row["high"], x.high))
        return h.g(clickable(label, "group", label=label))[
            h.title[f"{label}: {_in_words(row, text)}"],
            backdrop(0, middle - 11, width, 22, label == picked),
            (keys and key_mark(keys[label], 10, middle)) or None,
            shape("text", x=indent, y=middle + 4)[fitted(label, room)],
            known
            and shape(
                "rect",
                x=x.start,
                y=middle - 6,
                width=x(row["value"]) - x.start,
                height=12,
                fill=key_colour(keys[label] if keys else 0),
                fill_opacity=0.6,
            ),
            not np.isnan(low)
            and shape(
                "path",
                d=f"M{low:.1f} {middle - 3}v6m0 -3H{high:.1f}m0 -3v6",
                fill="none",
                stroke="var(--ink)",
            ),
            shape("text", x=width - 3, y=middle + 4, text_anchor="end")[
                text(row["value"]) if known else "–"
            ],
        ]

    return canvas(width, 22 * len(table), "By group")[
        [bar(place, str(label), row) for place, (label, row) in enumerate(table.iterrows())]
    ]


def _solid(table: pd.DataFrame) -> pd.DataFrame:
    """Blank in the periods whose few stray documents would otherwise set the scale."""
    documents = table["documents"].to_numpy()
    enough = documents >= min(10, 0.02 * documents.max())
    return pd.DataFrame(np.where(enough[:, None], table.to_numpy(), np.nan), columns=table.columns)


def _top(tables: Sequence[pd.DataFrame]) -> float:
    """Room for the intervals, unless a thin period's would flatten the rest."""
    value, high = (
        np.nanmax(np.concatenate([[0], *(table[name] for table in tables)]))
        for name in ("value", "high")
    )
    return float(min(max(high, value), 1.4 * value) or high or 1)


def _runs(values: np.ndarray) -> list[np.ndarray]:
    runs = groupby(range(len(values)), lambda place: np.isnan(values[place]))
    return [np.array(list(places)) for missing, places in runs if not missing]


def _end_keys(lines: Sequence[Line], x: Scale, y: Scale) -> list[Node]:
    """Each line's letter where it ends, moved up if it would cover another."""
    ends = [
        (y(line.table["value"].iloc[runs[-1][-1]]), runs[-1][-1], line.key)
        for line in lines
        if line.key is not None and (runs := _runs(_solid(line.table)["value"].to_numpy()))
    ]
    marks, ceilings = [], dict[int, float]()
    for level, place, key in sorted(ends, reverse=True):
        ceilings[place] = max(min(level, ceilings.get(place, np.inf) - 15), 8)
        marks.append(key_mark(key, x(place) + 13, ceilings[place]))
    return marks


def _in_words(row: pd.Series, text: Format) -> str:
    if not row["documents"]:
        return "no documents"
    interval = "" if np.isnan(row["low"]) else f" ({text(row['low'])} to {text(row['high'])})"
    return f"{text(row['value'])}{interval} in {counted(int(row['documents']), 'document')}"
