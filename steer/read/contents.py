"""The documents in one file that is not a table: itself, or the articles, messages or turns in it."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from steer.support import limits

from . import prose
from .decoding import decode
from .exports import chats, mail, markup, news, transcripts, whatsapp
from .source import ending

ENDINGS = (*prose.ENDINGS, ".eml", ".xml", ".tei", ".srt", ".vtt", ".sbv")
CONVERSATIONS = ("mail", "whatsapp", "telegram")


class Export(NamedTuple):
    label: str
    holds: Callable[[str], bool]
    records: Callable[
        [str, str, list[str]], Iterable[dict[str, Any]]
    ]  # of a text, its name, and notes


EXPORTS = {
    "transcript": Export(
        "Subtitles or a transcript", transcripts.is_transcript, transcripts.transcript_records
    ),
    "whatsapp": Export("WhatsApp chat", whatsapp.is_whatsapp, whatsapp.whatsapp_records),
    "nexis": Export("Nexis articles", news.is_nexis, news.nexis_records),
    "factiva": Export("Factiva articles", news.is_factiva, news.factiva_records),
    "proquest": Export("ProQuest articles", news.is_proquest, news.proquest_records),
}


@dataclass
class Contents:
    kind: str  # a format's name
    records: list[dict[str, Any]]
    notes: list[str] = field(default_factory=list)
    read: prose.Prose = field(default_factory=lambda: prose.Prose(""))


def export_in(text: str) -> str | None:
    """The name of the export that a text is, judging by its start."""
    return next((name for name, export in EXPORTS.items() if export.holds(text[:300_000])), None)


def is_xml(name: str, head: str) -> bool:
    declared = re.match(r"\s*<(?:\?xml|TEI|teiCorpus)", head) and not re.search(
        r"(?i)<html", head[:600]
    )
    return ending(name) in (".xml", ".tei") or (bool(declared) and ending(name) not in prose.HTML)


def contents(
    name: str, data: bytes, encoding: str | None, kind: str | None, *, alone: bool
) -> Contents:
    """What a file holds. `kind` is a format that was asked for; "document" keeps the file whole."""
    found = _contents(name, data, encoding, kind, alone)
    if any(
        len(record.get("text") or "") > limits.MOST_DOCUMENT_CHARACTERS for record in found.records
    ):
        raise prose.Unreadable(f"longer than {limits.MOST_DOCUMENT_CHARACTERS:,} characters")
    return found


def _contents(
    name: str, data: bytes, encoding: str | None, kind: str | None, alone: bool
) -> Contents:
    head = data[:30_000].decode("utf-8", "replace").lstrip("\ufeff")
    if len(data) > limits.MOST_TAGS and data.count(b"<") > limits.MOST_TAGS:
        raise prose.Unreadable(f"made of over {limits.MOST_TAGS:,} tags, which is the limit")
    if kind == "xml" or (is_xml(name, head) and not (alone and kind)):
        return Contents("xml", markup.xml_records(data, name, alone=alone))
    unnamed = ending(name) not in prose.ENDINGS
    if kind == "mail" or ending(name) == ".eml" or (not kind and unnamed and mail.is_message(head)):
        return Contents("mail", [mail.message_record(data, encoding)], [mail.NOTE])
    notes: list[str] = []
    if not kind and chats.is_telegram_page(head):
        return Contents(
            "telegram", chats.telegram_page_records(decode(data)[0], name, notes), notes
        )
    read = prose.read_prose(name, data, encoding)
    export = kind if kind in EXPORTS else export_in(read.text)
    if export == "transcript":
        records = transcripts.transcript_records(read.text, name, notes, kind == "document")
    elif export and kind != "document":
        records = list(EXPORTS[export].records(read.text, name, notes))
    else:
        return Contents("document", [{"text": read.text, **read.metadata}], notes, read)
    if not records:
        raise prose.Unreadable(f"without anything that can be read as {EXPORTS[export].label}")
    return Contents("document" if kind == "document" else export, records, notes, read)
