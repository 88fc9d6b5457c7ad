"""Why a document has its topic, in a few lines."""

import htpy as h
from htpy import Node

from steer.analysis.documents import reasons
from steer.model import Model
from steer.support import quoted_list
from steer_app.framework import links, ui


def why(model: Model, row: int, *, linked: bool = True) -> Node:
    """For the document in a `row`. If it is not `linked`, nothing in it leads away from the page."""
    found = reasons(model, row)
    if found is None:
        return None
    collection = model.corpus.collection

    def documents(lead: str, rows: list[int]) -> Node:
        items = [links.document(model, one) if linked else collection.label(one) for one in rows]
        return bool(rows) and [h.p(".soft")[lead], h.ul[[h.li(".clip")[item] for item in items]]]

    sure = f"The model is {ui.percent(found.confidence)} sure."
    if found.rival is not None and found.confidence < 0.9:
        sure += f" Its next choice is “{model.name(found.rival)}”."
    words = links.words(found.words) if linked else h.p[quoted_list(found.words, 9)]
    return h.section(".stack.tight.small.reasons", aria_label="Why it has this topic")[
        h.h3["Why this topic"],
        h.p[
            h.strong[model.name(found.topic)],
            ". ",
            "You placed it there." if found.placed else sure,
        ],
        bool(found.words) and [h.p(".soft")["These words of it are typical of the topic:"], words],
        documents("It resembles these, which you taught the model with:", found.examples),
        documents(
            f"It {'also ' * bool(found.examples)}resembles these, of the same topic:",
            found.neighbours,
        ),
    ]
