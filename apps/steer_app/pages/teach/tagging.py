"""Passages with their telling words tagged."""

import re
from collections.abc import Iterable, Mapping, Sequence

import htpy as h
from htpy import Node

from steer.analysis.documents import Piece, pieces
from steer.analysis.words import passage_around, term_spans, word_starts
from steer.model import Model
from steer_app.framework import ui
from steer_app.framework.colours import topic_style

Tie = tuple[int, int]  # an anchor's place, from 1, and its topic


def _unwrapped(text: str) -> str:
    """Blank lines part paragraphs; single line breaks are mostly an old editor's."""
    return re.sub(r"\s+", lambda gap: "\n\n" if gap[0].count("\n") > 1 else " ", text)


def _cut(text: str, start: int, end: int, body: Node) -> Node:
    return ["… " if start else None, body, " …" if text[end:].strip() else None]


def telling_passage(
    model: Model,
    row: int,
    length: int,
    ties: Mapping[str, Sequence[Tie]],
    parts: Sequence[str],
    *,
    numbered: bool = False,
) -> Node:
    """Words that tie are filled in an anchor's colour, and words that part are underlined."""
    text = model.corpus.collection.text(row)
    starts = word_starts(model.corpus, row, [*ties, *parts])
    start, end = passage_around(text, starts, length, sight=length // 4)

    def tag(piece: Piece) -> Node:
        if piece.word is None or (piece.word not in ties and piece.word not in parts):
            return _unwrapped(piece.text.lstrip() if piece.start == start else piece.text)
        opens = ui.action("open_word", word=piece.word)
        if piece.word in parts:
            return h.span(".parts", opens, title="Sets this document apart")[piece.text]
        places = ",".join(str(place) for place, _ in sorted(ties[piece.word]))
        return h.mark(
            opens,
            {"data-places": places if numbered else None},
            style=topic_style(ties[piece.word][0][1]),
            title=f"Also in {places}" if numbered else "Also in the document asked about",
        )[piece.text]

    return _cut(text, start, end, [tag(piece) for piece in pieces(model, row, start, end)])


def snippet_with(model: Model, row: int, terms: Iterable[str], length: int = 360) -> Node:
    """Where some terms are thickest. It works on excluded documents and on stop words too."""
    collection = model.corpus.collection
    text, spans = collection.text(row), term_spans(collection, row, terms)
    start, end = passage_around(text, spans[:, 0], length)
    body: list[Node] = []
    at = start
    for left, right in spans[(spans[:, 0] >= start) & (spans[:, 1] <= end)].tolist():
        body += [text[at:left], h.mark[text[left:right]]]
        at = right
    return h.p(".snippet", dir="auto")[_cut(text, start, end, [*body, text[at:end]])]
