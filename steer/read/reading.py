"""The one way in: a path or a DataFrame to documents."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted, quoted_list

from . import metadata, names, parts
from .answers import ANSWERS, each_answer, offers_of
from .formats import read_table
from .table import Layout, Table, check_size, unique_names
from .texts import guess_text, open_questions
from .values import as_text, as_texts, composed, tidied

_NO_ABSTRACT = "[No abstract available]"  # Scopus writes this


@dataclass(frozen=True)
class Reading:
    documents: pd.DataFrame  # by unique string id: "text" (never missing), then the metadata
    name: str  # of the file or folder
    title: str | None = None  # the metadata columns that play these parts
    date: str | None = None
    numbered: bool = False  # the source had no ids, so these are row numbers
    verbatim: bool = False  # the text is tokens already
    notes: list[str] = field(default_factory=list)  # all that was skipped, repaired or guessed
    text_columns: tuple[str, ...] = ()  # the source's columns that gave the text and the ids
    id_column: str | None = None
    questions: dict[str, str] = field(default_factory=dict)  # a survey's wording, by column
    strip: tuple[str, ...] = ()  # the clutter that is ignored unless the person says otherwise
    offers: dict[str, dict[str, Any]] = field(default_factory=dict)  # other options, by a label


def read_documents(
    source: str | PathLike[str] | pd.DataFrame,
    *,
    text: str | Sequence[str] | None = None,
    id: str | None = None,
    title: str | None = None,
    date: str | None = None,
    format: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    header_row: int | None = None,
    sheet: str | None = None,
    day_first: bool | None = None,
    answers: str | None = None,
    progress: Progress = silent,
) -> Reading:
    """Read a file, a folder or a DataFrame as documents. Whatever is None is detected.

    Parameters
    ----------
    source : str, path or DataFrame
        What to read.
    text : str or list of str, optional
        The text column, or several to join.
    id : str, optional
        The id column; "" numbers the rows.
    title : str, optional
        The title column; "" for none.
    date : str, optional
        The date or year column; "" for none.
    format : str, optional
        Such as "csv", "excel", "jsonl", "ris" or "lines".
    encoding : str, optional
        Such as "utf-8" or "cp1252".
    separator : str, optional
        The character between cells.
    header_row : int, optional
        The row of column names, counted from 1; 0 if there is none.
    sheet : str, optional
        A workbook's sheet.
    day_first : bool, optional
        Whether 01/02/2024 is in February.
    answers : {"one", "joined", "each"}, optional
        For a survey with several open questions: take one, which is the default; join each person's
        answers; or make a document of each answer. The questions are those in `text`, or all.
    progress : function, optional
        Called with a stage's name and the share done.

    Returns
    -------
    Reading
        Its `documents` is a DataFrame by id, and its `notes` list all that was guessed, repaired or
        skipped. `Project.create` takes it as a source.

    Examples
    --------
    >>> reading = steer.read_documents("speeches.csv", text=["title", "text"], date="year")
    >>> len(reading.documents)
    400
    """
    if isinstance(source, pd.DataFrame):
        check_size(*source.shape)
        if source.empty:
            raise SteerError("The DataFrame is empty. Give it a row for each document.")
        table = Table(
            source.set_axis(unique_names(source.columns), axis=1), "a DataFrame", in_memory=True
        )
    elif isinstance(source, str | PathLike):
        layout = Layout(
            format, encoding, separator, header_row, None if sheet is None else str(sheet)
        )
        table = read_table(Path(source), layout, progress)
    else:
        raise SteerError(
            f"Documents come from a path or a DataFrame, not a {type(source).__name__}. "
            'For a list of texts, use pandas.DataFrame({"text": texts}).'
        )
    return documents_in(
        table, text=text, id=id, title=title, date=date, day_first=day_first, answers=answers
    )


def documents_in(
    table: Table,
    *,
    text: str | Sequence[str] | None = None,
    id: str | None = None,
    title: str | None = None,
    date: str | None = None,
    day_first: bool | None = None,
    answers: str | None = None,
) -> Reading:
    """Give a table's columns their parts. The table is left as it is, so this can be tried again."""
    index, notes = table.frame.index, list(table.notes)
    table = replace(table, frame=table.frame.reset_index(drop=True))
    frame = table.frame
    by_index = table.in_memory and id is not None and id not in frame and id in index.names
    id = parts.find_column(frame, id) if id and not by_index else id
    wanted = [text] if isinstance(text, str | int) else list(text or [])
    questions = {
        name: asked
        for name, asked in table.questions.items()
        if names.key(asked) not in ("", names.key(name))
    }
    codes = {asked: name for name, asked in questions.items() if asked not in frame}
    texts = list(dict.fromkeys(parts.find_column(frame, codes.get(name, name)) for name in wanted))
    if answers not in (None, *ANSWERS):
        raise SteerError(f"answers must be {quoted_list(ANSWERS, last='or')}, not {answers!r}.")
    if not texts and answers in ("joined", "each"):
        texts = open_questions(table, id)
    texts = texts or [guess_text(table, id, notes)]
    unused = [name for name in table.spare if name in frame and name not in (*texts, title)]
    frame = table.frame = frame.drop(columns=unused)

    plain_index = index.names == [None] and index.equals(pd.RangeIndex(len(index)))
    id_column, ids = parts.choose_ids(
        table, "" if by_index else id, texts, notes, guess=plain_index
    )
    numbered = ids is None
    if ids is None and table.in_memory and id != "":
        ids = _from_index(index, notes)
        numbered = ids is None or plain_index
    if ids is None:
        ids = pd.Index(pd.RangeIndex(1, len(frame) + 1).astype("str"), name="id")

    others = [name for name in frame if name != id_column]
    if title is None:
        title = parts.guess_title(table, [name for name in others if [name] != texts])
    title, date = (parts.find_column(frame, name) if name else name for name in (title, date))
    typist = metadata.Typist(table.layout.separator, day_first, notes)
    typed = typist.from_memory if table.in_memory else typist.from_file
    columns: dict[str, pd.Series] = {}
    for name in frame:
        dated = name in (date, table.parts.get("date")) or names.is_dated(name)
        if name == title:
            columns[name] = _titles(frame[name], table)
        elif name == date or (name in others and name not in texts):
            columns |= typed(frame[name], dated=dated)
    typist.note_mixed()
    if date is None:
        date = parts.guess_date(table, columns) or parts.guess_years(columns, notes)
    elif (
        date and parts.guess_date(Table(frame, parts={"date": date}), {date: columns[date]}) is None
    ):
        notes.append(
            f"The column {quoted(date)} could not be read as dates or years, so there is no date."
        )
        date = None

    renamed = metadata.free_names(list(columns), notes)
    named = {renamed[name]: column for name, column in columns.items()}
    documents = pd.DataFrame({"text": _joined(table, texts, notes), **named}, copy=False).set_axis(
        ids
    )
    offers = offers_of(table, documents, texts, title, notes if not wanted and not answers else [])
    notes += [
        f"{quoted(name)} asks {quoted(questions[name])}."
        for name in texts[:10]
        if name in questions
    ]
    if answers == "each":
        labels = [f"{name}: {questions[name]}" if name in questions else name for name in texts]
        asked = {
            label: _joined(table, [name], []) for label, name in zip(labels, texts, strict=True)
        }
        documents, numbered = each_answer(documents, asked, notes), False
    title, date = renamed.get(title or ""), renamed.get(date or "")
    return Reading(
        documents,
        table.name,
        title,
        date,
        numbered,
        table.verbatim,
        notes,
        tuple(texts),
        id_column,
        {renamed.get(name, name): asked for name, asked in questions.items()},
        table.strip,
        offers,
    )


