"""Picking tokens out of the long parallel arrays of a corpus, in one pass and with no 64-bit copies."""

import numpy as np

from steer.support.threads import mapped, share_out

from .compiling import kernel
from .counting import among, plain

Tokens = np.ndarray | slice  # indices; never a mask
_SLICE = 1 << 20


@kernel()
def _find(
    words: np.ndarray, wanted: np.ndarray, starts: np.ndarray, ends: np.ndarray, found: np.ndarray
) -> None:
    count = 0
    for stretch in range(starts.size):
        for token in range(starts[stretch], ends[stretch]):
            if wanted[np.uint32(words[np.uint64(token)])]:
                found[count] = token
                count += 1


def find_words(
    words: np.ndarray, wanted: np.ndarray, starts: np.ndarray, ends: np.ndarray, count: int
) -> np.ndarray:
    """The `count` tokens whose `words` are marked as `wanted`, all between some `starts` and `ends`."""
    found = np.empty(count, np.int64)
    if count:
        _find(plain(words, np.int32), wanted, plain(starts, np.int64), plain(ends, np.int64), found)
    return found


@kernel()
def _locate(offsets: np.ndarray, tokens: np.ndarray, found: np.ndarray) -> None:
    run = start = end = 0
    for place in range(tokens.size):
        token = tokens[place]
        if not start <= token < end:
            # Tokens mostly ascend, so the search goes on from the last run, in growing steps.
            run, step = run * (token >= end), 1
            while run + step < offsets.size - 1 and offsets[run + step] <= token:
                run, step = run + step, 2 * step
            while step > 1:
                step //= 2
                run += step * (offsets[min(run + step, offsets.size - 1)] <= token)
            start, end = offsets[run], offsets[run + 1]
        found[place] = run


def runs_of(offsets: np.ndarray, tokens: Tokens) -> np.ndarray:
    """Which run each of some `tokens` is in, where runs start at these `offsets` and end at the last."""
    if isinstance(tokens, slice):
        start, stop, step = tokens.indices(int(offsets[-1]))
        lengths = np.diff((offsets.clip(start, stop) - start + step - 1) // step)
        return np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    found = np.empty(len(tokens), np.int32)
    _locate(plain(offsets, np.int64), plain(tokens, np.int64), found)
    return found


@kernel()
def set_bits(places: np.ndarray, bits: np.ndarray) -> None:
    for place in places:
        bits[np.uint32(place) >> 6] |= np.uint64(1) << np.uint64(place & 63)


@kernel()
def _carry(topics: np.ndarray, old: np.ndarray, new: np.ndarray, carried: np.ndarray) -> None:
    place = 0
    for token in range(new.size):
        while place < old.size and old[np.uint64(place)] < new[token]:
            place += 1
        found = place < old.size and old[np.uint64(place)] == new[token]
        carried[token] = topics[np.uint64(place)] if found else -1
        place += found


def carried_over(topics: np.ndarray, old: np.ndarray, new: np.ndarray) -> np.ndarray:
    """The `topics` of tokens at `old` positions, for those at `new` ones; -1 where there was none."""
    carried = np.empty(len(new), np.int16)
    first = np.searchsorted(old, new[0]) if len(new) else 0
    _carry(
        plain(topics[first:], np.int16), plain(old[first:], np.int32), plain(new, np.int32), carried
    )
    return carried


def without(
    values: np.ndarray, tokens: np.ndarray, numbers: np.ndarray | None = None
) -> np.ndarray:
    """The `values` but for those of some ascending `tokens`. With `numbers`, each is looked up there."""
    kept = np.empty(len(values) - len(tokens), values.dtype)

    def fill(start: int) -> None:
        part = values[start : start + _SLICE]
        first, last = np.searchsorted(tokens, [start, start + len(part)])
        target = kept[start - first : start + len(part) - last]
        _copy_around(plain(part, values.dtype.type), tokens[first:last] - start, target)
        if numbers is not None:
            _renumber(target, numbers)

    share_out(fill, range(0, len(values), _SLICE))
    return kept


def differing_without(values: np.ndarray, tokens: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """Where `kept` differs from the `values` but for some ascending `tokens`, which are never copied whole."""

    def search(start: int) -> np.ndarray:
        part = values[start : start + _SLICE]
        first, last = np.searchsorted(tokens, [start, start + len(part)])
        own = without(part, tokens[first:last] - start)
        return np.asarray(start - first + np.flatnonzero(own != kept[start - first :][: len(own)]))

    return np.concatenate(mapped(search, range(0, max(len(values), 1), _SLICE)))


class Remainder:
    """An array of `values` without the items at some ascending places that were `dropped`.

    A few items can be read without copying the rest.
    """

    def __init__(self, values: np.ndarray, dropped: np.ndarray | None = None) -> None:
        self.values, self.dropped = values, np.empty(0, np.int64) if dropped is None else dropped
        left = len(values) - len(self.dropped)
        self._stretches = np.concatenate([[0], self.dropped - np.arange(len(self.dropped)), [left]])

    def take(self, items: Tokens) -> np.ndarray:
        if not len(self.dropped):
            return np.asarray(self.values[items])
        if isinstance(items, slice):
            if items == slice(None):
                return without(self.values, self.dropped)
            items = np.arange(*items.indices(self._stretches[-1]))
        return np.asarray(self.values[items + runs_of(self._stretches, items)])

    def less(self, items: np.ndarray) -> "Remainder":
        """Without some more `items`."""
        return Remainder(
            self.values, np.sort(np.append(self.dropped, items + runs_of(self._stretches, items)))
        )

    def lost_since(self, fuller: "Remainder") -> np.ndarray | None:
        """The ascending items of a `fuller` one that this lacks. None unless this is a part of it."""
        if self is fuller:
            return self.dropped[:0]
        if self.values is not fuller.values:
            return None
        had = among(self.dropped, fuller.dropped)
        if had.sum() < len(fuller.dropped):
            return None
        return np.asarray(self.dropped[~had] - np.cumsum(had)[~had])


@kernel()
def _copy_around(values: np.ndarray, gaps: np.ndarray, kept: np.ndarray) -> None:
    start = 0
    for passed in range(gaps.size + 1):
        end = gaps[passed] if passed < gaps.size else values.size
        source, target = values[start:end], kept[start - passed : end - passed]
        for place in range(source.size):
            target[place] = source[place]
        start = end + 1


@kernel()
def _renumber(values: np.ndarray, numbers: np.ndarray) -> None:
    for place in range(values.size):
        values[place] = numbers[np.uint32(values[place])]
