"""Zstandard files, in which Reddit's dumps come. Python itself unpacks the other kinds."""

import io
from typing import IO, Any

_STEP = 512  # packed bytes; so few cannot unpack to more than some megabytes


class ZstandardFile(io.RawIOBase):
    """Unlike the library's own reader, it notices that a file is cut short."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self._ready, self._place = file, memoryview(b""), 0
        self._frame: Any = None

    @classmethod
    def opened(cls, file: IO[bytes]) -> IO[bytes]:
        return io.BufferedReader(cls(file))

    def readable(self) -> bool:
        return True

    def tell(self) -> int:
        return self._place

    def readinto(self, buffer: Any) -> int:
        import zstandard

        while not self._ready:
            ended = self._frame is None or self._frame.eof
            data = (self._frame.unused_data if ended and self._frame else b"") or self._file.read(
                _STEP
            )
            if not data and ended:
                return 0
            if not data:
                raise EOFError("the packed data ends too soon")
            if ended:  # the dumps use the largest window that there is
                self._frame = zstandard.ZstdDecompressor(max_window_size=2**31).decompressobj()
            try:
                self._ready = memoryview(self._frame.decompress(data))
            except zstandard.ZstdError as error:
                raise ValueError(error) from None
        count = min(len(buffer), len(self._ready))
        buffer[:count], self._ready = self._ready[:count], self._ready[count:]
        self._place += count
        return count
