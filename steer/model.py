"""Model: one immutable version and its read-only tables."""

from collections.abc import Iterable
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from steer.rules import MainTopic, MustLinked

from .corpus.cooccurrence import mean_npmi
from .corpus.corpus import Corpus
from .corpus.embeddings import Embeddings
from .corpus.vectors import by_rows
from .errors import SteerError
from .labeller import Labeller, labels_frame, shares_frame
from .meaning import like_text
from .prior import confidences
from .sampler.counting import frequencies
from .state import NAMING_WORDS, State, default_name, largest_first

COHERENCE_WORDS = 10
_CLARITY_SAMPLE = 50_000  # documents
_KEPT_WORDS = 100  # of each topic's ranking


class Model:
    """A topic model. Each table is a fresh copy, so nothing that a caller does can change it.

    The methods are the public interface. The arrays below them serve the rest of steer.
    """

    def __init__(self, state: State, version: int | None = None) -> None:
        for array in (state.assignments, state.alpha, state.word_counts, state.document_counts):
            array.flags.writeable = False
        self.state, self.version = state, version

    def topics(self) -> pd.DataFrame:
        """By topic id: name, share of all tokens, first ten words, and their NPMI coherence."""
        return pd.DataFrame(
            {
                "name": [self.name(topic) for topic in self.topic_ids],
                "share": self.shares.copy(),
                "words": [self.top_words(topic, 10) for topic in self.topic_ids],
                "quality": self.coherences.copy(),
                "documents": self.sizes.copy(),
                "clarity": self.clarities.copy(),
            },
            index=self._topic_index(),
        )

    def topic_words(self) -> pd.DataFrame:
        """Topic ids x words; rows sum to 1."""
        words = pd.Index(self.corpus.vocabulary, name="word")
        table = self.state.probabilities(self.topic_ids)
        return pd.DataFrame(table, index=self._topic_index(), columns=words, copy=False)

    def document_topics(self) -> pd.DataFrame:
        """Document ids x topic ids; NaN where no word is left."""
        return shares_frame(
            self.state.document_table(), self.corpus.lengths, self.corpus.ids, self.topic_ids
        )

    def top_words(self, topic: int, n: int = 20) -> list[str]:
        """The topic's likeliest words."""
        return [self.corpus.vocabulary[word] for word in self.ranking(topic, _amount(n))]

    def top_documents(self, topic: int, n: int = 20) -> list[str]:
        """The ids of the documents with the largest share of the topic."""
        rows = np.flatnonzero(self.corpus.lengths)
        best = largest_first(self.theta[rows, self.column(topic)], _amount(n))
        return list(self.corpus.ids[rows[best]])

    def tokens(self) -> pd.Series:
        """By id: each document's modelled words, in order."""
        words = np.array(self.corpus.vocabulary, object)[self.corpus.words]
        lists = [part.tolist() for part in np.split(words, self.corpus.offsets[1:-1])]
        return pd.Series(lists, index=self.corpus.ids.copy(), name="tokens", dtype=object)

    def infer(
        self, texts: Iterable[str] | str, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        """Like document_topics(), for new texts. A Series keeps its index."""
        return self.labeller()(texts, embeddings)

    def labels(
        self, texts: Iterable[str] | str | None = None, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        """By id: each document's main topic, its name, and the chance that it is right.

        Given new `texts`, it labels those, and also says whether each fits any topic at all.
        """
        if texts is not None:
            return self.labeller().results(texts, embeddings)[1]
        return labels_frame(self.main_topics, self.confidences, self.names, self.corpus.ids)

    def similar(self, text: str, n: int = 20) -> list[str]:
        """The ids of the documents nearest in meaning to a text, the nearest first."""
        if not isinstance(text, str):
            raise SteerError(f"similar takes one text, not a {type(text).__name__}.")
        scores = like_text(self.corpus, self.state.space, text, _amount(n))
        return list(self.corpus.ids[largest_first(scores, min(n, int(np.isfinite(scores).sum())))])

    def __repr__(self) -> str:
        sizes = len(self.topic_ids), len(self.corpus.ids), len(self.corpus.vocabulary)
        return "<Model: {:,} topics, {:,} documents, {:,} words>".format(*sizes)

    def _repr_html_(self) -> str:
        table = self.topics().assign(words=lambda frame: frame["words"].str.join(", "))
        formats = {"share": "{:.1%}".format, "quality": "{:.2f}".format}
        formats["clarity"] = "{:.0%}".format
        return str(table.to_html(formatters=formats, justify="left", max_rows=100))

    @property
    def corpus(self) -> Corpus:
        return self.state.corpus

    @property
    def topic_ids(self) -> list[int]:
        return list(self.state.topic_ids)

    def column(self, topic: int) -> int:
        """Where a topic is on the topic axis of every array."""
        return self.state.column(topic)

    def name(self, topic: int) -> str:
        words = self.ranking(topic, NAMING_WORDS)
        return self.state.names.get(topic) or default_name(
            self.corpus, words, self.phi[self.column(topic), words]
        )

    @property
    def names(self) -> dict[int, str]:
        return {topic: self.name(topic) for topic in self.topic_ids}

    def labeller(self) -> Labeller:
        return Labeller.of(self.state, self.phi, self.names)

    def ranking(self, topic: int, count: int) -> np.ndarray:
        """The indices of the topic's likeliest words."""
        column = self.column(topic)
        if count <= _KEPT_WORDS:
            return self._rankings[column][:count]
        return _ranked(self.state.probabilities([topic])[0] * self.state.listed(topic), count)

    @property
    def phi(self) -> np.ndarray:
        """p(word | topic), topics x words."""
        return self._topic_tables[0]

    @cached_property
    def theta(self) -> np.ndarray:
        """p(topic | document), documents x topics; a row of zeros where no word is left."""
        table = self.state.document_table()
        scale = (self.corpus.lengths > 0) / np.maximum(table.sum(axis=1), 1e-30)
        return _fixed(table * scale[:, None].astype(np.float32))

    @cached_property
    def main_topics(self) -> np.ndarray:
        """The id of each document's largest topic; -1 where no word is left."""
        return _fixed(self.state.main_topics())

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many documents have each topic as their main one."""
        columns = self.state.column_of[self.main_topics[self.main_topics >= 0]]
        return _fixed(frequencies(columns, len(self.state.topic_ids)))

    @cached_property
    def confidences(self) -> np.ndarray:
        """The chance that each document's main topic is right; 1 where the person has placed it."""
        chances = self._confidences(np.arange(len(self.corpus.ids)))
        rules = self.state.rules_of(MainTopic, MustLinked)
        placed = [name for rule in rules for name in rule.documents]
        chances[self.corpus.collection.marked(placed)] = 1
        return _fixed(np.where(self.main_topics >= 0, chances, np.float32(np.nan)))

    def _confidences(self, rows: np.ndarray) -> np.ndarray:
        scores, columns = self.state.scores(), self.state.column_of[self.main_topics]
        return by_rows(
            lambda part: confidences(scores.of(rows[part]), columns[rows[part]]), len(rows), 1
        )

    @cached_property
    def clarities(self) -> np.ndarray:
        """From 0 to 1: how surely each topic's documents belong to it. NaN if it leads none.

        It is their mean confidence, times the cube root of their mean share of tokens in the topic.
        """
        rows = np.flatnonzero(self.main_topics >= 0)
        rows = rows[:: len(rows) // _CLARITY_SAMPLE + 1]
        columns, size = self.state.column_of[self.main_topics[rows]], len(self.state.topic_ids)
        held = self.state.document_counts[rows, columns] / self.corpus.lengths[rows]
        counts = np.bincount(columns, minlength=size)
        sure, own = (
            np.bincount(columns, values, size) / np.where(counts, counts, np.nan)
            for values in (self._confidences(rows), held)
        )
        return _fixed(sure * np.cbrt(own))

    @cached_property
    def shares(self) -> np.ndarray:
        """Each topic's share of the tokens."""
        sizes = self.state.word_counts.sum(axis=0, dtype=np.float64)
        return _fixed(sizes / max(sizes.sum(), 1))

    @cached_property
    def coherences(self) -> np.ndarray:
        tops = [words[:COHERENCE_WORDS] for words in self._rankings]
        return _fixed(np.array([mean_npmi(self.corpus, words) for words in tops]))

    @property
    def _rankings(self) -> list[np.ndarray]:
        return self._topic_tables[1]

    @cached_property
    def _topic_tables(self) -> tuple[np.ndarray, list[np.ndarray]]:
        """Ranked before rounding to single precision, so that the order is that of topic_words()."""
        exact = self.state.probabilities(self.topic_ids)
        listed = map(self.state.listed, self.topic_ids)
        rankings = [_ranked(row * own, _KEPT_WORDS) for row, own in zip(exact, listed, strict=True)]
        return _fixed(exact.astype(np.float32)), rankings

    def _topic_index(self) -> pd.Index:
        return pd.Index(self.topic_ids, name="topic")


def _ranked(probabilities: np.ndarray, count: int) -> np.ndarray:
    words = largest_first(probabilities, count)
    return _fixed(words[probabilities[words] > 0])


def _fixed(array: np.ndarray) -> np.ndarray:
    array.flags.writeable = False
    return array


def _amount(n: object) -> int:
    if not isinstance(n, Integral) or int(n) < 0:
        raise SteerError(f"n must be a whole number, 0 or more, not {n!r}.")
    return int(n)
