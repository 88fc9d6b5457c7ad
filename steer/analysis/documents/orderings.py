"""Orders for the rows and columns of the documents-by-topics matrix (Alexander et al., 2014).

Each function takes tables from `share_table`, and returns a score for each document or topic.
"""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np
import pandas as pd

from steer.support.errors import SteerError

from .facets import Facet
from .metadata import as_numbers, column_kind
from .proximity import Metric, cluster_centres, nearest

PRESENT = 0.05  # smoothing gives every document a little of every topic, so presence needs a floor
_BLOCK = 50_000


def nth_strongest(shares: pd.DataFrame, n: int) -> pd.Series:
    """The share of each document's nth largest topic."""
    if not 1 <= n <= shares.shape[1]:
        raise SteerError(f"n must be from 1 to {shares.shape[1]}, the number of topics, not {n}.")
    return _by_blocks(shares, lambda block: np.sort(block, axis=1)[:, -n].copy())


def topic_strength(shares: pd.DataFrame, topics: Sequence[int]) -> pd.Series:
    """How much of each document these topics make up together."""
    return pd.Series(shares[list(topics)].to_numpy().sum(axis=1), shares.index)


def column_ranks(column: pd.Series) -> np.ndarray:
    """Numbers that sort as a metadata column does, with NaN where it is missing. Case is ignored."""
    if column_kind(column) in ("number", "date"):
        return as_numbers(column)
    if column.dtype == object:
        column = column.map(lambda v: ", ".join(map(str, v)) if isinstance(v, list) else v)
    texts = column.astype("str").str.strip().str.lower()
    codes, _ = pd.factorize(texts.where(texts != ""), sort=True)
    return np.where(codes < 0, np.nan, codes)


def distance_to_set(
    shares: pd.DataFrame,
    examples: pd.DataFrame,
    centres: int = 1,
    metric: Metric = "cosine",
    weights: pd.Series | None = None,
) -> pd.Series:
    """Each document's distance to the nearest of the examples' k-means centres.

    With as many centres as examples, each example is one. `weights` is by topic id.
    """
    if examples.empty:
        raise SteerError("None of those documents has words that the model uses. Choose others.")
    scale = np.ones(shares.shape[1])
    if weights is not None:
        scale = np.sqrt(weights.reindex(shares.columns).fillna(0).to_numpy(np.float64))
    middles = cluster_centres(examples.to_numpy() * scale, centres)
    return _by_blocks(shares, lambda block: nearest(block * scale, middles, metric)[1])


def agreement_weights(examples: pd.DataFrame) -> pd.Series:
    """Less for a topic that varies among the examples. The mean variance keeps weights finite."""
    variances = examples.astype(np.float64).var(ddof=0)
    floor = variances.mean() or 1.0
    return floor / (variances + floor)


def topic_statistics(shares: pd.DataFrame) -> pd.DataFrame:
    """By topic: the documents it is present in, its variance in those, and its mean, max and min."""
    values = shares.to_numpy(np.float64)
    present = values >= PRESENT
    counts, kept = present.sum(axis=0), values * present
    means = kept.sum(axis=0) / np.maximum(counts, 1)
    variances = np.einsum("dk,dk->k", kept, kept) / np.maximum(counts, 1) - means**2
    return pd.DataFrame(
        {
            "documents": counts,
            "variance": np.where(counts > 0, np.maximum(variances, 0), np.nan),
            "mean": shares.mean(),
            "max": shares.max(),
            "min": shares.min(),
        },
        shares.columns,
    )


def anova(shares: pd.DataFrame, facet: Facet) -> pd.Series:
    """Each topic's one-way F across a facet's groups. A document counts in every group it is in."""
    members = facet.members[facet.known][:, shares.index.to_numpy()]
    members = members[np.flatnonzero(np.diff(members.indptr))]
    sizes = np.diff(members.indptr)
    groups, total = len(sizes), int(sizes.sum())
    if groups < 2 or total == groups:
        raise SteerError(
            "That takes two groups or more among the documents found, and more documents than "
            "groups. Choose another column, or remove a filter."
        )
    values = shares.to_numpy(np.float64)
    values = values - values[0]  # so that a constant topic has no variance at all, even by rounding
    sums = members @ values
    explained = (sums**2 / sizes[:, None]).sum(axis=0)
    between = np.maximum(explained - sums.sum(axis=0) ** 2 / total, 0)
    within = np.maximum(members.sum(axis=0) @ values**2 - explained, 0)
    return _ratio(between / (groups - 1), within / (total - groups), shares.columns)


def contrast(first: pd.DataFrame, second: pd.DataFrame) -> pd.Series:
    """Each topic's Welch t: above zero where the first set has more of it."""
    if min(len(first), len(second)) < 2:
        raise SteerError(
            "A contrast takes two documents or more on each side. "
            "Filter or tick some documents, or choose a saved set."
        )
    a, b = first.to_numpy(np.float64), second.to_numpy(np.float64)
    error = np.sqrt(a.var(axis=0, ddof=1) / len(a) + b.var(axis=0, ddof=1) / len(b))
    return _ratio(a.mean(axis=0) - b.mean(axis=0), error, first.columns)


def topic_similarity(
    shares: pd.DataFrame,
    topics: Sequence[int],
    measure: Literal["cosine", "spearman"] = "cosine",
    weights: np.ndarray | None = None,
) -> pd.Series:
    """How alike each topic and the mean of these are in their use by (weighted) documents."""
    values = np.column_stack([shares.to_numpy(np.float64), topic_strength(shares, topics)])
    weights = np.ones(len(values)) if weights is None else weights
    if measure == "spearman":
        values = pd.DataFrame(values).rank().to_numpy()
        values = values - weights @ values / (weights.sum() or 1)
    lengths = np.sqrt(weights @ values**2)
    products = (weights * values[:, -1]) @ values[:, :-1]
    return _ratio(products, lengths[:-1] * lengths[-1], shares.columns)


def _ratio(above: np.ndarray, below: np.ndarray, topics: pd.Index) -> pd.Series:
    with np.errstate(divide="ignore", invalid="ignore"):
        return pd.Series(above / below, topics)


def _by_blocks(shares: pd.DataFrame, score: Callable[[np.ndarray], np.ndarray]) -> pd.Series:
    values = shares.to_numpy()
    parts = [score(values[at : at + _BLOCK]) for at in range(0, max(len(values), 1), _BLOCK)]
    return pd.Series(np.concatenate(parts), shares.index)
