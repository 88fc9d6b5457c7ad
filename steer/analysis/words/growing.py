"""Growing lists of words from a few seeds, by the patterns that they share and by their meaning.

This is the bootstrapping of SPIED (Gupta and Manning, 2014), with Riloff's RlogF for the patterns.
"""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus import static
from steer.corpus.collection import Collection as Documents
from steer.corpus.vectors import as_vectors, centred, one_blas_thread, unit_rows
from steer.model import Model
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import quoted, quoted_list

from .patterns import Contexts, contexts_of

Evidence = Literal["both", "patterns", "meaning"]
MOST_WORDS = 1000
_EACH_ROUND = 10  # words
_FIRST_PATTERNS, _MORE_PATTERNS = 40, 20
_LEARNED = 0.5  # what a word that the list has learned counts for, beside a seed
_PRIOR_USES = 4  # so that a word with few uses needs more of them to fit
_ACCEPTED = 5  # times the best pattern's weight, for one that the person accepts
_PADDED = 0.05  # of its score, for a listed word with others round it, or a fragment of a phrase
_UNSUPPORTED = (
    0.02  # added to each kind of evidence, so that the other can fill a list that runs dry
)
_EACH_LATER = 0.9  # a round rests on the words of those before it, so its scores count for less
_SHOWN_PATTERNS, _SHOWN_WORDS = 5, 40


@dataclass(frozen=True)
class Wanted:
    """What the person has said of one list. `seeds` includes the words that they accepted."""

    seeds: Sequence[str]
    rejected: Collection[str] = ()
    patterns: Mapping[str, bool] = field(default_factory=dict)  # accepted or rejected


class Grown(NamedTuple):
    """Both tables are best first, and have some `uses`, each a place in the stream and a length."""

    words: pd.DataFrame  # by word: score, round, the patterns that found it
    patterns: (
        pd.DataFrame
    )  # by pattern: score, how many words it has found and listed, its first words


def grow_words(
    model: Model, seeds: Sequence[str] | Mapping[str, Sequence[str]], n: int = 50
) -> pd.DataFrame:
    """Find more words and phrases of the same kind as some seeds.

    Parameters
    ----------
    model : Model
        Any version of the project whose documents are searched.
    seeds : list of str, or dict
        A few words or phrases of one kind; or such a list for each of several classes, by name.
        Classes compete, so a word goes to one only. A seed that no document has is passed over.
    n : int, default 50
        How many words to find, for each class.

    Returns
    -------
    DataFrame
        By word, best first and without the seeds: its `score`, and the `patterns` that found it,
        such as "treaty with ___". With several classes there is also its `class`.

    Examples
    --------
    >>> countries = steer.grow_words(model, ["france", "spain", "mexico"], 10)
    >>> list(countries), len(countries)
    (['score', 'patterns'], 10)
    """
    if not isinstance(model, Model):
        raise SteerError(
            f"grow_words takes a Model, such as project.model, and not a {type(model).__name__}."
        )
    classes = seeds if isinstance(seeds, Mapping) else {"": seeds}
    wanted = {name: Wanted([own] if isinstance(own, str) else own) for name, own in classes.items()}
    tables = {
        name: one.words[["score", "patterns"]] for name, one in grow(model, wanted, n).items()
    }
    if not isinstance(seeds, Mapping):
        return tables[""]
    return pd.concat([table.assign(**{"class": name}) for name, table in tables.items()])


def spelled_seeds(collection: Documents, seeds: object) -> list[str]:
    """Seeds as the collection spells them."""
    if not isinstance(seeds, Collection) or not all(isinstance(seed, str) for seed in seeds):
        raise SteerError(
            'Seeds are a list of words or phrases, such as ["france", "great britain"].'
        )
    return list(dict.fromkeys(filter(None, (" ".join(collection.split(seed)) for seed in seeds))))


