"""Intrusion tests (Chang et al., 2009): can a person spot the word or the topic that does not belong?"""

from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from steer.model import Model
from steer.model.state import largest_first
from steer.store.saved import SavedItems
from steer.support.caching import remembered

Kind = Literal["word", "topic"]
KINDS: tuple[Kind, ...] = ("word", "topic")
_WORDS, _LEADING, _OWN = (
    5,
    10,
    100,
)  # shown; from which intruders come; among which they must not be
_MOST_PUZZLES, _DOCUMENTS = 50, 20
_REAL = 0.05  # of a document
_SHELF = "intrusion"


class Puzzle(NamedTuple):
    subject: int  # a topic's id, or a document's row
    choices: list[str] | list[int]  # words, or topics' ids
    intruder: int  # its place among them


@remembered
def puzzles(model: Model, kind: Kind) -> list[Puzzle]:
    """The same for the same version. There are none if the model has too few topics or words."""
    random = np.random.default_rng([model.state.seed, model.state.edits_made])
    found = _of_words(model, random) if kind == "word" else _of_topics(model, random)
    orders = (random.permutation(len(items)) for _, items in found)
    return [
        Puzzle(subject, [items[at] for at in order], int(order.argmax()))
        for (subject, items), order in zip(found, orders, strict=True)
    ]


def _of_words(model: Model, random: np.random.Generator) -> list[tuple[int, list]]:
    """A topic's first words, and last one that leads another topic and is rare in this."""
    leading = np.unique(
        np.concatenate([model.ranking(topic, _LEADING) for topic in model.topic_ids])
    )
    found = []
    for topic in random.permutation(model.topic_ids)[:_MOST_PUZZLES].tolist():
        own = model.state.word_counts[leading, model.column(topic)] / np.maximum(
            model.corpus.word_counts[leading], 1
        )
        foreign = np.setdiff1d(
            leading[own <= np.median(own)],
            model.ranking(topic, min(_OWN, len(model.corpus.vocabulary) // 10 + _WORDS)),
        )
        if len(foreign) and len(words := model.top_words(topic, _WORDS)) == _WORDS:
            found.append((topic, [*words, model.corpus.vocabulary[random.choice(foreign)]]))
    return found


def _of_topics(model: Model, random: np.random.Generator) -> list[tuple[int, list]]:
    """A document's largest topics, and last one that it has least of. Short texts may only have one."""
    rows = random.permutation(np.flatnonzero(model.corpus.lengths))[:2000]
    shares, topics = model.theta[rows], np.array(model.topic_ids)
    real = ((shares >= _REAL) & (model.state.document_counts[rows] > 0)).sum(axis=1)
    shown = next((n for n in (3, 2, 1) if n < len(topics) and (real >= n).mean() >= 0.25), 0)
    found = []
    for place in np.flatnonzero(real >= shown)[: _DOCUMENTS * bool(shown)]:
        order = topics[largest_first(shares[place], len(topics))].tolist()
        found.append(
            (
                int(rows[place]),
                [*order[:shown], int(random.choice(order[max(shown, len(order) // 2) :]))],
            )
        )
    return found


def answers(saved: SavedItems, model: Model, kind: Kind) -> list[bool]:
    """Whether each puzzle of this version that has been answered was answered rightly."""
    record = saved.get(_SHELF, kind)
    return record["right"] if record and record["version"] == model.version else []


def answer_puzzle(saved: SavedItems, model: Model, kind: Kind, choice: int) -> None:
    """Record a `choice` for the next puzzle. The first for a version replaces the last version's test."""
    right = answers(saved, model, kind)
    puzzle = puzzles(model, kind)[len(right)]
    record = {"version": model.version, "right": [*right, choice == puzzle.intruder]}
    saved.put(
        _SHELF, kind, record | {"choices": len(puzzle.choices), "of": len(puzzles(model, kind))}
    )


def intrusion_results(saved: SavedItems) -> pd.DataFrame:
    """By kind, for each finished test: its `version`, `right`, `n`, `chance`, and the one-sided binomial `p`."""
    rows = {}
    for kind, record in saved.items(_SHELF).items():
        right, count, chance = sum(record["right"]), len(record["right"]), 1 / record["choices"]
        if count == record["of"]:
            rows[kind] = (
                record["version"],
                right,
                count,
                chance,
                special.bdtrc(right - 1, count, chance),
            )
    return pd.DataFrame.from_dict(rows, "index", columns=["version", "right", "n", "chance", "p"])
