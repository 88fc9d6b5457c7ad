"""Where documents went, and which of their tokens the models disagree on."""

import numpy as np
import pandas as pd

from steer.analysis.documents.passages import pieces
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .matching import match_topics
from .pairing import Pairing

NONE = -1  # in place of a topic or a row, where a model lacks the document or models none of it


@remembered
def moves(pairing: Pairing) -> pd.DataFrame:
    """Each document that either model has words of: its main topics and its rows."""
    pairing.need_documents()
    a, b = pairing.models
    partner = np.full(len(a.corpus.ids), NONE)
    partner[pairing.known[0]] = pairing.known[1]
    extra = np.delete(np.arange(len(b.corpus.ids)), pairing.known[1])
    rows = np.append(np.arange(len(partner)), np.full(len(extra), NONE)), np.append(partner, extra)
    old, new = (
        np.append(model.main_topics, NONE)[part]
        for model, part in zip(pairing.models, rows, strict=True)
    )
    stayed = match_topics(pairing).paired[a.state.column_of[old], b.state.column_of[new]]
    both = (old != NONE) & (new != NONE)
    table = pd.DataFrame(
        {"a": old, "b": new, "moved": both & ~stayed, "row_a": rows[0], "row_b": rows[1]},
        a.corpus.ids.append(b.corpus.ids[extra]),
    )
    return table[(old != NONE) | (new != NONE)]


@remembered
def flows(pairing: Pairing) -> pd.DataFrame:
    table = moves(pairing).groupby(["a", "b"])["moved"].agg(documents="size", moved="first")
    return table.reset_index().sort_values(
        "documents", ascending=False, kind="stable", ignore_index=True
    )


@remembered
def disagreements(pairing: Pairing) -> pd.DataFrame:
    """For each common text, its common tokens and how many are in topics that are not a pair."""
    pairing.need_documents()
    corpus = pairing.a.corpus
    owners, size = corpus.documents_of(pairing.tokens[0]), len(corpus.ids)
    differs = ~match_topics(pairing).paired[pairing.token_columns]
    rows = pairing.rows[0][pairing.exact]
    table = pd.DataFrame(
        {
            "tokens": np.bincount(owners, minlength=size)[rows],
            "differing": np.bincount(owners[differs], minlength=size)[rows],
        },
        corpus.ids[rows],
    )
    # A share, tempered so that neither the shortest nor the longest documents take the lead.
    order = np.argsort(-(table["differing"] / (table["tokens"] + 40)).to_numpy(), kind="stable")
    return table.iloc[order]


@remembered
def passage(pairing: Pairing, document: str) -> pd.DataFrame:
    place = pairing.place(document)
    if not pairing.exact[place]:
        raise SteerError(
            f"The text of {quoted(document)} is not quite the same in the two models, "
            "so its words cannot be lined up. Choose another document."
        )
    first, second = (
        {p.start: p for p in pieces(model, int(rows[place])) if p.topic is not None}
        for model, rows in zip(pairing.models, pairing.rows, strict=True)
    )
    records = []
    for start in sorted(first | second):
        found = first.get(start), second.get(start)
        topics = [NONE if piece is None else piece.topic for piece in found]
        records.append((start, max((p.text for p in found if p), key=len), *topics))
    table = pd.DataFrame(records, columns=["start", "text", "a", "b"])
    columns = pairing.a.state.column_of[table["a"]], pairing.b.state.column_of[table["b"]]
    table["differs"] = ~match_topics(pairing).paired[columns] | (table[["a", "b"]] == NONE).any(
        axis=1
    )
    return table
