"""The dynamic word cloud and the Venncloud (Coppersmith and Kelly, 2014)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from steer.analysis.documents.shares import document_mask
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .association import counts_in, word_labels

REGIONS = ("left", "both", "right")


@dataclass
class CloudSettings:
    """Which words are shown and how. A weight lies between 0 and 1, and a limit of 0 is none."""

    words: int = 40  # in each region
    least_uses: int = 0  # in the documents of the cloud
    most_uses: int = 0
    least_documents: int = 0  # in the whole corpus
    most_documents: int = 0
    size_frequency: float = 1.0
    size_rarity: float = 1.0
    opacity_frequency: float = 0.0
    opacity_rarity: float = 0.0
    common: float = 0.25  # tau: how far the two sets may differ on a word in the middle
    order: str = "frequency"  # or "rarity" or "alphabet"


def word_cloud(
    model: Model,
    left: ArrayLike | None = None,
    right: ArrayLike | None = None,
    settings: CloudSettings | None = None,
) -> pd.DataFrame:
    """By word, in the order shown: its region, uses left and right, documents, size and opacity.

    With one set, every word's region is "left". Size and opacity are at most 1.
    """
    settings, corpus = settings or CloudSettings(), model.corpus
    _check(settings)
    ours = counts_in(corpus, document_mask(corpus, left))
    theirs = 0 * ours if right is None else counts_in(corpus, document_mask(corpus, right))
    spread = corpus.document_frequencies
    kept = np.flatnonzero(
        _within(ours + theirs, settings.least_uses, settings.most_uses)
        & _within(spread, settings.least_documents, settings.most_documents)
    )
    a, b = ours[kept] / max(ours.sum(), 1), theirs[kept] / max(theirs.sum(), 1)
    balance = (a - b) / (a + b)
    sides = [(b == 0) | (balance > settings.common), (a == 0) | (-balance > settings.common)]
    frequency = _to_one(np.select(sides, [a, b], (a + b) / 2))
    rarity = _to_one(np.log(np.count_nonzero(corpus.lengths) / spread[kept]))

    def weight(of_frequency: float, of_rarity: float) -> np.ndarray:
        return (1 - of_frequency + of_frequency * frequency) * (1 - of_rarity + of_rarity * rarity)

    table = pd.DataFrame(
        {
            "region": np.select(sides, [0, 2], 1),
            "left": ours[kept],
            "right": theirs[kept],
            "documents": spread[kept],
            "frequency": frequency,
            "rarity": rarity,
            "size": weight(settings.size_frequency, settings.size_rarity),
            "opacity": weight(settings.opacity_frequency, settings.opacity_rarity),
        },
        word_labels(corpus)[kept],
    )
    table = table.sort_values(["size", "frequency"], ascending=False)
    table = table.groupby("region").head(settings.words)
    table = table.assign(
        region=[REGIONS[place] for place in table["region"]],
        size=_to_one(table["size"].to_numpy()),
        opacity=_to_one(table["opacity"].to_numpy()),
    )
    if settings.order == "alphabet":
        return table.sort_index()
    return table.sort_values(settings.order, ascending=False, kind="stable")


def _within(counts: np.ndarray, least: int, most: int) -> np.ndarray:
    return (counts >= max(least, 1)) & (counts <= (most or np.inf))


def _to_one(values: np.ndarray) -> np.ndarray:
    """Scaled so that the greatest is 1. If all are zero, none stands out, and all are 1."""
    return values / values.max() if values.any() else np.ones(len(values))


def _check(settings: CloudSettings) -> None:
    if settings.order not in ("frequency", "rarity", "alphabet"):
        raise SteerError(
            f"The order is “frequency”, “rarity” or “alphabet”, not {quoted(settings.order)}."
        )
    for name in ("size_frequency", "size_rarity", "opacity_frequency", "opacity_rarity", "common"):
        if not 0 <= getattr(settings, name) <= 1:
            raise SteerError(f"{name} lies between 0 and 1, not {getattr(settings, name)}.")
