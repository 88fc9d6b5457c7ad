"""The orders of documents and of topics: their controls, and the scores behind them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import (
    PRESENT,
    agreement_weights,
    anova,
    column_ranks,
    contrast,
    distance_to_set,
    nth_strongest,
    sampled,
    search,
    share_table,
    topic_similarity,
    topic_statistics,
    topic_strength,
)
from steer.model import largest_first, like_documents
from steer.support import SteerError
from steer_app.dialogs.document import metadata_text
from steer_app.framework import ui

from .found import COLUMN, TOPICS, Bar, Found

TOPIC_SAMPLE = 50_000  # documents, for ordering topics
_MOST_CENTRES = 200
_STATISTICS = {
    "mean": "average share",
    "documents": "number of documents",
    "variance": "how unevenly used",
    "max": "largest share",
    "min": "smallest share",
}
_MEANINGS = {
    "mean": "its average share",
    "documents": f"how many documents have {PRESENT:.0%} of it or more",
    "variance": "how much its share varies (the standard deviation) where it is present",
    "max": "its largest share of any document",
    "min": "its smallest share of any document",
}


@dataclass
class DocumentOrder:
    """By `measure`, which scores any table of shares, or by `fixed` scores for the whole collection."""

    found: Found
    bar: Bar
    measure: Callable[[pd.DataFrame], pd.Series] | None = None
    fixed: Callable[[], np.ndarray] | None = None
    describe: Callable[[int, float], str] = lambda row, score: ""
    topics: tuple[int, ...] = ()  # those that it is about
    sign: int = 1
    ticked_first: bool = False

    @property
    def scores(self) -> np.ndarray:
        """One for each document of the collection; NaN where it has none."""
        return self.found.memo("scores", (self.found.key, self.bar.key), self._score)

    def _score(self) -> np.ndarray:
        if self.fixed:
            return self.fixed()
        scores = np.full(len(self.found.subset.mask), np.nan)
        if self.measure:
            scores[self.found.shares.index] = self.measure(self.found.shares)
        return scores

    def _runs(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The rows that go first and the rest, each with keys to be sorted largest first."""
        rows = self.found.subset.rows
        ticked = self.found.ticked.mask[rows] & self.ticked_first
        for run in (rows[ticked], rows[~ticked]):
            yield run, np.nan_to_num(self.sign * self.scores[run], nan=-np.inf)

    def rows(self, first: int, count: int) -> list[int]:
        """The documents found, from place `first`. Only as many as are needed are put in order."""
        picked = np.empty(0, np.int64)
        for run, keys in self._runs():
            picked = np.append(picked, run[largest_first(keys, first + count - len(picked))])
        return list(picked[first:].tolist())

    def place(self, row: int) -> int | None:
        """Where a document comes, if it is among those found."""
        before = 0
        for run, keys in self._runs():
            for at in np.flatnonzero(run == row):
                return before + int((keys > keys[at]).sum() + (keys[:at] == keys[at]).sum())
            before += len(run)
        return None

    def text(self, row: int) -> str:
        return "" if np.isnan(self.scores[row]) else self.describe(row, self.scores[row])


