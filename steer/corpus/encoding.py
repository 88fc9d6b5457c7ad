"""Turning new texts into the words of an existing corpus."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from .collection import Collection
from .phrases import mark_phrases
from .scanning import Scanner
from .settings import TextSettings


@dataclass(frozen=True, eq=False)
class Encoder:
    """All that this takes, and none of the documents, so that it is small enough to send away."""

    settings: TextSettings
    term_index: dict[str, int]
    word_of_term: np.ndarray  # -1 for a term that is not modelled
    phrases: dict[tuple[int, ...], int]
    size: int  # of the vocabulary

    def encode(self, texts: Sequence[str]) -> tuple[sparse.csr_array, np.ndarray]:
        """Counts, chunks x words; and which text each chunk is from."""
        scanner = Scanner(self.settings)
        stream = scanner.scan(texts)
        unknown = len(self.word_of_term)  # one extra term stands for all that the collection lacks
        known = np.array([self.term_index.get(term, unknown) for term in scanner.terms], np.int32)
        stream = replace(stream, terms=known[stream.terms])
        words = np.append(self.word_of_term, np.int32(-1))[stream.terms]
        mark_phrases(stream, words, self.phrases)
        batch = Collection(pd.DataFrame(index=range(len(texts))), self.settings, [], stream, known)
        positions = np.flatnonzero(words >= 0)
        owners = np.repeat(np.arange(len(batch)), batch.chunk_counts)
        chunks = batch.chunks_at(
            positions, np.searchsorted(batch.offsets, positions, side="right") - 1
        )
        return count_matrix(
            words[positions], np.searchsorted(chunks, np.arange(len(owners) + 1)), self.size
        ), owners


def count_matrix(words: np.ndarray, offsets: np.ndarray, size: int) -> sparse.csr_array:
    """A row of word counts for each stretch of `words` between two offsets."""
    parts = np.ones(len(words), np.float32), words.astype(np.int32), offsets.astype(np.int32)
    matrix = sparse.csr_array(parts, shape=(len(offsets) - 1, size))
    matrix.sum_duplicates()
    return matrix
