"""The one way in: a path or a DataFrame to documents."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

import pandas as pd

from ..errors import SteerError
from ..wording import quoted, quoted_list


@dataclass(frozen=True)
class Reading:
    documents: (
        pd.DataFrame
    )  # by id (strings, no repeats): "text" (never missing), then the metadata
    name: str  # of the file or folder
    title: str | None = None  # the metadata columns that play these parts
    date: str | None = None
    numbered: bool = False  # the source had no ids, so these are row numbers
    verbatim: bool = False  # the text is tokens already
    notes: list[str] = field(default_factory=list)  # all that was skipped, repaired or guessed


def read_documents(
    source: str | PathLike[str] | pd.DataFrame,
    *,
    text: str | Sequence[str] | None = None,
    id: str | None = None,
) -> Reading:
    if isinstance(source, pd.DataFrame):
        table, name = source, "a DataFrame"
    else:
        path = Path(source)
        name = path.name
        if ".jsonl" in path.suffixes:
            table = pd.read_json(path, lines=True, dtype=False, convert_dates=False)
        else:
            table = pd.read_csv(path, dtype=str, keep_default_na=False)
    texts = [text] if isinstance(text, str) else list(text or ["text"])
    id = id or ("id" if "id" in table else None)
    for column in [*texts, *([id] if id else [])]:
        if column not in table:
            raise SteerError(
                f"There is no column {quoted(column)}. There are {quoted_list(table)}."
            )
    documents = table.drop(columns=[*texts, *([id] if id else [])])
    documents.insert(0, "text", table[texts[0]].fillna("").astype("str"))
    documents.index = pd.Index((table[id] if id else table.index).astype("str"), name="id")
    title = next((column for column in ("title", "subject") if column in documents), None)
    date = next((column for column in ("date", "year") if column in documents), None)
    return Reading(documents, name, title, date, numbered=id is None)