def grow(
    model: Model,
    classes: Mapping[str, Wanted],
    n: int = 50,
    evidence: Evidence = "both",
    progress: Progress = silent,
) -> dict[str, Grown]:
    """`n` new words for each of some `classes`, by patterns, by meaning, or by both kinds of `evidence`."""
    if not isinstance(n, Integral) or not 1 <= n <= MOST_WORDS:
        raise SteerError(f"n must be a whole number from 1 to {MOST_WORDS:,}, not {n!r}.")
    if not classes:
        raise SteerError("Give at least one list of seeds.")
    collection = model.corpus.collection
    seeds = {name: spelled_seeds(collection, wanted.seeds) for name, wanted in classes.items()}
    progress("Finding patterns", 0)
    contexts = contexts_of(collection, [seed for own in seeds.values() for seed in own])
    progress("Finding patterns", 0.5)
    vectors = _meanings(contexts, model)
    lists = [_List(contexts, vectors, seeds[name], wanted) for name, wanted in classes.items()]
    for (name, wanted), one in zip(classes.items(), lists, strict=True):
        if not one.members.any():
            given = quoted_list(wanted.seeds, last="or") or "any seed"
            raise SteerError(
                f"No document has {given}{f', for {quoted(name)}' * bool(name)}. Give seeds that the texts use."
            )
    for number in range(-(-n // _EACH_ROUND)):
        progress("Growing the lists", 0.5 + 0.5 * number * _EACH_ROUND / n)
        taken = np.sum([one.members for one in lists], axis=0)
        with one_blas_thread():
            scores = np.array([one.scores(number, taken - one.members, evidence) for one in lists])
        scores[:, taken > 0] = 0
        for one, own in zip(lists, scores * (scores == scores.max(axis=0)), strict=True):
            own[taken > 0] = 0
            taken[one.add(own, min(_EACH_ROUND, n - number * _EACH_ROUND), number)] = 1
    return {name: one.result() for name, one in zip(classes, lists, strict=True)}


class _List:
    """One class, as it grows."""

    def __init__(
        self, contexts: Contexts, vectors: np.ndarray, seeds: list[str], wanted: Wanted
    ) -> None:
        self._contexts, self._vectors = contexts, vectors
        self._uses = np.bincount(contexts.owners, minlength=len(contexts.names))
        self.members, self._rejected = np.zeros((2, len(contexts.names)), np.float32)
        self.members[[contexts.index[seed] for seed in seeds]] = 1
        self.members[self._uses == 0] = 0
        self._rejected[[contexts.index[w] for w in wanted.rejected if w in contexts.index]] = 1
        self._weights = np.zeros(len(contexts.keys), np.float32)  # of the patterns in use
        self._accepted = [
            p for text, on in wanted.patterns.items() if on and (p := contexts.find(text)) >= 0
        ]
        self._refused = [
            p for text, on in wanted.patterns.items() if not on and (p := contexts.find(text)) >= 0
        ]
        self._found: dict[int, tuple[float, int, list[int]]] = {}

    def scores(self, number: int, others: np.ndarray, evidence: Evidence) -> np.ndarray:
        """For every candidate, in the round with this `number`. `others` are other lists' words."""
        against = np.maximum(others, self._rejected)
        listed, found = (
            self._contexts.fits @ self.members,
            np.diff(self._contexts.fits.indptr) + 2 * (self._contexts.fits @ against),
        )
        merit = listed / found * np.log2(np.maximum(listed, 1))  # RlogF
        if not merit.any():  # no two seeds share a pattern
            merit = listed / found
        merit[self._refused] = 0
        merit[self._accepted] = _ACCEPTED * max(merit.max(initial=0), 1e-3)
        best = largest_first(merit, _FIRST_PATTERNS + number * _MORE_PATTERNS + len(self._accepted))
        self._weights[:] = 0
        self._weights[best] = merit[best]
        by_patterns = self._contexts.roots @ self._weights / np.sqrt(self._uses + _PRIOR_USES)
        by_patterns /= max(by_patterns[self.members == 0].max(initial=0), 1e-9)
        centre = unit_rows(np.array([self.members, against]) @ self._vectors)
        likeness = self._vectors @ centre.T
        by_meaning = np.maximum(likeness[:, 0] - np.maximum(likeness[:, 1], 0) / 2, 0)
        total = {
            "patterns": by_patterns,
            "meaning": by_meaning,
            "both": (by_patterns + _UNSUPPORTED) * (by_meaning + _UNSUPPORTED),
        }[evidence]
        padded = (self._contexts.parts @ self.members > 0) | self._contexts.fragments
        return np.asarray(total * np.where(padded, _PADDED, 1) * (self._rejected == 0))

    def add(self, scores: np.ndarray, count: int, number: int) -> np.ndarray:
        """Take in the `count` best candidates by some `scores`, and return them."""
        leading = np.zeros(len(scores), np.float32)
        leading[largest_first(scores, 2 * count)] = 1
        scores = scores * np.where(
            self._contexts.parts @ (leading * (scores > 0) * ~self._contexts.fragments) > 0,
            _PADDED,
            1,
        )
        best = largest_first(scores, count)
        best = best[scores[best] > 0]
        for word in best.tolist():
            row = self._contexts.roots[[word]]
            support = self._weights[row.indices] * row.data
            patterns = row.indices[largest_first(support, int((support > 0).sum()))].tolist()
            self._found[word] = float(scores[word]), number + 1, patterns
        self.members[best] = _LEARNED
        return best

    def result(self) -> Grown:
        contexts, names = self._contexts, self._contexts.names
        rows = [
            (
                score,
                number,
                list(map(contexts.spelled, patterns[:_SHOWN_PATTERNS])),
                contexts.examples([word], patterns[:_SHOWN_PATTERNS]),
            )
            for word, (score, number, patterns) in self._found.items()
        ]
        index = pd.Index([names[word] for word in self._found], "str", name="word")
        words = pd.DataFrame(rows, index, ["score", "round", "patterns", "uses"]).astype(
            {"score": float}
        )
        words["score"] *= _EACH_LATER ** (words["round"] - 1)
        words = words.sort_values("score", ascending=False, kind="stable")
        used = largest_first(self._weights, int((self._weights > 0).sum()))
        found = [self._contexts.fits[[pattern]].indices for pattern in used]
        # The list's own words come first, and then the commonest.
        leading = [
            own[largest_first(self._uses[own] + 1e6 * self.members[own], _SHOWN_WORDS)]
            for own in found
        ]
        patterns = {
            "score": self._weights[used].astype(float),
            "listed": [int((self.members[own] > 0).sum()) for own in found],
            "found": list(map(len, found)),
            "words": [[names[word] for word in own] for own in leading],
            "uses": [
                contexts.examples(own[:10], [pattern])
                for own, pattern in zip(leading, used, strict=True)
            ],
        }
        return Grown(
            words,
            pd.DataFrame(
                patterns, pd.Index(list(map(contexts.spelled, used)), "str", name="pattern")
            ),
        )


def prepare_growing(model: Model) -> None:
    """Work out what every list of this `model` will need."""
    contexts = contexts_of(model.corpus.collection, [])
    if contexts.names:
        _meanings(contexts, model), contexts.fits, contexts.fragments


def _meanings(contexts: Contexts, model: Model) -> np.ndarray:
    """A unit vector for each candidate: pretrained for English, and otherwise from its documents."""
    collection = model.corpus.collection
    if collection.settings.language == static.LANGUAGE:
        return _pretrained(contexts)
    return _from_documents(contexts, collection.offsets, model.state.space.vectors)


@remembered
def _pretrained(contexts: Contexts) -> np.ndarray:
    return centred(unit_rows(static.word_vectors(contexts.names)))


@remembered(most=1, key=lambda offsets, vectors: id(vectors))
def _from_documents(contexts: Contexts, offsets: np.ndarray, vectors: np.ndarray) -> np.ndarray:
    rows = np.searchsorted(offsets, contexts.starts, "right") - 1
    cells = np.ones(len(rows), np.float32), (contexts.owners, rows)
    uses = sparse.csr_array(cells, (len(contexts.names), len(vectors)))
    return centred(unit_rows(uses @ as_vectors(vectors)))
