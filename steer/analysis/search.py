"""Full-text search, over the collection's stream of words. There is no query syntax to trip on."""

import numpy as np

from ..corpus.collection import Collection
from ..corpus.phrases import occurrences
from .memo import remembered


def rows_at(collection: Collection, positions: np.ndarray) -> np.ndarray:
    """The document that each position in the stream is in."""
    return np.searchsorted(collection.offsets, positions, side="right") - 1


@remembered
def find(collection: Collection, text: str) -> np.ndarray:
    """The stream positions at which a word or a run of words starts, stop words included."""
    terms = [collection.term_index.get(term, -1) for term in collection.split(text)]
    return (
        occurrences(collection.stream, terms)
        if terms and -1 not in terms
        else np.empty(0, np.int64)
    )


@remembered
def search(collection: Collection, query: str) -> np.ndarray:
    """A score for each document: above zero if it has every word, and higher if they stand together."""
    scores, complete = np.zeros(len(collection)), np.ones(len(collection), bool)
    words = collection.split(query)[:20]
    for word in dict.fromkeys(words):
        term = collection.term_index.get(word, -1)
        hits = np.bincount(
            rows_at(collection, np.flatnonzero(collection.stream.terms == term)),
            minlength=len(scores),
        )
        complete &= hits > 0
        damping = (
            0.3 + 0.9 * collection.stream.counts / collection.stream.counts.mean()
        )  # as in BM25
        scores += np.log(1 + len(scores) / (1 + np.count_nonzero(hits))) * hits / (hits + damping)
    if len(words) > 1:
        scores[rows_at(collection, find(collection, query))] += scores.max()
    return scores * complete
