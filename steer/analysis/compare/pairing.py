"""What two models have in common: documents by id, words by spelling, tokens by place in the text."""

from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.wording import quoted

Side = Literal["a", "b"]
SIDES: tuple[Side, Side] = ("a", "b")
Indices = tuple[np.ndarray, np.ndarray]  # into the first model and into the second, in step
_SAME_WORDS = 0.9  # of the shorter text, for a document that was only tidied


class Pairing:
    def __init__(self, a: Model, b: Model) -> None:
        self.a, self.b = a, b
        self.models = a, b
        places = b.corpus.ids.get_indexer(a.corpus.ids)
        rows = np.flatnonzero(places >= 0), places[places >= 0]
        exact = self._same_text(rows)
        same = exact | self._tidied(rows, ~exact)
        self.coincidences = int(np.count_nonzero(~same))  # the same id on different texts
        self.known: Indices = rows[0][same], rows[1][same]
        modelled = same & (a.corpus.lengths[rows[0]] > 0) & (b.corpus.lengths[rows[1]] > 0)
        self.rows: Indices = rows[0][modelled], rows[1][modelled]
        self.exact = exact[modelled]  # for each of `rows`: the texts are equal to the character
        self.ids = a.corpus.ids[self.rows[0]]

    def _same_text(self, rows: Indices) -> np.ndarray:
        if self.a.corpus.collection is self.b.corpus.collection:
            return np.ones(len(rows[0]), bool)
        first, second = (
            model.corpus.collection.documents["text"].array[part]
            for model, part in zip(self.models, rows, strict=True)
        )
        return np.asarray(first == second, bool)

    def _tidied(self, rows: Indices, doubtful: np.ndarray) -> np.ndarray:
        """Texts that differ but have nearly the same words.

        Short texts can do that by chance, so it counts only if most ids turn out to agree.
        """
        alike = np.zeros(len(doubtful), bool)
        if not doubtful.any() or not len(self.words[0]):
            return alike
        first, second = (
            model.corpus.matrix[part[doubtful]][:, words]
            for model, part, words in zip(self.models, rows, self.words, strict=True)
        )
        shorter = np.minimum(first.sum(axis=1), second.sum(axis=1))
        alike[doubtful] = first.minimum(second).sum(axis=1) >= _SAME_WORDS * np.maximum(shorter, 1)
        return alike & ((alike | ~doubtful).mean() >= 0.5)

    @cached_property
    def words(self) -> Indices:
        index = self.b.corpus.word_index
        places = np.array([index.get(word, -1) for word in self.a.corpus.vocabulary], np.int64)
        return np.flatnonzero(places >= 0), places[places >= 0]

    @cached_property
    def tokens(self) -> tuple[np.ndarray | slice, np.ndarray | slice]:
        """The tokens that start at the same character of the same text."""
        a, b = self.a.corpus, self.b.corpus
        if a is b:
            return slice(None), slice(None)
        if a.collection is b.collection:
            modelled = np.zeros((2, len(a.collection.stream.terms)), bool)
            modelled[0, a.positions] = modelled[1, b.positions] = True
            return np.flatnonzero(modelled[1, a.positions]), np.flatnonzero(
                modelled[0, b.positions]
            )
        (first, keys), (second, others) = (
            _token_keys(corpus, rows[self.exact])
            for corpus, rows in zip((a, b), self.rows, strict=True)
        )
        if np.array_equal(keys, others):
            return first, second
        places = np.minimum(np.searchsorted(others, keys), len(others) - 1)
        found = others[places] == keys
        return first[found], second[places[found]]

    @cached_property
    def token_columns(self) -> Indices:
        """The column of each common token's topic."""
        first, second = (
            model.state.column_of[model.state.assignments[tokens]]
            for model, tokens in zip(self.models, self.tokens, strict=True)
        )
        return first, second

    @cached_property
    def directions(self) -> Indices:
        """The common documents' topic shares, scaled to length one."""
        return unit_rows(self.a.theta[self.rows[0]]), unit_rows(self.b.theta[self.rows[1]])

    def model(self, side: str) -> Model:
        return self.models[side_number(side)]

    def need_documents(self, least: int = 1) -> None:
        if not len(self.ids):
            raise SteerError(
                "These models have no documents in common, so they can be compared by words alone."
            )
        if len(self.ids) < least:
            raise SteerError(f"This needs at least {least} documents that both models have.")

    def place(self, document: str) -> int:
        """Where a document is among the common ones."""
        self.need_documents()
        if document not in self.ids:
            raise SteerError(
                f"The document {quoted(document)} is not modelled in both. Choose one that is."
            )
        return int(self.ids.get_loc(document))

    def sample(self, size: int) -> np.ndarray:
        """Places of common documents, ascending: the same each time, and all if there are few."""
        count = len(self.ids)
        return np.sort(np.random.default_rng(0).choice(count, min(size, count), replace=False))

    def metadata(self) -> pd.DataFrame:
        """The common documents' metadata: the second model's columns, then any others of the first."""
        first, second = (
            model.corpus.collection.documents.drop(columns="text").iloc[rows]
            for model, rows in zip(self.models, self.rows, strict=True)
        )
        return second.join(first.drop(columns=second.columns, errors="ignore"))


def side_number(side: str) -> int:
    if side not in SIDES:
        raise SteerError(f'The model is "a" or "b", not {side!r}.')
    return int(side == "b")


def unit_rows(table: np.ndarray) -> np.ndarray:
    return np.asarray(table / np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-30))


def _token_keys(corpus: Corpus, rows: np.ndarray) -> Indices:
    """These documents' tokens in the order given, and an ascending key for each."""
    lengths = corpus.lengths[rows]
    shifts = corpus.offsets[rows] - (np.cumsum(lengths) - lengths)
    tokens = np.arange(lengths.sum()) + np.repeat(shifts, lengths)
    keys = np.repeat(np.arange(len(rows), dtype=np.int64) << 32, lengths)
    keys += corpus.collection.stream.starts[corpus.positions_of(tokens)]
    return tokens, keys
