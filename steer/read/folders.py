"""Folders and zip files. One bad file is reported by name, and the rest are read."""

import gzip
import io
import os
import re
import tempfile
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import pandas as pd

from steer.support.errors import Cancelled, SteerError
from steer.support.progress import Progress
from steer.support.wording import counted, quoted, quoted_list

from . import prose
from .bundles import read_bundle
from .contents import CONVERSATIONS, ENDINGS, contents
from .decoding import known_encoding, marked_encoding
from .exports import mail, threads
from .guard import looks_like
from .listing import MOST_NAMED, File, Skipped, data_of, members, walk
from .sizing import check_files
from .source import STAGE, Source, check_archive, ending
from .table import Layout, Table, frame_of
from .values import sample_of

TABLE_ENDINGS = (
    ".csv", ".tsv", ".tab", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".json", ".jsonl", ".ndjson",
    ".parquet", ".ris", ".nbib", ".bib", ".ciw", ".ldac", ".lda-c", ".enw", ".mbox", ".mbx", ".sav", ".zsav", ".dta", ".rds", ".rda", ".rdata",
)  # fmt: skip
_EXPORT = re.compile(
    r"\s*(?:PT\tAU\t|FN (?:Clarivate|Thomson|ISI)|PMID- \d|TY  - |RT [A-Z]|%0 [A-Z]|DataType: \d|SrcDatabase-|\{Reference Type)"
)
_ABOUT = re.compile(r"(?i)(?:readme|licen[cs]e|vocab)\b.*|.*\.(?:tokens|vocab|titles)")
_IN_MAILDIR = re.compile(r"(?:^|/)(?:cur|new)/\d+\.[^/]+$")
Load = Callable[[Path], Table]


def read_folder(folder: Path, asked: Layout, progress: Progress, load: Load) -> Table:
    skipped, count = Skipped(), 0
    for _, folders, names in os.walk(folder):  # counting is far quicker than listing
        folders[:] = [name for name in folders if not name.startswith(".")]
        check_files(folder.name, count := count + len(names))
    return _read(folder.name, walk(folder.resolve(), skipped), asked, progress, load, skipped)


def read_zip(source: Source, load: Load) -> Table:
    with zipfile.ZipFile(source.path) as archive:
        check_archive(source.name, archive)
        return _read(source.name, members(archive), source.asked, source.progress, load, Skipped())


def read_one(source: Source, kind: str | None = None) -> Table:
    """A file that is no table, as the `kind` that was asked for or that it seems to be."""
    file = File(source.name, source.size, source.data)
    skipped = Skipped()
    asked = replace(source.asked, format=kind or (source.asked.format and "document"))
    table = _documents([file], asked, source.progress, skipped, alone=True)
    if skipped:
        raise SteerError(f"{quoted(source.name)} cannot be read: it is {next(iter(skipped))}.")
    return table


def _read(
    name: str,
    found: Iterator[File],
    asked: Layout,
    progress: Progress,
    load: Load,
    skipped: Skipped,
) -> Table:
    files = []
    for file in found:
        files.append(file)
        if len(files) % 1000 == 0:
            progress("Listing the files", 0)
        check_files(name, len(files))
    files.sort(
        key=lambda file: [
            part.zfill(20) if part.isdigit() else part for part in re.split(r"(\d+)", file.name)
        ]
    )
    if not asked.format and (bundle := read_bundle(name, files, skipped)):
        bundle.notes += skipped.notes()
        return bundle
    tables = [file for file in files if _is_table(file, look=len(files) <= 200)]
    named = {file.name for file in tables}
    others = [file for file in files if file.name not in named]
    texts = [
        file
        for file in others
        if ending(file.name) in ("", ".", *ENDINGS)
        or ending(file.name)[1:].isdigit()
        or _IN_MAILDIR.search(file.name)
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
                    else "not text, nor another kind of document"
                )
                skipped[reason].append(file.name)
        table = _documents(texts, asked, progress, skipped)
        if not asked.format and table.layout.format == "document":
            _check_prose(name, table)
        table.layout = replace(table.layout, format=None)
    if not len(table.frame):
        raise SteerError(
            " ".join([f"{quoted(name)} has no documents that can be read.", *skipped.notes()])
            + " Choose a folder of text, Markdown, HTML, PDF or Word files."
        )
    table.notes += skipped.notes()
    return table


