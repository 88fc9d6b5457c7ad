"""Labeller: the part of a model that gives new texts their topics."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .corpus.encoding import Encoder
from .errors import SteerError
from .sampler.inference import fold_in

_BATCH = 20_000


@dataclass(frozen=True, eq=False)
class Labeller:
    encoder: Encoder
    topic_ids: list[int]
    phi: np.ndarray  # words x topics
    alpha: np.ndarray
    weights: np.ndarray | None

    def __call__(self, texts: Iterable[str] | str) -> pd.DataFrame:
        items = _strings(texts)
        counts = np.zeros((len(items), len(self.topic_ids)))
        for first in range(0, len(items), _BATCH):
            matrix, owners = self.encoder.encode(items[first : first + _BATCH])
            if self.weights is not None:
                matrix.data *= self.weights[matrix.indices]
            np.add.at(counts, first + owners, fold_in(matrix, self.phi, self.alpha))
        index = texts.index if isinstance(texts, pd.Series) else pd.RangeIndex(len(items))
        return shares_frame(counts + self.alpha, counts.sum(axis=1), index, self.topic_ids)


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
