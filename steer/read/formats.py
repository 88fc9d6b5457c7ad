"""Which format a file is in, by its content first and its name second, and the table that it holds."""

import csv
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

import pyarrow as pa

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import listed, quoted

from . import (
    bibliographies,
    contents,
    delimited,
    folders,
    lines,
    prose,
    records,
    spreadsheets,
    statistical,
)
from .decoding import looks_binary
from .exports import mail, posts
from .guard import looks_like
from .headers import known_names
from .sizing import check_ahead, check_members
from .source import Source, ending
from .table import Layout, Table
from .values import mended


class Format(NamedTuple):
    label: str
    read: Callable[[Source], Table]
    is_text: bool = True


FORMATS = {
    "csv": Format("Table (CSV, TSV)", delimited.read_delimited),
    "excel": Format("Spreadsheet", spreadsheets.read_workbook, False),
    "json": Format("JSON", records.read_json),
    "jsonl": Format("JSON Lines", records.read_json_lines),
    "parquet": Format("Parquet", records.read_parquet, False),
    "ris": Format("RIS references", bibliographies.read_ris),
    "pubmed": Format("PubMed export", bibliographies.read_pubmed),
    "wos": Format("Web of Science tagged text", bibliographies.read_web_of_science),
    "bibtex": Format("BibTeX references", bibliographies.read_bibtex),
    "refworks": Format("RefWorks references", bibliographies.read_refworks),
    "endnote": Format("EndNote references", bibliographies.read_endnote),
    "cnki": Format("CNKI references", bibliographies.read_cnki),
    **{
        name: Format(label, partial(statistical.read_data_file, kind=name), False)
        for name, label in (("spss", "SPSS data"), ("stata", "Stata data"), ("r", "R data"))
    },
    "mail": Format("Mail", mail.read_mail),
    **{
        name: Format(export.label, partial(folders.read_one, kind=name))
        for name, export in contents.EXPORTS.items()
    },
    "xml": Format("XML or TEI", partial(folders.read_one, kind="xml")),
    "gutenberg": Format("A Project Gutenberg book, by paragraph", lines.read_book),
    "mallet": Format("MALLET: name, label, text", lines.read_mallet),
    "ldac": Format("LDA-C word counts", lines.read_ldac),
    "uci": Format("UCI word counts", lines.read_uci),
    "lines": Format("A document on each line", lines.read_lines),
    "paragraphs": Format("A document in each paragraph", lines.read_paragraphs),
    "document": Format("One document", folders.read_one, False),
}
_ALIASES = {
    "tsv": "csv",
    "xlsx": "excel",
    "xls": "excel",
    "ods": "excel",
    "ndjson": "jsonl",
    "bib": "bibtex",
    **dict.fromkeys(("mbox", "eml"), "mail"),
    **dict.fromkeys(("srt", "vtt"), "transcript"),
    "tei": "xml",
}
_BY_ENDING = {
    ".ris": "ris",
    ".nbib": "pubmed",
    ".bib": "bibtex",
    ".ldac": "ldac",
    ".lda-c": "ldac",
    ".eml": "mail",
    ".mbox": "mail",
    ".srt": "transcript",
    ".vtt": "transcript",
}
_SIGNATURES = {
    "pubmed": r"\A\s*PMID- ?\d",
    "ris": r"\A(?:.{0,200}\n){0,10}TY {1,2}- \w+ *\n\s*[A-Z][A-Z0-9] {1,2}-",
    "wos": r"\A\s*(?:FN .*\nVR .*\n\s*)?PT [A-Z] *\n",
    "bibtex": r"(?m)^ *@\w+ *\{[^\n=]*,\s*[\w-]+\s*=",
    "refworks": r"\A(?:.{0,200}\n){0,5}RT [A-Z].{2,40}\n(?:.*\n){0,12}?\s*(?:A1|T1) ",
    "endnote": r"\A\s*%0 [A-Z].{2,40}\n\s*%\S ",
    "cnki": r"\A\s*(?:(?:DataType: \d+\s+)?[A-Z][A-Za-z]+-[一-鿿]{1,8}[:：]|\{Reference Type\}:)",
    "uci": r"\A(?:\d+ *\n){3}\d+ \d+ \d+ *\n",
}
_DAMAGE = (
    ValueError, OverflowError, EOFError, NotImplementedError, csv.Error, zipfile.BadZipFile, zlib.error,
    lzma.LZMAError, pa.ArrowException,
)  # fmt: skip


