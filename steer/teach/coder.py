"""The classifier behind a code, over plain arrays: training, choosing a batch, and scoring."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steer.corpus.collection import Collection
from steer.corpus.corpus import count_matrix
from steer.corpus.vectors import as_vectors, one_blas_thread, tfidf
from steer.model import Model
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

SAMPLINGS = ("uncertainty", "relevance", "random")
_FOLDS = 5
WORD_WEIGHT, _SPACE_WEIGHT = 0.8, 0.6  # so that a row has length one


@dataclass(frozen=True)
class Features:
    """A row for each document: its words by tf-idf, and its place in the document space."""

    words: sparse.csr_array
    space: np.ndarray

    def take(self, rows: np.ndarray) -> "Features":
        return Features(self.words[rows], self.space[rows])

    def joined(self) -> sparse.csr_array:
        return sparse.hstack([self.words, sparse.csr_array(self.space)], format="csr")

    @property
    def readable(self) -> np.ndarray:
        """Whether each document has any word to go by."""
        return np.diff(self.words.indptr) > 0


def features_of(model: Model) -> Features:
    """They come from the collection, so stopping a word or excluding a document changes no code."""
    space = as_vectors(model.state.space.vectors) * np.float32(_SPACE_WEIGHT)
    return Features(_word_features(model.corpus.collection), space)


@remembered
def _word_features(collection: Collection) -> sparse.csr_array:
    """A column for each of `collection.accepted`."""
    column_of = np.full(len(collection.terms), -1, np.int32)
    column_of[collection.accepted] = np.arange(len(collection.accepted))
    columns = column_of[collection.stream.terms]
    kept = np.flatnonzero(columns >= 0)
    offsets = np.searchsorted(kept, collection.offsets)
    return tfidf(count_matrix(columns[kept], offsets, len(collection.accepted))) * WORD_WEIGHT


class Classifier:
    """A linear SVM, with the two classes weighted so that each counts as much as the other."""

    def __init__(self, features: Features, labels: np.ndarray) -> None:
        from sklearn.svm import LinearSVC

        svm = LinearSVC(class_weight="balanced", max_iter=10_000, random_state=0)
        with one_blas_thread():
            svm.fit(features.joined(), labels)
        weights = svm.coef_[0].astype(np.float32)
        self._word_weights, self._space_weights = np.split(weights, [features.words.shape[1]])
        self._intercept = np.float32(svm.intercept_[0])

    def scores(self, features: Features) -> np.ndarray:
        """Above zero for a document that has the code; the margins are at -1 and 1."""
        with one_blas_thread():
            total = features.words @ self._word_weights + features.space @ self._space_weights
        return np.where(features.readable, total + self._intercept, -np.inf)


def typical_words(features: Features, members: np.ndarray, count: int) -> np.ndarray:
    """The columns whose mean tf-idf among the members most exceeds that among the rest.

    The SVM's own heaviest weights go to rare words of the few marked documents, and say little.
    """
    contrast = np.where(members, 1 / max(members.sum(), 1), -1 / max((~members).sum(), 1))
    excess = contrast @ features.words
    return largest_first(excess, min(count, int((excess > 0).sum())))


def choose_batch(
    scores: np.ndarray, size: int, sampling: str, random: np.random.Generator
) -> np.ndarray:
    """The places, among the candidates' scores, of those to put to the person."""
    if sampling == "random":
        return random.permutation(len(scores))[:size]
    if sampling == "relevance":
        return largest_first(scores, size)
    if sampling == "uncertainty":
        return largest_first(-np.abs(scores), size)
    raise SteerError(
        f"There is no sampling {quoted(sampling)}. Use {quoted_list(SAMPLINGS, last='or')}."
    )


class Score(NamedTuple):
    """How predictions compare with the truth, in documents."""

    found: int
    missed: int
    false: int  # predicted to have the code, but without it

    @classmethod
    def of(cls, truth: np.ndarray, predicted: np.ndarray) -> "Score":
        cases = truth & predicted, truth & ~predicted, ~truth & predicted
        return cls(*(int(case.sum()) for case in cases))

    @property
    def f2(self) -> float:
        return 5 * self.found / max(5 * self.found + 4 * self.missed + self.false, 1)


def cross_validate(features: Features, labels: np.ndarray) -> Score:
    """Predict each document with a classifier that never saw it, and pool the predictions."""
    from sklearn.model_selection import StratifiedKFold

    folds = min(_FOLDS, int(labels.sum()), int((~labels).sum()))
    predicted = np.zeros(len(labels), bool)
    for seen, hidden in StratifiedKFold(folds, shuffle=True, random_state=0).split(labels, labels):
        classifier = Classifier(features.take(seen), labels[seen])
        predicted[hidden] = classifier.scores(features.take(hidden)) > 0
    return Score.of(labels, predicted)
