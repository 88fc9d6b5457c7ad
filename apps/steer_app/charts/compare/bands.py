"""The flow of documents from one model's topics to the other's."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.plots import topic_colour
from steer.support import counted
from steer_app.charts.axes import canvas, shape

from .sides import WIDTH, Sides, heading, ribbon

_LEFT, _RIGHT, _BAR = 270, WIDTH - 270, 8
_TOP, _ROW, _GAP = 26, 17, 4


def flow_chart(sides: Sides, bands: pd.DataFrame, order: dict[str, list[int]]) -> Node:
    """`bands` are rows of `Comparison.flows()`; `order` has each side's topics from the top."""
    totals = {
        side: bands.groupby(side)["documents"].sum().reindex(topics).dropna()
        for side, topics in order.items()
    }
    rows = max(len(total) for total in totals.values())
    scale = min(max(min(60 * rows, 200), 20 * rows) / bands["documents"].sum(), 26)
    slots = {side: np.maximum(total * scale, _ROW) + _GAP for side, total in totals.items()}
    height = max(slot.sum() for slot in slots.values())
    nodes, places = [], {}
    for side, other, x in (("a", "b", _LEFT - _BAR), ("b", "a", _RIGHT)):
        slot, total = slots[side], totals[side]
        slot = slot + (height - slot.sum()) / len(slot)
        middles = _TOP + slot.cumsum() - slot / 2
        tops = middles - total * scale / 2
        facing = {topic: place for place, topic in enumerate(order[other])}
        stacked = bands.iloc[np.argsort(bands[other].map(facing).to_numpy(), kind="stable")]
        passed = stacked.groupby(side)["documents"].cumsum() - stacked["documents"] / 2
        places[side] = stacked[side].map(tops) + passed * scale
        for topic, count in total.items():
            y, size, left = middles[topic], max(count * scale, 1.5), side == "a"
            number = shape(
                "text",
                x=x - 5 if left else x + _BAR + 5,
                y=y + 4,
                text_anchor="end" if left else None,
                class_="soft",
                font_size=11,
            )
            nodes += [
                shape("rect", x=x, y=y - size / 2, width=_BAR, height=size, fill=_colour(topic)),
                number[f"{count:,.0f}"],
                sides.label(side, topic, x - 48 if left else x + _BAR + 48, y, 28, leftward=left),
            ]

    def band(index: int, a: int, b: int, count: int, moved: bool) -> Node:
        width = max(count * scale, 1.5)
        # A band that is widened so that it can be clicked is paler, to keep its weight honest.
        strength = max(count * scale / width, 0.3)
        about = f"{counted(count, 'document')}: {sides.called('a', a)} → {sides.called('b', b)}"
        return shape(
            "path",
            sides.control(about, "band", a=a, b=b),
            d=ribbon(_LEFT, _RIGHT, places["a"][index], places["b"][index], (width, width)),
            fill=_colour(a),
            class_="flow-band",
            fill_opacity=0.7 * strength if moved or min(a, b) < 0 else 0.22,
        )[h.title[about]]

    return canvas(WIDTH, _TOP + height + 4, "Documents by their main topic in A and in B")[
        heading("Main topic in A", _LEFT, 14, "end"),
        heading("Main topic in B", _RIGHT, 14),
        [band(*row) for row in bands[["a", "b", "documents", "moved"]].itertuples()],
        nodes,
    ]


def _colour(topic: int) -> str:
    return topic_colour(topic) if topic >= 0 else "var(--soft)"
