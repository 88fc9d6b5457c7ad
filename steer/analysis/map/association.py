"""How well two terms predict each other, and the paper's equations for changing that."""

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus.corpus import Corpus
from steer.corpus.phrases import occurrences
from steer.model import Model
from steer.model.rules import Association
from steer.model.state import State, largest_first
from steer.support.progress import Progress, silent

from .terms import Terms, terms_of

ASSOCIATES = 30  # kept for each term
SEARCH_BOOST = 0.05
_BETA_SQUARED = 0.25  # precision counts for more; with F1 the two directions would be one
_DEVIATIONS, _LIFT = 3, 1.5  # how far above chance a pair must be
_MOST_CHUNKS = 100_000  # that a layout is made from
_BLOCK = 250  # rows of the matrix that are dense at a time


def score(both: np.ndarray, a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """E = 1 - H(1 - F_AB, 1 - F_BA), from the numbers of documents with both terms, A and B."""
    misses = [
        1 - (1 + _BETA_SQUARED) * both / np.maximum(one + _BETA_SQUARED * other, 1e-9)
        for one, other in ((a, b), (b, a))
    ]
    return np.asarray(1 - 2 * misses[0] * misses[1] / np.maximum(misses[0] + misses[1], 1e-9))


def _beyond_chance(both: np.ndarray, a: np.ndarray, b: np.ndarray, chunks: int) -> np.ndarray:
    """The score, or zero for terms that meet about as often as any two so common would."""
    expected = a * (b / chunks)
    deviation = np.sqrt(expected * (1 - a / chunks) * (1 - b / chunks))
    telling = (both >= 2) & (
        both > np.maximum(expected + _DEVIATIONS * deviation, _LIFT * expected)
    )
    return score(both, a, b) * telling


def moved(association: float, ratio: float) -> float:
    """The association after the distance between two terms is multiplied by `ratio`."""
    if ratio < 1:
        return association + (1 - ratio) * (1 - association)
    return association - (1 - 1 / ratio) * association


def resized(weight: float, factor: float, association: float) -> float:
    """A term's weight after an associate of it is resized by `factor`."""
    return weight * ((factor - 1) * association + 1)


def adjustments(state: State) -> dict[str, dict[str, float]]:
    """The associations that the person has set, from either end."""
    found: dict[str, dict[str, float]] = {}
    for rule in state.rules_of(Association):
        if rule.word != rule.other:
            found.setdefault(rule.word, {})[rule.other] = rule.strength
            found.setdefault(rule.other, {})[rule.word] = rule.strength
    return found


def chunks_of(corpus: Corpus, term: str) -> np.ndarray:
    """The chunks that have a word, or a phrase whether it is modelled or not."""
    if term in corpus.word_index:
        return np.asarray(corpus.postings[[corpus.word_index[term]]].indices)
    collection = corpus.collection
    places = occurrences(
        collection.stream, [collection.term_index.get(word, -1) for word in term.split(" ")]
    )
    rows = np.searchsorted(collection.offsets, places, side="right") - 1
    return np.unique(collection.chunks_at(places, rows)[~corpus.excluded[rows]])


def association_with(state: State, term: str) -> np.ndarray:
    """A term's association with every word of the vocabulary; zero with itself."""
    corpus, chunks = state.corpus, chunks_of(state.corpus, term)
    having = np.zeros(corpus.postings.shape[1], np.float32)
    having[chunks] = 1
    row = _beyond_chance(
        corpus.postings @ having,
        np.array(len(chunks)),
        np.diff(corpus.postings.indptr),
        corpus.chunks_with_words,
    )
    for word, value in {**adjustments(state).get(term, {}), term: 0.0}.items():
        if word in corpus.word_index and corpus.word_counts[corpus.word_index[word]]:
            row[corpus.word_index[word]] = value
    return row


def strongest(state: State, term: str, n: int = ASSOCIATES) -> dict[str, float]:
    row = association_with(state, term)
    return {state.corpus.vocabulary[w]: float(row[w]) for w in largest_first(row, n) if row[w] > 0}


def associates(model: Model, term: str, n: int = ASSOCIATES) -> pd.Series:
    """The words most associated with a term, which are those that follow it when it is moved."""
    return pd.Series(strongest(model.state, term, n), dtype=float, name="association")


def between(
    terms: Terms, rows: np.ndarray, columns: np.ndarray, adjusted: dict[str, dict[str, float]]
) -> np.ndarray:
    """The association of some terms with some others, dense."""
    step = terms.chunks // _MOST_CHUNKS + 1
    first, second = (terms.postings_of(side, step) for side in (rows, columns))
    sizes = [np.diff(side.indptr) for side in (first, second)]
    block = _beyond_chance(
        (first @ second.T).toarray(), sizes[0][:, None], sizes[1], terms.chunks // step
    )
    block[rows[:, None] == columns] = 0
    for place, row in enumerate(rows.tolist()):
        for other, value in adjusted.get(terms.names[row], {}).items():
            block[place, columns == terms.index.get(other, -1)] = value
    return block


def association_matrix(model: Model, progress: Progress = silent) -> sparse.csr_array:
    """Key terms x key terms, symmetric, with only each term's strongest associates stored."""
    terms, adjusted = terms_of(model.corpus), adjustments(model.state)
    size, spread = len(terms.names), terms.spread.astype(np.float32)
    postings = terms.postings
    flipped = sparse.csr_array(postings.T)
    columns, values = np.zeros((size, ASSOCIATES), np.int32), np.zeros((size, ASSOCIATES))
    for first in range(0, size, _BLOCK):
        progress("Finding which terms go together", first / size)
        block = (postings[first : first + _BLOCK] @ flipped).toarray()
        for term, both in enumerate(block, first):
            both[term] = 0
            met = np.flatnonzero(both >= 2)
            both[met] = scores = _beyond_chance(both[met], spread[term], spread[met], terms.chunks)
            met = met[scores > 0]
            for other, value in adjusted.get(terms.names[term], {}).items():
                if other in terms.index:
                    both[terms.index[other]], met = value, np.union1d(met, [terms.index[other]])
            best = met[largest_first(both[met], ASSOCIATES)]
            columns[term, : len(best)], values[term, : len(best)] = best, both[best]
    kept = values > 0
    matrix = sparse.csr_array((values[kept], (kept.nonzero()[0], columns[kept])), (size, size))
    return sparse.csr_array(matrix.maximum(matrix.T))
