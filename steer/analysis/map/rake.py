"""Key phrases by RAKE: runs of content words between stop words and punctuation."""

from dataclasses import dataclass

import numpy as np

from steer.corpus.collection import Collection
from steer.corpus.runs import Runs
from steer.model.state import largest_first
from steer.sampler.compiling import kernel
from steer.sampler.counting import plain
from steer.support.caching import remembered
from steer.support.threads import mapped

LONGEST = 4  # words
MOST_PHRASES = 2500
_STRETCH, _SAMPLED = 1_000_000, 10  # words; and from how many such stretches phrases are chosen
_HASH_BITS, _BLOCK = 17, 1 << 18
_Chosen = tuple[np.ndarray, np.ndarray]  # for phrases of one length: their terms, and their scores
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Phrases:
    names: list[str]
    scores: np.ndarray  # RAKE's: degree over frequency, summed over the phrase's words
    sizes: np.ndarray  # in words
    owners: np.ndarray  # for each occurrence: which phrase it is,
    starts: np.ndarray  # and where in the collection's stream it starts


@remembered
def rake(collection: Collection) -> Phrases:
    """The phrases that stand alone in several documents, and everywhere that they occur."""
    chosen = _choose(collection, Runs.of(collection, collection.accepted, _STRETCH, _SAMPLED))
    none = np.empty(0, np.int64)
    owners, starts = _occurrences(collection, chosen)
    phrases = [tuple(row) for words, _ in chosen for row in words.tolist()]
    return Phrases(
        list(map(collection.spell, phrases)),
        np.concatenate([none, *(scores for _, scores in chosen)]),
        np.array(list(map(len, phrases)), np.int64),
        owners,
        starts,
    )


def _occurrences(collection: Collection, chosen: list[_Chosen]) -> tuple[np.ndarray, np.ndarray]:
    """For every use of a `chosen` phrase: its number, and where in the stream it starts."""
    slots: np.ndarray = np.zeros(1 << _HASH_BITS, np.uint64)
    numbers, number = np.full(len(slots), -1), 0  # it stays -1 for the mere opening of a phrase
    for words, _ in chosen:
        size = words.shape[1]
        firsts = size * np.arange(len(words))
        keys = [_keys(words.ravel(), firsts, length).tolist() for length in range(2, size + 1)]
        for openings in zip(*keys, strict=True):
            for key in openings:
                slot = key >> 64 - _HASH_BITS
                while int(slots[slot]) not in (0, key):
                    slot = (slot + 1) % len(slots)
                slots[slot] = key
            numbers[slot], number = number, number + 1
    terms = plain(collection.stream.terms, np.int32)
    adjacent = plain(collection.stream.adjacent, np.bool_)

    def search(start: int) -> np.ndarray:
        found = np.empty((2, (LONGEST - 1) * _BLOCK), np.int64)
        return found[:, : _search(terms, adjacent, start, slots, numbers, found)].copy()

    owners, starts = np.hstack(mapped(search, range(0, max(len(terms), 1), _BLOCK)))
    return owners, starts


@kernel()
def _search(
    terms: np.ndarray,
    adjacent: np.ndarray,
    start: int,
    slots: np.ndarray,
    numbers: np.ndarray,
    found: np.ndarray,
) -> int:
    """Look up the keys of the words from each place of one block, for as long as the `slots` have them."""
    count, one, last = 0, np.uint64(1), np.uint64(slots.size - 1)
    for first in range(start, min(start + _BLOCK, terms.size)):
        key = (np.uint64(terms[np.uint64(first)]) + one) * _MIXER
        for place in range(first + 1, min(first + LONGEST, terms.size)):
            key = (key + np.uint64(terms[np.uint64(place)]) + one) * _MIXER
            slot = key >> np.uint64(64 - _HASH_BITS)
            while slots[slot] and slots[slot] != key:
                slot = (slot + one) & last
            if not slots[slot] or not adjacent[place]:
                break
            if numbers[slot] >= 0:
                found[0, count], found[1, count] = numbers[slot], first
                count += 1
    return count


def _choose(collection: Collection, runs: Runs) -> list[_Chosen]:
    """The best phrases of each length that has any."""
    places, terms, size = runs.places, runs.terms, len(collection.terms)
    degree = np.bincount(terms, np.repeat(runs.lengths, runs.lengths), size)
    word_scores = degree / np.maximum(np.bincount(terms, minlength=size), 1)
    least, chosen = 2 if collection.chunk_counts.sum() < 1000 else 3, []
    for length in range(2, LONGEST + 1):
        whole = runs.firsts[runs.lengths == length]
        rows = np.searchsorted(collection.offsets, places[whole], side="right") - 1
        examples, spread = _spread(
            _keys(terms, whole, length), collection.chunks_at(places[whole], rows)
        )
        words = terms[whole[examples][:, None] + np.arange(length)]
        score = word_scores[words].sum(axis=1)
        merit = score * spread * (spread >= least) * (np.diff(words) != 0).all(axis=1)
        # Each further word halves the allowance, as long phrases are mostly signatures and quotes.
        best = np.sort(largest_first(merit, MOST_PHRASES >> (length - 1)))
        if len(best := best[merit[best] > 0]):
            chosen.append((words[best], score[best]))
    return chosen


def _keys(terms: np.ndarray, firsts: np.ndarray, size: int) -> np.ndarray:
    """A 64-bit hash of the `size` terms from each first."""
    keys = np.zeros(len(firsts), np.uint64)
    for step in range(size):
        keys = (keys + terms[firsts + step].astype(np.uint64) + np.uint64(1)) * _MIXER
    return keys


def _spread(keys: np.ndarray, chunks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each distinct key: the index of an example, and in how many chunks it occurs."""
    order = np.argsort(keys, kind="stable")
    keys, chunks = keys[order], chunks[order]
    fresh = np.ones(len(keys), bool)
    fresh[1:] = keys[1:] != keys[:-1]
    elsewhere = fresh | (np.diff(chunks, prepend=-1) != 0)
    return order[fresh], np.bincount(np.cumsum(fresh) - 1, elsewhere)
