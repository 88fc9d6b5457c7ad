"""Surface patterns, such as "treated with ___", and the words and phrases that stand in each."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus.collection import Collection
from steer.corpus.phrases import occurrences
from steer.corpus.runs import Runs
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.thinning import thinned

GAP = "___"
SHAPES = ((1, 0), (2, 0), (0, 1), (0, 2), (1, 1))  # how many words before the gap, and after
_MOST_WORDS, _MOST_PHRASES, _LONGEST = 50_000, 5000, 3
_FEWEST_USES, _MOST_USES = 3, 150  # of a candidate; any more are sampled
_STRETCH, _STRETCHES = 500_000, 20  # words; and how many such stretches are read at most
_EXAMPLES, _NEARLY_ALWAYS = 12, 0.8
_BITS = 29  # of a term's number in a pattern's key


@dataclass(frozen=True, eq=False)
class Contexts:
    """Candidates for a list, some uses of each, and the patterns that those uses fit."""

    names: list[str]
    totals: np.ndarray  # each one's uses, before they were sampled
    owners: np.ndarray  # for each use: its candidate,
    starts: np.ndarray  # where it starts in the collection's stream,
    sizes: np.ndarray  # its words,
    fitted: np.ndarray  # and its pattern of each of the SHAPES, or -1
    keys: np.ndarray  # for each pattern
    terms: list[str]
    term_index: dict[str, int]

    @cached_property
    def index(self) -> dict[str, int]:
        return dict(zip(self.names, range(len(self.names)), strict=True))

    @cached_property
    def roots(self) -> sparse.csr_array:
        """Candidates x patterns: the square root of the uses."""
        uses, shapes = np.nonzero(self.fitted >= 0)
        cells, shape = (
            (self.owners[uses], self.fitted[uses, shapes]),
            (len(self.names), len(self.keys)),
        )
        return sparse.csr_array((np.ones(len(uses), np.float32), cells), shape).sqrt()

    @cached_property
    def fits(self) -> sparse.csr_array:
        """Patterns x candidates: one where there is any use."""
        return sparse.csr_array(self.roots.T.astype(bool), dtype=np.float32)

    @cached_property
    def parts(self) -> sparse.csr_array:
        """Candidates x candidates: one where the second is a shorter part of the first."""
        cells = [
            (number, self.index[part])
            for number, words in enumerate(name.split(" ") for name in self.names)
            for start, end in combinations(range(len(words) + 1), 2)
            if end - start < len(words) and (part := " ".join(words[start:end])) in self.index
        ]
        ones, size = np.ones(len(cells), np.float32), len(self.names)
        return sparse.csr_array((ones, tuple(np.array(cells, int).reshape(-1, 2).T)), (size, size))

    @cached_property
    def fragments(self) -> np.ndarray:
        """A mask of the candidates that are nearly always part of one longer one, as "costa" is."""
        wholes, parts = self.parts.nonzero()
        mask = np.zeros(len(self.names), bool)
        mask[parts[self.totals[wholes] >= _NEARLY_ALWAYS * self.totals[parts]]] = True
        return mask

    def spelled(self, pattern: int) -> str:
        """A pattern as a person reads it. A full stop stands for any punctuation."""
        key, mask = int(self.keys[pattern]), (1 << _BITS) - 1
        before, after = SHAPES[key >> 2 * _BITS]
        slots = [key >> _BITS & mask, key & mask][: before + after]
        words = ["." if slot == 0 else self.terms[slot - 1] for slot in slots]
        return " ".join([*words[:before], GAP, *words[before:]])

    def find(self, text: str) -> int:
        """The pattern that is `spelled` so; -1 if there is none."""
        before, after = (side.split() for side in text.partition(GAP)[::2])
        slots = [0 if word == "." else self.term_index.get(word, -2) + 1 for word in before + after]
        if (len(before), len(after)) not in SHAPES or -1 in slots:
            return -1
        key = (
            SHAPES.index((len(before), len(after))) << 2 * _BITS
            | slots[0] << _BITS
            | sum(slots[1:])
        )
        return int(next(iter(np.flatnonzero(self.keys == key)), -1))

    @cached_property
    def _uses(self) -> sparse.csr_array:
        """Candidates x uses."""
        cells = self.owners, np.arange(len(self.owners))
        return sparse.csr_array(
            (np.ones(len(self.owners), bool), cells), (len(self.names), len(self.owners))
        )

    def examples(
        self, candidates: Sequence[int] | np.ndarray, patterns: list[int]
    ) -> list[list[int]]:
        """The start and size of a few uses of some `candidates`, which fit some `patterns` if any are given."""
        uses = self._uses[candidates].indices
        if patterns:
            uses = uses[np.isin(self.fitted[uses], patterns).any(axis=1)]
        return [[int(self.starts[use]), int(self.sizes[use])] for use in thinned(uses, _EXAMPLES)]


def words_by_document(collection: Collection, words: Sequence[str]) -> pd.Series:
    """By id, a list of those of some `words` or phrases that each document has."""
    lists: list[list[str]] = [[] for _ in range(len(collection))]
    for word in words:
        places = places_of(
            collection, [collection.term_index.get(term, -1) for term in word.split(" ")]
        )
        for row in pd.unique(np.searchsorted(collection.offsets, places, "right") - 1).tolist():
            lists[row].append(word)
    return pd.Series(lists, collection.ids, object)


def contexts_of(collection: Collection, extra: list[str]) -> Contexts:
    """For a `collection`. Words or phrases in `extra` are candidates however rare they are."""
    usual = _contexts(collection, ())
    lacking = tuple(sorted(set(extra) - usual.index.keys()))
    return _contexts(collection, lacking) if lacking else usual


@remembered(most=3)
def _contexts(collection: Collection, extra: tuple[str, ...]) -> Contexts:
    names, totals, owners, starts, sizes = _candidates(collection)
    for name in extra:
        terms = [collection.term_index.get(term, -1) for term in name.split(" ")]
        found = thinned(places_of(collection, terms), _MOST_USES)
        owners, sizes = (
            np.append(a, np.full(len(found), n))
            for a, n in ((owners, len(names)), (sizes, len(terms)))
        )
        names, totals, starts = (
            [*names, name],
            np.append(totals, len(found)),
            np.append(starts, found),
        )
    first, second = (
        _neighbours(collection, starts, -1),
        _neighbours(collection, starts + sizes - 1, 1),
    )
    keys = np.empty((len(starts), len(SHAPES)), np.int64)
    for shape, (before, after) in enumerate(SHAPES):
        slots = [*first[:before][::-1], *second[:after]]
        keys[:, shape] = (shape << 2 * _BITS) | (slots[0] << _BITS) | (slots[1] if slots[1:] else 0)
        # Punctuation alone says nothing, and nothing beyond it is a neighbour.
        keys[
            (second[0] if not before else first[0] if not after else first[0] | second[0]) == 0,
            shape,
        ] = -1
    codes, distinct = pd.factorize(keys.ravel())
    pairs = pd.unique(codes.astype(np.int64) * len(names) + np.repeat(owners, len(SHAPES)))
    shared = (np.bincount(pairs // max(len(names), 1), minlength=len(distinct)) > 1) & (
        distinct >= 0
    )
    numbers = np.where(shared, np.cumsum(shared) - 1, -1).astype(np.int32)
    return Contexts(
        names,
        totals,
        owners,
        starts,
        sizes,
        numbers[codes].reshape(keys.shape),
        distinct[shared],
        collection.terms,
        collection.term_index,
    )


def places_of(collection: Collection, terms: list[int]) -> np.ndarray:
    """Where in the stream some `terms` follow each other."""
    if -1 in terms:
        return np.empty(0, np.int64)
    return occurrences(collection.stream, terms)


def _neighbours(collection: Collection, places: np.ndarray, step: int) -> list[np.ndarray]:
    """The next two terms from some `places` in one direction, counted from 1; 0 from punctuation on."""
    stream, found, joined = collection.stream, [], np.ones(len(places), bool)
    for distance in (1, 2):
        there = places + step * distance
        joined &= (there >= 0) & (there < len(stream.terms))
        joined &= stream.adjacent.take(there + (step < 0), mode="clip")
        found.append(
            np.where(joined, stream.terms.take(there, mode="clip").astype(np.int64) + 1, 0)
        )
    return found


@remembered
def _candidates(
    collection: Collection,
) -> tuple[list[str], np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """Words, and phrases that often stand between stop words: their names, totals, and a sample of their uses."""
    accepted = collection.accepted
    content = accepted[largest_first(collection.term_counts[accepted], _MOST_WORDS)]
    runs = Runs.of(collection, content, _STRETCH, _STRETCHES)
    places, terms, firsts, lengths = runs.places, runs.terms, runs.firsts, runs.lengths
    left = np.repeat(firsts + lengths, lengths) - np.arange(len(places))  # to the end of the run

    codes, singles = pd.factorize(terms)
    names = [collection.terms[term] for term in singles.tolist()]
    owners, starts, sizes, grams = [codes], [places], [np.ones(len(places), np.int64)], codes
    for size in range(2, _LONGEST + 1):
        fits = np.flatnonzero(left >= size)
        longer = np.full(len(places), -1)
        longer[fits] = pd.factorize(grams[fits] * len(singles) + codes[fits + size - 1])[0]
        grams, whole = longer, firsts[lengths == size]
        alone = np.bincount(grams[whole], minlength=grams.max(initial=0) + 1)
        chosen = largest_first(alone, _MOST_PHRASES // (size - 1))
        chosen = chosen[alone[chosen] >= _FEWEST_USES]
        numbers, example = np.full(len(alone), -1), np.zeros(len(alone), np.int64)
        numbers[chosen], example[grams[whole]] = len(names) + np.arange(len(chosen)), whole
        names += [collection.spell(tuple(terms[at : at + size])) for at in example[chosen]]
        uses = fits[numbers[grams[fits]] >= 0]
        owners, starts = [*owners, numbers[grams[uses]]], [*starts, places[uses]]
        sizes.append(np.full(len(uses), size))
    owner, start, size_of = map(np.concatenate, (owners, starts, sizes))
    totals = np.bincount(owner)
    kept = np.random.default_rng(0).random(len(owner)) * totals[owner] < _MOST_USES
    return names, totals, owner[kept], start[kept], size_of[kept]
