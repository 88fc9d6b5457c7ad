"""Exports of references: RIS and the other tagged formats, and BibTeX."""

import logging
import re
from collections.abc import Iterator
from typing import Any

from steer.support.wording import counted, listed

from .latex import people, without_latex
from .source import Source
from .table import Table, frame_of
from .values import TERMINAL_CODES

_PARTS = {"text": "abstract", "id": "id", "title": "title", "date": "year"}
_LISTS = ("authors", "keywords", "subjects")
# For each column, the tags that may hold it. The first that a record has is used.
_RIS = {
    "id": "ID", "title": "TI T1", "abstract": "AB N2", "authors": "AU A1", "year": "PY Y1 DA",
    "journal": "JF JO T2 JA", "keywords": "KW", "type": "TY", "doi": "DO", "volume": "VL",
    "issue": "IS", "url": "UR", "language": "LA", "publisher": "PB",
}  # fmt: skip
_PUBMED = {
    "id": "PMID", "title": "TI BTI", "abstract": "AB OAB", "authors": "FAU AU", "year": "DP",
    "journal": "JT TA", "keywords": "OT", "subjects": "MH", "type": "PT", "volume": "VI",
    "issue": "IP", "language": "LA", "country": "PL",
}  # fmt: skip
_WEB_OF_SCIENCE = {
    "id": "UT", "title": "TI", "abstract": "AB", "authors": "AF AU", "year": "PY", "journal": "SO",
    "keywords": "DE", "subjects": "WC", "type": "DT", "doi": "DI", "volume": "VL", "issue": "IS",
    "language": "LA", "publisher": "PU", "citations": "TC",
}  # fmt: skip
_REFWORKS = {
    "id": "ID", "title": "T1", "abstract": "AB", "authors": "A1", "year": "YR FD", "journal": "JF JO T2",
    "keywords": "K1", "type": "RT", "doi": "DO", "volume": "VO", "issue": "IS", "url": "UL LK", "language": "LA", "publisher": "PB",
}  # fmt: skip
_REFWORKS_TAG = r"(RT|SR|ID|A[1-6BDNV]|T[1-3]|J[FO]|YR|FD|V[Oo]|vo|IS|[SO]P|K1|NO|ED|P[BP]|U[1-9L]|S[FLNPT]|C[LNRD]|L[AKL]|D[OBS]|OT|RD|WT|WV|WP|OL)(?: |$)"
_ENDNOTE = {
    "title": "T", "abstract": "X", "authors": "A", "year": "D 8", "journal": "J B", "keywords": "K",
    "type": "0", "doi": "R", "volume": "V", "issue": "N", "url": "U", "publisher": "I",
}  # fmt: skip
_CNKI = {
    "title": "Title", "abstract": "Summary Abstract", "authors": "Author", "year": "Year PubTime Date",
    "journal": "Source Journal", "keywords": "Keyword Keywords", "url": "Link URL",
}  # fmt: skip


def read_ris(source: Source) -> Table:
    return _table(
        _tagged(source, r"([A-Z][A-Z0-9]) {1,2}[-–—](?: |$)", "TY", ("KW", "AU", "A1")), _RIS
    )


def read_refworks(source: Source) -> Table:
    return _table(_tagged(source, _REFWORKS_TAG, "RT", ("K1",)), _REFWORKS, split=True)


def read_endnote(source: Source) -> Table:
    return _table(_tagged(source, r"%(\S)(?: |$)", "0", ("K",)), _ENDNOTE, split=True)


def read_cnki(source: Source) -> Table:
    """CNKI's own forms: "Title-题名: …", and NoteExpress's "{Title}: …". Its first tag opens every record."""
    pattern = r"\{?((?<=\{)[A-Za-z /]{2,30}(?=\})|DataType|[A-Za-z]{2,20}(?=-[一-鿿A-Z]))(?:\}|-\w{1,12})?[:：]"
    opening = next((found[1] for line in source.head if (found := re.match(pattern, line))), "")
    return _table(_tagged(source, pattern, opening), _CNKI, split=True)


def read_pubmed(source: Source) -> Table:
    return _table(_tagged(source, r"(?=[A-Z ]{4}[-–—])([A-Z]{2,4}) *[-–—] ?", "PMID"), _PUBMED)


