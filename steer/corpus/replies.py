"""Which message answers which, and what a short reply borrows from the message that it answers."""

import numpy as np
import pandas as pd

from .corpus import Corpus
from .vectors import as_bytes, as_vectors

PARENT = "parent_id"
SHORT_REPLY = 20  # tokens


def as_ids(column: pd.Series) -> pd.Series:
    """A column that names documents, as texts, even if it was read as numbers. Blanks are missing."""
    if pd.api.types.is_float_dtype(column):
        column = column.map("{:.0f}".format, na_action="ignore")
    return column.astype("str").replace("", None)


def parent_rows(documents: pd.DataFrame) -> np.ndarray:
    """For each document, the row of the one that it answers; -1 if that is none, or is absent."""
    if PARENT not in documents or not documents.index.is_unique:
        return np.full(len(documents), -1)
    rows = documents.index.get_indexer(as_ids(documents[PARENT]))
    return np.where(rows == np.arange(len(rows)), -1, rows)


def with_parents(vectors: np.ndarray, corpus: Corpus, first: int = 0) -> np.ndarray:
    """The documents' byte `vectors`, with each short reply from row `first` on halfway to its parent."""
    parents, lengths = parent_rows(corpus.collection.documents), corpus.lengths
    rows = np.flatnonzero((parents >= 0) & (lengths > 0) & (lengths < SHORT_REPLY))
    if not len(rows := rows[rows >= first]):
        return vectors
    blended = vectors.copy()
    blended[rows] = as_bytes(as_vectors(vectors[rows]) + as_vectors(vectors[parents[rows]]))
    return blended
