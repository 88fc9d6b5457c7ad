"""How a topic, a word and a document look wherever they are shown. A click leads to each."""

import math
from collections.abc import Container, Iterable

import htpy as h
from htpy import Element, Node

from steer.analysis.documents import Piece, densest, pieces
from steer.edits import Edit
from steer.model import Model
from steer.support import counted

from . import ui
from .colours import topic_style


def badge(topic: int) -> Element:
    return h.span(".badge", style=topic_style(topic))[topic]


def topic(model: Model, topic: int) -> Element:
    name = model.name(topic)
    return ui.button(
        [badge(topic), h.span(".clip")[name]],
        ui.action("open_topic", topic=topic),
        "link topic",
        title=name,
    )


def size(model: Model, topic: int) -> str:
    """The one count by which a topic's size is given: the documents that have it as their main topic."""
    return counted(int(model.sizes[model.column(topic)]), "document")


def clarity(model: Model, topic: int) -> str:
    """To follow a topic's size: " · clarity 81%", or nothing if it leads no document."""
    value = model.clarities[model.column(topic)]
    return "" if math.isnan(value) else f" · clarity {value:.0%}"


def word(word: str) -> Element:
    return ui.button(word, ui.action("open_word", word=word), "link word")


def words(items: Iterable[str]) -> Element:
    return h.div(".word-list")[[word(item) for item in items]]


def document(model: Model, row: int) -> Element:
    label = model.corpus.collection.label(row)
    return ui.button(
        label,
        ui.action("open_document", document=model.corpus.ids[row]),
        "link document" + " whole" * model.corpus.collection.is_brief(row),
        title=label,
    )


def seeds_or_description(model: Model, typed: str) -> tuple[list[str], str]:
    """What was typed for a new topic: a list of its words, or else, if it is prose, its description."""
    collection = model.corpus.collection
    parts = ui.split_words(typed)
    words = [
        word
        for part in parts
        if part not in model.corpus.word_index
        for word in collection.split(part)
    ]
    several = len(collection.split(typed)) > 2
    prose = several and any(collection.unwanted(word) == "a stop word" for word in words)
    return ([], typed.strip()) if prose else (parts, "")


def share_item(model: Model, number: int, share: float, removal: Edit, hint: str) -> Element:
    """A topic's share of a word or a document, with the edit that takes it away."""
    return h.li(".share-item", style=topic_style(number))[
        topic(model, number),
        ui.meter(share),
        h.span(".number")[ui.percent(share)],
        ui.button("Remove", ui.edit(removal), "small", title=hint),
    ]


def topic_options(
    model: Model, prompt: str | None = None, but: Container[int] = ()
) -> dict[object, str]:
    """For `ui.select`. The prompt, if any, has the value ""."""
    options: dict[object, str] = {"": prompt} if prompt else {}
    return options | {t: f"{t}  {model.name(t)[:40]}" for t in model.topic_ids if t not in but}


def tagged(
    model: Model,
    parts: Iterable[Piece],
    topics: Container[int] | None = None,
    *,
    linked: bool = True,
) -> list[Node]:
    """Text with the tokens of some topics, or of all, marked in their colours, and `linked` to their words."""
    names: dict[int, str] = {}

    def mark(piece: Piece) -> Node:
        if piece.topic is None or (topics is not None and piece.topic not in topics):
            return piece.text
        if piece.topic not in names:
            names[piece.topic] = f"{piece.topic}  {model.name(piece.topic)}"
        return h.mark(
            ui.action("open_word", word=piece.word) if linked else {},
            style=topic_style(piece.topic),
            title=names[piece.topic],
        )[piece.text]

    return [mark(piece) for piece in parts]


def snippet(model: Model, row: int, topic: int | None, length: int = 240) -> Node:
    """The stretch of a document where a topic is thickest, unless its label says it all."""
    if model.corpus.collection.is_brief(row):
        return None
    start, end = densest(model, row, topic, length)
    more = end < len(model.corpus.collection.text(row).rstrip())
    text = tagged(model, pieces(model, row, start, end), [] if topic is None else [topic])
    return h.p(".snippet", dir="auto")["… " if start else None, text, " …" if more else None]
