"""Full-text search, over the collection's stream of words. There is no query syntax to trip on."""

import numpy as np

from steer.corpus.collection import Collection
from steer.corpus.phrases import occurrences
from steer.support.caching import remembered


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
    damping = 0.3 + 0.9 * collection.stream.counts / collection.stream.counts.mean()  # as in BM25
    for word in dict.fromkeys(words):
        term = collection.term_index.get(word, -1)
        counts = np.bincount(
            rows_at(collection, np.flatnonzero(collection.stream.terms == term)),
            minlength=len(scores),
        )
        complete &= counts > 0
        idf = np.log(1 + len(scores) / (1 + np.count_nonzero(counts)))
        scores += idf * counts / (counts + damping)
    if len(words) > 1:
        scores[rows_at(collection, find(collection, query))] += scores.max()
    return scores * complete


def absent_words(collection: Collection, query: str) -> list[str]:
    """The words of a query that no document has."""
    return [word for word in collection.split(query) if word not in collection.term_index]


@remembered
def _terms(collection: Collection, query: str) -> list[int]:
    return [collection.term_index.get(word, -1) for word in collection.split(query)]


def hits(collection: Collection, row: int, query: str) -> tuple[np.ndarray, np.ndarray]:
    """The characters at which each match in one document starts and ends.

    A match is the whole query where its words stand together, and failing that any one of them.
    """
    stream, terms = collection.stream, _terms(collection, query)
    first, last = collection.offsets[row : row + 2]
    places = first + np.flatnonzero(np.isin(stream.terms[first:last], terms))
    ends = places
    if len(terms) > 1:
        runs = occurrences(stream, terms, places[stream.terms[places] == terms[0]])
        if len(runs):
            places, ends = runs, runs + len(terms) - 1
    return stream.starts[places], stream.starts[ends] + stream.lengths[ends]
