"""Refusing a file that is past a limit by a quick pass over its bytes, before any of it is parsed."""

import codecs
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .source import Source, check_whole
from .table import check_size

_BY_LINE = ("csv", "jsonl", "lines", "mallet", "ldac")
_OPENINGS = {
    "ris": b"TY  -", "pubmed": b"PMID-", "wos": b"\nPT ", "refworks": b"\nRT ", "endnote": b"\n%0 ", "bibtex": b"\n@",
    "mail": b"\nFrom ", "paragraphs": b"\n\n", "gutenberg": b"\n\n",
}  # fmt: skip
_STREAMED = (*_BY_LINE, "uci", "ris", "pubmed", "wos", "refworks", "endnote", "cnki", "mail", "paragraphs", "parquet")  # fmt: skip
_ABOVE_THE_TABLE = 10_000  # rows
_NOT_SYNTAX = bytes(code for code in range(256) if code not in b'[]{},"')
_STEPS = np.zeros(256, np.int8)
_STEPS[list(b"[{")], _STEPS[list(b"]}")] = 1, -1


def check_ahead(source: Source, format: str) -> None:
    """Refuse a `source` in some `format` that unpacks to too much, or that has too many records."""
    if format not in _STREAMED:
        check_whole(source.name, source.size)
    if format == "parquet" or (source.size < limits.MOST_DOCUMENTS and not source.is_packed):
        return
    blocks = _narrow(source, whole=format not in _STREAMED)
    if format in _BY_LINE:
        counts = _rows(blocks, quotes=format == "csv")
    elif format == "json":
        counts = _items(blocks)
    else:
        counts = _marks(blocks, _OPENINGS.get(format))
    for count in counts:
        check_size(count - _ABOVE_THE_TABLE)


def check_members(name: str, path: Path) -> None:
    """Refuse a zip file by the number of members that its last record declares, before they are listed."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 70_000, 0))
        _, mark, record = file.read().rpartition(b"PK\x06\x06")
    if mark and record[52:56] == b"PK\x06\x07":
        check_files(name, int.from_bytes(record[28:36], "little"))


def check_files(name: str, count: int) -> None:
    if count > limits.MOST_FILES:
        raise SteerError(
            f"{quoted(name)} has over {limits.MOST_FILES:,} files, which is the limit. "
            "Choose a folder inside it."
        )


def _narrow(source: Source, whole: bool) -> Iterator[bytes]:
    """Blocks in which punctuation takes one byte. A file that is parsed `whole` has a limit of its own."""
    wide, size = source.encoding.startswith(("utf-16", "utf-32")), 0
    decoder = codecs.getincrementaldecoder(source.encoding)("replace")
    for block in source.blocks():
        size += len(block)
        check_whole(source.name, size if whole else 0)
        yield decoder.decode(block).encode("ascii", "replace") if wide else block


def _outside_quotes(codes: np.ndarray, inside: bool) -> tuple[np.ndarray, bool]:
    """A mask of the bytes outside quotation marks, and whether the last is `inside` them."""
    within = np.logical_xor.accumulate(codes == ord('"')) ^ inside
    return ~within, bool(within[-1]) if len(within) else inside


def _rows(blocks: Iterator[bytes], quotes: bool) -> Iterator[int]:
    """The running count of rows that are filled, or of those that are empty, whichever is more."""
    filled = feeds = 0
    inside = False
    for block in blocks:
        codes = np.frombuffer(block, np.uint8)
        ends = (codes == 10) | (codes == 13)
        if quotes and (inside or b'"' in block):
            outside, inside = _outside_quotes(codes, inside)
            ends &= outside
        filled += int(np.count_nonzero(ends[1:] & ~ends[:-1]))
        feeds += int(np.count_nonzero(ends & (codes == 10)))
        yield max(filled, feeds - filled)


def _items(blocks: Iterator[bytes]) -> Iterator[int]:
    """The running count of the items in JSON's outermost list, or in each list of its outermost object."""
    depth, commas, inside, first, held = 0, np.zeros(2, np.int64), False, b"", b""
    for block in blocks:
        first = first or block.lstrip(b"\xef\xbb\xbf \t\r\n")[:1]
        block = (held + block).replace(b"\\\\", b"").replace(b'\\"', b"")
        held = b"\\" * block.endswith(b"\\")
        codes = np.frombuffer(block.translate(None, _NOT_SYNTAX), np.uint8)
        outside, inside = _outside_quotes(codes, inside)
        codes = codes[outside]
        depths = depth + np.cumsum(_STEPS[codes], dtype=np.int32)
        depth = int(depths[-1]) if len(depths) else depth
        commas += [np.count_nonzero((depths == level) & (codes == ord(","))) for level in (1, 2)]
        yield int(max(commas[0], commas[1] // (commas[0] + 1) if first == b"{" else 0))


def _marks(blocks: Iterator[bytes], mark: bytes | None) -> Iterator[int]:
    count = 0
    for block in blocks:
        count += block.replace(b"\r\n", b"\n").count(mark) if mark else 0
        yield count
