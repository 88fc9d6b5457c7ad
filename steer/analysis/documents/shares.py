"""Tables of topic shares for some documents, and their summaries by group."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.errors import SteerError

from .facets import Facet

QUARTILE_SAMPLE = 20_000
_BLOCK = 100_000


def share_table(model: Model, rows: np.ndarray | None = None) -> pd.DataFrame:
    """Rows of the collection x topic ids, in the collection's order.

    A document with no modelled word has no shares, and is left out.
    """
    wanted = model.corpus.lengths > 0
    if rows is not None:
        wanted &= np.bincount(np.asarray(rows, np.int64), minlength=len(wanted)) > 0
    return pd.DataFrame(
        model.theta if wanted.all() else model.theta[wanted],
        index=pd.Index(np.flatnonzero(wanted), name="row"),
        columns=pd.Index(model.topic_ids, name="topic"),
        copy=False,
    )


def sampled(shares: pd.DataFrame, most: int, seed: int = 0) -> pd.DataFrame:
    """The table, or a random `most` of its rows if it has more."""
    if len(shares) <= most:
        return shares
    return shares.iloc[np.sort(np.random.default_rng(seed).choice(len(shares), most, False))]


def group_means(shares: pd.DataFrame, facet: Facet) -> tuple[pd.DataFrame, pd.Series]:
    """The mean shares and the size of each group that has any of these documents."""
    members = facet.members[:, shares.index.to_numpy()]
    sizes = np.diff(members.indptr)
    used = np.flatnonzero(sizes)
    members, values = members[used], shares.to_numpy()
    means = np.zeros((len(used), values.shape[1]))
    for at in range(0, len(values), _BLOCK):  # in double precision, without a copy of the whole
        means += members[:, at : at + _BLOCK] @ values[at : at + _BLOCK].astype(np.float64)
    means /= sizes[used, None]
    labels = facet.labels[used]
    return pd.DataFrame(means, labels, shares.columns), pd.Series(sizes[used], labels)


def group_quartiles(shares: pd.DataFrame, facet: Facet, labels: Sequence[str]) -> pd.DataFrame:
    """(Group, 0.25, 0.5 or 0.75) x topics. A group of over QUARTILE_SAMPLE is sampled."""
    rows = shares.index.to_numpy()
    groups = [sampled(shares[facet.having([label])[rows]], QUARTILE_SAMPLE) for label in labels]
    quartiles = [group.quantile([0.25, 0.5, 0.75]) for group in groups]
    return pd.concat(quartiles, keys=list(labels), names=["group", "quantile"])


def document_mask(corpus: Corpus, documents: ArrayLike | None) -> np.ndarray:
    """True for each document in a set. The set is ids, or a truth value each; None is all."""
    if documents is None:
        return np.ones(len(corpus.ids), bool)
    given = np.atleast_1d(documents)
    if given.dtype != bool:
        mask = np.zeros(len(corpus.ids), bool)
        mask[[corpus.collection.row(name) for name in given.tolist()]] = True
        return mask
    if given.shape != (len(corpus.ids),):
        raise SteerError(
            f"There are {len(corpus.ids):,} documents but {given.size:,} truth values. "
            "Give one for each document, or give ids."
        )
    return given
