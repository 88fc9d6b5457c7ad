"""Key phrases by RAKE: runs of content words between stop words and punctuation."""

from dataclasses import dataclass

import numpy as np

from steer.corpus.collection import Collection
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.threads import found_in_threads

LONGEST = 4  # words
MOST_PHRASES = 2500
_STRETCH, _SAMPLED = 1_000_000, 10  # words; and from how many such stretches phrases are chosen
_HASH_BITS = 19
_MIXER = np.uint64(0x9E3779B97F4A7C15)


@dataclass(frozen=True)
class Phrases:
    names: list[str]
    scores: np.ndarray  # RAKE's: degree over frequency, summed over the phrase's words
    sizes: np.ndarray  # in words
    owners: np.ndarray  # for each occurrence: which phrase it is,
    starts: np.ndarray  # and where in the collection's stream it starts


@dataclass(frozen=True)
class _Runs:
    """The content words of some stretches of documents, in their runs."""

    places: np.ndarray  # in the stream
    terms: np.ndarray
    firsts: np.ndarray  # where each run opens among them
    lengths: np.ndarray

    @staticmethod
    def of(collection: Collection, stretches: list[tuple[int, int]]) -> "_Runs":
        stream, usable = collection.stream, np.zeros(len(collection.terms), bool)
        usable[collection.accepted] = True
        bounds = collection.offsets[np.array(stretches, int)]
        found = [start + np.flatnonzero(usable[stream.terms[start:end]]) for start, end in bounds]
        places = np.concatenate([np.empty(0, int), *found])
        firsts = np.flatnonzero((np.diff(places, prepend=-2) > 1) | ~stream.adjacent[places])
        return _Runs(places, stream.terms[places], firsts, np.diff(firsts, append=len(places)))


@remembered
def rake(collection: Collection) -> Phrases:
    """The phrases that stand alone in several documents, and everywhere that they occur."""
    stretches = list(collection.stretches(_STRETCH))
    sample = stretches[:: -(-len(stretches) // _SAMPLED) or 1]
    chosen = _choose(collection, _Runs.of(collection, sample))
    none = np.empty(0, np.int64)
    owners, starts, before = [none], [none], 0
    stream, candidates = collection.stream, _candidates(collection, chosen)
    for words, keys, _ in chosen:
        size = words.shape[1]
        firsts = candidates[candidates <= len(stream.terms) - size]
        for step in range(1, size):
            firsts = firsts[stream.adjacent[firsts + step]]
        found = _keys(stream.terms, firsts, size)
        which = np.minimum(np.searchsorted(keys, found), len(keys) - 1)
        hit = keys[which] == found
        owners.append(which[hit] + before)
        starts.append(firsts[hit])
        before += len(keys)
    phrases = [tuple(row) for words, _, _ in chosen for row in words.tolist()]
    return Phrases(
        list(map(collection.spell, phrases)),
        np.concatenate([none, *(scores for _, _, scores in chosen)]),
        np.array(list(map(len, phrases)), np.int64),
        np.concatenate(owners),
        np.concatenate(starts),
    )


def _candidates(
    collection: Collection, chosen: list[tuple[np.ndarray, np.ndarray, np.ndarray]]
) -> np.ndarray:
    """The places in the stream where the first two words of a `chosen` phrase may stand."""
    terms, openings = collection.stream.terms, np.zeros(1 << _HASH_BITS, bool)

    def hashed(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        keys = first.view(np.uint32) * np.uint32(0x9E3779B1)
        keys += second.view(np.uint32) * np.uint32(0x85EBCA6B)
        return np.asarray(keys >> np.uint32(32 - _HASH_BITS))

    for words, _, _ in chosen:
        openings[hashed(*words.T[:2].copy())] = True
    return found_in_threads(
        lambda part: openings.take(hashed(terms[:-1][part], terms[1:][part])), len(terms) - 1
    )


def _choose(collection: Collection, runs: _Runs) -> list[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each length that has any: the best phrases' terms, their ascending keys, and their scores."""
    places, terms, size = runs.places, runs.terms, len(collection.terms)
    degree = np.bincount(terms, np.repeat(runs.lengths, runs.lengths), size)
    word_scores = degree / np.maximum(np.bincount(terms, minlength=size), 1)
    least, chosen = 2 if collection.chunk_counts.sum() < 1000 else 3, []
    for length in range(2, LONGEST + 1):
        whole = runs.firsts[runs.lengths == length]
        rows = np.searchsorted(collection.offsets, places[whole], side="right") - 1
        keys, examples, spread = _spread(
            _keys(terms, whole, length), collection.chunks_at(places[whole], rows)
        )
        words = terms[whole[examples][:, None] + np.arange(length)]
        score = word_scores[words].sum(axis=1)
        merit = score * spread * (spread >= least) * (np.diff(words) != 0).all(axis=1)
        # Each further word halves the allowance, as long phrases are mostly signatures and quotes.
        best = np.sort(largest_first(merit, MOST_PHRASES >> (length - 1)))
        if len(best := best[merit[best] > 0]):
            chosen.append((words[best], keys[best], score[best]))
    return chosen


def _keys(terms: np.ndarray, firsts: np.ndarray, size: int) -> np.ndarray:
    """A 64-bit hash of the `size` terms from each first."""
    keys = np.zeros(len(firsts), np.uint64)
    for step in range(size):
        keys = (keys + terms[firsts + step].astype(np.uint64) + np.uint64(1)) * _MIXER
    return keys


def _spread(keys: np.ndarray, chunks: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The distinct keys, the index of an example of each, and in how many chunks each occurs."""
    order = np.argsort(keys, kind="stable")
    keys, chunks = keys[order], chunks[order]
    fresh = np.ones(len(keys), bool)
    fresh[1:] = keys[1:] != keys[:-1]
    elsewhere = fresh | (np.diff(chunks, prepend=-1) != 0)
    return keys[fresh], order[fresh], np.bincount(np.cumsum(fresh) - 1, elsewhere)
