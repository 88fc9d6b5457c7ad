"""Lists of words, and of a word's uses in context."""

import re

import htpy as h
import numpy as np
import pandas as pd
from htpy import Element, Node

from steer.analysis.words import keyword_in_context
from steer.corpus import sentence_at
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style
from steer_app.framework.session import Session

from .tabs import Tab

_AROUND = 120  # characters on either side of a mark


def pin(session: Session, word: str) -> Node:
    return ui.tick(
        f"Tick {word}", word in session.selection.words, ui.action("tick_word", word=word)
    )


def tick_document(session: Session, row: int) -> Node:
    collection = session.model.corpus.collection
    name, label = collection.ids[row], f"Tick {collection.label(row)}"
    return ui.tick(
        label, name in session.selection.documents, ui.action("tick_document", document=name)
    )


def follow(session: Session, word: str) -> Element:
    current = "true" if word == session.selection.word else None
    return ui.button(word, ui.action("follow", word=word), "link word", aria_current=current)


def lift_table(session: Session, table: pd.DataFrame, label: str) -> Node:
    """Rows of `association.lift`."""
    if table.empty:
        return ui.empty("No word is used that often here. Lower the limits.")
    headings = {
        "Here": "The count in these documents",
        "In all": "The count in the whole collection",
        "× usual": "How many times as common it is here as in the whole collection",
    }
    return h.table(".data.lifts", aria_label=label)[
        h.colgroup[h.col(".tick"), h.col, h.col(".figure", span=3)],
        h.thead[
            h.tr[
                h.th(colspan=2)["Word"],
                [h.th(".number", title=meaning)[name] for name, meaning in headings.items()],
            ]
        ],
        h.tbody[
            [
                h.tr({"data-key": word, "data-word": word})[
                    h.td[pin(session, word)],
                    h.td[follow(session, word)],
                    [h.td(".number")[n] for n in (f"{here:,}", f"{overall:,}", f"{lift:,.1f}×")],
                ]
                for word, here, overall, lift in table.itertuples()
            ]
        ],
    ]


def context_lines(session: Session, tokens: np.ndarray, *, sources: bool = False) -> Node:
    """A line for each use, aligned on the word. With `sources`, each has its document beside it."""
    model, collection = session.model, session.model.corpus.collection
    if not len(tokens):
        return h.p(".soft.small")["It is not used here."]

    def line(name: str, before: str, word: str, after: str, topic: int) -> Node:
        row = collection.row(name)
        label = collection.label(row)
        return h.li({"data-document": name}, style=topic_style(topic))[
            tick_document(session, row),
            ui.button(
                [h.span(".before")[h.span[before]], h.mark[word], h.span(".after")[after]],
                ui.action("open_document", document=name),
                "context",
                dir="auto",
                title=f"{label}\n…{before}{word}{after}…",
            ),
            ui.button(
                links.badge(topic),
                ui.action("open_topic", topic=topic),
                "link",
                title=f"This use belongs to topic {topic}, {model.name(topic)}",
            ),
            sources and links.document(model, row),
        ]

    lines = keyword_in_context(model, tokens).itertuples(index=False)
    return h.ul(".contexts")[[line(*values) for values in lines]]


def passage_lines(session: Session, rows: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> Node:
    """The sentences around some stretches of the documents in `rows`, with those stretches marked."""
    model, collection = session.model, session.model.corpus.collection

    def line(row: int, start: int, end: int) -> Node:
        first, last = sentence_at(text := collection.text(row), start)
        before, after = text[first:start], text[end:last]
        before = (
            before
            if len(before) <= _AROUND
            else "…" + re.sub(r"^\S{0,20}\s", " ", before[-_AROUND:])
        )
        after = (
            after if len(after) <= _AROUND else re.sub(r"\s\S{0,20}$", " ", after[:_AROUND]) + "…"
        )
        return h.li(".passage-line", {"data-document": collection.ids[row]})[
            tick_document(session, row),
            ui.button(
                [before, end > start and h.mark[text[start:end]], after],
                ui.action("open_document", document=collection.ids[row]),
                "link snippet",
                dir="auto",
                title=collection.label(row),
            ),
            bool(model.main_topics[row] >= 0) and links.badge(int(model.main_topics[row])),
        ]

    return h.ul[
        [line(*one) for one in zip(rows.tolist(), starts.tolist(), ends.tolist(), strict=True)]
    ]


def word_heading(word: str, note: str) -> Node:
    return h.div(".row")[
        h.h2(".clip")[word],
        h.span(".soft.small.grow.clip")[note],
        ui.button("Edit or follow…", ui.action("open_word", word=word), "small"),
    ]


def frequency_limits(tab: Tab) -> Node:
    """For a tab whose settings have `least_here` and `least_overall`."""
    return h.span(".row.tight.soft")[
        "At least",
        tab.limit("Least count here", "least_here"),
        "here and",
        tab.limit("Least count in all", "least_overall"),
        "in all",
    ]


def narrowed(period: str | None, group: str | None) -> Node:
    """What a list is limited to. A click repeats the action that set the limit, which lifts it."""
    buttons = [
        ui.button(
            f"{label[:40]} ×",
            ui.action(name, label=label),
            "small",
            aria_label=f"Not only {label}",
            aria_pressed="true",
        )
        for name, label in (("group", group), ("period", period))
        if label is not None
    ]
    return bool(buttons) and h.div(".row.wrap.tight.small")[buttons]
