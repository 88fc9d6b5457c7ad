"""Counting and ordering tokens."""

import numpy as np

from .compiling import kernel


@kernel()
def add_counts(
    table: np.ndarray, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray
) -> None:
    """Add each token's weight to table[row, column]; a single weight stands for all."""
    step = 1 if weights.size > 1 else 0
    for i in range(rows.size):
        table[rows[i], columns[i]] += weights[i * step]


@kernel()
def move_tokens(
    words: np.ndarray,
    documents: np.ndarray,
    old: np.ndarray,
    new: np.ndarray,
    by_word: np.ndarray,
    by_document: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Move each token's count from its `old` column to its `new` one. Column -1 is nowhere."""
    for i in range(words.size):
        for column, step in ((old[i], -1), (new[i], 1)):
            if column >= 0:
                by_word[words[i], column] += step
                by_document[documents[i], column] += step
                totals[column] += step


ONE = np.ones(1, np.float32)


def count_table(
    rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int], weights: np.ndarray = ONE
) -> np.ndarray:
    table = np.zeros(shape, np.float32)
    tally(table, rows, columns, weights)
    return table


def tally(
    table: np.ndarray, rows: np.ndarray, columns: np.ndarray, weights: np.ndarray = ONE
) -> None:
    """`add_counts` with the argument types fixed, so that it is compiled only once."""
    add_counts(table, plain(rows, np.int32), plain(columns, np.int16), plain(weights, np.float32))


def plain(array: np.ndarray, dtype: type) -> np.ndarray:
    """A contiguous read-only view: Numba compiles anew for any other type, layout or flag."""
    view: np.ndarray = np.ascontiguousarray(array, dtype).view()
    view.flags.writeable = False
    return view


def frequencies(values: np.ndarray, size: int) -> np.ndarray:
    """np.bincount in slices, which spares a 64-bit copy of a long array."""
    total = np.zeros(size, np.int64)
    step = max(1 << 18, size)
    for start in range(0, len(values), step):
        total += np.bincount(values[start : start + step], minlength=size)
    return total


def ranges(starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """The concatenation of arange(start, end) for every pair."""
    lengths = ends - starts
    steps = np.arange(lengths.sum())
    steps += np.repeat(starts - np.cumsum(lengths) + lengths, lengths)
    return steps


def compact(values: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """np.unique with its inverse, for `values` below `size`, without sorting."""
    present = np.zeros(size, bool)
    present[values] = True
    found, numbers = np.flatnonzero(present), np.empty(size, np.int32)
    numbers[found] = np.arange(len(found))
    return found, numbers.take(values)


def ascending(values: np.ndarray) -> np.ndarray:
    """np.unique, which hashes whole numbers, and is then many times slower than sorting them."""
    values = np.sort(values, kind="stable")  # they are often in order already
    keep = np.ones(len(values), bool)
    keep[1:] = values[1:] != values[:-1]
    return values[keep]


def among(values: np.ndarray, others: np.ndarray) -> np.ndarray:
    """np.isin, which hashes both arrays and is ten times slower than this on millions of tokens."""
    others = np.sort(others, kind="stable")  # they are nearly always in order already
    return np.asarray(np.append(others, -1)[np.searchsorted(others, values)] == values)


@kernel()
def _fill_heaps(
    table: np.ndarray, sums: np.ndarray, columns: np.ndarray, heaps: np.ndarray
) -> None:
    """Fill a row of `heaps`, which start as zeros, with the largest counts in each of some `columns`.

    An item is count * 2**32 - row, so that the earlier row wins a tie. Zeros are left over.
    """
    size, floors = heaps.shape[1], np.zeros(columns.size, np.float32)
    lowest = np.float32(0)
    for row in range(len(table)):
        if sums[row] <= lowest:
            continue
        for place in range(columns.size):
            count = table[row, np.uint64(columns[place])]
            if count <= floors[place]:
                continue
            heap, item, hole = heaps[place], (np.int64(count) << 32) - row, 0
            while 2 * hole + 1 < size:
                child = 2 * hole + 1
                child += child + 1 < size and heap[child + 1] < heap[child]
                if heap[child] >= item:
                    break
                heap[hole], hole = heap[child], child
            heap[hole] = item
            was_lowest, floors[place] = floors[place] == lowest, -(-heap[0] >> 32)
            if was_lowest and floors[place] > lowest:
                lowest = floors[place]
                for floor in floors:
                    lowest = min(lowest, floor)


def largest_in_columns(
    table: np.ndarray, sums: np.ndarray, columns: np.ndarray, most: int
) -> list[np.ndarray]:
    """For each of some `columns` of counts, the rows of its `most` largest that are not zero.

    The `sums` of the rows show that most of them need not be read.
    """
    heaps = np.zeros((len(columns), max(min(most, len(table)), 1)), np.int64)
    _fill_heaps(plain(table, np.float32), plain(sums, np.int64), plain(columns, np.int16), heaps)
    return [-heap[heap > 0] % 2**32 for heap in heaps]
