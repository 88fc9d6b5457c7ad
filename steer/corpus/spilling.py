"""Arrays built from parts, which move to a temporary file once they are large.

The texts and the stream of a big collection are read seldom after fitting. Mapped from a file, they
take memory only while the system has some to spare.
"""

import tempfile
from collections.abc import Iterable
from typing import IO

import numpy as np
import pandas as pd
import pyarrow as pa
from numpy.typing import DTypeLike

from steer.support.errors import SteerError

IN_MEMORY = 128 * 2**20  # bytes


class Growing:
    def __init__(self, dtype: DTypeLike) -> None:
        self._parts, self._dtype, self._bytes = [np.empty(0, dtype)], np.dtype(dtype), 0
        self._file: IO[bytes] | None = None

    def append(self, part: np.ndarray) -> None:
        self._parts.append(np.ascontiguousarray(part, self._dtype))
        self._bytes += part.nbytes
        if self._bytes > IN_MEMORY:
            try:
                self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
                for waiting in self._parts:
                    self._file.write(waiting.data)
                self._file.flush()
            except OSError as error:
                raise SteerError(
                    f"The temporary folder has no room for this collection ({error.strerror}). Set TMPDIR to one that has."
                ) from None
            self._parts = []

    def finish(self) -> np.ndarray:
        if self._file is None:
            return np.concatenate(self._parts)
        with self._file:
            return np.asarray(np.memmap(self._file, self._dtype, "r+"))


def concatenate(parts: Iterable[np.ndarray], dtype: DTypeLike) -> np.ndarray:
    whole = Growing(dtype)
    for part in parts:
        whole.append(part)
    return whole.finish()


def joined_texts(parts: Iterable[pd.Series]) -> pd.api.extensions.ExtensionArray:
    """Texts, none missing, in one piece. From several, Arrow would copy them all to pick out a few."""
    data, sizes = Growing(np.uint8), [np.zeros(1, np.int64)]
    for part in parts:
        pieces = pa.array(part, pa.large_string())
        for piece in getattr(pieces, "chunks", [pieces]):
            if len(piece):
                _, offsets, characters = piece.buffers()
                ends = np.frombuffer(offsets, np.int64)[piece.offset :][: len(piece) + 1]
                data.append(np.frombuffer(characters or b"", np.uint8)[ends[0] : ends[-1]])
                sizes.append(np.diff(ends))
    ends = np.cumsum(np.concatenate(sizes))
    buffers = pa.py_buffer(ends), pa.py_buffer(data.finish())
    return pd.array(pa.LargeStringArray.from_buffers(len(ends) - 1, *buffers), "str")
