"""What the audit's labels say about one version: its counts, its confusions, and the labels still needed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from steer.model import Model
from steer.model.rules import DocumentRule
from steer.support.caching import remembered
from steer.support.wording import counted

from .estimates import corrected_counts, labels_needed


@dataclass(frozen=True)
class Labels:
    """The audit's labels as they stand under one version. Series are by id, with NONE for no topic."""

    predicted: pd.Series  # the model's topic for each document in `settled` or `guessed`
    settled: pd.Series
    guessed: pd.Series  # labels that a split or a new topic has put in doubt, resolved by the model
    again: list[str]  # those, and any whose topic is gone
    edited: list[str]

    @property
    def right(self) -> int:
        return int((self.settled == self.predicted[self.settled.index]).sum())

    @property
    def notes(self) -> list[str]:
        notes = []
        if self.edited:
            notes.append(
                f"Left out of the audit because you have edited or excluded {'it' if len(self.edited) == 1 else 'them'}: "
                f"{counted(len(self.edited), 'document')}. Correcting the errors that an audit found makes "
                "the rest look better than the model is."
            )
        if self.again:
            notes.append(
                f"To be labelled again, because the topics have changed: {counted(len(self.again), 'document')}. "
                "Until then the figures are provisional."
            )
        return notes


def counts_of(model: Model, labels: Labels) -> pd.DataFrame:
    """`Audit.counts`. A document that an edit names counts where the person has put it."""
    given, columns = pd.concat([labels.settled, labels.guessed]), model.state.column_of
    sizes = np.bincount(
        columns[model.main_topics[auditable(model)]], minlength=len(model.topic_ids)
    )
    found = corrected_counts(sizes, columns[labels.predicted[given.index]], columns[given])
    table = pd.DataFrame(
        found + (model.sizes - sizes)[:, None],
        pd.Index(model.topic_ids, name="topic"),
        ["estimate", "low", "high"],
    )
    table.insert(0, "model", model.sizes)
    return table


def confusions(labels: Labels) -> pd.DataFrame:
    """The `model`'s topic, `yours`, and the number of `documents`, where the two differ, commonest first."""
    pairs = pd.DataFrame({"model": labels.predicted[labels.settled.index], "yours": labels.settled})
    return pairs[pairs["model"] != pairs["yours"]].value_counts().reset_index(name="documents")


def more_labels(model: Model, labels: Labels, margin: float) -> int:
    """How many more would bring the accuracy's interval to plus or minus a `margin`."""
    return labels_needed(labels.right, len(labels.settled), margin, int(auditable(model).sum()))


@remembered
def auditable(model: Model) -> np.ndarray:
    """A mask of the documents that have a topic, and that no edit names."""
    named = [name for rule in model.state.rules_of(DocumentRule) for name in rule.documents]
    return np.asarray((model.main_topics >= 0) & ~model.corpus.collection.marked(named))