def document_order(found: Found) -> DocumentOrder:
    model, bar, query = found.model, Bar(found), found.query.strip()
    collection, order = model.corpus.collection, DocumentOrder(found, bar)
    options = {"match": "best match"} if query else {}
    options |= {"place": "place in the collection", "topic": "share of a topic"}
    options |= {"sure": "least sure first", "meaning": "meaning, like others"}
    options |= {"nth": "how mixed they are", "similar": "mix of topics, like others"}
    options |= {COLUMN + name: name for name in found.columns}
    filters = sorted(found.values.get(TOPICS, ()), key=int)
    by = bar.select("order", "Documents by", options, "topic" if filters and not query else None)
    if by == "match":
        order.fixed = lambda: search(collection, query) if found.meaning is None else found.meaning
    elif by == "sure":
        order.fixed = lambda: -model.confidences
        order.describe = lambda row, score: f"{-score:.0%} sure"
    elif by == "meaning":
        seeds = found.reference(bar.select("like", "Like", found.references()))
        bar.key.append(seeds)
        # The examples themselves go last, since the person is looking for more.
        last = seeds.mask & (seeds is not found.subset)
        order.fixed = lambda: np.where(last, np.nan, like_documents(model.state.space, seeds.rows))
        order.describe = lambda row, score: f"{min(max(score, 0), 1):.0%} alike"
    elif by == "place":
        order.fixed = lambda: -np.arange(len(collection), dtype=float)
    elif by == "topic":
        chosen = bar.select("topic", "Share of", found.topic_references(), *filters[:1])
        order.topics = tuple(found.topics(chosen))
        order.measure = lambda shares: topic_strength(shares, order.topics)
    elif by == "nth":
        counts = range(1, len(model.topic_ids) + 1)
        mixes = {str(n): "one topic above all" if n == 1 else f"{n} strong topics" for n in counts}
        n = int(bar.select("nth", "First those with", mixes))
        order.measure = lambda shares: nth_strongest(shares, n)
    elif by == "similar":
        _by_likeness(order)
    else:
        column = collection.documents[by.removeprefix(COLUMN)]
        order.fixed = lambda: found.memo("ranks", (collection, by), lambda: -column_ranks(column))
        order.describe = lambda row, score: metadata_text(column.iat[row])[:40]
    if by in ("topic", "nth"):
        order.describe = lambda row, score: ui.percent(score)
    bar.key.append(order.topics)
    order.sign = -1 if bar.check("reverse", "Reverse") else 1
    if found.session.selection.documents and not found.only_ticked:
        order.ticked_first = bar.check("ticked first", "Ticked first")
    return order


def _by_likeness(order: DocumentOrder) -> None:
    found, bar = order.found, order.bar
    seeds = found.reference(bar.select("like", "Like", found.references()))
    size, centres = len(seeds.rows), 1
    weighings = {"equal": "equally"}
    if size > 1:
        ways = {"1": "one whole"} | {str(n): f"{n} kinds" for n in (2, 3, 5, 10) if n < size}
        ways |= {"each": "each by itself"} if size <= _MOST_CENTRES else {}
        way = bar.select("centres", "Taken as", ways)
        centres = size if way == "each" else int(way)
        weighings["agreed"] = "more where the examples agree"
    if found.session.selection.topics:
        weighings["ticked"] = "only if ticked"
    weighings["order"] = "by their scores in the matrix"
    weighing = bar.select("weights", "Topics count", weighings, advanced=True)
    metrics = {"cosine": "cosine", "euclidean": "Euclidean"}
    metric: Any = bar.select("metric", "Distance", metrics, advanced=True)
    weights = None
    if weighing == "ticked":
        weights = pd.Series(1.0, found.session.selection.topics)
    elif weighing == "order":
        sizes = topic_order(found).scores.abs()
        weights = (sizes / sizes[np.isfinite(sizes)].max()).clip(upper=1).fillna(0)
    bar.key += [seeds, None if weights is None else weights.to_dict()]

    def measure(shares: pd.DataFrame) -> pd.Series:
        examples = share_table(found.model, seeds.rows)
        used = agreement_weights(examples) if weighing == "agreed" else weights
        return -distance_to_set(shares, examples, centres, metric, used)

    order.measure = measure
    order.describe = lambda row, score: (
        f"{1 + score:.1%} alike" if metric == "cosine" else f"{abs(score):.2f} away"
    )


@dataclass
class TopicOrder:
    bar: Bar
    scores: pd.Series  # by topic id
    show: Callable[[float], str]
    meaning: str  # of a score, to follow "is"
    problem: str | None = None  # why there are no scores


