"""Labeller: the part of a model that gives new texts their topics."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from steer.corpus.embeddings import Embeddings
from steer.corpus.encoding import Encoder
from steer.corpus.space import Projection
from steer.learn import format_2
from steer.learn.posterior import Posterior
from steer.sampler.inference import fold_in
from steer.support.errors import SteerError
from steer.support.thinning import thinned

from .state import State

_BATCH = 20_000
_MISFITS = 0.02  # the share of the project's own documents that would be said to fit no topic
_SURELY_FITS = 0.5


@dataclass(frozen=True, eq=False)
class Labeller:
    encoder: Encoder
    topic_ids: list[int]
    phi: np.ndarray  # words x topics
    alpha: np.ndarray
    weights: np.ndarray | None  # what each word's tokens count for
    projection: Projection | None
    classifier: Posterior | format_2.Classifier | None  # format 1 has none, and no projection
    learned: bool  # whether the classifier is part of alpha; not so in plain LDA
    names: dict[int, str]
    least_fit: float  # a text that fits its topic less well is unlike the project's documents

    @staticmethod
    def of(state: State, phi: np.ndarray, names: dict[int, str]) -> "Labeller":
        """The labeller of a version, given its p(word | topic) as topics x words and its topics' names."""
        corpus, topics, space, scores = (
            state.corpus,
            list(state.topic_ids),
            state.space,
            state.scores(),
        )
        rows = np.flatnonzero(corpus.lengths)
        rows = thinned(rows, _BATCH)
        fits = _fits(scores.by_centres(rows), space.lengths[rows])
        return Labeller(
            corpus.encoder(),
            topics,
            np.ascontiguousarray(phi.T),
            state.alpha,
            state.weights(),
            space.projection,
            scores.classifier if space.projection else None,
            state.learns,
            names,
            min(float(np.quantile(fits, _MISFITS)), _SURELY_FITS),
        )

    def __call__(
        self, texts: Iterable[str] | str, embeddings: Embeddings | None = None
    ) -> pd.DataFrame:
        """Texts x topic ids. `embeddings` are the texts' own, if the project was made with such."""
        return self.results(texts, embeddings, judged=False)[0]

    def results(
        self,
        texts: Iterable[str] | str,
        embeddings: Embeddings | None = None,
        *,
        judged: bool = True,
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The texts' shares, and their labels: topic, name, confidence, and whether it fits.

        Unless the labels are to be `judged`, plain LDA does not place the texts in the space.
        """
        items, own = _strings(texts), None
        index = texts.index if isinstance(texts, pd.Series) else pd.RangeIndex(len(items))
        placing = self.projection if self.learned or judged else None
        if placing:
            ids = index if isinstance(texts, pd.Series) else None
            own = placing.own_vectors(items, ids, embeddings)
        table, (lengths, sureness, fits) = (
            np.zeros((len(items), len(self.alpha))),
            np.zeros((3, len(items))),
        )
        for first in range(0, len(items), _BATCH):
            part = slice(first, first + _BATCH)
            found = self._batch(items[part], own if own is None else own[part], placing)
            table[part], lengths[part], sureness[part], fits[part] = found
        topics = np.where(lengths > 0, np.asarray(self.topic_ids)[table.argmax(axis=1)], -1)
        labels = labels_frame(topics, sureness, self.names, index)
        labels["fits"] = (lengths > 0) & (fits >= self.least_fit)
        return shares_frame(table, lengths, index, self.topic_ids), labels

    def _batch(
        self, texts: list[str], own: np.ndarray | None, projection: Projection | None
    ) -> tuple[np.ndarray, ...]:
        """For some texts: expected n_dk + alpha_dk, their tokens, confidence, and how well they fit."""
        terms, stream = self.encoder.scan(texts)
        by_chunk, owners = self.encoder.encode(terms, stream)
        parts = np.ones(len(owners), np.float32), owners, np.arange(len(owners) + 1)
        gather = sparse.csr_array(sparse.csc_array(parts, (len(texts), len(owners))))
        counts = by_chunk if len(owners) == len(texts) else gather @ by_chunk
        lengths, offsets = counts.sum(axis=1), np.zeros((len(texts), len(self.alpha)), np.float32)
        scores, fits = None, np.ones(len(texts))
        if self.classifier and projection:
            vectors, sizes = projection.place(terms, stream, np.cumsum([0, *stream.counts]), own)
            scores, learned = self.classifier(vectors, counts)
            offsets, fits = learned if self.learned else offsets, _fits(scores, sizes)
        if self.weights is not None:
            by_chunk.data *= self.weights[by_chunk.indices]
        alphas = (offsets / np.bincount(owners)[:, None])[owners] + self.alpha
        table = gather @ fold_in(by_chunk, self.phi, alphas) + offsets + self.alpha
        if scores is None or not self.classifier:
            return table, lengths, table.max(axis=1) / table.sum(axis=1), fits
        return table, lengths, self.classifier.confidences(scores, table.argmax(axis=1)), fits


def _fits(scores: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """How well texts fit any topic: their best score, scaled by how much of each the space knows."""
    return np.asarray(scores.max(axis=1) * lengths.astype(np.float32))


def labels_frame(
    topics: np.ndarray, sureness: np.ndarray, names: dict[int, str], index: pd.Index
) -> pd.DataFrame:
    """A table of each text's topic, its name and the confidence; blank where the topic is -1."""
    ids = pd.Series(topics, index.copy(), "Int64").where(topics >= 0)
    named = pd.array([names.get(topic) for topic in topics.tolist()], "str")
    confidence = np.where(topics >= 0, sureness, np.nan).astype(np.float64)
    return pd.DataFrame({"topic": ids.array, "name": named, "confidence": confidence}, ids.index)


def shares_frame(
    table: np.ndarray, lengths: np.ndarray, index: pd.Index, topics: list[int]
) -> pd.DataFrame:
    """Each row scaled to sum to one; NaN where its length is zero."""
    shares = table.astype(np.float64)
    shares /= np.where(lengths > 0, shares.sum(axis=1), np.nan)[:, None]
    return pd.DataFrame(
        shares, index=index.copy(), columns=pd.Index(topics, name="topic"), copy=False
    )


def headed(table: pd.DataFrame) -> pd.DataFrame:
    """With its columns of topic ids named as in a file: topic_0, topic_1 and so on."""
    return table.add_prefix("topic_").rename_axis(columns=None)


def flat(shares: pd.DataFrame) -> pd.DataFrame:
    """Shares as a file has them, after a column main_topic."""
    main = shares.fillna(0).idxmax(axis=1).astype("Int64").where(shares.notna().all(axis=1))
    return pd.concat([main.rename("main_topic"), headed(shares)], axis=1)


def _strings(texts: object) -> list[str]:
    if isinstance(texts, pd.DataFrame) or not isinstance(texts, Iterable):
        raise SteerError(
            "infer takes a list or a Series of texts. From a table, pass its text column."
        )
    items: list[str] = []
    for text in [texts] if isinstance(texts, str) else texts:
        if not isinstance(text, str) and pd.isna(text) is not True:
            raise SteerError(
                f"Text number {len(items) + 1} is a {type(text).__name__}, not a string."
            )
        items.append(text if isinstance(text, str) else "")
    return items
