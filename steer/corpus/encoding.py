"""Turning new texts into the words of an existing corpus."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy import sparse

from .collection import Collection
from .phrases import mark_phrases
from .scanning import Scanner, Stream
from .settings import TextSettings

_ROWS = 2048


@dataclass(frozen=True, eq=False)
class Encoder:
    """All that this takes, and none of the documents, so that it is small enough to send away."""

    settings: TextSettings
    term_index: dict[str, int]
    word_of_term: np.ndarray  # -1 for a term that is not modelled
    phrases: dict[tuple[int, ...], int]
    size: int  # of the vocabulary

    def pruned(self) -> "Encoder":
        """The same, with only the terms that it needs, in alphabetical order.

        The full index lists every term as it first appeared, which nearly spells out the first texts.
        """
        in_phrases = {term for phrase in self.phrases for term in phrase}
        needed = sorted(
            (term, old)
            for term, old in self.term_index.items()
            if self.word_of_term[old] >= 0 or old in in_phrases
        )
        numbers = {old: new for new, (_, old) in enumerate(needed)}
        return replace(
            self,
            term_index={term: numbers[old] for term, old in needed},
            word_of_term=self.word_of_term[list(numbers)],
            phrases={
                tuple(numbers[term] for term in terms): word for terms, word in self.phrases.items()
            },
        )

    def scan(self, texts: Sequence[str]) -> tuple[list[str], Stream]:
        """The texts' distinct terms, and the stream of all their words, which indexes those."""
        scanner = Scanner(self.settings)
        stream = scanner.scan(texts)
        return scanner.terms, stream

    def encode(self, terms: list[str], stream: Stream) -> tuple[sparse.csr_array, np.ndarray]:
        """From what `scan` gives: counts, chunks x words; and which text each chunk is from."""
        unknown = len(self.word_of_term)  # one extra term stands for all that the collection lacks
        known = np.array([self.term_index.get(term, unknown) for term in terms], np.int32)
        stream = replace(stream, terms=known[stream.terms])
        words = np.append(self.word_of_term, np.int32(-1))[stream.terms]
        mark_phrases(stream, words, self.phrases)
        batch = Collection(
            pd.DataFrame(index=range(len(stream.counts))), self.settings, [], stream, known
        )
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
    counts, columns, sizes = [np.empty(0, np.float32)], [np.empty(0, np.int32)], [np.zeros(1, int)]
    # As many rows as have keys that fit in 32 bits, which sort fastest.
    step = min(2**32 // (int(size) + 1), _ROWS)
    for first in range(0, len(offsets) - 1, step):
        bounds = offsets[first : first + step + 1]
        bases = np.arange(len(bounds), dtype=np.uint32) * np.uint32(size)
        keys = np.repeat(bases[:-1], np.diff(bounds))
        keys += words[bounds[0] : bounds[-1]].astype(np.uint32)
        keys.sort()
        opens = np.ones(len(keys) + 1, bool)
        opens[1:-1] = keys[1:] != keys[:-1]
        counts.append(np.diff(np.flatnonzero(opens)).astype(np.float32))
        keys = keys[opens[:-1]]
        columns.append((keys % np.uint32(size)).astype(np.int32))
        sizes.append(np.diff(np.searchsorted(keys, bases)))
    pointers = np.cumsum(np.concatenate(sizes)).astype(np.int32)
    parts = np.concatenate(counts), np.concatenate(columns), pointers
    return sparse.csr_array(parts, shape=(len(offsets) - 1, size))
