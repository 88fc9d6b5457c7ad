"""Groups of documents, and the topics that set them apart (DiTop: Oelke et al., 2014)."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import sparse, special

from steer.analysis.documents.shares import document_mask
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.threads import summed
from steer.support.wording import quoted, quoted_list

Groups = tuple[list[str], sparse.csr_array]  # labels, and groups x documents; see `membership`
DEFAULT_THRESHOLD, COMMON_ENTROPY = 1.5, 0.9
CHANCE = 0.01  # a p-value; strict, because every topic is tested


def from_sets(corpus: Corpus, sets: Mapping[str, ArrayLike]) -> Groups:
    """Named sets of documents as groups. They may overlap."""
    masks = np.array([document_mask(corpus, items) for items in sets.values()], np.float32)
    return list(sets), sparse.csr_array(masks.reshape(len(sets), len(corpus.ids)))


def only(groups: Groups, labels: Iterable[str]) -> Groups:
    """Some of the groups, in the order given."""
    places, wanted = {label: place for place, label in enumerate(groups[0])}, list(labels)
    for label in wanted:
        if label not in places:
            raise SteerError(
                f"There is no group called {quoted(label)}. There are {quoted_list(groups[0])}."
            )
    return wanted, groups[1][[places[label] for label in wanted]]


def members_of(groups: Groups, places: Sequence[int] | None = None) -> np.ndarray:
    """True for each document that is in any of the groups at these places, or in any at all."""
    members = groups[1] if places is None else groups[1][list(places)]
    return np.asarray(members.sum(axis=0) > 0)


def modelled_members(corpus: Corpus, groups: Groups) -> sparse.csr_array:
    """Groups x documents, without the documents in which no word is left."""
    if groups[1].shape[1] != len(corpus.ids):
        raise SteerError(
            f"The groups are of {groups[1].shape[1]:,} documents, and this model has "
            f"{len(corpus.ids):,}. Make them from the documents of the same version."
        )
    return sparse.csr_array(groups[1].multiply(corpus.lengths > 0), dtype=np.float64)


def compare_groups(
    model: Model,
    groups: Groups,
    threshold: float = DEFAULT_THRESHOLD,
    entropy: float = COMMON_ENTROPY,
) -> pd.DataFrame:
    """`classify_topics` on a model's documents, by topic id."""
    members = modelled_members(model.corpus, groups)
    table = classify_topics(model.theta, (groups[0], members), threshold, entropy)
    return table.set_axis(pd.Index(model.topic_ids, name="topic"))


def classify_topics(
    shares: np.ndarray,
    groups: Groups,
    threshold: float = DEFAULT_THRESHOLD,
    entropy: float = COMMON_ENTROPY,
) -> pd.DataFrame:
    """A row for each column of `shares`, documents x topics. Empty groups take no part.

    kind: "discriminative", "common" or "neither". groups: those that the topic best sets apart.
    factor: their least mean share over the greatest among the rest. p: Welch's test of those two
    means. share and entropy: the topic's mean and normed entropy over the documents in any group.
    """
    if not threshold >= 1:
        raise SteerError(f"The threshold is a ratio of 1 or more, not {threshold}.")
    sizes = groups[1].sum(axis=1)
    filled = np.flatnonzero(sizes)
    if len(filled) < 2:
        raise SteerError("A comparison needs two groups with words in them. Choose more groups.")
    sizes, inside = sizes[filled], members_of(groups)
    members = sparse.csc_array(groups[1][filled], dtype=np.float64)

    def sums(rows: slice) -> np.ndarray:
        """For a block of documents: each group's shares and their squares; all shares, and entropy."""
        own, weights = shares[rows].astype(np.float64), members[:, rows]
        compared = own[inside[rows]]
        entropies = -(compared * np.log(np.maximum(compared, 1e-300))).sum(axis=0)
        return np.vstack([weights @ own, weights @ own**2, compared.sum(axis=0), entropies])

    totals = summed(sums, len(shares))
    means, squares = np.split(totals[:-2] / np.tile(sizes, 2)[:, None], 2)
    variances, overall = np.maximum(squares - means**2, 0), totals[-2] / inside.sum()
    mass = np.maximum(totals[-2], 1e-300)
    spread = np.where(totals[-2] > 0, np.maximum(totals[-1] / mass + np.log(mass), 0), 0)
    spread /= np.log(max(inside.sum(), 2))

    # A distinctive subset is always the first few groups in order of their means.
    order = np.argsort(-means, axis=0, kind="stable")
    ranked = np.take_along_axis(means, order, axis=0)
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = ranked[:-1] / ranked[1:]
    characteristic = (ranked[:-1] >= overall * (1 - 1e-9)) & (ranked[:-1] > 0)
    gaps = np.where(characteristic, gaps, 0)
    factors = gaps.max(axis=0)
    counts = np.where(factors > 1, gaps.argmax(axis=0) + 1, 0)  # a tie goes to the smaller subset
    topics = np.arange(len(counts))
    beside = order[gaps.argmax(axis=0) + np.array([[0], [1]]), topics]  # either side of the gap
    return pd.DataFrame(
        {
            "kind": np.select(
                [(counts > 0) & (factors >= threshold), spread > entropy],
                ["discriminative", "common"],
                "neither",
            ),
            "groups": [
                tuple(groups[0][place] for place in np.sort(filled[order[:count, topic]]))
                for topic, count in enumerate(counts)
            ],
            "factor": np.maximum(factors, 1),
            "p": _welch(means[beside, topics], variances[beside, topics], sizes[beside]),
            "share": overall,
            "entropy": spread,
        }
    )


def _welch(means: np.ndarray, variances: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """Two-sided p-values for the two rows of each array; NaN if a group has one document.

    scipy.stats has this test, but takes a second to import.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        errors = np.where(sizes > 1, np.maximum(variances, 1e-30) / (sizes - 1), np.nan)
        freedom = errors.sum(axis=0) ** 2 / (errors**2 / (sizes - 1)).sum(axis=0)
    distance = np.abs(means[0] - means[1]) / np.sqrt(errors.sum(axis=0))
    return np.asarray(2 * special.stdtr(freedom, -distance))
