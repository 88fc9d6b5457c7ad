"""A corpus: the tokens that one version models."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from ..sampler.counting import frequencies, ranges
from .collection import Collection
from .phrases import mark_phrases
from .scanning import Scanner, Stream


@dataclass(frozen=True)
class Curation:
    """What the person has changed about the vocabulary and the set of documents."""

    stopped: frozenset[str] = frozenset()
    added: tuple[str, ...] = ()  # words brought back, and phrases
    joined: tuple[tuple[str, str], ...] = ()  # (word, the word that it counts as)
    excluded: frozenset[str] = frozenset()
    held: frozenset[str] = frozenset()  # stopped or joined, but still listed by a locked topic


class Corpus:
    """Parallel read-only arrays with an item for each token, in reading order.

    `words` indexes `vocabulary`; `documents` is the row in the collection; `chunks` is the unit
    that the sampler treats as a document; `positions` is the place in the collection's stream.
    """

    def __init__(self, collection: Collection, curation: Curation | None = None) -> None:
        self.collection, self.curation = collection, curation or Curation()
        self._choose_vocabulary()
        self.excluded = np.asarray(collection.ids.isin(self.curation.excluded))
        words = self._words_of(collection.stream, self._word_of_term)
        rows = np.flatnonzero(self.excluded)
        words[ranges(collection.offsets[rows], collection.offsets[rows + 1])] = -1
        self.positions = np.flatnonzero(words >= 0).astype(np.int32)
        self.words = words[self.positions]
        self.offsets = np.searchsorted(self.positions, collection.offsets.astype(np.int32))
        self.lengths = np.diff(self.offsets)
        self.documents = np.repeat(np.arange(len(collection), dtype=np.int32), self.lengths)
        self.chunks = collection.chunks_at(self.positions, self.documents)
        self.chunk_documents = np.repeat(np.arange(len(collection)), collection.chunk_counts)
        for array in (self.positions, self.words, self.offsets, self.documents, self.chunks):
            array.flags.writeable = False

    def _choose_vocabulary(self) -> None:
        collection, curation = self.collection, self.curation
        singles = [collection.terms[term] for term in collection.accepted.tolist()]
        found = [collection.spell(phrase) for phrase in collection.phrases]
        candidates = dict.fromkeys([*singles, *found, *curation.added])
        joined = dict(curation.joined)
        gone = curation.stopped | joined.keys()
        hidden = gone - curation.held
        self.vocabulary = [word for word in candidates if word not in hidden]
        self.word_index = {word: number for number, word in enumerate(self.vocabulary)}
        self.silent = np.array([self.word_index[w] for w in gone if w in self.word_index], int)

        def number(word: str) -> int:
            while word in joined:
                word = joined[word]
            return -1 if word in gone else self.word_index.get(word, -1)

        self._word_of_term = np.full(len(collection.terms), -1, np.int32)
        self._word_of_term[collection.accepted] = [
            number(word) if word in gone else self.word_index[word] for word in singles
        ]
        self._phrases: dict[tuple[int, ...], int] = {}
        for word in [*reversed(curation.added), *found]:
            terms = tuple(collection.term_index.get(term, -1) for term in word.split(" "))
            if word in collection.term_index:
                self._word_of_term[collection.term_index[word]] = number(word)
            elif -1 not in terms:
                self._phrases[terms] = number(word)

    def _words_of(self, stream: Stream, word_of_term: np.ndarray) -> np.ndarray:
        words = word_of_term[stream.terms]
        mark_phrases(stream, words, self._phrases)
        return words

    @property
    def ids(self) -> pd.Index:
        return self.collection.ids

    @cached_property
    def word_counts(self) -> np.ndarray:
        return frequencies(self.words, len(self.vocabulary))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Counts, documents x words."""
        return count_matrix(self.words, self.offsets, len(self.vocabulary))

    def chunk_matrix(self) -> sparse.csr_array:
        """Counts, chunks x words."""
        starts = np.searchsorted(self.chunks, np.arange(len(self.chunk_documents) + 1))
        return count_matrix(self.words, starts, len(self.vocabulary))

    @cached_property
    def postings(self) -> sparse.csr_array:
        """Words x chunks: one where the word occurs. Coherence is counted on this."""
        ones = np.ones(len(self.words), np.bool_)
        shape = len(self.vocabulary), len(self.chunk_documents)
        return sparse.csr_array((ones, (self.words, self.chunks)), shape=shape)

    @cached_property
    def status(self) -> np.ndarray:
        return np.where(self.excluded, "excluded", np.where(self.lengths > 0, "modelled", "empty"))

    def tokens_in(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        """The indices of these documents' tokens, ascending."""
        distinct = np.unique(np.asarray(rows, np.int64))
        return ranges(self.offsets[distinct], self.offsets[distinct + 1])

    def tokens_of(self, words: Sequence[int] | np.ndarray) -> np.ndarray:
        """The indices of these words' tokens, ascending."""
        if len(words) == 1:
            return np.flatnonzero(self.words == words[0])
        wanted = np.zeros(len(self.vocabulary), bool)
        wanted[np.asarray(words, np.int64)] = True
        return np.flatnonzero(wanted[self.words])

    def spans(self, tokens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each token starts and ends in its document's text."""
        stream, first = self.collection.stream, self.positions[tokens]
        last = first.copy()
        for phrase, word in sorted(self._phrases.items(), key=lambda item: len(item[0])):
            mine = np.flatnonzero(self.words[tokens] == word)
            for step, term in enumerate(phrase):
                mine = mine[
                    stream.terms[np.minimum(first[mine] + step, len(stream.terms) - 1)] == term
                ]
            last[mine] = first[mine] + len(phrase) - 1
        return stream.starts[first], stream.starts[last] + stream.lengths[last]

    def encode(self, texts: Sequence[str]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """New texts as (words, where each chunk starts among them, each chunk's text)."""
        collection = self.collection
        scanner = Scanner(collection.settings)
        stream = scanner.scan(texts)
        # Terms that the collection lacks all become one extra term, which is no word.
        unknown = len(collection.terms)
        known = np.array([collection.term_index.get(t, unknown) for t in scanner.terms], np.int32)
        stream = Stream(
            stream.counts, known[stream.terms], stream.starts, stream.lengths, stream.adjacent
        )
        words = self._words_of(stream, np.append(self._word_of_term, np.int32(-1)))
        frame = pd.DataFrame(index=pd.RangeIndex(len(stream.counts)))
        batch = Collection(frame, collection.settings, [], stream, collection.accepted)
        positions = np.flatnonzero(words >= 0)
        rows = np.searchsorted(batch.offsets, positions, side="right") - 1
        owners = np.repeat(np.arange(len(batch)), batch.chunk_counts)
        starts = np.searchsorted(batch.chunks_at(positions, rows), np.arange(len(owners) + 1))
        return words[positions], starts, owners


def count_matrix(words: np.ndarray, offsets: np.ndarray, size: int) -> sparse.csr_array:
    parts = np.ones(len(words), np.float32), words.astype(np.int32), offsets.astype(np.int32)
    matrix = sparse.csr_array(parts, shape=(len(offsets) - 1, size))
    matrix.sum_duplicates()
    return matrix
