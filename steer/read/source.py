"""One file, unpacked and decoded as it is read, within the limits."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.marks import refuse_project
from steer.support.progress import Progress
from steer.support.wording import quoted

from . import decoding
from .table import Layout
from .unpacking import ZstandardFile

PACKED_ENDINGS = (".gz", ".bz2", ".xz", ".zst")
STAGE = "Reading the documents"


_MOST_KEPT = 64 << 20  # bytes
_UNPACKERS: dict[bytes, Any] = {
    b"\x1f\x8b": gzip.open,
    b"BZh91AY": bz2.open,
    b"\xfd7zXZ": lzma.open,
    b"\x28\xb5\x2f\xfd": ZstandardFile.opened,
}
_HEAD_BYTES = _BLOCK = 1 << 18


def ending(name: str) -> str:
    """ ".csv" for "a.CSV" and for "a.csv.gz"."""
    path = Path(name.lower())
    return (Path(path.stem) if path.suffix in PACKED_ENDINGS else path).suffix


def check_expansion(name: str, packed: int, unpacked: int, *, held: bool = True) -> None:
    """A file that is not `held` in memory is limited only in proportion to its size."""
    allowed = max(limits.FREE_EXPANSION_BYTES, packed * limits.MOST_EXPANSION)
    allowed = min(allowed, limits.MOST_FILE_BYTES) if held else allowed
    if unpacked > allowed:
        raise SteerError(
            f"{quoted(name)} unpacks to over {allowed >> 20:,} MB, the "
            "limit for a file of its size. If you trust it, unpack it or save it as CSV first."
        )


def check_whole(name: str, size: int) -> None:
    if size > limits.MOST_WHOLE_FILE_BYTES:
        raise SteerError(
            f"{quoted(name)} holds over {limits.MOST_WHOLE_FILE_BYTES >> 20:,} MB, the limit for its "
            "format. Cut it into several files, or save it as CSV, JSON Lines or Parquet."
        )


def check_archive(name: str, archive: zipfile.ZipFile) -> int:
    """The unpacked size. `zipfile` reads no more of a member than the size that it declares."""
    members = archive.infolist()
    unpacked = sum(member.file_size for member in members)
    check_expansion(name, archive.start_dir, unpacked)
    return unpacked


class Source:
    def __init__(self, path: Path, asked: Layout, progress: Progress, *, held: bool = True) -> None:
        """A file that is not to be `held` in memory may be of any size."""
        self.held = held
        self.path, self.name, self.asked, self.progress = path, path.name, asked, progress
        refuse_project(path)
        self.size = path.stat().st_size
        self.notes: list[str] = []
        self._unpacked: bytes | None = None  # of a small packed file, once it has been read through
        with self._open() as (stream, file):
            self.is_packed = stream is not file
            self.start: bytes = stream.read(_HEAD_BYTES)
        given = asked.encoding and decoding.known_encoding(asked.encoding)
        self.encoding = given or decoding.marked_encoding(self.start) or decoding.UTF8
        self._errors = "strict"

    @contextmanager
    def _open(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        """The unpacked bytes, and the file under them."""
        if self._unpacked is not None:
            yield (held := io.BytesIO(self._unpacked)), held
            return
        with self.path.open("rb") as file:
            magic = re.sub(rb"^BZh[1-9]", b"BZh9", file.read(8))
            file.seek(0)
            unpack = next((how for mark, how in _UNPACKERS.items() if magic.startswith(mark)), None)
            yield (unpack(file) if unpack else file), file

    def blocks(self) -> Iterator[bytes]:
        kept = io.BytesIO()
        with self._open() as (stream, file):
            keeps = stream is not file
            while block := stream.read(_BLOCK):
                self._passed(stream, file)
                if keeps := keeps and stream.tell() < _MOST_KEPT:
                    kept.write(block)
                yield block
        if keeps:
            self._unpacked = kept.getvalue()

    def _passed(self, stream: IO[bytes], file: IO[bytes]) -> None:
        check_expansion(self.name, self.size, stream.tell(), held=self.held)
        size = self.size if self._unpacked is None else len(self._unpacked)
        self.progress(STAGE, file.tell() / max(size, 1))

    def data(self) -> bytes:
        whole = io.BytesIO()
        for block in self.blocks():
            whole.write(block)
            check_whole(self.name, max(whole.tell(), self.size))
        return whole.getvalue()

    @cached_property
    def head(self) -> list[str]:
        """The first lines, all whole unless there is only one, for telling the format by."""
        text = self.start.decode(self.encoding, "replace").lstrip("\ufeff")
        lines = list(self._unfenced(iter(io.StringIO(text, newline=None))))
        return lines[:-1] if len(self.start) == _HEAD_BYTES and len(lines) > 1 else lines

    def text(self) -> str:
        text = self.data().decode(self.encoding, self._errors).lstrip("\ufeff")
        if "\r" in text or text.startswith("```"):
            return "".join(self._unfenced(iter(io.StringIO(text, newline=None))))
        return text

    def lines(self, encoding: str | None = None) -> Iterator[str]:
        """Each ends in a line feed, whatever it ended in; the last may end in nothing."""
        return self._unfenced(self._lines(encoding or self.encoding))

    def _lines(self, encoding: str) -> Iterator[str]:
        with self._open() as (stream, file):
            text = io.TextIOWrapper(stream, encoding, self._errors)
            unreported = 0
            while line := text.readline(limits.MOST_LINE_CHARACTERS):
                unreported += len(line)
                if unreported > _BLOCK:
                    unreported = 0
                    self._passed(stream, file)
                if len(line) == limits.MOST_LINE_CHARACTERS:
                    raise SteerError(
                        f"{quoted(self.name)} has a line of over {len(line):,} characters, which is "
                        "the limit. Put each document on a line of its own."
                    )
                yield line.lstrip("\ufeff")  # files that were joined have a mark at each joint

    @staticmethod
    def _unfenced(lines: Iterator[str]) -> Iterator[str]:
        """With blank lines for the code fence that a file copied from a web page may have round it."""
        first = next(lines, "")
        if re.fullmatch(r"```\w*\s*", first):
            yield "\n"
            yield from ("\n" if line.rstrip() == "```" else line for line in lines)
        elif first:
            yield first
            yield from lines

    def guess_encoding(self) -> None:
        """Choose another encoding, the first having failed, and forget what was read with it."""
        if self.asked.encoding or self.encoding != decoding.UTF8:
            raise SteerError(
                f"{quoted(self.name)} is not valid {self.encoding} text. "
                "Choose another encoding (--encoding), or save the file again as UTF-8."
            )
        good, bad = bytearray(), bytearray()
        for block in self.blocks():
            for line in block.splitlines(keepends=True):
                if not line.isascii():
                    kept = bad if "\ufffd" in line.decode("utf-8", "replace")[1:-1] else good
                    kept += line if len(kept) < _BLOCK else b""
            if len(bad) >= _BLOCK:
                break
        evidence = bytes(bad + good)
        self.encoding, self._errors = decoding.guess_encoding(evidence)
        if self.start.startswith(b"\xef\xbb\xbf"):
            self.encoding, self._errors = decoding.UTF8, decoding.PATCHED
        self.notes = [decoding.guess_note(evidence, self.encoding, self._errors)]
        vars(self).pop("head", None)
