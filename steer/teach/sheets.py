"""A blind sheet for a second coder, and reading it back."""

import re
from pathlib import Path

import pandas as pd

from steer.exchange.excel import write_coding_book
from steer.model import Model
from steer.read import read_documents
from steer.support.errors import SteerError
from steer.support.files import new_file
from steer.support.wording import counted, listed, quoted, shortened

from .audit import Audit

NO_TOPIC = "None fits"
_HEADING = re.compile(r"topic \(version (\d+)\)")
_LONGEST = 16_000  # characters; a cell holds twice that


def write_sheet(audit: Audit, model: Model, path: Path, count: int = 100) -> None:
    """A workbook of the audit's documents, and more up to `count`, with the topics to choose from.

    It has neither the model's topics for them nor anyone's labels.
    """
    done = list(audit.labels(model).predicted.index)
    names = list(dict.fromkeys([*done, *audit.sample(count + len(done))]))[: max(count, len(done))]
    texts = model.corpus.collection.documents["text"][names]
    cut = texts.where(texts.str.len() <= _LONGEST, texts.str[:_LONGEST] + " […]")
    documents = pd.DataFrame(
        {"id": names, "text": cut.array, f"topic (version {model.version})": None}
    )
    topics = sorted(model.topic_ids, key=lambda topic: model.name(topic).casefold())
    choices = {
        "topic": [*(f"{model.name(topic)} ({topic})" for topic in topics), NO_TOPIC],
        "main words": [*(", ".join(model.top_words(topic, 10)) for topic in topics), ""],
    }
    with new_file(path, overwrite=True) as scratch:
        write_coding_book(documents, pd.DataFrame(choices), scratch)


def read_sheet(audit: Audit, model: Model, path: Path, coder: str) -> str:
    """Record a filled sheet as a `coder`'s labels, all or none. Returns a sentence on what was read."""
    if not coder.strip():
        raise SteerError("Give the second coder a name.")
    options = {"sheet": "documents"} if path.suffix.lower() in (".xlsx", ".ods") else {}
    try:
        table = read_documents(path, text="text", id="id", **options).documents  # type: ignore[arg-type]
    except SteerError as error:
        raise SteerError(
            f"{quoted(path.name)} is not a sheet that steer wrote for a coder. {error}"
        ) from None
    headings = [found for name in table.columns if (found := _HEADING.fullmatch(name))]
    if not headings:
        raise SteerError(
            f"{quoted(path.name)} has no filled column headed like “topic (version 3)”."
        )
    version = audit.versions.find(int(headings[0][1]))
    then = model if version == model.version else audit.versions.model(version)
    known = {name.casefold(): topic for topic, name in then.names.items()}
    labels: dict[str, int | None] = {}
    faults, texts = [], model.corpus.collection.documents["text"]
    given = table[headings[0][0]].astype("str").fillna("").str.strip()
    for line, (name, text, label) in enumerate(
        zip(table.index, table["text"], given, strict=True), 2
    ):
        number = re.search(r"\((\d+)\)$|^(\d+)(\.0)?$", label)
        topic = known.get(label.casefold(), int(number[1] or number[2]) if number else None)
        if not label:
            continue
        if name not in texts.index or _gist(texts[name]) != _gist(text):
            faults.append(f"row {line} is no document of this project")
        elif topic in then.topic_ids or label.casefold() in (NO_TOPIC.casefold(), "none"):
            labels[name] = topic
        else:
            faults.append(f"row {line} has {quoted(shortened(label, 40))}, which is no topic")
    if faults or not labels:
        raise SteerError(f"Nothing was read, because {listed(faults) or 'no row has a topic'}.")
    audit.record_all(labels, coder.strip(), version)
    blank = len(table) - len(labels)
    return (
        f"Read {counted(len(labels), 'label')} from {coder.strip()}."
        + f" Rows left blank: {blank:,}." * bool(blank)
    )


def _gist(text: str) -> str:
    """The first letters of a text, which no spreadsheet changes."""
    return "".join(filter(str.isalpha, text[:400]))[:30]
