"""What a random sample of labels says of a model: its accuracy, the true counts, and agreement."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

_Z = 1.96
_DRAWS = 4000


def share_interval(right: int, count: int) -> pd.Series:
    """`estimate`, Wilson's 95% interval from `low` to `high`, and `n`."""
    from statsmodels.stats.proportion import proportion_confint  # slow to import

    low, high = proportion_confint(right, count, method="wilson") if count else (0, 1)
    estimate = right / count if count else np.nan
    return pd.Series(
        {"estimate": estimate, "low": min(low, estimate), "high": max(high, estimate), "n": count},
        dtype=float,
    )


def labels_needed(right: int, count: int, margin: float, population: int) -> int:
    """How many more labels would bring the accuracy's interval to plus or minus a `margin`."""
    share = (right + 2) / (count + 4)  # so that a flawless start does not promise too much
    wanted = _Z**2 * share * (1 - share) / margin**2
    return max(min(int(np.ceil(wanted)), population) - count, 0)


def corrected_counts(sizes: np.ndarray, predicted: np.ndarray, labels: np.ndarray) -> np.ndarray:
    """Topics x (estimate, low, high): how many documents the person would put in each topic.

    The model puts `sizes` in them. `predicted` and `labels` are the sample's topics as places in
    that; a label of -1 is for no topic.

    This is prediction-powered inference, stratified by the prediction. A topic's unlabelled documents
    are those of its own that belong, and those that the model missed. Each of the two rates has
    Jeffreys' posterior, since a normal interval fails with the few errors that a topic has.
    """
    count = len(sizes)
    crossed = np.zeros((count, count + 1))
    np.add.at(crossed, (predicted, labels), 1)
    seen, right, labelled = crossed.sum(axis=1), np.diag(crossed), crossed.sum(axis=0)
    # A topic with no document in the sample is taken to be right as often as the others.
    accuracy = right.sum() / len(labels) if len(labels) else 1
    wrong = labelled - np.append(right, 0)
    usual = accuracy * np.eye(count, count + 1) + wrong / max(len(labels), 1)
    rates = np.where(seen[:, None] > 0, crossed / np.maximum(seen, 1)[:, None], usual)
    rest = (sizes - seen).astype(np.int64)
    estimate = (labelled + rest @ rates)[:count]

    random, missed = np.random.default_rng(0), wrong[:count]
    kept, found = (
        random.binomial(left, random.beta(hits + 0.5, tries - hits + 0.5, (_DRAWS, count)))
        for left, hits, tries in (
            (rest, right, seen),
            (rest.sum() - rest, missed, len(labels) - seen),
        )
    )
    low, high = labelled[:count] + np.quantile(kept + found, [0.025, 0.975], axis=0)
    return np.column_stack([estimate, np.minimum(low, estimate), np.maximum(high, estimate)])


def krippendorff_alpha(codings: Sequence[pd.Series]) -> pd.Series:
    """Nominal alpha for some coders' labels by document: `alpha`, a bootstrap interval, and `n`.

    Documents with a single label do not count. Alpha is NaN if all labels are the same.
    """
    stacked = pd.concat(codings)
    counts = (
        pd.crosstab(stacked.index, stacked.to_numpy()).to_numpy(float)
        if len(stacked)
        else np.zeros((0, 1))
    )
    counts = counts[counts.sum(axis=1) > 1]
    if not len(counts):
        return pd.Series({"alpha": np.nan, "low": np.nan, "high": np.nan, "n": 0})
    sizes = counts.sum(axis=1)
    differing = (sizes**2 - (counts**2).sum(axis=1)) / (sizes - 1)
    resampled = np.random.default_rng(0).multinomial(
        len(sizes), np.full(len(sizes), 1 / len(sizes)), 1000
    )
    weights = np.vstack([np.ones(len(sizes)), resampled])
    total, expected = (
        weights @ sizes,
        (weights @ sizes) ** 2 - ((weights @ counts) ** 2).sum(axis=1),
    )
    alphas = 1 - (total - 1) * (weights @ differing) / np.where(expected > 0, expected, np.nan)
    low, high = pd.Series(alphas[1:]).quantile([0.025, 0.975])
    return pd.Series({"alpha": alphas[0], "low": low, "high": high, "n": len(sizes)})
