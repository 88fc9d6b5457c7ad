"""Exact and near duplicates, by hashing, so that no two documents are compared without cause."""

import hashlib
from collections.abc import Iterator

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.support.caching import remembered
from steer.support.progress import Progress, silent

NEAR = 0.7  # the Jaccard similarity of two documents' runs of three words
_STAGE = "Looking for near duplicates"
_RUN = 3
_BANDS, _BAND = 20, 4  # a pair at 0.7 shares a band 99.6% of the time, a pair at 0.2, 3%
_SLACK = 0.2  # four standard errors of the signatures' estimate
_BLOCK = 100_000  # words hashed at once; it fits the processor's cache
_ODD = np.uint64(0x9E3779B97F4A7C15)


@remembered
def exact_duplicates(corpus: Corpus) -> pd.DataFrame:
    """By row: `original`, the first row with the same text, white space aside.

    Blank and excluded documents are passed over.
    """
    codes = _text_codes(corpus.collection)
    rows = np.flatnonzero((codes >= 0) & ~corpus.excluded)
    _, firsts, groups = np.unique(codes[rows], return_index=True, return_inverse=True)
    table = pd.DataFrame({"original": rows[firsts][groups]}, pd.Index(rows, name="row"))
    return table[table["original"] != table.index]


@remembered
def near_duplicates(
    corpus: Corpus, least: float = NEAR, *, progress: Progress = silent
) -> pd.DataFrame:
    """By row, closest first: `original`, an earlier row, and their `similarity`.

    No original is itself listed, so excluding the whole list keeps one of each kind. Exact
    duplicates are left to their own list.
    """
    collection = corpus.collection
    usable = (collection.stream.counts >= _RUN) & ~corpus.excluded
    usable[exact_duplicates(corpus).index] = False
    signatures = _signatures(collection, progress=progress)
    found: dict[int, tuple[int, float]] = {}
    for row, earlier in _candidates(signatures, np.flatnonzero(usable), least):
        if row in found:
            continue
        progress(_STAGE, 0.5 + row / len(collection) / 2)
        original = found[earlier][0] if earlier in found else earlier
        mine, theirs = (np.unique(_runs(collection, r, r + 1)[: 1 - _RUN]) for r in (row, original))
        shared = len(np.intersect1d(mine, theirs, assume_unique=True))
        if (similarity := shared / (len(mine) + len(theirs) - shared)) >= least:
            found[row] = original, similarity
    index = pd.Index(list(found), int, name="row")
    table = pd.DataFrame(list(found.values()), index, ["original", "similarity"])
    table = table.astype({"original": int, "similarity": float})
    return table.sort_values("similarity", ascending=False, kind="stable")


@remembered
def _text_codes(collection: Collection) -> np.ndarray:
    """A number that equal texts share; -1 for a blank one."""
    texts = (" ".join(text.split()) for text in collection.documents["text"])
    digests = [hashlib.sha256(text.encode()).digest() if text else None for text in texts]
    return pd.factorize(np.array(digests, object))[0]


def _runs(collection: Collection, first: int, last: int) -> np.ndarray:
    """For these rows, a hash of the three words from each position on."""
    terms = collection.stream.terms[collection.offsets[first] : collection.offsets[last]]
    padded = np.concatenate([terms, np.zeros(_RUN - 1, terms.dtype)]).astype(np.uint64)
    hashes = np.ones(len(terms), np.uint64)
    for step in range(_RUN):
        hashes = (hashes + padded[step : step + len(terms)]) * _ODD
        hashes ^= hashes >> np.uint64(29)
    return hashes


@remembered
def _signatures(collection: Collection, *, progress: Progress) -> np.ndarray:
    """MinHash: documents x hash functions. Two agree in a column as often as their runs overlap."""
    offsets, counts = collection.offsets, collection.stream.counts
    factors = np.random.default_rng(0).integers(2**32, size=_BANDS * _BAND, dtype=np.uint32) | 1
    signatures = np.zeros((len(collection), len(factors)), np.uint32)
    for first, last in collection.stretches(_BLOCK):
        progress(_STAGE, first / len(collection) / 2)
        sizes, hashes = counts[first:last], _runs(collection, first, last)
        left = np.repeat(offsets[first + 1 : last + 1] - offsets[first], sizes) - np.arange(
            len(hashes)
        )
        short = (hashes[left >= _RUN] >> np.uint64(32)).astype(np.uint32)
        long = np.flatnonzero(sizes >= _RUN)
        runs = sizes[long] - _RUN + 1
        starts = np.cumsum(runs) - runs
        for column, factor in enumerate(factors):
            signatures[first + long, column] = np.minimum.reduceat(short * factor, starts)
    return signatures


def _candidates(
    signatures: np.ndarray, rows: np.ndarray, least: float
) -> Iterator[tuple[int, int]]:
    """(row, earlier row), ascending, for pairs that share a band and look alike.

    A document is paired only with the first and the previous one in its bucket, so a thousand
    copies of one form letter cost thousands of comparisons, not a million.
    """
    pairs, size = np.empty(0, np.int64), len(signatures)
    for band in np.split(signatures[rows], _BANDS, axis=1):
        keys = np.zeros(len(rows), np.uint64)
        for column in band.T:
            keys = (keys + column) * _ODD
        order = np.argsort(keys, kind="stable")
        keys, members = keys[order], rows[order]
        later = np.flatnonzero(keys[1:] == keys[:-1]) + 1
        for partners in (later - 1, np.searchsorted(keys, keys[later])):
            mine, theirs = members[later], members[partners]
            alike = (signatures[mine] == signatures[theirs]).mean(axis=1) >= least - _SLACK
            pairs = np.sort(np.concatenate([pairs, (mine * size + theirs)[alike]]))
            pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return (divmod(int(pair), size) for pair in pairs)
