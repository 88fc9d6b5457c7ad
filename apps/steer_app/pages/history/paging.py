"""One page of a long list."""

from collections.abc import Sized

import htpy as h
from htpy import Node

from steer_app.charts.compare.sides import Sides
from steer_app.framework import ui

from .settings import Settings


def paged(
    sides: Sides, settings: Settings, name: str, items: Sized, size: int
) -> tuple[slice, Node]:
    """The part in sight, and the pager. `name` is the setting that holds the first place."""
    total, first = len(items), getattr(settings, name)
    first = first if 0 <= first < total else 0
    if sides.live:
        return slice(first, first + size), ui.pager(first, size, total, name)
    rest = h.p(".small.soft")[f"These are the first {size:,} of {total:,}."]
    return slice(0, size), rest if total > size else None


def table(headings: list[str], rows: list[list[Node]], classes: str = "") -> Node:
    """A heading that ends in "#" is over numbers."""
    kinds = ["number" if text.endswith("#") else None for text in headings]
    return h.table(class_=f"data compare-table {classes}")[
        h.thead[
            h.tr[[h.th(class_=k)[t.rstrip("#")] for k, t in zip(kinds, headings, strict=True)]]
        ],
        h.tbody[
            [h.tr[[h.td(class_=k)[c] for k, c in zip(kinds, row, strict=True)]] for row in rows]
        ],
    ]
