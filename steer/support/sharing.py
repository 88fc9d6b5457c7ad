"""Large arrays that versions share, page by page, until one of them writes.

A frozen array is put once in an unnamed file. Each copy is then a private mapping of that file, for
which the system duplicates only the pages that are written to. A copy is an ordinary NumPy array.
"""

import mmap
import os
import tempfile
from weakref import WeakSet, finalize

import numpy as np

from .threads import found_in_threads, in_threads

SHARED_FROM = 4 * 2**20  # bytes; a smaller array is copied sooner than it is mapped
_PAGE, _SLICE = 4096, 8 * 2**20
_MOST_WRITTEN = 1 / 8  # of the blocks; beyond that, one plain copy is quicker than many small ones
_MOST_MAPPINGS = 48  # each holds a file descriptor, and macOS allows a process 256


class _Mapping(mmap.mmap):
    file: "_File"
    written: np.ndarray  # a mask of the blocks of rows that may differ from the file


_mappings: WeakSet[_Mapping] = WeakSet()


def frozen(array: np.ndarray) -> np.ndarray:
    """The same array, which can no longer be written to."""
    array.flags.writeable = False
    return array


def writable(array: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """The `array`, or a copy if it is frozen, in which these `rows` and no others may be changed."""
    if not array.flags.writeable:
        few = len(rows) < _MOST_WRITTEN * array.nbytes / _PAGE
        array = _shared_copy(array) if few and array.nbytes >= SHARED_FROM else _copy(array)
    if isinstance(array.base, _Mapping):
        array.base.written[rows // _block_size(array)] = True
    return array


def differing(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The rows in which two arrays of one shape differ. Pages that they share are not read."""
    if first is second:
        return np.empty(0, np.int64)
    left, right = first.base, second.base
    if isinstance(left, _Mapping) and isinstance(right, _Mapping) and left.file is right.file:
        blocks = np.flatnonzero(left.written | right.written)
        if len(blocks) < _MOST_WRITTEN * len(left.written):
            size = _block_size(first)
            whole = blocks[blocks < len(first) // size]
            found = _unequal(_in_blocks(first)[whole], _in_blocks(second)[whole], first[:1].size)
            end = len(first) // size * size
            last = end + _unequal(first[end:], second[end:], first[:1].size)
            return np.concatenate([whole[found // size] * size + found % size, last])
    return _unequal(first, second, first[:1].size)


def _unequal(first: np.ndarray, second: np.ndarray, width: int) -> np.ndarray:
    left, right = first.reshape(-1), second.reshape(-1)
    cells = found_in_threads(lambda part: left[part] != right[part], len(left))
    if width == 1:
        return cells
    cells //= width
    return cells[np.diff(cells, prepend=-1) > 0]


def _block_size(array: np.ndarray) -> int:
    """How many rows fill about a page."""
    return max(_PAGE // array[:1].nbytes, 1)


def _in_blocks(array: np.ndarray) -> np.ndarray:
    """A view with a row for each whole block."""
    size = _block_size(array)
    return array[: len(array) // size * size].reshape(-1, size * array[:1].size)


def _copy(array: np.ndarray) -> np.ndarray:
    """On every thread, since most of the time goes in being given fresh memory."""
    if array.nbytes < 2 * _SLICE:
        return array.copy()
    return in_threads(array.__getitem__, len(array), step=_SLICE // _PAGE * _block_size(array) // 2)


def _shared_copy(array: np.ndarray) -> np.ndarray:
    if len(_mappings) >= _MOST_MAPPINGS:
        return _copy(array)
    source, size = array.base, _block_size(array)
    try:
        if isinstance(source, _Mapping) and source.written.mean() < _MOST_WRITTEN:
            file, written = source.file, source.written.copy()
        else:
            file, written = _File(array), np.zeros(len(array) // size + 1, bool)
        mapping = _Mapping(file.descriptor, array.nbytes, access=mmap.ACCESS_COPY)
    except OSError:
        return _copy(array)
    mapping.file, mapping.written = file, written
    _mappings.add(mapping)
    copy: np.ndarray = np.ndarray(array.shape, array.dtype, mapping)
    blocks, end = np.flatnonzero(written[:-1]), (len(written) - 1) * size
    _in_blocks(copy)[blocks], copy[end:] = _in_blocks(array)[blocks], array[end:]
    return copy


class _File:
    """An unnamed file with an array's bytes, in memory where the system has such files."""

    def __init__(self, array: np.ndarray) -> None:
        in_memory = getattr(os, "memfd_create", None)
        file = os.fdopen(in_memory("steer"), "w+b") if in_memory else tempfile.TemporaryFile()  # noqa: SIM115
        finalize(self, file.close)
        file.write(np.ascontiguousarray(array).data)
        file.flush()
        self.descriptor = file.fileno()
