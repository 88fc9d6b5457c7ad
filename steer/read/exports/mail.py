"""Mail: mbox files, and the single messages of .eml files and maildirs."""

import email
import email.errors
import email.header
import email.utils
import re
from collections.abc import Iterator
from contextlib import suppress
from email.message import Message
from itertools import chain, pairwise
from typing import Any

from steer.read.decoding import decode
from steer.read.prose import Unreadable, html_prose
from steer.read.source import Source, check_whole
from steer.read.table import Table, frame_of
from steer.support import limits
from steer.support.wording import listed

from .replies import own_words
from .threads import WHOLE, conversation, linked

NOTE = (
    "Quoted replies, signatures and attachments were left out of the mail. "
    f"To keep the first two, take “{WHOLE}” as the text (--text)."
)
_ENVELOPE = re.compile(r"From .{0,300}\d:\d\d.{0,40}\s*$|From (?:- ?)?$")
_FIELD = re.compile(r"([A-Za-z][\w-]{0,70}):")
_KEY = re.compile(r"<([^<>]{1,500})>")
_QUOTES = (
    "blockquote, .gmail_quote, .gmail_signature, .moz-cite-prefix, .moz-signature, .yahoo_quoted"
)


def is_mbox(head: str) -> bool:
    first, _, rest = head.lstrip()[:2000].replace("\r\n", "\n").partition("\n")
    return bool(_ENVELOPE.match(first) and _FIELD.match(rest))


def is_message(head: str) -> bool:
    """Whether a text starts with the headers that a mail program gives a message."""
    block = re.split(r"\n\r?\n", head[:30_000], maxsplit=1)[0]
    names = {found[1].lower() for line in block.split("\n") if (found := _FIELD.match(line))}
    return bool(_FIELD.match(head)) and {"from", "message-id"} <= names and not is_mbox(block)


def read_mail(source: Source) -> Table:
    damaged: list[int] = []

    def records() -> Iterator[dict[str, Any]]:
        for number, data in enumerate(_messages(source), 1):
            try:
                record = message_record(data, source.asked.encoding)
            except Unreadable:
                damaged.append(number)
                continue
            yield {"id": record["message_id"] or f"{source.name}#{number}", **record}

    frame = linked(frame_of(records()))
    notes = [f"Skipped messages that are nested too deeply: number {listed(damaged)}."]
    return conversation(frame, [NOTE, *notes[: len(damaged)]], title="subject")


def _messages(source: Source) -> Iterator[bytes]:
    """A line that starts with "From " opens a message only if it has a time and a header follows."""
    wide = source.encoding.startswith(("utf-16", "utf-32"))
    lines: list[str] = []
    size, encoding = 0, "utf-8" if wide else "latin-1"
    for line, after in pairwise(chain(source.lines(None if wide else encoding), [""])):
        line = line if lines else line.removeprefix("\xef\xbb\xbf")
        if line.startswith("From ") and _ENVELOPE.match(line) and _FIELD.match(after):
            if lines:
                yield "".join(lines).encode(encoding)
            lines, size = [], 0
        elif lines or line.strip():
            lines.append(line[1:] if line.startswith(">From ") else line)
            check_whole(source.name, size := size + len(line))
    if lines:
        yield "".join(lines).encode(encoding)


def message_record(data: bytes, encoding: str | None = None) -> dict[str, Any]:
    """One message. Its `parent_id` and `thread` are Message-IDs, until it is `linked`."""
    try:
        message = email.message_from_bytes(data.removeprefix(b"\xef\xbb\xbf"))
        whole, own = _body(message, encoding, 0)
    except RecursionError:
        raise Unreadable("nested too deeply") from None
    headers = {name.lower(): value for name, value in reversed(list(message.raw_items()))}

    def header(name: str) -> str:
        return _decoded(headers.get(name, "")[:20_000], encoding)

    earlier, parents = (_KEY.findall(header(name)) for name in ("references", "in-reply-to"))
    date = None
    with suppress(ValueError, OverflowError):
        date = email.utils.parsedate_to_datetime(header("date")).isoformat()
    return {
        "text": own_words(own),
        WHOLE: whole.strip(),
        "subject": header("subject"),
        "author": _sender(header("from")),
        "date": date or header("date") or None,
        "thread": next(iter(earlier), None),
        "parent_id": next(iter(parents or earlier[::-1]), None),
        "message_id": next(iter(_KEY.findall(header("message-id"))), header("message-id") or None),
    }


def _sender(header: str) -> str:
    """The name in "Ann <a@b>" or in "a at b (Ann)", or else the address."""
    named = re.fullmatch(r"([^<]*[^<\s])\s*<.*>|[^(]*\((.+)\)", header[:300])
    return (named[1] or named[2] if named else header).strip("\"'<> ")


def _text(data: bytes, charset: str | None) -> str:
    """Mail is often wrong about its own encoding."""
    usual = {"iso-8859-1": "cp1252", "gb2312": "gb18030", "ks_c_5601-1987": "cp949"}
    with suppress(LookupError, ValueError):
        return data.decode(usual.get(charset or "", charset or "utf-8")).replace("\r\n", "\n")
    return decode(data)[0]


def _decoded(header: str, encoding: str | None) -> str:
    text = " ".join(_text(header.encode("utf-8", "surrogateescape"), encoding).split())
    with suppress(email.errors.HeaderParseError, LookupError, ValueError):
        return str(email.header.make_header(email.header.decode_header(text)))
    return text


def _body(part: Message, encoding: str | None, depth: int) -> tuple[str, str]:
    """A part's text; and the same without what its HTML marks as quoted."""
    kind = part.get_content_type()
    if depth > limits.MOST_NESTING:
        raise RecursionError
    if part.get_content_disposition() == "attachment" or (depth and kind == "message/rfc822"):
        return "", ""
    parts: Any = part.get_payload()
    if isinstance(parts, list):
        if kind == "multipart/alternative":
            parts = sorted(parts, key=lambda one: one.get_content_type() != "text/plain")
        found = (pair for one in parts if (pair := _body(one, encoding, depth + 1))[0].strip())
        if kind == "multipart/alternative":
            return next(found, ("", ""))
        whole, own = zip(*found, ("", ""), strict=True)
        return "\n".join(whole), "\n".join(own)
    if kind not in ("text/plain", "text/html") and not kind.startswith("multipart"):
        return "", ""
    data = part.get_payload(decode=True)
    text = _text(data if isinstance(data, bytes) else b"", part.get_content_charset() or encoding)
    if kind == "text/html":
        return html_prose(text).text, html_prose(text, _QUOTES).text
    return text, text
