"""A corpus: the tokens that one version models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress

import numpy as np
import pandas as pd
from scipy import sparse

from steer.sampler.counting import ascending, frequencies, ranges
from steer.sampler.selecting import Remainder, Tokens, find_words, runs_of, without
from steer.support.caching import remembered
from steer.support.sharing import frozen

from .collection import Collection
from .encoding import Encoder, count_matrix
from .phrases import mark_phrases
from .renumbering import narrowed_index

_SLICE = 1 << 22


@dataclass(frozen=True)
class Curation:
    """What the person has changed about the vocabulary and the set of documents."""

    stopped: frozenset[str] = frozenset()
    added: tuple[str, ...] = ()  # words brought back, and phrases
    joined: tuple[tuple[str, str], ...] = ()  # (word, the word that it counts as)
    excluded: frozenset[str] = frozenset()
    held: frozenset[str] = frozenset()  # stopped or joined, but still listed by a locked topic

    def narrows(self, other: "Curation") -> bool:
        """Whether it only stops more words, or excludes more documents."""
        return (
            (self.added, self.joined) == (other.added, other.joined)
            and self.stopped >= other.stopped
            and self.excluded >= other.excluded
            and self.held - other.held <= self.stopped - other.stopped
            and self.held >= other.held
            and not (self.stopped - other.stopped) & dict(self.joined).keys()
        )


class Corpus:
    """Parallel read-only arrays with an item for each token, in reading order.

    `words` indexes `vocabulary`; `documents` is the row in the collection; `chunks` is the unit
    that the sampler treats as a document; `positions` is the place in the collection's stream.
    Those three are made on request and then kept, which `documents_of` and its like spare.
    """

    collection: Collection
    excluded: np.ndarray
    vocabulary: list[str]
    word_index: Mapping[str, int]
    word_of_term: np.ndarray
    _phrases: dict[tuple[int, ...], int]

    def __init__(self, collection: Collection, curation: Curation | None = None) -> None:
        self._choose_vocabulary(collection, curation or Curation())
        words = self.word_of_term[collection.stream.terms]
        mark_phrases(collection.stream, words, self._phrases)
        rows = np.flatnonzero(self.excluded)
        words[ranges(collection.offsets[rows], collection.offsets[rows + 1])] = -1
        positions, filled = np.empty(np.count_nonzero(words >= 0), np.int32), 0
        for start in range(0, len(words), _SLICE):  # in slices, to spare a 64-bit array of them all
            found = start + np.flatnonzero(words[start : start + _SLICE] >= 0)
            positions[filled : filled + len(found)] = found
            filled += len(found)
        self.words, self._positions = frozen(words[positions]), Remainder(frozen(positions))
        del words
        self.offsets = frozen(np.searchsorted(positions, collection.offsets.astype(np.int32)))
        self.lengths, self.chunk_offsets = np.diff(self.offsets), self.offsets
        self.chunk_documents = np.repeat(np.arange(len(collection)), collection.chunk_counts)
        if collection.settings.chunk is not None:
            chunks = collection.chunks_at(positions, self.documents_of(slice(None)))
            self.chunk_offsets = np.cumsum([0, *frequencies(chunks, len(self.chunk_documents))])

    def narrowed(self, curation: Curation) -> "tuple[Corpus, np.ndarray, np.ndarray]":
        """The corpus of a curation that `narrows` this one's, the tokens it loses, and the words it lists.

        It equals one made afresh, but spares the passes over the stream.
        """
        corpus = Corpus.__new__(Corpus)
        numbers = corpus._narrow_vocabulary(self, curation)
        listed, rows = (
            np.flatnonzero(numbers >= 0),
            np.flatnonzero(corpus.excluded & ~self.excluded),
        )
        numbers[listed[corpus.silent]] = -1
        lost = np.concatenate([self.tokens_of(np.flatnonzero(numbers < 0)), self.tokens_in(rows)])
        lost = ascending(lost)
        renumbered = numbers if len(listed) < len(numbers) else None
        corpus.words = frozen(without(self.words, lost, renumbered))
        corpus._positions = self._positions.less(lost)
        corpus.offsets = frozen(self.offsets - np.searchsorted(lost, self.offsets))
        corpus.chunk_offsets = (
            corpus.offsets
            if self.chunk_offsets is self.offsets
            else self.chunk_offsets - np.searchsorted(lost, self.chunk_offsets)
        )
        corpus.lengths, corpus.chunk_documents = np.diff(corpus.offsets), self.chunk_documents
        corpus.word_counts = (self.word_counts - frequencies(self.words[lost], len(numbers)))[
            listed
        ]
        if len(rows) or len(corpus.silent):
            corpus._word_postings = self._postings_without(lost, listed), np.arange(len(listed))
        else:
            index, places = self._word_postings
            corpus._word_postings = index, places[listed]
        return corpus, lost, listed

    def _postings_without(self, lost: np.ndarray, listed: np.ndarray) -> sparse.csr_array:
        """For the `listed` words. Where a chunk has `lost` a token, it has lost all of that word."""
        old = self.postings
        ones = np.ones(len(lost), bool)
        gone = sparse.csr_array((ones, (self.words[lost], self.chunks_of(lost))), shape=old.shape)
        places = [np.empty(0, np.int64)]
        for word in np.flatnonzero(np.diff(gone.indptr)).tolist():
            having, losing = (t.indices[t.indptr[word] : t.indptr[word + 1]] for t in (old, gone))
            places.append(old.indptr[word] + np.searchsorted(having, losing))
        chunks = without(old.indices, np.concatenate(places))
        ends = (old.indptr - gone.indptr)[np.append(listed, old.shape[0])]
        shape = len(listed), old.shape[1]
        return sparse.csr_array((old.data[: len(chunks)], chunks, ends), shape=shape)

    def _narrow_vocabulary(self, wider: "Corpus", curation: Curation) -> np.ndarray:
        """Like `_choose_vocabulary`. Returns the number of each of the `wider` one's words, or -1."""
        self.collection, self.curation = wider.collection, curation
        self.excluded = wider.collection.marked(curation.excluded)
        self.vocabulary, self.word_index = wider.vocabulary, wider.word_index
        gone = (curation.stopped | dict(curation.joined).keys()) & wider.word_index.keys()
        kept = np.ones(len(wider.vocabulary), bool)
        kept[[wider.word_index[word] for word in gone - curation.held]] = False
        numbers = np.where(kept, np.cumsum(kept) - 1, -1).astype(np.int32)
        if not kept.all():
            self.vocabulary = list(compress(wider.vocabulary, kept.tolist()))
            self.word_index = narrowed_index(wider.word_index, numbers, self.vocabulary)
        self.silent = np.array([self.word_index[word] for word in gone & curation.held], int)
        modelled = np.append(np.where(np.isin(numbers, self.silent), -1, numbers), np.int32(-1))
        self.word_of_term = modelled[wider.word_of_term]
        self._phrases = {terms: int(modelled[word]) for terms, word in wider._phrases.items()}
        return numbers

    def _choose_vocabulary(self, collection: Collection, curation: Curation) -> None:
        self.collection, self.curation = collection, curation
        self.excluded = collection.marked(curation.excluded)
        singles = [collection.terms[term] for term in collection.accepted.tolist()]
        found = [collection.spell(phrase) for phrase in collection.phrases]
        candidates = dict.fromkeys([*singles, *found, *curation.added])
        joined = dict(curation.joined)
        gone = curation.stopped | joined.keys()
        hidden = gone - curation.held
        self.vocabulary = [word for word in candidates if word not in hidden]
        self.word_index = dict(zip(self.vocabulary, range(len(self.vocabulary)), strict=True))
        self.silent = np.array([self.word_index[w] for w in gone if w in self.word_index], int)

        def number(word: str) -> int:
            while word in joined:
                word = joined[word]
            return -1 if word in gone else self.word_index.get(word, -1)

        self.word_of_term = np.full(len(collection.terms), -1, np.int32)
        self.word_of_term[collection.accepted] = [
            number(word) if word in gone else self.word_index[word] for word in singles
        ]
        self._phrases = {}
        for word in [*reversed(curation.added), *found]:
            terms = tuple(collection.term_index.get(term, -1) for term in word.split(" "))
            if word in collection.term_index:
                self.word_of_term[collection.term_index[word]] = number(word)
            elif -1 not in terms:
                self._phrases[terms] = number(word)

    @property
    def ids(self) -> pd.Index:
        return self.collection.ids

    @cached_property
    def positions(self) -> np.ndarray:
        return frozen(self.positions_of(slice(None)))

    @cached_property
    def documents(self) -> np.ndarray:
        return frozen(self.documents_of(slice(None)))

    @cached_property
    def chunks(self) -> np.ndarray:
        return frozen(self.chunks_of(slice(None)))

    def positions_of(self, tokens: Tokens) -> np.ndarray:
        return self._positions.take(tokens)

    def documents_of(self, tokens: Tokens) -> np.ndarray:
        return runs_of(self.offsets, tokens)

    def chunks_of(self, tokens: Tokens) -> np.ndarray:
        return runs_of(self.chunk_offsets, tokens)

    def lost_since(self, wider: "Corpus") -> np.ndarray | None:
        """The ascending tokens of a `wider` corpus that this lacks, if it was `narrowed` from that."""
        return self._positions.lost_since(wider._positions)

    @property
    def in_use(self) -> np.ndarray:
        """A mask of the collection's terms that are modelled, alone or in a phrase."""
        used = self.word_of_term >= 0
        used[[term for terms, word in self._phrases.items() if word >= 0 for term in terms]] = True
        return used

    @cached_property
    def word_counts(self) -> np.ndarray:
        return frequencies(self.words, len(self.vocabulary))

    @cached_property
    def matrix(self) -> sparse.csr_array:
        """Counts, documents x words."""
        return self.fresh_matrix()

    def fresh_matrix(self) -> sparse.csr_array:
        """The same, for a caller that needs it once and wants the memory back."""
        return count_matrix(self.words, self.offsets, len(self.vocabulary))

    def counts_of(self, rows: np.ndarray) -> sparse.csr_array:
        """Some rows of the matrix, without making the rest."""
        words = self.words[ranges(self.offsets[rows], self.offsets[rows + 1])]
        return count_matrix(words, np.cumsum([0, *self.lengths[rows]]), len(self.vocabulary))

    @cached_property
    def document_frequencies(self) -> np.ndarray:
        """In how many documents each word is."""
        if self.collection.settings.chunk is None:
            index, places = self._word_postings
            return np.diff(index.indptr)[places].astype(np.int64)
        return frequencies(self.matrix.indices, len(self.vocabulary))

    @cached_property
    def postings(self) -> sparse.csr_array:
        """Words x chunks: one where the word occurs. It is the index from words to their tokens."""
        index, places = self._word_postings
        if len(places) < index.shape[0]:
            index = index[places]
            self._word_postings = index, np.arange(len(places))
        return index

    @cached_property
    def _word_postings(self) -> tuple[sparse.csr_array, np.ndarray]:
        """The postings, which may be a wider corpus's, and each word's row in them."""
        cells = self.words, self.chunks_of(slice(None))
        shape = len(self.vocabulary), len(self.chunk_documents)
        index = sparse.csr_array((np.ones(len(self.words), np.bool_), cells), shape=shape)
        return index, np.arange(len(self.vocabulary))

    def postings_of(self, words: Sequence[int] | np.ndarray) -> sparse.csr_array:
        """Some rows of the `postings`, without making the rest."""
        index, places = self._word_postings
        return index[places[np.asarray(words, np.int64)]]

    @cached_property
    def chunks_with_words(self) -> int:
        """Never less than one, since shares of them are taken."""
        return max(int(self.collection.chunk_counts[self.lengths > 0].sum()), 1)

    @cached_property
    def status(self) -> pd.api.extensions.ExtensionArray:
        kinds = np.where(self.excluded, 2, self.lengths > 0)
        return pd.array(["empty", "modelled", "excluded"], "str").take(kinds)

    def tokens_in(self, rows: Sequence[int] | np.ndarray) -> np.ndarray:
        """The indices of these documents' tokens, ascending."""
        distinct = ascending(np.asarray(rows, np.int64))
        return ranges(self.offsets[distinct], self.offsets[distinct + 1])

    @remembered(most=6, key=lambda words: np.asarray(words, np.int64).tobytes())
    def tokens_of(self, words: Sequence[int] | np.ndarray) -> np.ndarray:
        """The indices of these words' tokens, ascending. An edit asks for the same ones many times."""
        listed, wanted = (
            ascending(np.asarray(words, np.int64)),
            np.zeros(len(self.vocabulary), bool),
        )
        wanted[listed] = True
        count = int(self.word_counts[listed].sum()) if len(listed) else 0
        starts, ends = self.offsets[:1], self.offsets[-1:]
        if 0 < count < len(self.ids):
            rows = ascending(self.chunk_documents[self.postings_of(listed).indices])
            starts, ends = self.offsets[rows], self.offsets[rows + 1]
        return frozen(find_words(self.words, wanted, starts, ends, count))

    def spans(self, tokens: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Where each token starts and ends in its document's text."""
        stream, first = self.collection.stream, self.positions_of(tokens)
        last = first.copy()
        for phrase, word in sorted(self._phrases.items(), key=lambda item: len(item[0])):
            mine = np.flatnonzero(self.words[tokens] == word)
            for step, term in enumerate(phrase):
                mine = mine[
                    stream.terms[np.minimum(first[mine] + step, len(stream.terms) - 1)] == term
                ]
            last[mine] = first[mine] + len(phrase) - 1
        return stream.starts[first], stream.starts[last] + stream.lengths[last]

    def encoder(self) -> Encoder:
        collection = self.collection
        return Encoder(
            collection.settings,
            collection.term_index,
            self.word_of_term,
            self._phrases,
            len(self.vocabulary),
        )
