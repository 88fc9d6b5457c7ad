"""Arrays and JSON as compressed blobs. Unpacking builds numbers and strings, never objects."""

import json
import struct
import zlib
from typing import Any

import numpy as np
import pyarrow as pa

_HEADER = struct.Struct("<QI")  # the unpacked length, and a CRC-32 of what follows
_MOST_BYTES = 2**32
_CACHED = 1 << 16  # items that stay in the processor's cache while their bytes are put together


def pack_bytes(data: bytes, level: int = 1) -> bytes:
    body = pa.Codec("zstd", compression_level=level).compress(data, asbytes=True)
    return _HEADER.pack(len(data), zlib.crc32(body)) + bytes(body)


def _unpacked(blob: bytes) -> pa.Buffer:
    size, check = _HEADER.unpack_from(blob)
    body = memoryview(blob)[_HEADER.size :]
    if size > _MOST_BYTES or zlib.crc32(body) != check:
        raise ValueError("a stored block fails its checksum")
    return pa.Codec("zstd").decompress(body, size)


def unpack_bytes(blob: bytes) -> bytes:
    return bytes(_unpacked(blob))


def pack_json(value: object, level: int = 1) -> bytes:
    return pack_bytes(json.dumps(value, separators=(",", ":")).encode(), level)


def unpack_json(blob: bytes) -> Any:
    return json.loads(unpack_bytes(blob))


def pack_array(array: np.ndarray, dtype: str) -> bytes:
    """All first bytes, then all second bytes, and so on, which compresses far better."""
    flat = np.ascontiguousarray(array, dtype).reshape(-1)
    planes = flat.view(np.uint8).reshape(-1, flat.itemsize)
    return pack_bytes(b"".join(planes[:, byte].tobytes() for byte in range(flat.itemsize)))


def unpack_array(blob: bytes, dtype: str) -> np.ndarray:
    size = np.dtype(dtype).itemsize
    planes = np.frombuffer(_unpacked(blob), np.uint8).reshape(size, -1)
    items = np.empty((planes.shape[1], size), np.uint8)
    for start in range(0, len(items), _CACHED):
        for byte in range(size):
            items[start : start + _CACHED, byte] = planes[byte, start : start + _CACHED]
    return items.view(dtype).reshape(-1)