def read_table(
    path: Path, asked: Layout | None = None, progress: Progress = silent, *, within: bool = False
) -> Table:
    """A file or folder as rows and columns. One `within` a folder is yet to be joined to the others."""
    asked, name = asked or Layout(), mended(path.name or path.resolve().name)
    if asked.header_row is not None and (
        not isinstance(asked.header_row, int) or not 0 <= asked.header_row <= 10_000
    ):
        raise SteerError("The header row is a number from 1 to 10,000, or 0 if there is none.")
    with explained(path):
        table = _read(path, asked, progress)
        table = table if within else posts.as_posts(table)
    if not len(table.frame) or not table.frame.shape[1]:
        raise SteerError(
            f"{quoted(name)} has no documents in it. Check that it was saved whole, "
            "and that the format and header row are right (--format, --header-row)."
        )
    table.name = name
    return table


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turns whatever stops a `path` from being read into an error that names the cause."""
    name = mended(path.name or path.resolve().name)
    try:
        yield
    except FileNotFoundError:
        raise SteerError(f"There is no file or folder {quoted(path)}. Check the name.") from None
    except prose.Unreadable as reason:
        raise SteerError(f"{quoted(name)} cannot be read: it is {reason}.") from None
    except RecursionError:
        raise SteerError(
            f"{quoted(name)} is nested more than {limits.MOST_NESTING} levels deep. Flatten it."
        ) from None
    except MemoryError:
        raise SteerError(
            f"There is not enough memory to read {quoted(name)}. Try a part of it."
        ) from None
    except (OSError, *_DAMAGE) as error:
        if isinstance(error, OSError) and error.strerror:
            raise SteerError(f"Could not read {quoted(name)}: {error.strerror}.") from error
        raise SteerError(
            f"{quoted(name)} is damaged, cut short or not in the format that it seems to be "
            f"({str(error)[:100]}). Save or download it again."
        ) from error


def _read(path: Path, asked: Layout, progress: Progress) -> Table:
    load = partial(read_table, asked=asked, progress=progress, within=True)
    asked = replace(asked, format=_chosen(asked))
    if path.is_dir():
        return folders.read_folder(path, asked, progress, load)
    if path.stat().st_size > limits.MOST_FILE_BYTES:
        raise SteerError(
            f"{quoted(path.name)} is over {limits.MOST_FILE_BYTES >> 30} GB, which is the limit. "
            "Fit a sample (--sample), and label the rest with `steer infer`."
        )
    if not path.is_file():
        raise SteerError(f"{quoted(path)} is not an ordinary file. Save its content to one first.")
    source = Source(path, asked, progress)
    detected = _by_bytes(source)
    if detected == "zip":
        return folders.read_zip(source, load)
    try:
        return _read_as(source, _chosen(asked) or detected)
    except UnicodeError:
        source.guess_encoding()
        return _read_as(source, _chosen(asked) or detected)


def format_of(source: Source) -> str:
    """The format that was asked for, or else the one that a `source` seems to be in."""
    return _chosen(source.asked) or _by_bytes(source) or _by_text(source)


def _read_as(source: Source, name: str | None) -> Table:
    name = name or _by_text(source)
    check_ahead(source, name)
    table = FORMATS[name].read(source)
    found = table.layout.format
    encoding = table.layout.encoding or (source.encoding if FORMATS[name].is_text else None)
    table.layout = replace(
        table.layout, format=found if found in FORMATS else name, encoding=encoding
    )
    table.notes[:0] = source.notes
    return table


def _chosen(asked: Layout) -> str | None:
    if asked.format is None:
        return None
    name = _ALIASES.get(asked.format.lower(), asked.format.lower())
    if name not in FORMATS:
        raise SteerError(
            f"There is no format {quoted(asked.format)}. Use {listed(FORMATS, 20, 'or')}."
        )
    return name


def _by_bytes(source: Source) -> str | None:
    start, suffix = source.start, ending(source.name)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        check_members(source.name, source.path)
        members = zipfile.ZipFile(
            source.path if zipfile.is_zipfile(source.path) else io.BytesIO(source.data())
        ).namelist()
        if (
            "xl/workbook.xml" in members
            or "xl/workbook.bin" in members
            or b"opendocument.spreadsheet" in start[:100]
            or suffix == ".ods"
        ):
            return "excel"
        return "document" if "word/document.xml" in members else "zip"
    if start.startswith(b"SQLite format 3"):
        raise SteerError(
            f"{quoted(source.name)} is a database, not a file of documents. Export its table as CSV."
        )
    if start.startswith(b"#doc source pos"):
        raise SteerError(
            f"{quoted(source.name)} is a model that MALLET trained, not a file of documents. "
            "Import it as a trained model (`steer import`)."
        )
    if kind := statistical.kind_of(start, suffix):
        return kind
    if start[:20].lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{\\rtf"):
        return "document"
    if suffix in (".doc", ".msg", ".pst", ".pkl", ".pickle") or start[257:262] == b"ustar":
        raise SteerError(
            f"{quoted(source.name)} is in a format that steer does not read. Save documents as "
            ".docx or text, mail as mbox, a table as CSV, and a folder as a zip file."
        )
    marks = {b"\xd0\xcf\x11\xe0": "excel", b"PAR1": "parquet", b"%PDF-": "document"}
    return next((name for mark, name in marks.items() if start.startswith(mark)), None)


def _by_text(source: Source) -> str:
    head, suffix = source.head, ending(source.name)
    text = "".join(head[:60])
    if not text.strip():
        return "lines"
    if looks_binary(text):
        raise SteerError(
            f"{quoted(source.name)} is not text, nor any other format that steer reads. Choose a "
            "table, a spreadsheet, an export of references, or a folder of documents."
        )
    if source.asked.separator or source.asked.header_row is not None:
        return "csv"
    if suffix in (*prose.HTML, *prose.MARKDOWN, ".pdf", ".docx"):
        return "document"
    if contents.is_xml(source.name, text):
        return "xml"
    if posts.ASSIGNMENT.match(text):
        return "json"
    if suffix in (".json", ".jsonl", ".ndjson") or re.match(r'\s*(?:\[\s*)?\{\s*"', text):
        first = next(line for line in head if line.strip()).strip()
        whole = first in ("{", "[") or first.startswith(("[{", "//"))
        return (
            "jsonl"
            if records.has_json_lines(head) or (suffix in (".jsonl", ".ndjson") and not whole)
            else "json"
        )
    for name, signature in _SIGNATURES.items():
        if suffix not in (".csv", ".tsv") and re.search(signature, text[:5000]):
            return name
    if suffix not in (".csv", ".tsv"):
        start = "".join(head)
        if mail.is_mbox(start) or mail.is_message(start):
            return "mail"
        if export := contents.export_in(start):
            return export
        if prose.GUTENBERG.search(start[:50_000]):
            return "gutenberg"
    if suffix in _BY_ENDING:
        return _BY_ENDING[suffix]
    if ":" in text and all(lines.LDAC_LINE.fullmatch(line) for line in head[:20] if line.strip()):
        return "ldac"
    if re.match(r"(?i)\s*<(?:!doctype )?html", text):
        if contents.export_in(prose.html_prose("".join(head)).text):
            return "document"
        raise SteerError(
            f"{quoted(source.name)} is a web page, perhaps from a download that failed. "
            "Save the file again, or rename it to end in .html to read it as one document."
        )
    tabular = suffix in (".csv", ".tsv", ".tab")
    if delimited.find_separator(head, sure=not tabular) or (tabular and known_names(head[:1])):
        return "csv"
    if not tabular and lines.has_mallet_lines(head) and not looks_like(text):
        return "mallet"
    if kind := looks_like("".join(head)):
        raise SteerError(
            f"{quoted(source.name)} looks like {kind}, which would make nonsense of the topics. Export it "
            "in another form, such as CSV. To read it all the same, choose a document on each line (--format lines)."
        )
    return "csv" if tabular else "paragraphs" if lines.has_paragraphs(head) else "lines"


def is_readable(name: str) -> bool:
    """Whether a file's name suggests documents. Reading it goes by its content, whatever its name."""
    return ending(name) in (
        *folders.TABLE_ENDINGS,
        *contents.ENDINGS,
        ".zip",
        ".dat",
        ".js",
    ) or name.endswith(".zst")
