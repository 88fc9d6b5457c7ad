"""Whether the models tell the same story over time."""

import htpy as h
from htpy import Node

from steer.analysis.compare import time_columns
from steer.support import counted, quoted
from steer_app.charts.compare.sides import Sides
from steer_app.charts.compare.streams import aligned, stream_chart
from steer_app.framework import ui

from .settings import Settings

_TOPICS = 60  # of each model


def timeline(sides: Sides, settings: Settings) -> Node:
    comparison, as_shares = sides.comparison, settings.measure == "share"
    columns = time_columns(comparison.pairing)
    table = comparison.timeline(settings.column if settings.column in columns else None)
    totals, column = table["a"].sum(axis=1), table.index.name
    undated = len(comparison.pairing.ids) - round(totals.sum())
    if as_shares:
        table = table.div(totals.where(totals > 0, 1), axis=0)
    similarity, found = comparison.similarity(settings.by), comparison.links(settings.by)
    order = {"a": list(similarity.index), "b": list(similarity.columns)}
    caption = [
        f"Along {quoted(column)}, A’s topics lie above the axis and B’s below, each as thick as its "
        f"{'share of the documents' if as_shares else 'number of documents'} at that point. Where the "
        "models agree, the halves mirror each other. Point at a topic to light it in yellow, with "
        "its match in green if each is the other’s best, and in purple if that holds one way only."
    ]
    if settings.isolated:
        side, topic = settings.isolated
        order = {side: [topic], "b" if side == "a" else "a": list(aligned(found, side, topic))}
    elif max(map(len, order.values())) > _TOPICS:
        largest = {side: table[side].sum().nlargest(_TOPICS).index for side in order}
        order = {side: [t for t in order[side] if t in largest[side]] for side in order}
        caption.append(f"Only each model’s {_TOPICS} largest topics are drawn.")
    if undated:
        caption.append(f"Left out for having no {quoted(column)}: {counted(undated, 'document')}.")
    table = table[[(side, topic) for side in "ab" for topic in order[side]]]
    key = h.div(".sides.small")[
        [
            h.div(".stack.tight")[
                h.h3[f"Topics of {side.upper()}"],
                h.div(".stream-key")[[sides.topic(side, t) for t in order[side]] or "No match."],
            ]
            for side in "ab"
        ]
    ]
    topics = {"": "all topics"} | {
        f"{side} {t}": f"{side.upper()}: {sides.called(side, t)[:36]}"
        for side in "ab"
        for t in sides.model(side).topic_ids
    }
    chosen = "{} {}".format(*settings.isolated) if settings.isolated else ""
    return sides.figure(
        "Topics over time",
        " ".join(caption),
        [stream_chart(sides, table, found, as_shares), key],
        len(columns) > 1 and settings.select("Along", "column", {c: c for c in columns}, column),
        settings.select("Thickness", "measure", {"share": "share", "count": "number of documents"}),
        settings.select("Alike in", "by", {"words": "words", "documents": "documents"}),
        ui.field("Show", ui.select(topics, chosen, ui.action("choose_isolated"))),
        hint="Click a topic to see only it and its matches, and again to see all.",
    )
