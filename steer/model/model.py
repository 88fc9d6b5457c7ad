"""Model: one immutable version and its read-only tables."""

from collections.abc import Iterable
from functools import cached_property
from numbers import Integral

import numpy as np
import pandas as pd

from steer.corpus.cooccurrence import mean_npmi
from steer.corpus.corpus import Corpus
from steer.corpus.embeddings import Embeddings
from steer.sampler.counting import frequencies
from steer.support.errors import SteerError
from steer.support.sharing import frozen, writable
from steer.support.thinning import thinned
from steer.support.threads import in_threads

from .labeller import Labeller, labels_frame, shares_frame
from .meaning import like_text
from .rules import MainTopic, MustLinked
from .state import NAMING_WORDS, State, default_name, largest_first

COHERENCE_WORDS = 10
_CLARITY_SAMPLE = 20_000  # documents
_KEPT_WORDS = 100  # of each topic's ranking


class Model:
    """One version of a topic model. It never changes, and stays usable after later edits.

    Get one from `Project.model`. Each table is a fresh copy.
    """

    def __init__(self, state: State, version: int | None = None) -> None:
        state.freeze()
        self.state, self.version = state, version
        self._older_theta: tuple[np.ndarray, np.ndarray] | None = None  # and the rows it has wrong

    def inherit(self, earlier: "Model") -> None:
        """Take over an `earlier` version's tables of documents, and redo only the rows that changed."""
        rows = self.state.changed_since(earlier.state)
        if rows is None:
            return
        main = earlier.main_topics.copy()
        main[rows] = self.state.main_topics(rows)
        self.main_topics = frozen(main)
        if self.state.word_counts is earlier.state.word_counts and self.state.ranks_like(
            earlier.state
        ):
            self._leading = earlier._leading
        if "theta" in vars(earlier):
            self._older_theta = earlier.theta, rows
        elif older := earlier._older_theta:
            self._older_theta = older[0], np.union1d(older[1], rows)

    def topics(self) -> pd.DataFrame:
        """List the topics.

        Returns
        -------
        DataFrame
            By topic id: `name`; `share` of all tokens; the first ten `words`; their NPMI coherence
            as `quality`, which says little of short texts; how many `documents` have it as their
            main topic; and `clarity`, from 0 to 1, which is how surely those belong to it.

        Examples
        --------
        >>> list(model.topics())
        ['name', 'share', 'words', 'quality', 'documents', 'clarity']
        """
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
        """Give each word's probability in each topic.

        Returns
        -------
        DataFrame
            Topic ids x words. Each row sums to 1.
        """
        words = pd.Index(self.corpus.vocabulary, name="word")
        table = self.state.probabilities(self.topic_ids)
        return pd.DataFrame(table, index=self._topic_index(), columns=words, copy=False)

    def document_topics(self) -> pd.DataFrame:
        """Give each topic's share of each document, the priors included.

        Returns
        -------
        DataFrame
            Document ids x topic ids. A row sums to 1, or is NaN if the document has no modelled
            word.
        """
        return shares_frame(
            self.state.document_table(), self.corpus.lengths, self.corpus.ids, self.topic_ids
        )

    def top_words(self, topic: int, n: int = 20) -> list[str]:
        """List a topic's likeliest words.

        Parameters
        ----------
        topic : int
            Its id.
        n : int, default 20
            How many. A topic that has fewer lists only those.

        Returns
        -------
        list of str
        """
        return [self.corpus.vocabulary[word] for word in self.ranking(topic, _amount(n))]

    def top_documents(self, topic: int, n: int = 20) -> list[str]:
        """List the documents with the largest share of a topic.

        Parameters
        ----------
        topic : int
            Its id.
        n : int, default 20
            How many.

        Returns
        -------
        list of str
            Their ids, the largest share first.
        """
        rows = np.flatnonzero(self.corpus.lengths)
        best = largest_first(self.theta[rows, self.column(topic)], _amount(n))
        return list(self.corpus.ids[rows[best]])

    def tokens(self) -> pd.Series:
        """Give the words that the model sees in each document.

        Returns
        -------
        Series
            By id, a list of words in reading order.
        """
        words = np.array(self.corpus.vocabulary, object)[self.corpus.words]
        lists = [part.tolist() for part in np.split(words, self.corpus.offsets[1:-1])]
        return pd.Series(lists, index=self.corpus.ids.copy(), name="tokens", dtype=object)

    def infer(
        self, texts: Iterable[str] | str, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        """Give new texts their topics, by the same priors as the project's own documents.

        It is deterministic, and a text's result does not depend on the others.

        Parameters
        ----------
        texts : str, list or Series
            The texts. A Series keeps its index.
        embeddings : array, function, str or path, optional
            For a project made with your own embeddings, those of these texts, in any form that
            `Project.create` takes.

        Returns
        -------
        DataFrame
            Like `document_topics`.

        Examples
        --------
        >>> model.infer(["The navy needs more ships.", "Taxes must fall."]).shape
        (2, 8)
        """
        return self.labeller()(texts, embeddings)

    def labels(
        self, texts: Iterable[str] | str | None = None, *, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        """Give each document its main topic, with the chance that this is right.

        Parameters
        ----------
        texts : str, list or Series, optional
            New texts to label, in place of the project's own documents.
        embeddings : array, function, str or path, optional
            As in `infer`.

        Returns
        -------
        DataFrame
            By id: `topic`, its `name`, and `confidence` from 0 to 1. They are blank for a text with
            no modelled word. A document that you placed has a confidence of 1. New texts also get
            `fits`, which is false for one that is unlike every topic.

        Examples
        --------
        >>> to_review = model.labels().nsmallest(20, "confidence")
        >>> list(model.labels(["The navy needs more ships."]))
        ['topic', 'name', 'confidence', 'fits']
        """
        if texts is not None:
            return self.labeller().results(texts, embeddings)[1]
        return labels_frame(self.main_topics, self.confidences, self.names, self.corpus.ids)

    def similar(self, text: str, n: int = 20) -> list[str]:
        """Search the documents by meaning.

        Parameters
        ----------
        text : str
            A word, a description or a whole text. In English its words need not be in any document.
        n : int, default 20
            How many to return.

        Returns
        -------
        list of str
            Ids, the nearest first. It is empty if nothing in the text means anything to the model.

        Examples
        --------
        >>> len(model.similar("warships and sailors", 5))
        5
        """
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
        table = table[["name", "documents", "words", "clarity", "share", "quality"]]
        formats["share of words"] = formats.pop("share")
        table = table.rename(columns={"share": "share of words"})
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
        words, chances = (part[:NAMING_WORDS] for part in self._leading[self.column(topic)])
        return self.state.names.get(topic) or default_name(self.corpus, words, chances)

    @property
    def names(self) -> dict[int, str]:
        return {topic: self.name(topic) for topic in self.topic_ids}

    def labeller(self) -> Labeller:
        return Labeller.of(self.state, self.phi, self.names)

    def ranking(self, topic: int, count: int) -> np.ndarray:
        """The indices of the topic's likeliest words."""
        column = self.column(topic)
        if count <= _KEPT_WORDS:
            return self._leading[column][0][:count]
        return frozen(self.state.leading_words([topic], count)[0][0])

    @cached_property
    def phi(self) -> np.ndarray:
        """p(word | topic), topics x words."""
        return frozen(self.state.probabilities(self.topic_ids).astype(np.float32))

    @cached_property
    def theta(self) -> np.ndarray:
        """p(topic | document), documents x topics; a row of zeros where no word is left."""
        older, self._older_theta = self._older_theta, None
        if older is None:
            return frozen(self._shares_of(None))
        table = writable(*older)
        table[older[1]] = self._shares_of(older[1])
        return frozen(table)

    def _shares_of(self, rows: np.ndarray | None) -> np.ndarray:
        table, lengths = self.state.document_table(rows), self.corpus.lengths
        scale = ((lengths if rows is None else lengths[rows]) > 0) / np.maximum(
            table.sum(axis=1), 1e-30
        )
        table *= scale[:, None].astype(np.float32)
        return table

    @cached_property
    def main_topics(self) -> np.ndarray:
        """The id of each document's largest topic; -1 where no word is left."""
        return frozen(self.state.main_topics())

    @cached_property
    def sizes(self) -> np.ndarray:
        """How many documents have each topic as their main one."""
        columns = self.state.column_of[self.main_topics[self.main_topics >= 0]]
        return frozen(frequencies(columns, len(self.state.topic_ids)))

    @property
    def by_size(self) -> list[int]:
        """The topics' ids, from the one that leads most documents down."""
        return [self.topic_ids[column] for column in np.lexsort((-self.shares, -self.sizes))]

    @cached_property
    def confidences(self) -> np.ndarray:
        """The chance that each document's main topic is right; 1 where the person has placed it."""
        return frozen(self.confidences_of(np.arange(len(self.corpus.ids))))

    def confidences_of(self, rows: np.ndarray) -> np.ndarray:
        """The same, for the documents in some `rows`."""
        chances = np.where(self.placed[rows], np.float32(1), self._confidences(rows))
        return np.where(self.main_topics[rows] >= 0, chances, np.float32(np.nan))

    @cached_property
    def placed(self) -> np.ndarray:
        """A mask of the documents whose main topic the person has settled."""
        rules = self.state.rules_of(MainTopic, MustLinked)
        return frozen(self.corpus.collection.marked([n for rule in rules for n in rule.documents]))

    def _confidences(self, rows: np.ndarray) -> np.ndarray:
        if not len(rows):
            return np.empty(0, np.float32)
        scores, columns = self.state.scores(), self.state.column_of[self.main_topics[rows]]
        confidences = scores.classifier.confidences
        return in_threads(
            lambda part: confidences(scores.of(rows[part]), columns[part]), len(rows), 1, 2**16
        )

    @cached_property
    def clarities(self) -> np.ndarray:
        """From 0 to 1: how surely each topic's documents belong to it. NaN if it leads none.

        It is their mean confidence, times the cube root of their mean share of tokens in the topic.
        """
        rows = np.flatnonzero(self.main_topics >= 0)
        rows = thinned(rows, _CLARITY_SAMPLE)
        columns, size = self.state.column_of[self.main_topics[rows]], len(self.state.topic_ids)
        held = self.state.document_counts[rows, columns] / self.corpus.lengths[rows]
        counts = np.bincount(columns, minlength=size)
        sure, own = (
            np.bincount(columns, values, size) / np.where(counts, counts, np.nan)
            for values in (self._confidences(rows), held)
        )
        return frozen(sure * np.cbrt(own))

    @cached_property
    def shares(self) -> np.ndarray:
        """Each topic's share of the tokens."""
        sizes = self.state.topic_counts
        return frozen(sizes / max(sizes.sum(), 1))

    @cached_property
    def coherences(self) -> np.ndarray:
        tops = [words[:COHERENCE_WORDS] for words, _ in self._leading]
        return frozen(np.array([mean_npmi(self.corpus, words) for words in tops]))

    @cached_property
    def _leading(self) -> list[tuple[np.ndarray, np.ndarray]]:
        found = self.state.leading_words(self.topic_ids, _KEPT_WORDS)
        return [(frozen(words), chances.astype(np.float32)) for words, chances in found]

    def _topic_index(self) -> pd.Index:
        return pd.Index(self.topic_ids, name="topic")


def _amount(n: object) -> int:
    if not isinstance(n, Integral) or int(n) < 0:
        raise SteerError(f"n must be a whole number, 0 or more, not {n!r}.")
    return int(n)
