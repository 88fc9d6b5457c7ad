"""Columns that steer has worked out and the person has asked for: names, tone and word lists."""

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.english import Annotations, can_annotate
from steer.analysis.words import words_by_document
from steer.corpus import Collection
from steer.exchange import distinct_names
from steer.support import counted, remembered
from steer_app.framework import ui
from steer_app.framework.session import Session

from .word_lists import word_lists

Lists = tuple[tuple[str, tuple[str, ...]], ...]


class Derived:
    """It equals only itself, so it can stand for its `table` in a memo's key."""

    def __init__(self, table: pd.DataFrame, titles: dict[str, str]) -> None:
        self.table, self.titles = table, titles


def annotations_of(session: Session) -> Annotations | None:
    return session.project.annotated.of(session.model.corpus.collection)[0]


def derived_of(session: Session) -> Derived:
    collection = session.model.corpus.collection
    lists = tuple(
        (n, tuple(own.members)) for n, own in word_lists(session.project).items() if own.facet
    )
    return _derived(collection, *session.project.annotated.of(collection), lists)


@remembered(most=2, key=lambda annotations, estimates, lists: (annotations, lists))
def _derived(
    collection: Collection, annotations: Annotations | None, estimates: pd.DataFrame, lists: Lists
) -> Derived:
    table = estimates[
        [name for name, column in estimates.items() if column.dropna().map(bool).any()]
    ]
    titles = {name: f"{name} (estimated)" for name in table}
    names = distinct_names([name for name, _ in lists], [*collection.documents, *table])
    for name, (_, words) in zip(names, lists, strict=True):
        table[name], titles[name] = words_by_document(collection, words), f"{name} (word list)"
    return Derived(table, titles)


def finding_offer(session: Session) -> Node:
    """A button that finds names and tone, where some documents lack them; or why it cannot."""
    collection, found = session.model.corpus.collection, annotations_of(session)
    if found and len(found.tones) == len(collection):
        return None
    if not can_annotate(collection):
        return h.p(".soft.small")[
            "Names and tone are for English. For names in another language, install spaCy and its model."
        ]
    note = (
        f"Names and tone are missing for {counted(len(collection) - len(found.tones), 'new document')}."
        if found
        else "steer can estimate each document’s tone, and the names in it."
    )
    return h.div(".stack.tight.small.finding", {"data-key": "find names"})[
        h.p(".soft")[note],
        h.div[ui.button("Find names and tone", ui.action("find_names"), "small")],
    ]
