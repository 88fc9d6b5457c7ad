"""The files in a folder or a zip file, and those that had to be skipped."""

import os
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from steer.support import limits
from steer.support.marks import is_unsafe_to_open
from steer.support.wording import counted, quoted_list

from . import prose
from .decoding import decode
from .values import mended

_SYSTEM_FILES = ("__MACOSX", "Thumbs.db", "desktop.ini")
MOST_NAMED = 20


@dataclass(frozen=True)
class File:
    name: str  # from the top of the folder, with forward slashes
    size: int
    read: Callable[[], bytes]
    path: Path | None = None


class Skipped(defaultdict[str, list[str]]):
    """File names, by the reason."""

    def __init__(self) -> None:
        super().__init__(list)

    def notes(self) -> list[str]:
        return [
            f"Skipped {counted(len(files), 'file')} ({reason}): {quoted_list(files, MOST_NAMED)}."
            for reason, files in self.items()
        ]


def _is_hidden(name: str) -> bool:
    return (name.startswith((".", "~$")) and name not in (".", "..")) or name in _SYSTEM_FILES


def _member_name(member: zipfile.ZipInfo) -> str:
    """Many programs write UTF-8 names without setting the flag that says so."""
    name = member.filename
    if not member.flag_bits & 0x800:
        try:
            name = name.encode("cp437").decode("utf-8")
        except UnicodeError:
            name = member.filename
    return unicodedata.normalize("NFC", name.replace("\\", "/"))


def walk(top: Path, skipped: Skipped) -> Iterator[File]:
    def refused(error: OSError) -> None:
        skipped["a folder that cannot be opened"].append(mended(Path(error.filename).name))

    for folder, folders, names in os.walk(top, onerror=refused):
        # A maildir keeps its other mailboxes in hidden folders.
        folders[:] = [n for n in folders if not _is_hidden(n) or Path(folder, n, "cur").is_dir()]
        links = [name for name in folders if Path(folder, name).is_symlink()]
        for path in (Path(folder, name) for name in names + links if not _is_hidden(name)):
            name = unicodedata.normalize(
                "NFC", decode(os.fsencode(path.relative_to(top).as_posix()))[0]
            )
            if path.is_symlink() and not Path(os.path.realpath(path)).is_relative_to(top):
                skipped["a link that leads out of the folder"].append(name)
            elif is_unsafe_to_open(path):
                skipped["a project"].append(name)
            elif path.is_file():
                yield File(name, path.stat().st_size, path.read_bytes, path)
            else:
                skipped["not an ordinary file"].append(name)


def data_of(file: File) -> bytes:
    if file.size > limits.MOST_WHOLE_FILE_BYTES:
        raise prose.Unreadable("too large")
    try:
        return file.read()
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
        raise prose.Unreadable("damaged") from None
    except RuntimeError:
        raise prose.Unreadable("locked by a password") from None
    except OSError as error:
        raise prose.Unreadable(f"not readable: {error.strerror or error}") from None


def members(archive: zipfile.ZipFile) -> Iterator[File]:
    """A zipped folder gives the same names as the folder."""
    named = [(_member_name(member), member) for member in archive.infolist() if not member.is_dir()]
    named = [pair for pair in named if not any(map(_is_hidden, pair[0].split("/")))]
    tops = {name.partition("/")[:2] for name, _ in named}
    top = "".join(tops.pop()) if len(tops) == 1 and "/" in named[0][0] else ""
    for name, member in named:
        yield File(name.removeprefix(top), member.file_size, partial(archive.read, member))
