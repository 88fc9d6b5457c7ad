"""Small pieces of plain English."""

import re
from collections.abc import Iterable


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def quoted(text: object) -> str:
    return f"“{text}”"


def listed(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    """ "a, b and c", cut short after `most` items."""
    names = [str(item) for item in items]
    if len(names) > most:
        names = [*names[:most], f"{len(names) - most:,} more"]
    return f"{', '.join(names[:-1])} {last} {names[-1]}" if len(names) > 1 else "".join(names)


def quoted_list(items: Iterable[object], most: int = 5, last: str = "and") -> str:
    return listed(map(quoted, items), most, last)


def without_flags(note: str) -> str:
    """A reader's note without its "(--text)", which is for those at the command line."""
    return re.sub(r" \(--[a-z][^()]*\)", "", note)


def shortened(text: str, most: int) -> str:
    """The start of a `text`, on one line of `most` characters, cut between words where it can be."""
    line = " ".join(text[: 2 * most].split())
    if len(line) <= most and len(text) <= 2 * most:
        return line
    gap = line.rfind(" ", most * 2 // 3, most)
    return line and line[: gap if gap > 0 else most - 1] + "…"
