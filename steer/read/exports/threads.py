"""What all conversations share: a message has an author, a date, a thread and a parent."""

import pandas as pd

from steer.read.table import Table, unique_names
from steer.support.wording import counted

WHOLE = "whole message"  # a column that is offered as the text, and otherwise dropped


def conversation(frame: pd.DataFrame, notes: list[str], **parts: str) -> Table:
    """A table of messages. `parts` names the columns that are not simply called id, text and date."""
    for name in ("author", "thread", "parent_id"):
        if name not in frame:
            frame[name] = pd.Series(index=frame.index, dtype="str")
    parts = {"id": "id", "text": "text", "date": "date", **parts}
    return Table(frame, parts=parts, notes=notes, strip=("urls",), spare=(WHOLE,))


def roots(ids: pd.Series, above: pd.Series) -> pd.Series:
    """For each message, the first of its thread, by following `above`. That one may be absent."""
    steps = {own: up for own, up in zip(ids, above, strict=True) if pd.notna(up) and up != own}
    found: dict[str, str] = {}
    for start in ids:
        path, at = dict[str, None](), start
        while at in steps and at not in found and at not in path:
            path[at], at = None, steps[at]
        found |= dict.fromkeys([start, *path], found.get(at, at))
    return pd.Series([found[own] for own in ids], ids.index, dtype="str")


def linked(frame: pd.DataFrame) -> pd.DataFrame:
    """Mail with its `parent_id` and `thread` as documents' ids, where it has those messages."""
    if "message_id" not in frame:
        return frame
    ids = pd.Series(unique_names(frame["id"]), frame.index, dtype="str")
    known = dict(zip(frame["message_id"][::-1], ids[::-1], strict=True))
    parents, firsts = (
        frame[name].map(lambda key: known.get(key, key), "ignore").astype("str")
        for name in ("parent_id", "thread")
    )
    threads = roots(ids, parents.where(parents.isin(ids), firsts.fillna(parents)))
    return frame.assign(id=ids, parent_id=parents, thread=threads)


def skipped(count: int, what: str) -> list[str]:
    """A note, if there is need of one. `what` completes "Skipped 3 notices"."""
    return [f"Skipped {counted(count, 'notice')} {what}."] * bool(count)
