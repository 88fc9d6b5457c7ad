"""Finding the words in text.

A compiled loop walks the code points and hashes each word, so Python sees only one example of
each distinct spelling.
"""

import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from itertools import repeat, starmap

import numpy as np
import pandas as pd

from steer.sampler.compiling import kernel
from steer.support.threads import one_ahead

from .cleaning import blank_out
from .language import normaliser
from .morphemes import analyser
from .scripts import prepared, with_endings
from .settings import TextSettings
from .spilling import Growing

_BREAK, _SPACE, _APOSTROPHE, _MARK, _LETTER, _UNSPACED = range(6)
_UNSPACED_SCRIPTS = ("CJK", "HIRAGANA", "KATAKANA", "HALFWIDTH KATA", "IDEOGRAPHIC", "THAI", "LAO",
                     "KHMER", "MYANMAR")  # fmt: skip
_BATCH_CHARACTERS = 4_000_000
_LONGEST_WORD = 255


@dataclass(frozen=True)
class Stream:
    """Every word of some texts in reading order, stop words included."""

    counts: np.ndarray  # per document
    terms: np.ndarray  # indices into a list of terms
    starts: np.ndarray  # in characters, from the start of the document
    lengths: np.ndarray
    adjacent: np.ndarray  # only spaces or a hyphen part it from the word before

    @staticmethod
    def joined(parts: "Iterable[Stream]") -> "Stream":
        """At least one part is needed."""
        wholes: dict[str, Growing] = {}
        for part in parts:
            for name, array in vars(part).items():
                wholes.setdefault(name, Growing(array.dtype)).append(array)
        return Stream(**{name: whole.finish() for name, whole in wholes.items()})


def _kind(character: str, verbatim: bool) -> int:
    if character.isspace():
        return _SPACE
    if verbatim:
        return _LETTER
    category = unicodedata.category(character)
    if category[0] == "L" or category == "Nd":
        unspaced = unicodedata.name(character, "").startswith(_UNSPACED_SCRIPTS)
        return _UNSPACED if unspaced else _LETTER
    if category[0] == "M" or character in "\u00ad\u200c\u200d":
        return _MARK
    return _APOSTROPHE if character in "'’" else _SPACE if character in "-‐‑" else _BREAK


@kernel()
def _find_words(
    points: np.ndarray,
    kinds: np.ndarray,
    cuts: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    adjacent: np.ndarray,
    hashes: np.ndarray,
) -> int:
    found, i, linked = 0, 0, False
    while i < points.size - 1:
        if kinds[points[i]] < _LETTER:
            linked = linked and kinds[points[i]] == _SPACE
            i += 1
            continue
        starts[found], adjacent[found] = i, linked
        digest = np.uint64(0xCBF29CE484222325)
        while True:
            digest = (digest ^ np.uint64(points[i])) * np.uint64(0x9E3779B97F4A7C15)
            digest ^= digest >> np.uint64(32)
            i += 1
            kind = kinds[points[i]]
            inner = kind == _APOSTROPHE and kinds[points[i + 1]] == _LETTER
            if cuts[i] or not (kind >= _MARK or inner):
                break
        ends[found], hashes[found] = i, digest
        found += 1
        linked = True
    return found


