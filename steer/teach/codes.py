"""Codes: labels that the person defines, and that a classifier extends to every document."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from numbers import Integral
from typing import Any, Protocol

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection
from steer.model import Model
from steer.model.state import largest_first
from steer.store.saved import SavedItems
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .coder import (
    Classifier,
    Features,
    Score,
    choose_batch,
    cross_validate,
    features_of,
    typical_words,
)

LEAST_MARKS = 3  # of each kind, before a classifier is trained
SCORED_FROM = 10  # of each kind; a few hand-picked marks are told apart easily, and prove nothing
SMALLEST_BATCH, LARGEST_BATCH = 5, 100
LONGEST_NAME = 60
_KIND = "codes"
_WORDS = 12


@dataclass(frozen=True)
class Code:
    """A code as last saved. Documents are named by their ids.

    Attributes
    ----------
    name : str
        The code's name.
    marks : dict
        Your yes or no for each document that you marked; `yes` and `no` list them.
    proposed : list of str
        The other documents that the classifier gives the code, the surest first; `members` has both
        kinds.
    score : Score or None
        Its `f2` is from a cross-validation of your marks.
    curve : list
        That score after each round of marks.
    words : list of str
        The words that speak most for the code.
    """

    name: str
    description: str = ""
    marks: dict[str, bool] = field(default_factory=dict, repr=False)  # the person's, oldest first
    proposed: list[str] = field(default_factory=list, repr=False)  # the classifier's, surest first
    score: Score | None = None  # cross-validated; None while there are too few marks
    curve: list[tuple[int, float]] = field(default_factory=list, repr=False)  # (marks, F2)
    words: list[str] = field(default_factory=list, repr=False)  # typical of its documents
    classified: int = 0  # how many documents the project had when the classifier last ran

    @property
    def yes(self) -> list[str]:
        return [document for document, mark in self.marks.items() if mark]

    @property
    def no(self) -> list[str]:
        return [document for document, mark in self.marks.items() if not mark]

    @property
    def members(self) -> list[str]:
        """Every document that has the code: those marked so, then those proposed."""
        return [*self.yes, *self.proposed]


class Keeper(Protocol):
    """What codes need of a Project."""

    saved: SavedItems

    @property
    def model(self) -> Model: ...


class Codebook:
    """A project's codes: yes-or-no labels of your own, extended from a few documents to all.

    Each change is saved at once, beside the history, so undo leaves it alone. `book[name]` gives a
    code.

    Parameters
    ----------
    project : Project
        The project that keeps them.

    Examples
    --------
    >>> naval = project.documents()["text"].str.contains("navy|naval", case=False)
    >>> book = steer.Codebook(project)
    >>> code = book.define("navy", "Ships, sailors and naval policy")
    >>> code = book.mark("navy", yes=naval.index[naval][:3], no=naval.index[~naval][:3])
    >>> len(book.propose("navy", size=20))
    20
    """

    def __init__(self, project: Keeper) -> None:
        self._project = project

    def all(self) -> dict[str, Code]:
        """List the codes.

        Returns
        -------
        dict
            Each `Code`, by name.
        """
        saved = self._project.saved.items(_KIND)
        return {name: _loaded(name, value) for name, value in saved.items()}

    def __getitem__(self, name: str) -> Code:
        value = self._project.saved.get(_KIND, name)
        if value is None:
            others = self.all()
            remedy = f"There are {quoted_list(others)}." if others else "Define it first."
            raise SteerError(f"There is no code called {quoted(name)}. {remedy}")
        return _loaded(name, value)

    def define(self, name: str, description: str = "") -> Code:
        """Make a code.

        Parameters
        ----------
        name : str
            A name that no other code has.
        description : str, optional
            What it means.

        Returns
        -------
        Code
        """
        name = " ".join(name.split())
        if not 0 < len(name) <= LONGEST_NAME:
            raise SteerError(f"Give the code a name of 1 to {LONGEST_NAME} characters.")
        if name in self.all():
            raise SteerError(f"There is already a code called {quoted(name)}. Choose another name.")
        if f"code: {name}" in self._project.model.corpus.collection.documents:
            raise SteerError(
                f"The documents came with a column {quoted(f'code: {name}')}, which this code "
                "would hide. Choose another name."
            )
        return self._save(Code(name, description.strip()))

    def describe(self, name: str, description: str) -> Code:
        """Reword a code's description.

        Parameters
        ----------
        name : str
            The code's name.
        description : str
            What it means.

        Returns
        -------
        Code
        """
        return self._save(replace(self[name], description=description.strip()))

    def delete(self, name: str) -> None:
        """Remove a code and its marks for good.

        Parameters
        ----------
        name : str
            The code's name.
        """
        self._project.saved.remove(_KIND, self[name].name)

    def mark(
        self,
        name: str,
        yes: Iterable[str] = (),
        no: Iterable[str] = (),
        *,
        clear: Iterable[str] = (),
    ) -> Code:
        """Save marks, and classify every other document afresh. With no ids it only classifies.

        Parameters
        ----------
        name : str
            The code's name.
        yes : list of str, optional
            Ids of documents that have the code.
        no : list of str, optional
            Ids of documents that do not.
        clear : list of str, optional
            Ids whose marks are to be taken back.

        Returns
        -------
        Code
        """
        code, model = self[name], self._project.model
        yes, no, cleared = _ids(yes), _ids(no), set(_ids(clear))
        for document in (*yes, *no, *cleared - code.marks.keys()):
            model.corpus.collection.row(document)
        if both := sorted(set(yes) & set(no)):
            raise SteerError(f"{quoted_list(both)} cannot be marked both yes and no. Choose one.")
        marks = {document: mark for document, mark in code.marks.items() if document not in cleared}
        marks |= dict.fromkeys(yes, True) | dict.fromkeys(no, False)
        return self._save(_classified(replace(code, marks=marks), model))

    def propose(
        self, name: str, size: int = 20, sampling: str = "uncertainty", *, skip: Iterable[str] = ()
    ) -> pd.DataFrame:
        """Choose a batch of documents to correct. Nothing is saved, and excluded documents are left out.

        Parameters
        ----------
        name : str
            The code's name.
        size : int, default 20
            How many documents.
        sampling : {"uncertainty", "relevance", "random"}, default "uncertainty"
            Whether to take the most doubtful, the likeliest to have the code, or a seeded draw.
        skip : list of str, optional
            Ids not to propose.

        Returns
        -------
        DataFrame
            By id: `proposed`, which is whether it seems to have the code, and its `score`.
        """
        if not isinstance(size, Integral) or not SMALLEST_BATCH <= size <= LARGEST_BATCH:
            raise SteerError(
                f"A batch has {SMALLEST_BATCH} to {LARGEST_BATCH} documents, not {size!r}."
            )
        code, model = self[name], self._project.model
        features = features_of(model)
        rows, labels = _examples(code, model.corpus.collection, features)
        if not _enough(labels):
            raise SteerError(
                f"Mark at least {LEAST_MARKS} documents that have the code {quoted(name)} and "
                f"{LEAST_MARKS} that do not. Of those with words to go by, it has "
                f"{labels.sum()} and {(~labels).sum()}."
            )
        scores = Classifier(features.take(rows), labels).scores(features)
        passed = model.corpus.excluded | model.corpus.collection.marked(_ids(skip))
        pool = np.setdiff1d(np.flatnonzero(features.readable & ~passed), rows)
        random = np.random.default_rng([model.state.seed, len(rows)])
        batch = pool[choose_batch(scores[pool], int(size), sampling, random)]
        columns = {"proposed": scores[batch] > 0, "score": scores[batch].astype(np.float64)}
        return pd.DataFrame(columns, index=model.corpus.ids[batch])

    def table(self, name: str) -> pd.DataFrame:
        """Say which documents have a code.

        Parameters
        ----------
        name : str
            The code's name.

        Returns
        -------
        DataFrame
            By id: `has_code`, and `source`, which is "person", "classifier" or "nobody".
        """
        code, collection = self[name], self._project.model.corpus.collection
        ids, marked = collection.ids, collection.marked
        classified = np.arange(len(ids)) < code.classified
        source = np.select([marked(code.marks), classified], ["person", "classifier"], "nobody")
        return pd.DataFrame({"has_code": marked(code.members), "source": source}, ids.copy())

    def _save(self, code: Code) -> Code:
        value = asdict(code) | {"members": code.members}
        del value["name"], value["proposed"]
        self._project.saved.put(_KIND, code.name, value)
        return code


def _loaded(name: str, value: dict[str, Any]) -> Code:
    """Only "members" is required, so that a script can shelve a plain list of documents."""
    marks = value.get("marks", dict.fromkeys(value["members"], True))
    return Code(
        name,
        value.get("description", ""),
        marks,
        [document for document in value["members"] if document not in marks],
        Score(*value["score"]) if value.get("score") else None,
        [(count, f2) for count, f2 in value.get("curve", [])],
        value.get("words", []),
        value.get("classified", 0),
    )


def _ids(documents: Iterable[str]) -> list[str]:
    return [documents] if isinstance(documents, str) else list(documents)


def _examples(
    code: Code, collection: Collection, features: Features
) -> tuple[np.ndarray, np.ndarray]:
    """The rows and labels to learn from. A mark outlives the undoing of its document's arrival."""
    rows = collection.ids.get_indexer(list(code.marks))
    labels = np.array(list(code.marks.values()), bool)
    order = np.argsort(rows)
    usable = order[((rows >= 0) & features.readable[rows])[order]]
    return rows[usable], labels[usable]


def _enough(labels: np.ndarray) -> bool:
    return bool(min(labels.sum(), (~labels).sum()) >= LEAST_MARKS)


def _classified(code: Code, model: Model) -> Code:
    collection, features = model.corpus.collection, features_of(model)
    rows, labels = _examples(code, collection, features)
    if not _enough(labels):
        return Code(code.name, code.description, code.marks)
    examples = features.take(rows)
    scores, score, curve = Classifier(examples, labels).scores(features), None, []
    if min(labels.sum(), (~labels).sum()) >= SCORED_FROM:
        score = cross_validate(examples, labels)
        curve = [*(point for point in code.curve if point[0] < len(rows)), (len(rows), score.f2)]
    scores[rows] = -np.inf
    members = scores > 0
    members[rows] = labels
    typical = typical_words(features, members, _WORDS)
    return replace(
        code,
        proposed=list(collection.ids[largest_first(scores, int((scores > 0).sum()))]),
        score=score,
        curve=curve,
        words=[collection.terms[term] for term in collection.accepted[typical]],
        classified=len(collection),
    )
