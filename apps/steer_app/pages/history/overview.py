"""What changed: a few sentences, and where the documents went."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.compare import moves
from steer.analysis.documents import typical_first
from steer.support import counted
from steer_app.charts.compare.bands import flow_chart
from steer_app.charts.compare.sides import Sides
from steer_app.framework import links, ui

from .paging import paged, table
from .settings import Settings

_TOPICS, _BANDS, _MOVES, _DOCUMENTS = 30, 120, 8, 6


def overview(sides: Sides, settings: Settings) -> Node:
    comparison = sides.comparison
    summary = h.section(".card.compare-summary", aria_label="Summary")[
        [h.p[sentence] for sentence in comparison.sentences]
    ]
    if not len(comparison.pairing.ids):
        return summary
    flows = comparison.flows()
    changed = flows[flows["moved"] | (flows[["a", "b"]] < 0).any(axis=1)]
    return [
        summary,
        _flow(sides, settings, flows, changed),
        _documents(sides, settings, *settings.band) if settings.band else None,
        _moves(sides, settings, changed) if len(changed) else None,
    ]


def _flow(sides: Sides, settings: Settings, flows: pd.DataFrame, changed: pd.DataFrame) -> Node:
    few = changed["documents"].sum() < 0.02 * flows["documents"].sum()
    showing = (settings.bands or ("moved" if few else "all")) if len(changed) else "all"
    flows = changed if showing == "moved" else flows
    # The topics that lost most come first; each topic of B then faces the source of its documents.
    lost = changed.groupby("a")["documents"].sum()
    old = sorted(flows["a"].unique().tolist(), key=lambda topic: -lost.get(topic, 0))
    part, pager = paged(sides, settings, "first_flow", old, _TOPICS)
    flows = flows[flows["a"].isin(old[part])]
    leading = ~flows["a"].duplicated()
    drawn = flows[leading | (np.arange(len(flows)) < _BANDS)]
    order = _facing(drawn, old[part])
    caption = (
        "Each band is a set of documents, running from their main topic in A to their main topic "
        "in B. Strong bands moved; pale ones stayed."
    )
    if len(drawn) < len(flows):
        left_out = flows["documents"].sum() - drawn["documents"].sum()
        caption += (
            f" The thinnest bands, with {counted(left_out, 'document')} in all, are not drawn."
        )
    options = {"all": "all documents", "moved": "only those that moved"}
    return sides.figure(
        "Where the documents went",
        caption,
        [flow_chart(sides, drawn, order), pager],
        *([settings.select("Show", "bands", options, showing)] if len(changed) else []),
        hint="Click a band to see its documents.",
    )


def _facing(bands: pd.DataFrame, old: list[int]) -> dict[str, list[int]]:
    """Orders in which the largest bands do not cross. `bands` has the largest first."""
    heir = bands.drop_duplicates("a").set_index("a")["b"]
    heirs = list(dict.fromkeys(heir[old]))
    old = sorted(old, key=lambda topic: heirs.index(heir[topic]))
    source = bands.drop_duplicates("b").set_index("b")["a"]
    return {"a": old, "b": sorted(source.index, key=lambda topic: old.index(source[topic]))}


def _moves(sides: Sides, settings: Settings, changed: pd.DataFrame) -> Node:
    part, pager = paged(sides, settings, "first_move", changed, _MOVES)

    def row(a: int, b: int, count: int) -> list[Node]:
        text = counted(count, "document")
        opens = ui.button(text, ui.action("band", a=a, b=b), "small")
        return [sides.topic("a", a), sides.topic("b", b), opens if sides.live else text]

    rows = [row(*band) for band in changed[["a", "b", "documents"]].iloc[part].itertuples(False)]
    return h.section(".card.stack")[
        h.h2["The largest moves"], table(["From, in A", "To, in B", "Moved#"], rows), pager
    ]


def _documents(sides: Sides, settings: Settings, a: int, b: int) -> Node:
    members = moves(sides.comparison.pairing)
    members = members[(members["a"] == a) & (members["b"] == b)]
    side, topic = ("b", b) if b >= 0 else ("a", a)
    model, rows = sides.model(side), members[f"row_{side}"].to_numpy()
    rows = typical_first(model, topic, rows)
    part, pager = paged(sides, settings, "first_document", rows, _DOCUMENTS)

    def item(row: int) -> Node:
        name = model.corpus.ids[row]
        both = min(a, b) >= 0 and ui.button(
            "Compare its words", ui.action("passage", document=name), "small"
        )
        return h.li(".stack.tight", {"data-document": name})[
            h.div(".row")[h.strong(".grow.clip")[sides.document(side, row)], both],
            links.snippet(model, row, topic),
        ]

    return h.section(".card.stack", {"data-key": "band"}, aria_label="Documents of the band")[
        ui.widget("reveal", {"band": [a, b]}),
        h.div(".row.wrap")[
            h.h2[counted(len(rows), "document")],
            sides.topic("a", a),
            "→",
            sides.topic("b", b),
            h.span(".grow"),
            ui.button(
                "Tick them all",
                ui.action("tick_band"),
                "small",
                title="To edit them together, or save them as a set, on the Documents page",
            ),
        ],
        h.ul(".stack")[[item(int(row)) for row in rows[part]]],
        pager,
    ]