class Scanner:
    """Turns texts into a Stream, numbering new terms after the `known` ones."""

    def __init__(self, settings: TextSettings, known: Mapping[str, int] | None = None) -> None:
        self.settings = settings
        self._index = dict(known or {})
        self._term_of_hash: dict[int, int] = {}
        self._normalise = str if settings.verbatim else normaliser(settings)

    @property
    def terms(self) -> list[str]:
        return list(self._index)

    def scan(self, texts: Iterable[str]) -> Stream:
        return Stream.joined(self.scan_in_batches(texts))

    def scan_in_batches(self, texts: Iterable[str]) -> Iterator[Stream]:
        """At least one Stream. The next batch's words are found while those of one are numbered."""
        cleaned = map(self._cleaned, batches(texts))
        if self.settings.dictionary:
            return map(self._analyse, cleaned)
        return starmap(self._numbered, one_ahead(self._spellings, cleaned))

    def _cleaned(self, texts: list[str]) -> list[str]:
        if self.settings.rules > 1 and not self.settings.verbatim:
            texts = list(map(prepared, texts))
        if self.settings.strip:
            texts = [blank_out(text, self.settings.strip) for text in texts]
        return texts

    def _spellings(self, texts: list[str]) -> tuple[Stream, str, np.ndarray, np.ndarray]:
        """A stream of spellings, the texts as one, and each spelling's hash and span in that."""
        whole = "\n".join(texts) + "\n\n"
        points = np.frombuffer(whole.encode("utf-32-le", "surrogatepass"), np.uint32)
        bounds = np.cumsum([0] + [len(text) + 1 for text in texts])
        kinds = np.zeros(max(int(points.max()) + 1, 128), np.uint8)
        for point in [*range(128), *np.unique(points[points > 127]).tolist()]:
            kinds[point] = _kind(chr(point), self.settings.verbatim)
        cuts = np.zeros(len(points), np.bool_)
        room = len(points) // 2 + 1
        if (kinds == _UNSPACED).any():
            self._segment(texts, bounds, kinds[points] == _UNSPACED, cuts)
            room = len(points)

        starts, ends = np.empty((2, room), np.int32)
        adjacent, hashes = np.empty(room, np.bool_), np.empty(room, np.uint64)
        found = _find_words(points, kinds, cuts, starts, ends, adjacent, hashes)
        starts, ends, adjacent = starts[:found], ends[:found], adjacent[:found].copy()
        firsts = np.searchsorted(starts, bounds)
        adjacent[firsts[firsts < found]] = False
        counts = np.diff(firsts)

        codes, distinct = pd.factorize(hashes[:found])
        examples = np.empty(len(distinct), np.int64)
        examples[codes] = np.arange(found)
        first = starts[examples]
        spans = np.stack([first, np.minimum(ends[examples], first + _LONGEST_WORD)])
        stream = Stream(
            counts=counts,
            terms=codes,
            starts=starts - np.repeat(bounds[:-1].astype(np.int32), counts),
            lengths=np.minimum(ends - starts, _LONGEST_WORD).astype(np.uint8),
            adjacent=adjacent,
        )
        return stream, whole, distinct, spans

    def _numbered(
        self, stream: Stream, whole: str, hashes: np.ndarray, spans: np.ndarray
    ) -> Stream:
        """The stream of terms, from what `_spellings` gives."""
        known, index = self._term_of_hash, self._index
        numbers = np.fromiter(map(known.get, hashes.tolist(), repeat(-1)), np.int32)
        fresh = np.flatnonzero(numbers < 0)
        surfaces = map(whole.__getitem__, map(slice, *spans[:, fresh].tolist()))
        terms = [index.setdefault(term, len(index)) for term in map(self._normalise, surfaces)]
        known.update(zip(hashes[fresh].tolist(), terms, strict=True))
        numbers[fresh] = terms
        return replace(stream, terms=numbers[stream.terms])

    def _analyse(self, texts: list[str]) -> Stream:
        """The stream of the content words that a dictionary finds."""
        words, normalise = analyser(self.settings.language or ""), cache(self._normalise)
        counts, rows = np.zeros(len(texts), np.int64), []
        for row, text in enumerate(texts):
            last = None
            for start, end, form in words(text):
                term = self._index.setdefault(normalise(form[:_LONGEST_WORD]), len(self._index))
                touches = last is not None and not text[last:start].strip()
                rows.append((term, start, min(end - start, _LONGEST_WORD), touches))
                counts[row], last = counts[row] + 1, end
        terms, starts, lengths, adjacent = np.array(rows, np.int32).reshape(-1, 4).T.copy()
        return Stream(counts, terms, starts, lengths.astype(np.uint8), adjacent.astype(bool))

    def _segment(
        self, texts: list[str], bounds: np.ndarray, unspaced: np.ndarray, cuts: np.ndarray
    ) -> None:
        """Mark the word boundaries of scripts that are written without spaces, by ICU."""
        from icu4py.breakers import WordBreaker

        language = self.settings.language if self.settings.language in ("ja", "th") else "zh"
        for row in np.flatnonzero(np.logical_or.reduceat(unspaced, bounds[:-1])):
            pieces = list(WordBreaker(texts[row], language))
            pieces = (
                with_endings(pieces) if language == "ja" and self.settings.rules > 1 else pieces
            )
            lengths = list(map(len, pieces))
            ends = bounds[row] + np.cumsum(lengths)
            cuts[ends[unspaced[ends] | unspaced[ends - 1]]] = True


def batches(texts: Iterable[str]) -> Iterator[list[str]]:
    """Texts in lists of a few megabytes. There is always at least one list."""
    batch: list[str] = []
    size = 0
    for text in texts:
        if size > _BATCH_CHARACTERS:
            yield batch
            batch, size = [], 0
        batch.append(text)
        size += len(text) + 1
    yield batch
