"""Articles from Nexis, Factiva and ProQuest, given as the plain text of whatever file they came in."""

import re
from collections.abc import Iterator
from typing import Any

from steer.read.months import date_in

Record = dict[str, Any]


def _line(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?m)^[ \t\u00a0\f]{{0,100}}(?:{pattern})[ \t\u00a0]*$")


def _labels(names: str, flags: int = 0) -> re.Pattern[str]:
    return re.compile(
        rf"({'|'.join(name.strip() for name in names.split(','))}) ?:(?:\s+|$)", flags
    )


_COPYRIGHT = re.compile(
    r"(?i)(?:copyright\b|©|\(c\) ?(?:\d|copyright))|.{0,150}all rights reserved"
)
_NEXIS_START = _line(
    r"\d+ (?:of|de|sur|van|di) \d+ (?i:DOCUMENT\w{0,2})|Do[ck]ument \d+ (?:von|de|of) \d+"
)
_NEXIS_END = _line(
    "End of Document|Ende des Dokuments|Fin du document|Fin del documento|Einde van document"
)
_NEXIS_ABOVE = "BYLINE, SECTION, LENGTH, DATELINE, HIGHLIGHT, SOURCE, HEADLINE, AUTOR, RUBRIK, LÄNGE, AUTEUR, RUBRIQUE, LONGUEUR"
_NEXIS_BELOW = """LOAD-DATE, LANGUAGE, PUBLICATION-TYPE, DOCUMENT-TYPE, JOURNAL-CODE, GRAPHIC, SUBJECT, GEOGRAPHIC, INDUSTRY,
    ORGANIZATION, PERSON, COMPANY, TICKER, COUNTRY, CITY, STATE, URL, NOTES, TYPE, CORRECTION, CORRECTION-DATE, UPDATE, SPRACHE,
    GRAFIK, PUBLICATION-TYP, DATE-CHARGEMENT, LANGUE, GRAPHIQUE, TYPE-PUBLICATION"""
_ABOVE, _BELOW = _labels(_NEXIS_ABOVE), _labels(_NEXIS_BELOW)
_NEXIS = _labels(f"{_NEXIS_ABOVE}, {_NEXIS_BELOW}", re.IGNORECASE)
_FACTIVA_END = _line(
    r"(?:AN\s+)?(?:Do[ck]umento?|Документ|文件|文書) ([A-Za-z0-9]{4,12}\d{8}[a-z0-9]{5,12})"
)
_FACTIVA_TAG = re.compile(
    r"(SE|HD|BY|CR|WC|PD|ET|SN|SC|ED|PG|VOL|LA|CY|LP|TD|CT|RF|CO|IN|NS|RE|IPC|IPD|PUB|ART|CLM|NGC|GC)(?:\s+|$)"
)
_FACTIVA_NAMES = {"HD": "title", "BY": "author", "SN": "publication", "SE": "section", "LA": "language", "NS": "subject", "RE": "region"}  # fmt: skip
_COUNT = re.compile(
    r"[\d,. ]{1,9} (?:words|Wörter|mots|palabras|parole|palavras|woorden|слов\w?|字|語)"
)
_PROQUEST = _labels(
    """Full [Tt]ext, Abstract(?: \\(\\w+\\))?, Title, Authors?, Publication [a-z]+, Subjects?, Location, People, Company / organization,
    Identifier / keyword, Business indexing term, Classification, Pages, First page, Number of pages, Volume, Issue, Year, Section, column, Credit,
    Dateline, Publisher, (?:Place|Country|Language) of publication, ISSN, e-ISSN, CODEN, DOI, Source type, Document [a-zA-Z]+,
    ProQuest document ID, Copyright, Last updated, Database, Links, Illustration, Accession number"""
)
_PLAIN_NAMES = {
    "byline": "author", "autor": "author", "auteur": "author", "authors": "author", "headline": "title",
    "rubrik": "section", "rubrique": "section", "publication title": "publication", "proquest document id": "id",
}  # fmt: skip