def _is_table(file: File, look: bool) -> bool:
    if ending(file.name) in TABLE_ENDINGS or PurePosixPath(file.name).name.startswith("docword."):
        return True
    if ending(file.name) == "" and file.name.endswith((".zst", ".bz2", ".xz")):
        return True  # Reddit's dumps are named so
    if not look or ending(file.name) not in ("", ".txt"):
        return False
    # Exports of references come as .txt files, a few hundred references in each; so do mailing lists.
    with suppress(prose.Unreadable, OSError, EOFError, zlib.error):
        start = data_of(file)
        if start.startswith(b"\x1f\x8b"):
            start = gzip.GzipFile(fileobj=io.BytesIO(start)).read(600)
        start = start[:600]
        head = start.decode(marked_encoding(start) or "utf-8", "replace").lstrip("\ufeff")
        return bool(_EXPORT.match(head)) or mail.is_mbox(head)
    return False


def _check_prose(name: str, table: Table) -> None:
    kinds = [looks_like(text) for text in sample_of(table.frame["text"], 20)]
    if len(found := [kind for kind in kinds if kind]) > len(kinds) / 2:
        raise SteerError(
            f"Most files in {quoted(name)} look like {found[0]}, which would make nonsense of the topics. "
            "If they are the documents, say so with --format document."
        )


def _documents(
    files: list[File], asked: Layout, progress: Progress, skipped: Skipped, alone: bool = False
) -> Table:
    """Its layout has a format if all the files are of one kind. A file may be read `alone`, or in a folder."""
    encoding = asked.encoding and known_encoding(asked.encoding)
    remarks, kinds = defaultdict(list), set[str]()

    def records() -> Iterator[dict[str, Any]]:
        for number, file in enumerate(files):
            progress(STAGE, number / len(files))
            try:
                found = contents(file.name, data_of(file), encoding, asked.format, alone=alone)
            except prose.Unreadable as reason:
                skipped[str(reason)].append(file.name)
                continue
            kinds.add(found.kind)
            if guessed := found.read.guessed:
                remarks[f"Not UTF-8 throughout, and read as {guessed} (--encoding)"].append(
                    file.name
                )
            if found.read.blank_pages:
                remarks["Some pages have no text, and may be scans"].append(file.name)
            for note in found.notes:
                remarks[note].append(file.name)
            yield from _placed(found.records, file.name, alone)

    frame = frame_of(records())
    notes = [
        remark
        if remark.endswith(".") and (alone or "(--" in remark)
        else f"{remark.rstrip('.')}: {quoted_list(names, MOST_NAMED)}."
        for remark, names in remarks.items()
    ]
    table = Table(frame, parts={"id": "id"} if "id" in frame else {}, notes=notes)
    if kinds.intersection(CONVERSATIONS):
        table = threads.conversation(threads.linked(frame), notes)
    table.layout = Layout(kinds.pop() if len(kinds) == 1 else None, encoding or "utf-8")
    return table


def _placed(records: list[dict[str, Any]], name: str, alone: bool) -> Iterator[dict[str, Any]]:
    """The records of one file, with ids and the place that they came from."""
    folder = name.rpartition("/")[0]
    for number, record in enumerate(records, 1):
        if len(records) == 1:
            record = {"id": name, **record}
        elif not alone:
            record = {"id": f"{name}#{number}", **record, "source file": name}
        yield record | {"folder": folder} if folder else record


def _tables(files: list[File], others: list[File], load: Load, skipped: Skipped) -> Table:
    """Several exports as one table."""
    tables: dict[str, Table] = {}
    with tempfile.TemporaryDirectory(prefix="steer-") as scratch:

        def on_disk(file: File) -> Path:
            # Only the last part of a member's name is used, so that it cannot point elsewhere.
            path = file.path or Path(scratch, re.sub(r"[^\w.-]", "_", file.name.rpartition("/")[2]))
            if file.path is None:
                path.write_bytes(data_of(file))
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
    shared = [note for note in first.notes if all(note in table.notes for table in tables.values())]
    notes += shared + [
        f"{name}: {n}" for name, table in tables.items() for n in table.notes if n not in shared
    ]
    parts = first.parts or ({"id": "id"} if "id" in first.frame else {})
    frame = pd.concat(frames, ignore_index=True)
    frame = (
        threads.linked(frame) if all(t.layout.format == "mail" for t in tables.values()) else frame
    )
    return replace(first, frame=frame, parts=parts, notes=notes, layout=Layout(), sheets=[])
