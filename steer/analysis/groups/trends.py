"""Topics and words by group or period, with confidence intervals."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy import sparse, special

from steer.analysis.words.rankings import word_numbers
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.threads import summed

from .differences import Groups, modelled_members
from .regression import Regression

PER_WORDS = 10_000


def topic_shares(
    model: Model, groups: Groups, topics: Sequence[int] | None = None, confidence: float = 0.95
) -> pd.DataFrame:
    """By topic and group: the documents' mean share (value), Student's interval, and their number."""
    topics = model.topic_ids if topics is None else topics
    shares = model.theta
    if list(topics) != model.topic_ids:
        shares = shares.take([model.column(topic) for topic in topics], axis=1)
    members = modelled_members(model.corpus, groups)
    table = _ratios(members, shares, np.ones(len(shares)), confidence)
    table["high"] = table["high"].clip(upper=1)
    return table.set_axis(pd.MultiIndex.from_product([topics, groups[0]], names=["topic", "group"]))


def unit_intervals(model: Model, groups: Groups, topic: int, unit: pd.Series) -> pd.DataFrame:
    """Like one topic's `topic_shares`, with intervals that count each value of a `unit` column once."""
    table, members = (
        topic_shares(model, groups, [topic]).loc[topic],
        modelled_members(model.corpus, groups),
    )
    codes = pd.factorize(unit.astype("str").replace("", np.nan))[0]
    for place, label in enumerate(groups[0]):
        if len(rows := members[[place]].nonzero()[1]) > 1:
            clusters = pd.factorize(np.where(codes[rows] < 0, len(codes) + rows, codes[rows]))[0]
            shares = model.theta[rows, model.column(topic), None].astype(float)
            mean, variance, freedom = Regression(pd.DataFrame(np.ones(len(rows))), clusters).fit(
                shares
            )
            margin = special.stdtrit(freedom[0], 0.975) * np.sqrt(variance.item())
            ends = np.clip(mean.item() + np.array([-margin, margin]), 0, 1)
            table.loc[label, ["low", "high"]] = ends if np.isfinite(margin) else np.nan
    return table


def word_use(
    model: Model, groups: Groups, words: str | Sequence[str], confidence: float = 0.95
) -> pd.DataFrame:
    """By word and group: uses per 10,000 words of running text (value), an interval, and the uses.

    The interval takes documents, not words, as the sample, since a word's uses come in bursts.
    """
    corpus, numbers = model.corpus, word_numbers(model.corpus, words)
    counts = corpus.matrix[:, numbers].toarray().astype(np.float64)
    members = modelled_members(corpus, groups)
    lengths = corpus.collection.stream.counts / PER_WORDS
    table = _ratios(members, counts, lengths, confidence)
    table["uses"] = (members @ counts).T.ravel().astype(np.int64)
    # With no uses there is no spread to measure, so the upper limit is Poisson's.
    unused = (table["value"] == 0).to_numpy()
    exposure = np.tile(members @ lengths, len(numbers))[unused]
    table.loc[unused, "low"] = 0.0
    table.loc[unused, "high"] = -np.log((1 - confidence) / 2) / exposure
    names = [corpus.vocabulary[number] for number in numbers]
    return table.set_axis(pd.MultiIndex.from_product([names, groups[0]], names=["word", "group"]))


def rise_and_peak(trend: pd.DataFrame) -> tuple[str | None, str | None]:
    """When one topic or word rose and when it peaked, from its rows for periods in order.

    The peak has the highest lower limit, so that a thin period does not win by chance. The rise is
    the first period to be halfway up to it from the trough before. Either is None unless the
    intervals are clear of each other, and what was that high at the start has no rise.
    """
    known = trend.dropna(subset=["low", "high"])
    value, low, high = (known[name].to_numpy() for name in ("value", "low", "high"))
    if not len(known) or low.max() <= high.min():
        return None, None
    peak = int(low.argmax())
    if not peak or high[:peak].min() >= low[peak]:
        return None, known.index[peak]
    trough = int(high[:peak].argmin())
    risen = (value >= (value[trough] + value[peak]) / 2) & (low > high[trough])
    if risen[0]:
        return None, known.index[peak]
    return known.index[trough + int(risen[trough:].argmax())], known.index[peak]


def _ratios(
    members: sparse.csr_array, amounts: np.ndarray, sizes: np.ndarray, confidence: float
) -> pd.DataFrame:
    """Sum of amounts over sum of sizes, for each column and then each group.

    The error is that of a ratio estimator. With sizes of one, it is the standard error of the mean.
    """
    if not 0 < confidence < 1:
        raise SteerError(f"The confidence lies between 0 and 1, such as 0.95, not {confidence}.")
    count, total = members.sum(axis=1)[:, None], (members @ sizes)[:, None]
    by_document = sparse.csc_array(members)

    def sums(rows: slice) -> np.ndarray:
        own, weights = amounts[rows].astype(np.float64), by_document[:, rows]
        return np.stack([weights @ part for part in (own, own**2, own * sizes[rows, None])])

    plain, squared, crossed = summed(sums, len(amounts))
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = plain / total
        squares = squared - 2 * ratio * crossed + ratio**2 * (members @ sizes**2)[:, None]
        error = np.sqrt(np.maximum(squares, 0) * count / (count - 1)) / total
        margin = np.where(
            count > 1, special.stdtrit(count - 1, (1 + confidence) / 2) * error, np.nan
        )
    columns = {
        "value": ratio,
        "low": np.maximum(ratio - margin, 0),
        "high": ratio + margin,
        "documents": np.broadcast_to(count, ratio.shape).astype(np.int64),
    }
    return pd.DataFrame({name: values.T.ravel() for name, values in columns.items()})