def _paragraphs(text: str, labels: re.Pattern[str]) -> list[str]:
    """In a text file a paragraph is a block of short lines; in the other forms it is one line."""
    lines = [line.replace("\u00a0", " ").strip() for line in text.split("\n")]
    wrapped = lines.count("") > 4 and sum(len(line) > 110 for line in lines) <= len(lines) / 50
    blocks: list[list[str]] = []
    for above, line in zip(["", *lines], lines, strict=False):
        if (
            line
            and wrapped
            and above
            and not labels.match(line)
            and not above.startswith("LENGTH:")
        ):
            blocks[-1].append(line)
        elif line:
            blocks.append([line])
    return [" ".join(block) for block in blocks]


def _fields(paragraphs: list[str], labels: re.Pattern[str]) -> Record:
    found = [(m[1].lower(), one[m.end() :]) for one in paragraphs if (m := labels.match(one))]
    return {_PLAIN_NAMES.get(name, name): value for name, value in found}


def _first(paragraphs: list[str], test: Any, default: int) -> int:
    return next((place for place, one in enumerate(paragraphs) if test(one)), default)


def _is_date(line: str) -> bool:
    return not _NEXIS.match(line) and bool(date_in(line[:45]))


def is_nexis(text: str) -> bool:
    uni = _NEXIS_END.search(text) and _line("Body").search(text)
    return bool(uni or (_NEXIS_START.search(text[:20_000]) and re.search(r"[A-ZÄ-]{5}: ", text)))


def nexis_records(text: str, name: str, notes: list[str]) -> Iterator[Record]:
    if _NEXIS_START.search(text):
        return map(_classic, _NEXIS_START.split(text)[1:])
    return (_uni(part) for part in _NEXIS_END.split(text) if len(part.split()) > 5)


def _classic(article: str) -> Record:
    """The publication, the date and the headline; labelled fields; the body; more fields."""
    lines = _paragraphs(article, _NEXIS)
    dated = _first(lines[:6], _is_date, -1)
    start = fields = _first(lines[:12], _ABOVE.match, -1)
    if fields < 0:
        start = fields = dated + 1 + any(len(line) < 200 for line in lines[dated + 1 : dated + 2])
    while start < len(lines) and (_ABOVE.match(lines[start]) or lines[start] == "BODY:"):
        start += 1
    end = start + _first(lines[start:], _BELOW.match, len(lines) - start)
    while end > max(start, len(lines) - 2) and _COPYRIGHT.match(lines[end - 1]):
        end -= 1
    record = {
        "text": "\n\n".join(lines[start:end]),
        "title": lines[fields - 1] if fields > dated + 1 else None,
        "publication": lines[dated - 1] if dated > 0 else next(iter(lines), None),
    } | _fields(lines[fields:start] + lines[end:], _NEXIS)
    return record | {"date": date_in(lines[dated] if dated >= 0 else record.get("load-date") or "")}


def _uni(article: str) -> Record:
    """The headline, the publication and the date, perhaps after a cover page; then "Body"."""
    lines = [line for one in article.split("\n") if (line := one.replace("\u00a0", " ").strip())]
    start = _first(lines, "Body".__eq__, _first(lines, _NEXIS.match, 3))
    head = lines[: _first(lines[:start], _COPYRIGHT.match, start)]
    dated = len(head) - 1 - _first(head[::-1], _is_date, len(head) - 3)
    rest = lines[start + 1 :]
    end = _first(
        rest,
        lambda line: line in ("Classification", "Graphic") or line.startswith("Load-Date:"),
        len(rest),
    )
    title, publication, date = ["", "", "", *head[: dated + 1]][-3:]
    record = {"text": "\n\n".join(rest[:end]), "title": title, "publication": publication}
    record |= _fields(lines[max(dated, 0) : start] + rest[end:], _NEXIS)
    return record | {"date": date_in(date) or date_in(record.get("load-date", ""))}


def is_factiva(text: str) -> bool:
    return bool(_FACTIVA_END.search(text) and _COUNT.search(text[:50_000]))


