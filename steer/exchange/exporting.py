"""Writing a version's results as a file, a zip file or a folder."""

import tempfile
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from steer.analysis.curation.vocabulary import vocabulary_table
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.files import check_free, new_file
from steer.support.progress import Progress, silent
from steer.support.wording import quoted, quoted_list

from . import mallet, results, tables
from .report import Charts, Provenance, report_html


@dataclass(frozen=True)
class Results:
    """What can be exported of one version. The slower parts are made only when they are asked for."""

    file: Path  # the project's own, which must not be written over
    model: Model
    documents: Callable[[], pd.DataFrame]  # text, metadata and codes
    sets: dict[str, Any]
    script: Callable[[], str]
    provenance: Callable[[], Provenance]
    charts: Callable[[], Charts]
    explorer: Callable[[], str]  # the interactive report
    texts: bool = True  # whether a report may quote the documents


TABLES: dict[str, Callable[[Results], pd.DataFrame]] = {
    "documents": lambda source: results.document_table(source.model, source.documents()),
    "topics": lambda source: results.topic_table(source.model),
    "words": lambda source: results.word_table(source.model),
    "vocabulary": lambda source: vocabulary_table(source.model.corpus),
    "sets": lambda source: results.set_table(source.sets),
    "corpus": lambda source: results.corpus_table(source.model, source.documents()),
    "counts": lambda source: results.count_table(source.model),
    "by-topic": lambda source: results.reading_table(source.model),
}
# Each part's name in a folder, and the endings that it can have alone.
PARTS: dict[str, tuple[str, tuple[str, ...]]] = {
    **{name: (f"{name}.csv", tables.ENDINGS) for name in TABLES},
    "corpus": ("corpus.jsonl", tables.ENDINGS),
    "mallet": ("mallet-state.gz", (".gz",)),
    "mallet-documents": ("mallet-documents.txt", (".txt",)),
    "ldavis": ("ldavis.json", (".json", ".npz")),
    "script": ("edits.jsonl", (".jsonl",)),
    "report": ("report.html", (".html", ".htm")),
    "interactive": ("interactive-report.html", (".html", ".htm")),
    "charts": ("charts", (".svg",)),
}
_WITH_TEXTS = ("documents", "corpus", "by-topic", "mallet", "mallet-documents", "script")
_BUNDLES = ("", ".zip")


