"""Folders and zip files. One bad file is reported by name, and the rest are read."""

import os
import re
import tempfile
import unicodedata
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from steer.support import limits
from steer.support.errors import Cancelled, SteerError
from steer.support.progress import Progress
from steer.support.wording import counted, quoted, quoted_list

from . import prose
from .decoding import decode, known_encoding
from .source import STAGE, Source, check_archive, ending
from .table import Layout, Table, frame_of
from .values import mended

TABLE_ENDINGS = (
    ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json", ".jsonl", ".ndjson",
    ".parquet", ".ris", ".nbib", ".bib", ".ciw", ".ldac", ".lda-c",
)  # fmt: skip
_EXPORT = re.compile(r"\s*(?:PT\tAU\t|FN (?:Clarivate|Thomson|ISI)|PMID- \d|TY  - )")
_ABOUT = re.compile(r"(?i)(?:readme|licen[cs]e|vocab)\b.*|.*\.(?:tokens|vocab|titles)")
_SYSTEM_FILES = ("__MACOSX", "Thumbs.db", "desktop.ini")
_MOST_NAMED = 20
Load = Callable[[Path], Table]


@dataclass(frozen=True)
class _File:
    name: str  # from the top of the folder, with forward slashes
    size: int
    read: Callable[[], bytes]
    path: Path | None = None


class _Skipped(defaultdict[str, list[str]]):
    """File names, by the reason."""

    def __init__(self) -> None:
        super().__init__(list)

    def notes(self) -> list[str]:
        return [
            f"Skipped {counted(len(files), 'file')} ({reason}): {quoted_list(files, _MOST_NAMED)}."
            for reason, files in self.items()
        ]


def read_folder(folder: Path, asked: Layout, progress: Progress, load: Load) -> Table:
    skipped = _Skipped()
    return _read(folder.name, _walk(folder.resolve(), skipped), asked, progress, load, skipped)


def read_zip(source: Source, load: Load) -> Table:
    with zipfile.ZipFile(source.path) as archive:
        check_archive(source.name, archive)
        members = [
            (_member_name(member), member) for member in archive.infolist() if not member.is_dir()
        ]
        members = [pair for pair in members if not any(map(_is_hidden, pair[0].split("/")))]
        # A zipped folder gives the same ids as the folder.
        tops = {name.partition("/")[:2] for name, _ in members}
        top = "".join(tops.pop()) if len(tops) == 1 and "/" in members[0][0] else ""
        files = (
            _File(name.removeprefix(top), member.file_size, partial(archive.read, member))
            for name, member in members
        )
        return _read(source.name, files, source.asked, source.progress, load, _Skipped())


def read_one(source: Source) -> Table:
    file = _File(source.name, source.size, source.data)
    skipped = _Skipped()
    table = _documents([file], source.asked, source.progress, skipped)
    if skipped:
        raise SteerError(f"{quoted(source.name)} cannot be read: it is {next(iter(skipped))}.")
    return table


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


def _walk(top: Path, skipped: _Skipped) -> Iterator[_File]:
    def refused(error: OSError) -> None:
        skipped["a folder that cannot be opened"].append(mended(Path(error.filename).name))

    for folder, folders, names in os.walk(top, onerror=refused):
        folders[:] = [name for name in folders if not _is_hidden(name)]
        links = [name for name in folders if Path(folder, name).is_symlink()]
        for path in (Path(folder, name) for name in names + links if not _is_hidden(name)):
            name = unicodedata.normalize(
                "NFC", decode(os.fsencode(path.relative_to(top).as_posix()))[0]
            )
            if path.is_symlink() and not Path(os.path.realpath(path)).is_relative_to(top):
                skipped["a link that leads out of the folder"].append(name)
            elif path.is_file():
                yield _File(name, path.stat().st_size, path.read_bytes, path)
            else:
                skipped["not an ordinary file"].append(name)


