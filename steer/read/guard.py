"""Telling that a file of unknown kind is not prose, before a model is fitted to its syntax."""

import re
from collections import Counter
from itertools import pairwise

_CLOCK = r"\d{1,2}:\d\d"
_DAY = r"(?:\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4}|[A-Z][a-z]{2,8} +\d{1,2}(?:,? \d{4})?)"
_STAMPED = re.compile(
    rf".{{0,40}}?(?:{_CLOCK}:\d\d|{_DAY}(?:,? +|T|:| at ){_CLOCK}|[\[(]{_CLOCK}(?: ?[AP]M)?[\])])|\d\d:\d\d\b"
)
_ONLY_STAMP = re.compile(
    rf"(?:[^\W\d][\w .,'-]{{0,40}}\s)?[\[(]?(?:{_DAY},? )?{_CLOCK}[\d:.,\s>\])-]*(?:[AP]M)?"
)
_TAG = re.compile(r"</?[A-Za-z?!][^<>]{0,500}>")
_CODE = re.compile(
    r"""["'][^"']{1,60}["']\s*:.*|[\w.$\[\]"'-]{1,60}\s*(?:[-+:]?=|<-)\s*\S.*|[\[\]{}();,\s]+|.{0,300}(?:[{}\[(]|[)\]"'\d];)"""
    r"|(?:def|class|import|from \S+ import|return|#include|#define|function|const|var|SELECT|INSERT|CREATE)\b.*"
    r"|[\w.]{1,60}\(.*\):?|[a-z-]{2,30}: ?[^ ]{1,40};|\\[A-Za-z]+.*|\[[\w .-]{1,40}\]"
)
_LABEL = re.compile(r"(?:- )?([^\W\d][\w-]{0,30}(?: [\w/-]{1,15}){0,2}(?:;[^:]{0,40})?[:：]|[A-Z][A-Z0-9]{1,3}(?: +- |\s)|[%.#=][A-Z0-9]{1,3}(?:\s|$)|\{[\w ]{2,30}\}:|【\w{1,8}】)")  # fmt: skip
_FEWEST_LINES = 6


def looks_like(text: str) -> str | None:
    """What a text is mostly made of, if that is not prose. The answer completes "It looks like"."""
    lines = [line[:2000] for one in text[:200_000].split("\n") if (line := one.strip())][:3000]
    ink = "".join("".join(lines).split())
    if len(ink) < 100:
        return None

    def share(pattern: re.Pattern[str], whole: bool = False) -> float:
        test = pattern.fullmatch if whole else pattern.match
        return sum(bool(test(line)) for line in lines) / max(len(lines), _FEWEST_LINES)

    tagged = sum(len("".join(tag.split())) for line in lines for tag in _TAG.findall(line))
    if tagged > 0.3 * len(ink) or share(_TAG) > 0.5:
        return (
            "markup, with tags such as "
            + next(t for line in lines for t in _TAG.findall(line))[:30]
        )
    if share(_STAMPED) > 0.5 or share(_ONLY_STAMP, True) > 0.2:
        return "a log, a chat or a transcript, full of timestamps"
    if share(_CODE, True) > 0.45 or sum(map(ink.count, '{}[]=<>"\\|;$')) > 0.12 * len(ink):
        return "program code or structured data, such as JSON"
    if labels := _record_labels(lines):
        return f"records with repeated tags, such as {' and '.join(f'“{one.strip()}”' for one in labels[:2])}"
    unbroken = sum(
        len(line) for line in lines if len(line) > 40 and line.isascii() and len(line.split()) == 1
    )
    if sum(map(str.isdigit, ink)) > 0.6 * len(ink) or unbroken > 0.6 * len(ink):
        return "numbers, addresses or encoded data"
    return None


def _record_labels(lines: list[str]) -> list[str]:
    """Labels that start many lines and keep one order, as fields do and speakers do not."""
    found = [label[1] for line in lines if (label := _LABEL.match(line))]
    counts = Counter(found)
    found = [label for label in found if counts[label] > 2]
    kinds, share = list(dict.fromkeys(found)), len(found) / len(lines)
    usual: dict[str, int] = {}
    steps = Counter(pair for pair in pairwise(found) if pair[0] != pair[1])
    for (first, _), count in steps.items():
        usual[first] = max(usual.get(first, 0), count)
    many = (len(kinds) >= 3 and share >= 0.4) or (len(kinds) >= 5 and share >= 0.1)
    return kinds if many and sum(usual.values()) >= 0.75 * steps.total() else []