def write_results(
    source: Results,
    path: str | PathLike[str],
    *,
    what: str | Sequence[str] | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[str]:
    """Write the current version's results in the format that the path's ending names.

    `what` is one of PARTS, or several for a workbook, a .zip or a folder (a path with no ending).
    Returns notes on anything that the format could not hold as it was.
    """
    path = Path(path)
    ending = "" if path.is_dir() else path.suffix.lower()
    parts = _choose(source, path, ending, [what] if isinstance(what, str) else list(what or ()))
    if not source.texts and (holding := [part for part in parts if part in _WITH_TEXTS]):
        if what or holding == parts:
            raise SteerError(
                f"{quoted_list(holding)} cannot be written without the documents' texts."
            )
        parts = [part for part in parts if part not in holding]
    if path.exists() and path.samefile(source.file):
        raise SteerError(f"{quoted(path)} is the project itself. Choose another name.")
    if not ending:
        return _write_folder(source, path, parts, overwrite, progress)
    check_free(path, overwrite)
    progress(f"Writing {path.name}", 0)
    if ending == ".zip":
        return _write_archive(source, path, parts, overwrite, progress)
    if ending == ".xlsx":
        sheets = {part: TABLES[part](source) for part in parts}
        return tables.write_sheets(sheets, path, overwrite=overwrite)
    return _write(source, parts[0], path, overwrite)


def _choose(source: Results, path: Path, ending: str, asked: list[str]) -> list[str]:
    suited = [part for part, (_, endings) in PARTS.items() if ending in (*endings, *_BUNDLES)]
    if not suited:
        known = dict.fromkeys(ending for _, endings in PARTS.values() for ending in endings)
        raise SteerError(
            f"steer cannot write {quoted(path.name)}. End the name with {', '.join(known)} or .zip, "
            "or give a folder's name, with no ending."
        )
    for part in asked:
        if part not in PARTS:
            choices = quoted_list(PARTS, len(PARTS), "or")
            raise SteerError(f"There is no part {quoted(part)} to export. Choose {choices}.")
        if part not in suited:
            raise SteerError(
                f"{quoted(part)} cannot be written as {ending}. "
                f"End the name with {quoted_list(PARTS[part][1], last='or')}."
            )
    asked, several = list(dict.fromkeys(asked)), ending in (*_BUNDLES, ".xlsx")
    if len(asked) > 1 and not several:
        raise SteerError(f"A {ending} file holds one part. For several, write a folder or a .zip.")
    if asked or not several:
        return asked or suited[:1]
    needless = {"sets": not source.sets, "corpus": ending == ".xlsx"}
    return [part for part in suited if not needless.get(part)]


def _write(source: Results, part: str, path: Path, overwrite: bool = False) -> list[str]:
    if part in TABLES:
        return tables.write_table(TABLES[part](source), path, overwrite=overwrite)
    with new_file(path, overwrite=overwrite) as scratch:
        if part == "mallet":
            return mallet.write_state(source.model, scratch)
        if part == "mallet-documents":
            return mallet.write_documents(source.model, scratch)
        if part == "ldavis":
            return results.write_ldavis(source.model, scratch)
        if part == "report":
            text = report_html(
                source.model, source.provenance(), source.charts(), texts=source.texts
            )
        elif part == "interactive":
            text = source.explorer()
        elif part == "charts":
            text = source.charts()["topic-sizes"]()
        else:
            text = source.script()
        scratch.write_text(text, "utf-8", newline="\n")
    return []


def _fill(source: Results, folder: Path, parts: list[str], progress: Progress) -> list[str]:
    """Write parts into an empty folder."""
    notes = []
    for done, part in enumerate(parts):
        path = folder / PARTS[part][0]
        progress(f"Writing {path.name}", done / len(parts))
        if part == "charts":
            path.mkdir()
            for name, chart in source.charts().items():
                (path / f"{name}.svg").write_text(chart(), "utf-8")
        else:
            notes += [f"{path.name}: {note}" for note in _write(source, part, path)]
    return notes


def _files(folder: Path) -> list[Path]:
    return sorted(file.relative_to(folder) for file in folder.rglob("*") if file.is_file())


def _write_archive(
    source: Results, path: Path, parts: list[str], overwrite: bool, progress: Progress
) -> list[str]:
    with new_file(path, overwrite=overwrite) as scratch, tempfile.TemporaryDirectory() as folder:
        notes = _fill(source, Path(folder), parts, progress)
        with zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for file in _files(Path(folder)):
                archive.write(folder / file, file)
    return notes


def _write_folder(
    source: Results, path: Path, parts: list[str], overwrite: bool, progress: Progress
) -> list[str]:
    """Nothing appears until all is written. Other files in an existing folder are left alone."""
    if not path.is_dir():
        check_free(path, False)
    taken = [PARTS[part][0] for part in parts if (path / PARTS[part][0]).exists()]
    if taken and not overwrite:
        raise SteerError(
            f"{quoted(path)} already has {quoted_list(taken)}. "
            "Choose another folder, or allow overwriting (--overwrite)."
        )
    try:
        near = path if path.is_dir() else path.parent
        with tempfile.TemporaryDirectory(prefix=".", dir=near) as folder:
            notes = _fill(source, Path(folder), parts, progress)
            for file in _files(Path(folder)):
                (path / file).parent.mkdir(parents=True, exist_ok=True)
                (folder / file).replace(path / file)
    except OSError as error:
        raise SteerError(
            f"Could not write to {quoted(path)}: {error.strerror or error}. Choose another folder."
        ) from error
    return notes
