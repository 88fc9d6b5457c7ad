"""Simulated people who correct a model by hand. They know the labels; the model sees only their edits.

A person reads each class into one topic, by the best one-to-one match, and calls a document
misplaced if it is in another.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from steer.edits import CannotLink, Edit, Merge, MoveDocument, MoveWord, MustLink, Split
from steer.model import Model
from steer.model.rules import ObservedWord, TopWord
from steer.model.state import largest_first

_JOINING = 2 / 3  # of links; the others keep two documents apart
_KNOWN = 0.6  # the share of a word's documents that one class has, if the person knows the word
_SPLIT_WORDS = 2


@dataclass(frozen=True)
class View:
    """A `model` as a person sees it who knows each document's class, in `classes`; -1 is unknown."""

    model: Model
    classes: np.ndarray

    @staticmethod
    def of(model: Model, labels: pd.Series) -> "View":
        return View(model, pd.factorize(labels)[0])

    @cached_property
    def table(self) -> np.ndarray:
        """Topics' columns x classes: how many documents."""
        main, shape = self.model.main_topics, (len(self.model.topic_ids), self.classes.max() + 1)
        rows, table = np.flatnonzero((main >= 0) & (self.classes >= 0)), np.zeros(shape)
        np.add.at(table, (self.model.state.column_of[main[rows]], self.classes[rows]), 1)
        return table

    @cached_property
    def topic_of_class(self) -> np.ndarray:
        """The id of each class's topic, or -1. The last entry, for the unknown class, is -1 too."""
        columns, classes = linear_sum_assignment(self.table, maximize=True)
        topics = np.full(self.table.shape[1] + 1, -1)
        topics[classes] = np.array(self.model.topic_ids)[columns]
        return topics

    @property
    def right_topics(self) -> np.ndarray:
        """The topic that each document should have; -1 if its class has none."""
        return np.asarray(self.topic_of_class[self.classes])

    def misplaced(self) -> np.ndarray:
        main, right = self.model.main_topics, self.right_topics
        return np.flatnonzero((main != right) & (main >= 0) & (right >= 0))

    def rightly_in(self, topic: int) -> np.ndarray:
        return np.flatnonzero((self.model.main_topics == topic) & (self.right_topics == topic))

    def word_classes(self, rows: np.ndarray | None = None) -> np.ndarray:
        """Words x classes: in how many documents each word is, of all or of those in some `rows`."""
        rows = np.flatnonzero(self.classes >= 0) if rows is None else rows[self.classes[rows] >= 0]
        cells = np.ones(len(rows)), (rows, self.classes[rows])
        members = sparse.csr_array(cells, shape=(len(self.classes), self.table.shape[1]))
        return np.asarray((members.T @ (self.model.corpus.matrix > 0)).T.toarray())

    def distinctive_words(self, topic: int, wanted: int) -> list[str]:
        """The two words that best tell a `wanted` class from the rest of a `topic`."""
        spread = self.word_classes(np.flatnonzero(self.model.main_topics == topic))
        worth = spread[:, wanted] ** 2 / np.maximum(spread.sum(axis=1), 1)
        return [self.model.corpus.vocabulary[word] for word in largest_first(worth, _SPLIT_WORDS)]


Person = Callable[[View, np.random.Generator, bool], Edit | None]
"""Given a view, a generator and whether to make a mistake, returns an edit; None if nothing is left to do."""


def _another_topic(view: View, random: np.random.Generator, *but: int) -> int:
    return int(random.choice([t for t in view.model.topic_ids if t not in but] or list(but[:1])))


def moves(view: View, random: np.random.Generator, mistake: bool) -> Edit | None:
    """Moves a misplaced document to its class's topic; by mistake, to some other."""
    if not len(rows := view.misplaced()):
        return None
    row = random.choice(rows)
    right, now = int(view.right_topics[row]), int(view.model.main_topics[row])
    topic = _another_topic(view, random, now, right) if mistake else right
    return MoveDocument(view.model.corpus.ids[row], topic)


