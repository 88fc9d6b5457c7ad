"""Key phrases by RAKE: runs of content words between stop words and punctuation."""

from dataclasses import dataclass

import numpy as np

from ...corpus.collection import Collection
from ...state import largest_first
from ..memo import remembered

LONGEST = 4  # words
MOST_PHRASES = 2500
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
    stream = collection.stream
    usable = np.zeros(len(collection.terms), bool)
    usable[collection.accepted] = True
    places = np.flatnonzero(usable[stream.terms])
    terms = stream.terms[places]
    opens = (np.diff(places, prepend=-2) > 1) | ~stream.adjacent[places]
    firsts = np.flatnonzero(opens)
    lengths = np.diff(firsts, append=len(places))
    frequency = np.bincount(terms, minlength=len(usable))
    degree = np.bincount(terms, np.repeat(lengths, lengths), len(usable))
    word_scores = degree / np.maximum(frequency, 1)
    remaining = np.repeat(firsts + lengths, lengths) - np.arange(len(places))
    least = 2 if collection.chunk_counts.sum() < 1000 else 3

    names: list[str] = []
    scores, sizes, owners, starts = [], [], [], []
    for size in range(2, LONGEST + 1):
        whole = firsts[lengths == size]
        rows = np.searchsorted(collection.offsets, places[whole], side="right") - 1
        keys, examples, spread = _spread(
            _keys(terms, whole, size), collection.chunks_at(places[whole], rows)
        )
        words = terms[whole[examples][:, None] + np.arange(size)]
        score = word_scores[words].sum(axis=1)
        merit = score * spread * (spread >= least) * (np.diff(words) != 0).all(axis=1)
        # Each further word halves the allowance, as long phrases are mostly signatures and quotes.
        best = np.sort(largest_first(merit, MOST_PHRASES >> (size - 1)))
        best = best[merit[best] > 0]
        if not len(best):
            continue
        anywhere = np.flatnonzero(remaining >= size)
        anywhere = anywhere[np.isin(terms[anywhere], words[best, 0], kind="table")]
        found = _keys(terms, anywhere, size)
        which = np.minimum(np.searchsorted(keys[best], found), len(best) - 1)
        hit = keys[best][which] == found
        owners.append(which[hit] + len(names))
        starts.append(places[anywhere[hit]])
        names += [collection.spell(tuple(row)) for row in words[best].tolist()]
        scores.append(score[best])
        sizes.append(np.full(len(best), size))
    none = np.empty(0, np.int64)
    return Phrases(names, *(np.concatenate([none, *p]) for p in (scores, sizes, owners, starts)))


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
