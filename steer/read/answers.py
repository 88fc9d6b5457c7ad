"""Tables with more than one column of text: a survey's open questions, or titles that stand alone."""

from typing import Any

import pandas as pd

from steer.support.wording import counted, quoted, quoted_list, shortened

from . import names
from .table import Table, check_size, unique_names
from .texts import open_questions

ANSWERS = ("one", "joined", "each")


def offers_of(
    table: Table, documents: pd.DataFrame, texts: list[str], title: str | None, notes: list[str]
) -> dict[str, dict[str, Any]]:
    """Other ways to read the table, by a button's label, as arguments of `documents_in`. Each gets a note."""
    offers: dict[str, dict[str, Any]] = {}
    if title and title not in texts and title in documents:
        titled = documents[title].fillna("").str.strip() != ""
        if bare := int((titled & (documents["text"].str.strip() == "")).sum()):
            notes.append(
                f"There is a title but no text in {counted(bare, 'document')}. To model those too, join "
                f"{quoted(title)} to the text (--text {_typed(title)} --text {_typed(texts[0])})."
            )
            offers["Join the titles to the texts"] = {"text": [title, *texts]}
    if table.parts or any(names.key(name) in names.TEXT for name in texts):
        return offers
    if len(asked := [name for name in open_questions(table, None) if name != title]) > 1:
        notes.append(
            f"Several columns hold free text: {quoted_list([shortened(name, 50) for name in asked], 6)}. You can "
            "join them (--answers joined), or make a document of each answer (--answers each)."
        )
        offers["One question"] = {"text": texts[:1] if len(texts) == 1 else None, "answers": "one"}
        offers["All answers joined"] = {"text": asked, "answers": "joined"}
        offers["A document for each answer"] = {"text": asked, "answers": "each"}
    return offers


def _typed(name: str) -> str:
    return name if name.isalnum() else f'"{name}"'


def each_answer(
    documents: pd.DataFrame, answers: dict[str, pd.Series], notes: list[str]
) -> pd.DataFrame:
    """A document for each of the `answers` to each question, with its respondent's metadata."""
    question, respondent = unique_names([*documents, "question", "respondent"])[-2:]
    check_size(len(documents) * len(answers))
    parts = [
        documents.assign(
            text=texts.array, **{question: asked, respondent: documents.index}
        ).set_axis(documents.index + f"/{number}")
        for number, (asked, texts) in enumerate(answers.items(), 1)
    ]
    order = pd.Series(list(range(len(documents))) * len(parts)).argsort(kind="stable")
    stacked = pd.concat(parts).iloc[order]
    if blank := int((empty := stacked["text"].str.strip() == "").sum()):
        notes.append(
            f"Left out {counted(blank, 'blank answer')}. The others keep their respondents' ids."
        )
    return stacked[~empty]
