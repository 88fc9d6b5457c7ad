"""A collection: documents as they were brought in, and all the words in them.

A collection only grows. What is modelled in one version is a Corpus, a view of it.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from steer.sampler.counting import frequencies
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted, quoted_list, shortened

from . import language
from .morphemes import has_dictionary
from .phrases import find_phrases
from .scanning import Scanner, Stream
from .scripts import HANGUL, HIRAGANA, KANJI
from .settings import TextSettings
from .spilling import joined_texts


@dataclass(frozen=True, eq=False)
class Collection:
    documents: pd.DataFrame  # by id: "text", then the metadata
    settings: TextSettings  # with the language decided
    terms: list[str]  # every distinct word, in its normal form
    stream: Stream
    accepted: np.ndarray  # the terms that passed the filters, in the order in which they did
    phrases: tuple[tuple[int, ...], ...] = ()  # found automatically, as terms
    title: str | None = None  # the metadata columns that play these parts
    date: str | None = None
    parent: "Collection | None" = None  # what this was before its last documents came

    def __len__(self) -> int:
        return len(self.documents)

    @property
    def ids(self) -> pd.Index:
        return self.documents.index

    @cached_property
    def offsets(self) -> np.ndarray:
        """Where each document starts in the stream, and where the last one ends."""
        return np.concatenate([[0], np.cumsum(self.stream.counts)])

    @cached_property
    def term_index(self) -> dict[str, int]:
        return dict(zip(self.terms, range(len(self.terms)), strict=True))

    @cached_property
    def term_counts(self) -> np.ndarray:
        return frequencies(self.stream.terms, len(self.terms))

    @cached_property
    def chunk_counts(self) -> np.ndarray:
        """Into how many equal chunks each document is cut."""
        if self.settings.chunk is None:
            return np.ones(len(self), np.int64)
        return np.maximum(np.rint(self.stream.counts / self.settings.chunk), 1).astype(np.int64)

    @cached_property
    def chunk_offsets(self) -> np.ndarray:
        """Where each chunk starts in the stream, and where the last one ends."""
        if self.settings.chunk is None:
            return self.offsets
        pieces = self.chunk_counts
        rows = np.repeat(np.arange(len(self)), pieces)
        places = np.arange(len(rows)) - (np.cumsum(pieces) - pieces)[rows]
        inside = -(-places * self.stream.counts[rows] // pieces[rows])
        return np.append(self.offsets[rows] + inside, self.offsets[-1])

    def chunks_at(self, positions: np.ndarray, rows: np.ndarray) -> np.ndarray:
        """The chunk of each position in the stream, given its document's row."""
        if self.settings.chunk is None:
            return rows
        pieces = self.chunk_counts
        inside = (positions - self.offsets[rows]) * pieces[rows] // self.stream.counts[rows]
        return ((np.cumsum(pieces) - pieces)[rows] + inside).astype(np.int32)

    def stretches(self, words: int = 4_000_000) -> Iterator[tuple[int, int]]:
        """(first row, last row + 1) for runs of whole documents, each of about so many words."""
        marks = np.searchsorted(self.offsets, np.arange(0, self.offsets[-1], words))
        return pairwise(np.unique([*marks, len(self)]).astype(int).tolist())

    def row(self, document: str) -> int:
        try:
            return int(self.ids.get_loc(document))
        except KeyError:
            raise SteerError(
                f"There is no document with the id {quoted(document)}. "
                f"Ids here look like {quoted_list(self.ids[:2])}."
            ) from None

    def marked(self, documents: Iterable[str]) -> np.ndarray:
        """A mask of the rows with these ids. `ids.isin` gives the same, thirty times more slowly."""
        rows, mask = self.ids.get_indexer(list(documents)), np.zeros(len(self), bool)
        mask[rows[rows >= 0]] = True
        return mask

    def text(self, row: int) -> str:
        return str(self.documents["text"].iat[row])

    def label(self, row: int, most: int = 200) -> str:
        """What a document is called, in `most` characters: its title, first words or, failing those, id."""
        return shortened(self._title(row) or self.text(row), most) or str(self.ids[row])

    def labels(self, rows: np.ndarray, most: int = 200) -> list[str]:
        """The `label` of many documents."""
        texts = self.documents["text"].iloc[rows].str.slice(0, 2 * most + 1).tolist()
        titles = self.documents[self.title].iloc[rows].tolist() if self.title else texts
        return [
            shortened(title if isinstance(title, str) and title.strip() else text, most) or name
            for title, text, name in zip(titles, texts, self.ids[rows].tolist(), strict=True)
        ]

    def is_brief(self, row: int) -> bool:
        """Whether a document's label is all of its text."""
        return not self._title(row) and len(self.text(row)) <= 200

    def _title(self, row: int) -> str:
        title = self.documents[self.title].iat[row] if self.title else None
        return title.strip() if isinstance(title, str) else ""

    def split(self, text: str) -> list[str]:
        """What a person typed, as terms."""
        settings = replace(self.settings, strip=())
        if settings.dictionary:
            # Out of its sentence a word can be misread; and searching must not need the dictionary.
            typed = language.normal_form(text).split()
            if all(word in self.term_index for word in typed) or not has_dictionary(
                settings.language
            ):
                return typed
        scanner = Scanner(settings)
        numbers = scanner.scan([text]).terms
        terms = scanner.terms
        return [terms[number] for number in numbers]

    def spell(self, terms: tuple[int, ...]) -> str:
        return " ".join(self.terms[term] for term in terms)

    def unwanted(self, term: str) -> str | None:
        """Why a term is left out however often it occurs, if it is."""
        if self.settings.verbatim:
            return None
        if term in self._stop_words:
            return "a stop word"
        if not any(map(str.isalpha, term)):
            return "a number"
        own = self.settings.language if self.settings.rules > 1 else None
        if not self.settings.dictionary and (
            (own == "ja" and HIRAGANA.fullmatch(term))
            or (own == "ko" and term.endswith(("니다", "했다", "었다", "았다")))
        ):
            return "a stop word"  # grammar, most likely
        if len(term) < 2 and not (
            own in ("ja", "ko") and (KANJI.match(term) or HANGUL.match(term))
        ):
            return "too short"
        return "too long" if len(term) > 50 else None

    @cached_property
    def own_stop_words(self) -> frozenset[str]:
        """The stop words that the person gave, as terms."""
        return frozenset(term for word in self.settings.stop_words for term in self.split(word))

    @cached_property
    def _stop_words(self) -> frozenset[str]:
        return language.stop_words_of(self.settings) | self.own_stop_words