def links(view: View, random: np.random.Generator, mistake: bool, keep: bool = True) -> Edit | None:
    """Links a misplaced document to a rightly placed one of its class, or parts it from one in its topic.

    By mistake, links it to any document.
    """
    ids, main = view.model.corpus.ids, view.model.main_topics
    for row in random.permutation(view.misplaced()):
        together = mistake or random.random() < _JOINING
        others = view.rightly_in(view.right_topics[row] if together else main[row])
        others = np.setdiff1d(np.flatnonzero(main >= 0), [row]) if mistake else others
        if len(others):
            other = ids[random.choice(others)]
            a, b = random.permutation([ids[row], other]).tolist()
            return (MustLink if together else CannotLink)(a, b, keep=other if keep else None)
    return None


def links_without_keep(view: View, random: np.random.Generator, mistake: bool) -> Edit | None:
    """Like `links`, but does not say which document is in the right place."""
    return links(view, random, mistake, keep=False)


def words(view: View, random: np.random.Generator, mistake: bool) -> Edit | None:
    """Moves the word with most tokens in a topic other than its class's; by mistake, to some other."""
    state, spread = view.model.state, view.word_classes()
    counts, right = state.word_counts, view.topic_of_class[spread.argmax(axis=1)]
    astray = (spread.max(axis=1) >= _KNOWN * spread.sum(axis=1)) & (right >= 0)
    astray &= counts.max(axis=1) > counts[np.arange(len(counts)), state.column_of[right]]
    astray[[word for word, _ in state.word_rules(ObservedWord)]] = False
    astray[[word for word, _ in state.word_rules(TopWord)]] = False
    if not astray.any():
        return None
    word = int((counts.max(axis=1) * astray).argmax())
    source, target = state.topic_ids[counts[word].argmax()], int(right[word])
    target = _another_topic(view, random, target, source) if mistake else target
    return MoveWord(state.corpus.vocabulary[word], source, target)


def splits_and_merges(view: View, random: np.random.Generator, mistake: bool) -> Edit | None:
    """Splits off the largest class that has no topic, or merges the largest repeated topic into its class's.

    By mistake, splits off or merges with whatever comes to hand.
    """
    table, ids, owners = view.table, np.array(view.model.topic_ids), view.topic_of_class[:-1]
    held = np.where(
        owners >= 0, table[view.model.state.column_of[owners], np.arange(len(owners))], 0
    )
    leading = table.argmax(axis=1)
    # A class is worth a topic where more of it is hidden in another's than it has in its own.
    hidden = np.where(ids[:, None] == owners, 0, table - held) * np.isin(ids, owners)[:, None]
    repeated = table.max(axis=1) * ~np.isin(ids, owners) * (owners[leading] >= 0)
    if max(hidden.max(), repeated.max()) <= 0:
        return None
    if repeated.max() >= hidden.max():
        topic, keeper = int(ids[repeated.argmax()]), int(owners[leading[repeated.argmax()]])
        return Merge([_another_topic(view, random, keeper, topic) if mistake else keeper, topic])
    column, wanted = np.unravel_index(hidden.argmax(), hidden.shape)
    topic, listed = int(ids[column]), view.model.top_words(int(ids[column]))
    if mistake:
        return Split(topic, random.permutation(listed)[:_SPLIT_WORDS].tolist())
    return Split(topic, view.distinctive_words(topic, int(wanted)))


def mixed(view: View, random: np.random.Generator, mistake: bool) -> Edit | None:
    """Does any one of these, at random, of those for which there is anything to do."""
    kinds: list[Person] = [moves, links, words, splits_and_merges]
    edits = (kinds[place](view, random, mistake) for place in random.permutation(len(kinds)))
    return next(filter(None, edits), None)


PEOPLE: dict[str, Person] = {
    person.__name__: person
    for person in (moves, links, links_without_keep, words, splits_and_merges, mixed)
}