def topic_order(found: Found) -> TopicOrder:
    model, bar = found.model, Bar(found)
    groupings = {name: title for name, title in found.facet_names().items() if name != TOPICS}
    options = _STATISTICS | {"within": "share of some documents"}
    options |= {"anova": "how they tell groups apart"} if groupings else {}
    options |= {"contrast": "contrast of two sets", "similar": "likeness to a topic"}
    by = bar.select("topic order", "Topics by", options)
    show: Callable[[float], str] = _brief

    def table(rows: np.ndarray | None = None) -> pd.DataFrame:
        return sampled(found.shares if rows is None else share_table(model, rows), TOPIC_SAMPLE)

    if by in _STATISTICS:
        meaning = _MEANINGS[by]
        show = _brief if by == "documents" else _percent
        power = 0.5 if by == "variance" else 1
        scale = max(len(found.shares) / TOPIC_SAMPLE, 1) if by == "documents" else 1

        def work() -> pd.Series:
            return topic_statistics(table())[by] ** power * scale

    elif by == "within":
        chosen = found.reference(bar.select("within", "Share in", found.references()))
        bar.key.append(chosen)
        meaning, show = "its average share of the chosen documents", _percent

        def work() -> pd.Series:
            return table(chosen.rows).mean()

    elif by == "anova":
        facet = found.facet(bar.select("anova", "Groups", groupings, found.settings.get("rows")))
        bar.key.append(facet)
        meaning = "how strongly it differs between the groups (near 1 by chance alone)"

        def work() -> pd.Series:
            return anova(table(), facet)

    elif by == "contrast":
        sides = found.references()
        sides.pop("example", None)
        first = found.reference(bar.select("contrast", "More in", sides))
        other = bar.select("against", "Than in", {"rest": "all other documents"} | sides)
        second = None if other == "rest" else found.reference(other)
        bar.key += [first, second]
        meaning = "how clearly the first set has more of it (between −2 and 2 could be chance)"

        def work() -> pd.Series:
            rows = second.rows if second else np.flatnonzero(~first.mask)
            return contrast(table(first.rows), table(rows))

    else:
        topics = found.topics(bar.select("topic like", "Used like", found.topic_references()))
        measures = {"cosine": "cosine", "spearman": "Spearman’s rank correlation"}
        measure: Any = bar.select("topic metric", "Likeness", measures, advanced=True)
        counting = {"equal": "equally", "length": "by their length"}
        weighed = bar.select("topic weights", "Documents count", counting, advanced=True)
        bar.key.append(topics)
        meaning, show = "how far the same documents use it, up to 100%", "{:.0%}".format

        def work() -> pd.Series:
            shares = table()
            weights = model.corpus.lengths[shares.index] if weighed == "length" else None
            return topic_similarity(shares, topics, measure, weights)

    try:
        scores = found.memo("topic scores", (found.key, list(bar.key)), work)
    except SteerError as error:
        return TopicOrder(bar, pd.Series(np.nan, model.topic_ids), show, meaning, str(error))
    return TopicOrder(bar, scores, show, meaning)


def controls(bar: Bar, *more: Node) -> Node:
    advanced = h.details(".documents-advanced", {"data-key": "advanced"})[
        h.summary["Advanced"], h.div(".row.wrap")[bar.advanced]
    ]
    return h.div(".row.wrap.small.documents-controls")[
        bar.controls, more, bool(bar.advanced) and advanced
    ]


def _percent(share: float) -> str:
    return f"{share:.0%}" if share >= 0.0095 else f"{share:.1%}".removeprefix("0")


def _brief(number: float) -> str:
    """Short enough for the head of a column."""
    size = abs(number)
    if size >= 1e9:
        return "∞" if number > 0 else "−∞"
    unit, suffix = (1e6, "M") if size >= 1e6 else (1e3, "k") if size >= 1e3 else (1, "")
    return f"{number / unit:.{int(size / unit < 9.95)}f}".removesuffix(".0") + suffix