def collect(
    documents: pd.DataFrame,
    settings: TextSettings,
    *,
    title: str | None = None,
    date: str | None = None,
    scanned: tuple[list[str], Stream] | None = None,
    progress: Progress = silent,
) -> Collection:
    """Tokenise documents and choose their vocabulary. `scanned` is tokenising done elsewhere."""
    settings = with_language(settings, documents)
    terms, stream = scanned or _scan(documents, Scanner(settings), progress)
    none = np.empty(0, np.int32)
    collection = Collection(documents, settings, terms, stream, none, title=title, date=date)
    accepted = _passing(collection, np.ones(len(terms), bool))
    phrases: tuple[tuple[int, ...], ...] = ()
    if settings.phrases:
        usable = np.isin(np.arange(len(terms)), accepted)
        phrases = tuple((first, second) for first, second, _ in find_phrases(stream, usable))
    return replace(collection, accepted=accepted, phrases=phrases)


def with_language(settings: TextSettings, documents: pd.DataFrame) -> TextSettings:
    sample = documents["text"].iloc[:: max(1, len(documents) // 200)].tolist()
    found = settings.language or (
        language.NO_LANGUAGE if settings.verbatim else language.detect(sample)
    )
    dictionary = settings.rules > 1 and not settings.verbatim and has_dictionary(found.lower())
    return replace(settings, language=found.lower(), dictionary=dictionary)


def extend(
    collection: Collection, documents: pd.DataFrame, progress: Progress = silent
) -> Collection:
    """The collection with more documents, and with the words that now pass the filters."""
    repeated = collection.ids[collection.marked(documents.index)]
    if len(repeated):
        raise SteerError(
            f"The project already has {counted(len(repeated), 'document')} with the same id: "
            f"{quoted_list(repeated)}. Give the new documents ids of their own, or leave those out."
        )
    scanner = Scanner(collection.settings, collection.term_index)
    terms, stream = _scan(documents, scanner, progress)
    grown = replace(
        collection,
        documents=pd.concat([collection.documents, documents]).assign(
            text=joined_texts([collection.documents["text"], documents["text"]])
        ),
        terms=terms,
        stream=Stream.joined([collection.stream, stream]),
        parent=collection,
    )
    # A word that only the old documents use stays out, so that they stay as they are.
    fresh = frequencies(stream.terms, len(terms)) > 0
    fresh[collection.accepted] = False
    return replace(grown, accepted=np.concatenate([collection.accepted, _passing(grown, fresh)]))


def check_lengths(documents: pd.DataFrame) -> None:
    lengths = documents["text"].str.len()
    if lengths.max() > limits.MOST_DOCUMENT_CHARACTERS:
        raise SteerError(
            f"The document {quoted(lengths.idxmax())} has {lengths.max():,} characters, and the "
            f"limit is {limits.MOST_DOCUMENT_CHARACTERS:,}. Cut it into several documents."
        )


def _scan(
    documents: pd.DataFrame, scanner: Scanner, progress: Progress
) -> tuple[list[str], Stream]:
    check_lengths(documents)

    def parts() -> Iterator[Stream]:
        done = words = 0
        for part in scanner.scan_in_batches(documents["text"]):
            progress("Finding the words", done / max(len(documents), 1))
            done, words = done + len(part.counts), words + len(part.terms)
            if words > limits.MOST_TOKENS:
                raise SteerError(
                    f"The documents have over {limits.MOST_TOKENS:,} words. "
                    "Fit a sample of them, and label the rest with `steer infer`."
                )
            yield part

    stream = Stream.joined(parts())
    return scanner.terms, stream


def _passing(collection: Collection, among: np.ndarray) -> np.ndarray:
    """The marked terms that are within the frequency limits and wanted, in alphabetical order."""
    settings, terms = collection.settings, collection.terms
    chunks = int(collection.chunk_counts[collection.stream.counts > 0].sum())
    automatic = 1 if chunks < 30 else 2 if chunks < 1000 else 3 if chunks < 10_000 else 5
    least = settings.min_documents or (1 if settings.verbatim else automatic)
    among = among & (collection.term_counts >= least)
    among[among] = [collection.unwanted(terms[t]) is None for t in np.flatnonzero(among).tolist()]
    spread = _chunk_frequencies(collection, among)
    passing = np.flatnonzero(spread >= least)
    small = settings.verbatim or chunks < 100 or len(passing) + len(collection.accepted) < 500
    share = settings.max_share or (1.0 if small else 0.6)
    passing = passing[spread[passing] <= share * chunks]
    return np.array(sorted(passing.tolist(), key=terms.__getitem__), np.int32)


def _chunk_frequencies(collection: Collection, among: np.ndarray) -> np.ndarray:
    """In how many chunks each marked term occurs."""
    size, offsets, terms = len(collection.terms), collection.offsets, collection.stream.terms
    spread = np.zeros(size, np.int64)
    for first, last in collection.stretches():
        positions = offsets[first] + np.flatnonzero(among[terms[offsets[first] : offsets[last]]])
        sizes = np.diff(np.searchsorted(positions, offsets[first : last + 1]))
        rows = np.repeat(np.arange(first, last), sizes)
        keys = collection.chunks_at(positions, rows).astype(np.int64) * size + terms[positions]
        keys.sort()
        spread += np.bincount(keys[np.diff(keys, prepend=-1) > 0] % size, minlength=size)
    return spread