def _from_index(index: pd.Index, notes: list[str]) -> pd.Index | None:
    labels = (
        ["/".join(str(as_text(part)) for part in label) for label in index]
        if index.nlevels > 1
        else index
    )
    ids = as_texts(pd.Series(labels))
    if ids.is_unique and not ids.hasnans:
        return pd.Index(ids, name="id")
    fault = "has gaps" if ids.hasnans else parts.repeats(ids)
    if index.name == "id":
        raise SteerError(
            f'The index {fault}. Give each document its own, or number the rows (id="").'
        )
    notes.append(f"The index {fault}, so the rows are numbered instead.")
    return None


def _titles(column: pd.Series, table: Table) -> pd.Series:
    titles = as_texts(column)
    return titles if table.in_memory else tidied(titles).replace("", None)


def _joined(table: Table, texts: list[str], notes: list[str]) -> pd.Series:
    joined = None
    for name in texts:
        column = as_texts(table.frame[name])
        column = column.fillna("") if column.hasnans else column
        if not table.in_memory:
            column = composed(column) if table.exact else tidied(column)
            if (absent := column == _NO_ABSTRACT).any():
                notes.append(
                    f"{quoted(_NO_ABSTRACT)} was read as no text, in {counted(int(absent.sum()), 'document')}."
                )
                column = column.mask(absent, "")
        if joined is None:
            joined = column
        else:
            joined = joined.mask((joined != "") & (column != ""), joined + "\n\n") + column
    assert joined is not None
    if lost := int(joined.str.contains("\ufffd").sum()):
        notes.append(
            f"Characters that could not be read are shown as \ufffd, in {counted(lost, 'document')}."
        )
    return joined
