"""The simplest rival to steering: label some texts at random, and train a classifier on them."""

import warnings

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus.vectors import as_vectors, inverse_frequency, tfidf
from steer.model import Model


class Classifier:
    """A linear support vector machine on a `model`'s tf-idf and space, to be scored on `new` texts."""

    def __init__(self, model: Model, new: pd.Series) -> None:
        corpus, space, encoder = model.corpus, model.state.space, model.corpus.encoder()
        assert space.projection is not None
        terms, stream = encoder.scan(new.tolist())
        placed = space.projection.place(terms, stream, np.cumsum([0, *stream.counts])).vectors
        idf = inverse_frequency(corpus.document_frequencies, len(corpus.ids))
        self._own, self._new = (
            sparse.csr_matrix(
                sparse.hstack([tfidf(counts, idf), sparse.csr_array(as_vectors(vectors))])
            )
            for counts, vectors in (
                (corpus.matrix, space.vectors),
                (encoder.encode(terms, stream)[0], placed),
            )
        )

    def accuracy(self, rows: np.ndarray, labels: pd.Series, new_labels: pd.Series) -> float:
        """On the new texts, when it is trained on the model's documents in some `rows`.

        `labels` are those of all the model's documents. It is NaN with nothing to learn from.
        """
        from sklearn.svm import LinearSVC

        known = labels.to_numpy()[rows]
        if not len(known) or not len(new_labels):
            return np.nan
        if len(set(known)) == 1:
            return float((new_labels == known[0]).mean())
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # few labels a class
            fitted = LinearSVC(C=0.5, random_state=0).fit(self._own[rows], known)
        return float(fitted.score(self._new, new_labels))