def read_web_of_science(source: Source) -> Table:
    records = list(_tagged(source, r"([A-Z][A-Z0-9])(?: |$)", "PT", listed_tags=("AU", "AF", "CR")))
    for record in records:
        for tag in {"DE", "WC"} & record.keys():
            record[tag] = record[tag][0].split("; ")
    return _table(iter(records), _WEB_OF_SCIENCE)


def _tagged(
    source: Source, pattern: str, opening: str, listed_tags: tuple[str, ...] = ()
) -> Iterator[dict[str, list[str]]]:
    """Records of tagged lines. A line with no tag continues the one before it."""
    tagged = re.compile(pattern)
    record: dict[str, list[list[str]]] = {}
    tag = None

    def finished() -> dict[str, list[str]]:
        return {
            tag: [" ".join(lines).strip() for lines in values] for tag, values in record.items()
        }

    for written in source.lines():
        line = re.sub(TERMINAL_CODES, "", written).replace("\u00a0", " ").rstrip()
        if match := tagged.match(line):
            if match[1] == opening and record:
                yield finished()
                record = {}
            tag = match[1] if match[1] != "ER" and (match[1] == opening or tag) else None
            if tag:
                record.setdefault(tag, []).append([line[match.end() :].strip()])
        elif line and tag in listed_tags:
            record[tag].append([line.strip()])
        elif line and tag:
            record[tag][-1].append(line.strip())
    if record:
        yield finished()


def _table(
    records: Iterator[dict[str, list[str]]], columns: dict[str, str], split: bool = False
) -> Table:
    """The common fields under plain names, and the others under their tags. Lists may need a `split` at semicolons."""
    rows = []
    for record in records:
        row: dict[str, Any] = {}
        for name, tags in columns.items():
            if tag := next((tag for tag in tags.split() if any(record.get(tag, ()))), None):
                values = record.pop(tag)
                if split and name in _LISTS:
                    values = [
                        item.strip() for item in re.split("[;；]", ";".join(values)) if item.strip()
                    ]
                row[name] = (
                    values
                    if name in _LISTS
                    else ("\n" if name == "abstract" else "; ").join(values)
                )
                if name == "year" and (year := re.search(r"\d{4}", values[0])):
                    row[name] = year[0]
                    record |= {} if year[0] == values[0].strip("/") else {tag: values}
        rows.append(row | {f"{tag} field": "; ".join(values) for tag, values in record.items()})
    frame = frame_of(rows)
    first = [name for name in columns if name in frame]
    return Table(frame[first + sorted(set(frame) - set(first))], parts=_PARTS)


def read_bibtex(source: Source) -> Table:
    import bibtexparser
    from bibtexparser.middlewares import RemoveEnclosingMiddleware

    logging.getLogger("bibtexparser").setLevel(logging.ERROR)  # its failures become notes
    library = bibtexparser.parse_string(re.sub(TERMINAL_CODES, "", source.text()))
    entries, broken, strays = list(library.entries), [], []
    for block in library.failed_blocks:
        # An entry that only repeats a key or a field is still a document.
        if isinstance(entry := block.ignore_error_block, bibtexparser.model.Entry):
            entries += RemoveEnclosingMiddleware().transform(bibtexparser.Library([entry])).entries
        else:
            broken.append((block.start_line or 0) + 1)
    rows = []
    for entry in sorted(entries, key=lambda entry: entry.start_line or 0):
        row: dict[str, Any] = {"id": entry.key, "entry type": entry.entry_type.lower()}
        for field in entry.fields:
            # Text that strayed between two fields comes as part of the next one's name.
            *stray, name = re.split(r"\s*\n\s*", field.key.lower())
            if stray:
                strays.append((field.start_line or 0) + 1)
            value = " ".join(str(field.value).split())
            written = value
            value = value if name in ("url", "doi", "file") else without_latex(value)
            if name == "author":
                row["authors"] = people(written)
            elif name.endswith("keywords"):
                row[name] = [word.strip() for word in value.split(";" if ";" in value else ",")]
            else:
                row["id field" if name == "id" else name] = value
        rows.append(row)
    notes = []
    if broken:
        what = counted(len(broken), "damaged reference")
        notes.append(f"Skipped {what}, starting on line {listed(broken)}.")
    if strays:
        notes.append(f"Skipped text that belongs to no field, above line {listed(strays)}.")
    return Table(frame_of(rows), parts=_PARTS, notes=notes)
