"""Which columns hold free text, as opposed to codes, dates and the answers to closed questions."""

import pandas as pd
from pandas.api import types

from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from . import names
from .dates import DATE
from .parts import named
from .table import Table
from .values import as_texts, sample_of

_SENTENCE = 3  # words in an average answer to an open question


def guess_text(table: Table, taken: str | None, notes: list[str]) -> str:
    frame = table.frame
    columns = [name for name in frame if name != taken]
    if not columns:
        raise SteerError(
            "There is no column left for the text. Check the id column and the separator."
        )
    if exact := named(columns, ("text",)):
        if any(isinstance(value, dict) for value in frame[exact[0]][:20]) and not table.in_memory:
            raise SteerError(
                "The texts look like structured data, which would make nonsense of the topics. Export "
                "them as a table or, to read them all the same, name the column (--text text)."
            )
        return exact[0]
    own = [name for name in columns if name == table.parts.get("text")]
    sizes = {name: _prose_size(frame[name]) for name in columns}
    likely = [name for name in own + named(columns, names.TEXT) if sizes[name]]
    if not likely and table.parts.get("title") in columns:
        likely = [table.parts["title"]]
    odds = dict.fromkeys(named(columns, names.PERHAPS_TEXT), 4) | dict.fromkeys(
        named(columns, names.TITLE), 2
    )
    words = {} if likely else {name: _words(frame[name]) for name in columns if sizes[name]}
    free = [name for name in words if words[name] > 1.2 or name in odds]
    best = (
        likely[0]
        if likely
        else max(free or columns, key=lambda name: sizes[name] * odds.get(name, 1))
    )
    if words and len(columns) > 2 and not table.in_memory and best not in odds:
        if not free and not words.get(best):
            raise SteerError(
                f"No column holds free text: {quoted_list([name[:60] for name in columns], 8)} have only "
                "numbers, dates and choices from a list. To model one all the same, name it (--text)."
            )
        if max(words.values()) < _SENTENCE:
            notes.append(
                "No column seems to hold free text: none has more than a word or two in a cell."
            )
    if not sizes[best]:
        raise SteerError(
            f"None of the columns {quoted_list(columns, 10)} has words in it. "
            "Check the separator and the header row, or name the text column (--text)."
        )
    if len(columns) > 1 and best not in own:
        notes.append(f"Took the text from the column {quoted(best)} (--text).")
    return best


def _prose_size(column: pd.Series) -> float:
    """Letters per row. Addresses and codes, which have no spaces, count for little."""
    if not types.is_string_dtype(column.dtype) and not isinstance(
        column.dtype, pd.CategoricalDtype
    ):
        return 0
    filled = column[column.notna()]
    if filled.dtype == "str":
        filled = filled[filled != ""]
    sample = as_texts(sample_of(filled)).dropna().tolist()
    letters = sum(
        sum(map(str.isalpha, text[:500]))
        * max(1, len(text) / 500)
        * (0.1 if text.isascii() and " " not in text else 1)
        for text in sample
    )
    return letters / max(len(sample), 1) * len(filled) / len(column)


def _answers(column: pd.Series) -> pd.Series:
    """A sample of the cells that are filled."""
    texts = as_texts(sample_of(column.dropna(), 2000)).str.strip().str[:2000]
    return sample_of(texts[texts != ""].dropna(), 500)


def _is_closed(answers: pd.Series) -> bool:
    """Whether the answers are picked from a list, singly or several at a time, or are dates."""
    picks = answers.str.split(r";|, (?=[A-Z])", regex=True).explode().str.strip()
    few = min(answers.nunique() / len(answers), 2 * picks.nunique() / len(picks))
    listed = few <= 0.25 or (few <= 0.5 and answers.nunique() <= 2)
    return bool((listed and picks.nunique() <= 30) or answers.str.fullmatch(DATE).mean() > 0.7)


def _words(column: pd.Series) -> float:
    """The words in an average answer; none if the column is not free text."""
    answers = _answers(column)
    if answers.empty or _is_closed(answers) or any(isinstance(one, dict) for one in column[:20]):
        return 0
    unspaced = answers.str.count("[ก-๛぀-ヿ一-鿿]") / 2
    words = answers.map(lambda text: sum(any(map(str.isalpha, word)) for word in text.split()))
    return float((words + unspaced).mean())


def open_questions(table: Table, taken: str | None) -> list[str]:
    """The columns of sentences."""
    return [
        name
        for name, column in table.frame.items()
        if name != taken
        and name not in table.spare
        and _prose_size(column)
        and _words(column) >= _SENTENCE
    ]
