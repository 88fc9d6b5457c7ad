"""Whether the models agree on which documents are alike."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.compare import CLUSTERED, RUNS, kinds
from steer.model import largest_first
from steer_app.charts.compare import buddies as chart
from steer_app.charts.compare.matrices import consistency_map
from steer_app.charts.compare.sides import Sides
from steer_app.charts.plotted import card
from steer_app.framework import ui

from .paging import paged
from .settings import Settings

_ORDERS = {
    "distance_change": "most changed in distance",
    "rank_change": "most changed in rank",
    "spread": "neighbours most scattered",
    "steady": "least changed",
    "collection": "as in the collection",
}
_NEIGHBOURHOODS: dict[str, tuple[str, int, float | None]] = {
    "5": ("the nearest 5", 5, None),
    "20": ("the nearest 20", 20, None),
    "50": ("the nearest 50", 50, None),
    "0.1": ("all within 0.1", 1, 0.1),
    "0.25": ("all within 0.25", 1, 0.25),
}
_GROUPS = {"2": "2", "3": "3", "5": "5", "10": "10", "20": "20", "3 4 5 6 7 8": "3 to 8"}


def buddies(sides: Sides, settings: Settings, in_hand: tuple[str, ...] = ()) -> Node:
    comparison, parallel = sides.comparison, settings.plot == "parallel"
    neighbours, nearest, within = _NEIGHBOURHOODS[settings.neighbourhood]
    found, common = comparison.neighbourhoods(nearest, within), comparison.pairing.ids
    keys = {
        "spread": found["radius_a"] - found["radius_b"],
        "steady": found["distance_change"],
        "collection": common.get_indexer(found.index),
    }
    key = keys[settings.order] if settings.order in keys else -found[settings.order]
    ordered = found.index[np.argsort(np.asarray(key), kind="stable")]
    pinned = [name for name in in_hand if name in common]
    documents = list(dict.fromkeys([*pinned, *ordered]))
    part, pager = paged(sides, settings, "first_row", documents, 5 if parallel else 10)
    colourings = chart.COLOURINGS | {
        chart.COLUMN + name: name
        for name, kind in kinds(comparison.pairing).items()
        if kind != "text"
    }
    style = chart.BuddyStyle(
        parallel,
        settings.colouring if settings.colouring in colourings else "distance",
        settings.layering,
        settings.lines == "change",
        settings.reach,
        nearest,
        within,
    )
    caption = [
        "Each row is one document, and its dots are other documents: the further right, the less alike.",
        "Their distances in A are on the upper line and those in B on the lower, so upright lines mean agreement."
        if parallel
        else f"Coloured by {style.colouring} in B, they run smoothly from blue to red where the models agree."
        if style.colouring in ("distance", "rank")
        else "The key says what their colours mean.",
        f"The grey steps show how far one must go in B to find 20%, 40%, up to all of its neighbours from A ({neighbours}).",
    ]
    if len(common) - 1 > chart.OTHERS:
        caption.append(
            f"A row draws the {chart.NEAREST} nearest in each model and a sample of {chart.OTHERS} others."
        )
    if len(found) < len(common):
        caption.append(
            f"The rows are a sample of {len(found):,} of the {len(common):,} documents, "
            "including those whose topics changed most."
        )
    lines = {"change": "blue if closer, red if further", "dots": "like the dots"}
    figure = sides.figure(
        "Each document’s neighbours",
        " ".join(caption),
        [chart.buddy_chart(sides, documents[part], style), pager],
        settings.select(
            "Plot", "plot", {"single": "one line", "parallel": "a line for each model"}
        ),
        settings.select("Rows", "order", _ORDERS),
        settings.select("Colour", "colouring", colourings),
        parallel and settings.select("Lines", "lines", lines),
        settings.select("On top", "layering", chart.LAYERINGS),
        settings.select(
            "Neighbours", "neighbourhood", {k: v[0] for k, v in _NEIGHBOURHOODS.items()}
        ),
        settings.slider("Out to", "reach", 0.05, 1, 0.05),
        hint="Ticked documents come first. Click a dot to see why it moved.",
    )
    return [figure, _pair(sides, *settings.buddy) if settings.buddy else None]


def _pair(sides: Sides, reference: str, document: str) -> Node:
    """Two documents' topics in each model."""
    found = sides.comparison.buddies(reference).loc[document]

    def mix(side: str, name: str) -> Node:
        model = sides.model(side)
        shares = model.theta[model.corpus.collection.row(name)]
        return h.div(".stack.tight")[
            h.strong(".clip")[sides.document(*sides.common(name))],
            [
                h.div(".row.small")[
                    h.span(".grow")[sides.topic(side, model.topic_ids[column])],
                    ui.percent(shares[column]),
                ]
                for column in largest_first(shares, 4)
                if shares[column] >= min(0.03, shares.max())
            ],
        ]

    return h.section(".card.stack", {"data-key": "pair"}, aria_label="Two documents")[
        ui.widget("reveal", {"pair": [reference, document]}),
        h.div(".row")[
            h.h2(".grow")["The topics of these two documents"],
            ui.button("See how those topics match", ui.action("align_pair"), "small"),
        ],
        h.div(".sides")[
            [
                h.div(".stack")[
                    h.h3[
                        f"In {side.upper()}: distance {found[f'distance_{side}']:.2f}, "
                        f"neighbour number {found[f'rank_{side}']:,.0f}"
                    ],
                    mix(side, reference),
                    mix(side, document),
                ]
                for side in "ab"
            ]
        ],
    ]


def clusters(sides: Sides, settings: Settings) -> Node:
    groups = [int(size) for size in settings.groups.split()]
    tables = {side: sides.comparison.cluster_consistency(side, groups) for side in "ab"}
    total, shown = len(sides.comparison.pairing.ids), len(tables["a"])
    grouped = (
        f"A sample of {CLUSTERED:,} documents was" if total > CLUSTERED else "The documents were"
    )
    caption = (
        f"{grouped} sorted into {_GROUPS[settings.groups]} groups, {RUNS} times over. Rows and columns "
        "are documents, and a cell is strong if the two kept landing together. Sharp blocks mean "
        "that the model’s groups are real; haze means that they depend on luck."
    )

    def half(side: str, table: pd.DataFrame) -> Node:
        heat, rows = (
            consistency_map(sides, side, table),
            [{"document": name} for name in table.index],
        )
        shown = sides.plotted(heat, "open_document", rows)
        return card(heat, heat.title, None, shown) if sides.live else shown

    return sides.figure(
        "How firmly the documents fall into groups",
        caption + (f" A sample of {shown} is drawn." if shown < total else ""),
        h.div(".sides")[[half(*item) for item in tables.items()]],
        settings.select("Groups", "groups", _GROUPS),
        hint="Click a row to read its document.",
    )
