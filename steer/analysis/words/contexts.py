"""Keyword in context: each use of a word, with the text on either side."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from steer.analysis.documents.shares import document_mask
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .rankings import word_numbers

ORDERS = ("text", "sample", "before", "after")
_SPACE = re.compile(r"\s+")


def find_uses(
    model: Model,
    words: str | Sequence[str],
    documents: ArrayLike | None = None,
    topic: int | None = None,
    order: str = "text",
) -> np.ndarray:
    """The tokens of some words, perhaps only in some documents or in one topic.

    They are in reading order ("text"), shuffled the same way each time ("sample"), or in
    alphabetical order of the word "before" or "after".
    """
    if order not in ORDERS:
        raise SteerError(f"The order is {quoted_list(ORDERS, last='or')}, not {quoted(order)}.")
    corpus = model.corpus
    tokens = corpus.tokens_of(word_numbers(corpus, words))
    tokens = tokens[document_mask(corpus, documents)[corpus.documents_of(tokens)]]
    if topic is not None:
        model.column(topic)
        tokens = tokens[model.state.assignments[tokens] == topic]
    if order == "sample":
        return np.random.default_rng(0).permutation(tokens)
    if order == "text" or not len(tokens):
        return tokens
    return tokens[np.argsort(_neighbours(corpus, tokens, order == "after"), kind="stable")]


def keyword_in_context(model: Model, tokens: np.ndarray, width: int = 80) -> pd.DataFrame:
    """For each token: its document, `width` characters before, itself as written, those after, its topic."""
    corpus, lines = model.corpus, []
    rows = corpus.documents_of(tokens)
    for token, row, start, end in zip(tokens, rows, *corpus.spans(tokens), strict=True):
        text = corpus.collection.text(row)
        parts = text[max(start - width, 0) : start], text[start:end], text[end : end + width]
        before, word, after = (_SPACE.sub(" ", part) for part in parts)
        lines.append((corpus.ids[row], before, word, after, int(model.state.assignments[token])))
    return pd.DataFrame(lines, columns=["document", "before", "word", "after", "topic"])


def _neighbours(corpus: Corpus, tokens: np.ndarray, after: bool) -> np.ndarray:
    """The alphabetical place of the word next to each token; last where the document ends."""
    collection, rows = corpus.collection, corpus.documents_of(tokens)
    places = corpus.positions_of(tokens) - 1
    if after:
        places, ends = places + 2, corpus.spans(tokens)[1]
        while True:  # past the rest of a phrase
            starts = collection.stream.starts.take(places, mode="clip")
            within = (places < collection.offsets[rows + 1]) & (starts < ends)
            if not within.any():
                break
            places += within
    inside = (places >= collection.offsets[rows]) & (places < collection.offsets[rows + 1])
    terms, which = np.unique(collection.stream.terms.take(places, mode="clip"), return_inverse=True)
    spelled = np.array([collection.terms[term] for term in terms.tolist()], object)
    return np.where(inside, spelled.argsort().argsort()[which], len(terms))
