"""A document's text with the topic of each token."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from steer.model import Model


class Piece(NamedTuple):
    """A stretch of text: one token, or whatever lies between two."""

    text: str
    start: int
    word: str | None = None
    topic: int | None = None


def pieces(model: Model, row: int, start: int = 0, end: int | None = None) -> list[Piece]:
    """The characters from start to end, in pieces that join up to exactly that text."""
    corpus, text = model.corpus, model.corpus.collection.text(row)
    end = len(text) if end is None else min(end, len(text))
    first, last = corpus.offsets[row], corpus.offsets[row + 1]
    low, high = np.searchsorted(
        corpus.collection.stream.starts[corpus.positions_of(slice(first, last))], [start, end]
    )
    tokens = np.arange(first + low, first + high)
    result, at = [], start
    for token, left, right in zip(
        tokens.tolist(), *(side.tolist() for side in corpus.spans(tokens)), strict=True
    ):
        if right > end:
            break
        if left > at:
            result.append(Piece(text[at:left], at))
        result.append(
            Piece(
                text[left:right],
                left,
                corpus.vocabulary[corpus.words[token]],
                int(model.state.assignments[token]),
            )
        )
        at = right
    return [*result, Piece(text[at:end], at)] if at < end else result


def densest(model: Model, row: int, topic: int | None, length: int = 240) -> tuple[int, int]:
    """The start and end of about `length` characters where a topic's words are thickest."""
    corpus, text = model.corpus, model.corpus.collection.text(row)
    tokens, start = corpus.tokens_in([row]), 0
    if topic is not None and len(tokens := tokens[model.state.assignments[tokens] == topic]):
        starts = corpus.collection.stream.starts[corpus.positions_of(tokens)]
        weights = np.sqrt(
            model.phi[model.column(topic), corpus.words[tokens]]
            / corpus.word_counts[corpus.words[tokens]] ** 0.5
        )
        totals = np.concatenate([[0], np.cumsum(weights)])
        start = int(
            starts[(totals[np.searchsorted(starts, starts + length - 40)] - totals[:-1]).argmax()]
        )
        opening = max(text.rfind(mark, max(start - 50, 0), start) for mark in (". ", "\n", "。"))
        start = opening + 1 if opening >= 0 else 0 if start <= 50 else start
    space = text.find(" ", start + length, start + length + 20)
    return start, min(space if space >= 0 else start + length, len(text))


def with_hits(
    parts: Iterable[Piece], starts: np.ndarray, ends: np.ndarray
) -> Iterator[tuple[Piece, bool]]:
    """The pieces, cut where a hit starts or ends, and whether each is in one. Tokens stay whole."""
    edges = np.union1d(starts, ends)
    for piece in parts:
        cuts = [piece.start, piece.start + len(piece.text)]
        if piece.word is None:
            cuts[1:1] = edges[slice(*np.searchsorted(edges, [cuts[0] + 1, cuts[1]]))].tolist()
        for left, right in pairwise(cuts):
            text = piece.text[left - piece.start : right - piece.start]
            inside = np.searchsorted(starts, right) > np.searchsorted(ends, left, side="right")
            yield piece._replace(text=text, start=left), bool(inside)


def page_starts(text: str, size: int) -> list[int]:
    """Where pages of about `size` characters start: after a line, sentence or word if one is near."""
    starts = [0]
    while len(text) - starts[-1] > 1.25 * size:
        end = starts[-1] + size
        breaks = (
            place + len(mark)
            for mark in ("\n", ". ", "。", " ")
            if (place := text.rfind(mark, end - size // 5, end)) >= 0
        )
        starts.append(next(breaks, end))
    return starts
