"""Picking tokens out of the long parallel arrays of a corpus, in one pass and with no 64-bit copies."""

import numpy as np

from steer.support.threads import WORKERS, share_out

from .compiling import kernel
from .counting import plain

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

    share_out(fill, range(0, len(values), _SLICE), WORKERS.get())
    return kept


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
