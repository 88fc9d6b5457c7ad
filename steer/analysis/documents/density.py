"""Where along a document each topic is thick."""

import numpy as np
import pandas as pd

from steer.model import Model
from steer.support.caching import remembered

STRETCHES = 300


@remembered
def _counts(model: Model, row: int, stretches: int) -> np.ndarray:
    """Tokens, stretches x topics."""
    corpus, topics = model.corpus, len(model.topic_ids)
    tokens = slice(corpus.offsets[row], corpus.offsets[row + 1])
    starts = corpus.collection.stream.starts[corpus.positions_of(tokens)].astype(np.int64)
    places = starts * stretches // max(len(corpus.collection.text(row)), 1)
    columns = pd.Index(model.topic_ids).get_indexer(model.state.assignments[tokens])
    return np.bincount(places * topics + columns, minlength=stretches * topics).reshape(-1, topics)


def topic_density(
    model: Model, row: int, smoothing: float = 0.02, stretches: int = STRETCHES
) -> pd.DataFrame:
    """The share of nearby tokens in each topic, by place in the text, from 0 to 1.

    `smoothing` is the standard deviation of a Gaussian window, as a share of the text's length.
    Where no token is near, all shares are zero.
    """
    places = (np.arange(stretches) + 0.5) / stretches
    gaps = np.abs(places[:, None] - places) / max(smoothing, 1e-9)
    counts = (np.exp(-(gaps**2) / 2) * (gaps <= 4)) @ _counts(model, row, stretches)
    shares = counts / np.maximum(counts.sum(axis=1, keepdims=True), 1e-30)
    topics = pd.Index(model.topic_ids, name="topic")
    return pd.DataFrame(shares, pd.Index(places, name="place"), topics)
