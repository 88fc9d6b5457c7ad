"""The words that go with a set of documents or with other words (MiTextExplorer: O'Connor, 2014)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse

from steer.analysis.documents.shares import document_mask
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .rankings import word_numbers


@remembered
def word_labels(corpus: Corpus) -> pd.Index:
    return pd.Index(corpus.vocabulary, name="word")


def counts_in(corpus: Corpus, mask: np.ndarray, *, once: bool = False) -> np.ndarray:
    """Each word's uses in some documents; with `once`, how many of them have it."""
    part: sparse.csr_array = corpus.matrix[np.flatnonzero(mask)]
    counts = np.bincount(part.indices, None if once else part.data, len(corpus.vocabulary))
    return counts.astype(np.int64)


def uses_by_document(model: Model, words: str | Sequence[str]) -> np.ndarray:
    """How often each document uses any of the words."""
    corpus = model.corpus
    tokens = corpus.tokens_of(word_numbers(corpus, words))
    return np.bincount(corpus.documents_of(tokens), minlength=len(corpus.ids))


def lift(
    model: Model,
    documents: ArrayLike,
    *,
    least_here: int = 1,
    least_overall: int = 1,
    once: bool = False,
) -> pd.DataFrame:
    """By word, greatest lift first: its count here and overall, and p(word | here) / p(word).

    With `once`, a word counts once in a document however often it is used there.
    """
    corpus = model.corpus
    here = counts_in(corpus, document_mask(corpus, documents), once=once)
    overall = corpus.document_frequencies if once else corpus.word_counts
    scores = here / max(here.sum(), 1) * overall.sum() / np.maximum(overall, 1)
    return _table(corpus, here, overall, scores, (here >= least_here) & (overall >= least_overall))


def associated_words(
    model: Model,
    words: str | Sequence[str],
    form: str = "presence",
    *,
    least_here: int = 1,
    least_overall: int = 1,
) -> pd.DataFrame:
    """Like `lift`, for the other words in the documents that have any of these words.

    "presence" is the paper's bool-tt-epmi. "frequency" is its freq-tt-epmi, in which a document
    counts for more the more it uses the words.
    """
    if form not in ("presence", "frequency"):
        raise SteerError(f"The form is “presence” or “frequency”, not {quoted(form)}.")
    corpus, uses = model.corpus, uses_by_document(model, words).astype(np.float64)
    here, overall = counts_in(corpus, uses > 0), corpus.word_counts
    total = float(overall.sum())
    if form == "presence":
        scores = here / max(here.sum(), 1) * total
    else:
        rows = np.flatnonzero(uses)
        pairs = np.square(corpus.lengths, dtype=np.float64).sum()
        scores = (uses[rows] @ corpus.matrix[rows]) / max(uses.sum(), 1) * total**2 / pairs
    kept = (here >= max(least_here, 1)) & (overall >= least_overall)
    kept[word_numbers(corpus, words)] = False
    return _table(corpus, here, overall, scores / np.maximum(overall, 1), kept)


def _table(
    corpus: Corpus, here: np.ndarray, overall: np.ndarray, scores: np.ndarray, kept: np.ndarray
) -> pd.DataFrame:
    words = np.flatnonzero(kept)
    words = words[np.lexsort((-here[words], -scores[words].round(9)))]
    columns = {"here": here[words], "overall": overall[words], "lift": scores[words]}
    return pd.DataFrame(columns, word_labels(corpus)[words])
