"""WhatsApp's exported chats, from Android and iPhone, whose stamps follow the phone's language."""

import re
from itertools import pairwise
from pathlib import PurePosixPath
from typing import Any

from steer.support.wording import counted

from .threads import skipped

_HALF = r"[AaPp]\.? ?[Mm]\.?|[上下]午|午[前後]|오[전후]|vorm\.|nachm\.|[صم]"
_STAMP = re.compile(
    r"(?m)^(?P<open>\[)?(?P<a>\d{1,4})(?P<mark>[-/.]) ?(?P<b>\d{1,2})[-/.] ?(?P<c>\d{1,4})\.?"
    rf"[,،]? (?:(?:à|um|às|kl\.|klo|at) )?(?P<early>{_HALF})? ?(?P<h>\d{{1,2}})[:.](?P<m>\d\d)(?:[:.](?P<s>\d\d))?"
    rf" ?(?P<late>{_HALF})?(?(open)\]:? |(?: [-–] |: ))"
)
_PLAIN = str.maketrans("\u00a0\u202f", "  ", "\u200f\u202a\u202c\u2068\u2069")
_SAID = re.compile(r"([^:\n\"“]{1,60}):(?: |$|\n)(.*)", re.DOTALL)
# An iPhone starts whatever the person did not type with a left-to-right mark.
_NOT_TYPED = re.compile(
    r"(?m)^\u200e.*|\u200e?<[^<>\n]{3,100}>$|^\S{1,100}\.\w{2,4} \([^()\n]{3,30}\)$|\u200e.{0,30}omitted$"
    r"|\A(?:This message was deleted|You deleted this message|Missed (?:voice|video) call|null)\.?\Z"
)
_LATER = ("p", "下", "午後", "오후", "nachm", "م")


def _plain(text: str) -> str:
    return re.sub(r"(?m)^\u200e(?=\[?\d)", "", text.translate(_PLAIN))


def is_whatsapp(head: str) -> bool:
    text = _plain(head[:20_000]).lstrip()
    stamps = list(_STAMP.finditer(text))
    names = [said[1] for one in stamps if (said := _SAID.match(text[one.end() : one.end() + 70]))]
    logged = sum(name.isupper() and name in ("INFO", "DEBUG", "ERROR", "WARNING") for name in names)
    return (
        bool(stamps) and stamps[0].start() < 300 and len(names) > max(len(stamps) / 3, 2 * logged)
    )


def whatsapp_records(text: str, name: str, notes: list[str]) -> list[dict[str, Any]]:
    text, path = _plain(text), PurePosixPath(name)
    stamps, records, emptied = list(_STAMP.finditer(text)), [], 0
    chat = path.parent.name or "chat" if path.stem == "_chat" else path.stem
    ends = [stamp.start() for stamp in stamps[1:]] + [len(text)]
    for stamp, end, date in zip(stamps, ends, _dates(stamps), strict=False):
        if said := _SAID.fullmatch(text[stamp.end() : end].rstrip()):
            typed = _NOT_TYPED.sub("", said[2]).strip()
            emptied += not typed
            author = said[1].strip("\u200e~ ")
            records.append({"text": typed, "author": author, "date": date, "thread": chat})
    notes += skipped(len(stamps) - len(records), "from WhatsApp itself, with no sender")
    if stamps and text[: stamps[0].start()].strip():
        notes.append("Skipped the text above the first message.")
    if emptied:
        notes.append(
            f"Kept with no text: {counted(emptied, 'message')} of media, calls or deletions."
        )
    return records


def _dates(stamps: list[re.Match[str]]) -> list[str]:
    """In ISO form if only one order of day and month makes the chat run forwards; else as written."""
    written = [(int(one["a"]), int(one["b"]), int(one["c"])) for one in stamps]
    if stamps and len(stamps[0]["a"]) == 4:
        orders = [written]
    else:
        years = [(a, b, c + 2000 * (c < 100)) for a, b, c in written]
        orders = [[(c, b, a) for a, b, c in years], [(c, a, b) for a, b, c in years]]
        orders = orders[: 1 if stamps and stamps[0]["mark"] == "." else 2]
        orders = [days for days in orders if all(month <= 12 for _, month, _ in days)]
    backwards = [sum(later < day for day, later in pairwise(days)) for days in orders]
    if len(orders) == 1 or len(set(backwards)) > 1:
        days = [f"{y:04}-{m:02}-{d:02}" for y, m, d in orders[backwards.index(min(backwards))]]
    else:
        days = [f"{a}/{b}/{c + 2000 * (c < 100)}" for a, b, c in written]
    return [f"{day} {_time(stamp)}" for day, stamp in zip(days, stamps, strict=True)]


def _time(stamp: re.Match[str]) -> str:
    hour = int(stamp["h"])
    if half := stamp["early"] or stamp["late"]:
        hour = hour % 12 + 12 * half.lower().startswith(_LATER)
    return f"{hour:02}:{int(stamp['m']):02}:{int(stamp['s'] or 0):02}"