def factiva_records(text: str, name: str, notes: list[str]) -> Iterator[Record]:
    *pieces, rest = _FACTIVA_END.split(text)
    for article, key in zip(pieces[::2], pieces[1::2], strict=True):
        lines = [
            line for one in article.split("\n") if (line := one.replace("\u00a0", " ").strip())
        ]
        tags = {found[1] for line in lines if (found := _FACTIVA_TAG.match(line))}
        yield {"id": key, **(_tagged(lines) if {"WC", "PD"} <= tags else _untagged(lines))}
    if any(_COUNT.fullmatch(line.strip().removeprefix("WC").strip()) for line in rest.split("\n")):
        notes.append("The last article is cut short, and was skipped.")


def _tagged(lines: list[str]) -> Record:
    fields: dict[str, list[str]] = {"": []}
    tag = ""
    for line in lines:
        found = _FACTIVA_TAG.match(line)
        # A paragraph can start with a word such as "IN", but a field of codes has " : " in it.
        prose = (
            tag in ("LP", "TD") and found and found[1] in ("IN", "BY", "CO", "RE", "LA", "ED", "SE")
        )
        if (
            found
            and found[1] not in fields
            and not (prose and found.end() < len(line) and " : " not in line)
        ):
            tag, line = found[1], line[found.end() :]
        fields.setdefault(tag, []).extend(filter(None, [line]))
    record = {name: " ".join(fields[tag]) for tag, name in _FACTIVA_NAMES.items() if tag in fields}
    body = [*fields.get("LP", ()), *fields.get("TD", ())]
    return {"text": "\n\n".join(body), **record, "date": date_in(" ".join(fields.get("PD", ())))}


def _untagged(lines: list[str]) -> Record:
    """A section, the headline and the byline; the number of words, the date, the source; the body."""
    count = _first(lines, _COUNT.fullmatch, 1)
    above, below = lines[max(count - 3, 0) : count], lines[count + 1 : count + 12]
    headlines = [line for line in above if not line.startswith(("By ", "Von ", "Par ", "Por "))]
    title = max(headlines, key=len, default="")
    author = " ".join(above[above.index(title) + 1 :]).removeprefix("By ") if title else None
    start = _first(below, _COPYRIGHT.match, _first(below, lambda line: len(line) > 80, 6) - 1) + 1
    source = next((line for line in below[1:3] if not re.match(r"\d\d?:\d\d", line)), None)
    return {
        "text": "\n\n".join(lines[count + 1 + start :]),
        "title": title,
        "author": author,
        "publication": source,
        "date": date_in(" ".join(below[:1])),
    }


def is_proquest(text: str) -> bool:
    return bool(re.search(r"(?m)^ProQuest document ID:\s+\d", text))


def proquest_records(text: str, name: str, notes: list[str]) -> Iterator[Record]:
    waiting: list[str] = []
    for part in _line(r"_{30,200}|Document \d+ of \d+").split(text):
        waiting += [
            line for one in part.split("\n") if (line := one.replace("\u00a0", " ").strip())
        ]
        if is_proquest(part):
            yield _proquest(waiting)
            waiting = []
        elif not any(line.lower().startswith("full text:") for line in waiting):
            waiting = []  # a cover page, and not an article with a rule in it
    if waiting:
        notes.append("The last article is cut short, and was skipped.")


def _proquest(lines: list[str]) -> Record:
    fields: dict[str, list[str]] = {}
    label = "title"
    for line in lines:
        if found := _PROQUEST.match(line):
            label = re.sub(r" \(.*", "", found[1].lower())
            fields[label] = []
        fields.setdefault(label, []).append(line[found.end() :] if found else line)
    record = {
        _PLAIN_NAMES.get(name, name): "\n\n".join(own).strip() for name, own in fields.items()
    }
    whole = record.pop("full text", "").removeprefix("Not available.")
    text = whole or record.pop("abstract", "").removeprefix("None available.")
    written = record.get("publication date", "")
    kept = {
        name: record[name].partition("\n")[0]
        for name in record
        if name not in ("abstract", "links")
    }
    return {"text": text, **kept, "date": date_in(written) or record.get("publication year")}
