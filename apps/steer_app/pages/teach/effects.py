"""What the answers have done so far, and any edit that the last one calls for."""

import htpy as h
import pandas as pd
from htpy import Node

from steer import edits
from steer.analysis.compare import RECENT, has_settled
from steer.model import Model
from steer.plots import Bars
from steer.support import counted, listed
from steer_app.charts.plotted import card, plotted
from steer_app.framework import links, ui

MOST_BARS = 100


def effects_card(model: Model, effects: pd.DataFrame, change: edits.Change | None) -> Node:
    if effects.empty:
        return h.section(".card.effects.stack.tight")[
            h.h2["No answers yet"],
            h.p(".small.soft")[
                "Drag the document onto the one that it belongs with, or press that one’s number "
                "and then Enter. Tick several if several match. Every answer can be undone."
            ],
        ]
    shown = "each answer" if len(effects) <= MOST_BARS else f"each of the last {MOST_BARS} answers"
    followers = effects["followers"].tail(MOST_BARS).round().to_frame("value")
    bars = Bars(
        "Documents that followed each answer", "Answer", "Documents", followers, upright=True
    )
    chart = card(
        bars,
        counted(len(effects), "answer"),
        f"The bars show how many other documents followed {shown}.",
        [plotted(bars, 92), _verdict(model, effects)],
    )
    return [_suggestion(model, change) if change else None, h.div(".effects")[chart]]


def _verdict(model: Model, effects: pd.DataFrame) -> Node:
    last = f"{counted(round(effects['followers'].iloc[-1]), 'document')} followed the last answer. "
    average = f"{effects['moved'].tail(RECENT).mean():,.1f}".removesuffix(".0")
    if has_settled(effects, int((model.corpus.lengths > 0).sum())):
        outlook: Node = [
            h.strong(".good")["Answers have stopped changing much: "],
            f"the last {RECENT} moved {average} each. This is a good place to stop.",
        ]
    elif len(effects) < RECENT:
        outlook = f"After {RECENT} answers you will see whether more are worth giving."
    else:
        outlook = f"Answers still matter: the last {RECENT} moved {average} documents each."
    return h.p(".small.verdict", role="status")[h.strong[last], outlook]


def _suggestion(model: Model, change: edits.Change) -> Node:
    """The edit that the newest answers point to."""
    for topics in reversed(change.twins):
        twins = [topic for topic in dict.fromkeys(topics) if topic in model.topic_ids]
        if len(twins) > 1:
            names = listed(f"{topic} ({model.name(topic)})" for topic in twins)
            return _offer(f"Topics {names} may be one.", "Merge them…", edits.Merge(twins))
    for stray in reversed(change.strays):
        if stray in model.corpus.ids:
            document = links.document(model, model.corpus.collection.row(stray))
            reason = ["A topic may be missing for ", document]
            return _offer(reason, "Make a topic…", edits.CreateTopic(documents=[stray]))
    return None


def _offer(reason: Node, label: str, edit: edits.Edit) -> Node:
    return h.div(".callout.row.suggestion", {"data-key": "suggestion"})[
        h.p(".grow.small")[reason], ui.button(label, ui.edit(edit, preview=True), "primary small")
    ]
