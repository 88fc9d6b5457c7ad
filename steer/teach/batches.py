"""Choosing documents to confirm or correct many at a time."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from steer.learn.process import likeness
from steer.model import Model
from steer.support.thinning import thinned

_CANDIDATES = 3000


def doubtful_batch(model: Model, count: int = 20, skip: Collection[str] = ()) -> pd.DataFrame:
    """Up to `count` documents whose labels would teach most, with their scores for each topic.

    Each is chosen for the doubt in it and in those like it, less what the earlier ones and the
    person's labels already cover. Ids in `skip` are passed over. Rows are by id, in order of topic.
    """
    open_ = (model.main_topics >= 0) & ~model.placed & ~model.corpus.collection.marked(skip)
    rows = thinned(np.flatnonzero(open_), _CANDIDATES)
    vectors, own = model.state.space.vectors, 1 - model.confidences_of(rows)
    alike, doubt = np.maximum(likeness(vectors[rows], vectors[rows]), 0) ** 2, own.copy()
    placed = vectors[thinned(np.flatnonzero(model.placed), _CANDIDATES)]
    doubt *= 1 - likeness(vectors[rows], placed).max(axis=1, initial=0)
    chosen: list[int] = []
    for _ in range(min(count, len(rows))):
        worth = doubt * np.sqrt(alike @ doubt)
        worth[chosen] = -1
        chosen.append(int(worth.argmax()))
        doubt *= 1 - np.sqrt(alike[chosen[-1]])
    rows = rows[chosen]
    rows = rows[np.argsort(model.main_topics[rows], kind="stable")]
    return pd.DataFrame(model.state.scores().of(rows), model.corpus.ids[rows], model.topic_ids)