def _read(
    name: str,
    found: Iterator[_File],
    asked: Layout,
    progress: Progress,
    load: Load,
    skipped: _Skipped,
) -> Table:
    files = []
    for file in found:
        files.append(file)
        if len(files) % 1000 == 0:
            progress("Listing the files", 0)
        if len(files) > limits.MOST_FILES:
            raise SteerError(
                f"{quoted(name)} has over {limits.MOST_FILES:,} files, which is the limit. "
                "Choose a folder inside it."
            )
    files.sort(
        key=lambda file: [
            part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", file.name)
        ]
    )
    tables = [file for file in files if _is_table(file, look=len(files) <= 200)]
    named = {file.name for file in tables}
    others = [file for file in files if file.name not in named]
    texts = [
        file
        for file in others
        if ending(file.name) in ("", *prose.ENDINGS) or ending(file.name)[1:].isdigit()
    ]
    if tables and all(_ABOUT.fullmatch(PurePosixPath(file.name).name) for file in texts):
        table = _tables(tables, others, load, skipped)
    else:
        taken = {file.name for file in texts}
        for file in files:
            if file.name not in taken:
                reason = (
                    "a table among documents"
                    if file.name in named
                    else "not text, Markdown, HTML, PDF or .docx"
                )
                skipped[reason].append(file.name)
        table = _documents(texts, asked, progress, skipped)
    if not len(table.frame):
        raise SteerError(
            " ".join([f"{quoted(name)} has no documents that can be read.", *skipped.notes()])
            + " Choose a folder of text, Markdown, HTML, PDF or Word files."
        )
    table.notes += skipped.notes()
    return table


def _is_table(file: _File, look: bool) -> bool:
    if ending(file.name) in TABLE_ENDINGS or PurePosixPath(file.name).name.startswith("docword."):
        return True
    try:  # exports of references come as .txt files, a few hundred references in each
        return (
            look
            and ending(file.name) == ".txt"
            and bool(_EXPORT.match(decode(_data(file)[:40])[0]))
        )
    except prose.Unreadable:
        return False


def _data(file: _File) -> bytes:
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


def _documents(files: list[_File], asked: Layout, progress: Progress, skipped: _Skipped) -> Table:
    encoding = asked.encoding and known_encoding(asked.encoding)
    remarks = defaultdict(list)

    def records() -> Iterator[dict[str, str]]:
        for number, file in enumerate(files):
            progress(STAGE, number / len(files))
            try:
                document = prose.read_prose(file.name, _data(file), encoding)
            except prose.Unreadable as reason:
                skipped[str(reason)].append(file.name)
                continue
            if document.guessed:
                remarks[
                    f"Not UTF-8 throughout, and read as {document.guessed} (--encoding)"
                ].append(file.name)
            if document.blank_pages:
                remarks["Some pages have no text, and may be scans"].append(file.name)
            record = {"id": file.name, "text": document.text, **document.metadata}
            folder = file.name.rpartition("/")[0]
            yield record | {"folder": folder} if folder else record

    table = Table(frame_of(records()), parts={"id": "id"})
    table.notes = [
        f"{remark}: {quoted_list(names, _MOST_NAMED)}." for remark, names in remarks.items()
    ]
    table.layout = Layout(encoding=encoding or "utf-8")
    return table


def _tables(files: list[_File], others: list[_File], load: Load, skipped: _Skipped) -> Table:
    """Several exports as one table."""
    tables: dict[str, Table] = {}
    with tempfile.TemporaryDirectory(prefix="steer-") as scratch:

        def on_disk(file: _File) -> Path:
            # Only the last part of a member's name is used, so that it cannot point elsewhere.
            path = file.path or Path(scratch, re.sub(r"[^\w.-]", "_", file.name.rpartition("/")[2]))
            if file.path is None:
                path.write_bytes(_data(file))
            return path

        for file in others:
            if not _ABOUT.fullmatch(PurePosixPath(file.name).name):
                skipped["not a table, like the rest"].append(file.name)
            else:
                try:
                    on_disk(file)  # it may be the vocabulary of a bag of words
                except prose.Unreadable as reason:
                    skipped[str(reason)].append(file.name)
        for file in files:
            try:
                tables[file.name] = load(on_disk(file))
            except Cancelled:
                raise
            except (SteerError, prose.Unreadable) as reason:
                skipped[str(reason).rstrip(".")].append(file.name)
    if len(tables) < 2:
        return next(iter(tables.values()), Table(pd.DataFrame()))
    first = next(iter(tables.values()))
    frames = [table.frame.assign(**{"source file": name}) for name, table in tables.items()]
    notes = [f"Joined {counted(len(tables), 'file')} into one table."]
    notes += [f"{name}: {note}" for name, table in tables.items() for note in table.notes]
    parts = first.parts or ({"id": "id"} if "id" in first.frame else {})
    return Table(
        pd.concat(frames, ignore_index=True), parts=parts, verbatim=first.verbatim, notes=notes
    )
