"""Charts of a model's topics."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from steer.analysis.documents.metadata import MISSING, column_kind, membership
from steer.analysis.groups.contrasts import Contrast
from steer.analysis.groups.differences import Groups, only
from steer.analysis.groups.trends import topic_shares
from steer.corpus.vectors import unit_rows
from steer.model import Model
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list, shortened

from .charts import Bars, Chart, Heat, Lines, Series
from .colours import GREY, topic_colour

if TYPE_CHECKING:
    from bokeh.plotting import figure

_SHARE = "Average share of a document"


def topic_sizes(model: Model) -> "figure":
    """Draw how many documents have each topic as their main one.

    Parameters
    ----------
    model : Model
        The version to draw.

    Returns
    -------
    bokeh.plotting.figure
    """
    return _drawn(_sizes(model))


def topic_words(model: Model, topic: int, n: int = 12) -> "figure":
    """Draw a topic's likeliest words.

    Parameters
    ----------
    model : Model
        The version to draw.
    topic : int
        The topic's id.
    n : int, default 12
        How many words.

    Returns
    -------
    bokeh.plotting.figure
    """
    return _drawn(_words(model, topic, n))


def topic_trends(
    model: Model, topics: Sequence[int] | None = None, by: str | None = None
) -> "figure":
    """Draw topics' shares over time, with 95% intervals that take documents to be independent.

    Parameters
    ----------
    model : Model
        The version to draw.
    topics : list of int, optional
        Their ids. By default, the five with most documents.
    by : str, optional
        A column of dates or numbers. By default, the collection's date.

    Returns
    -------
    bokeh.plotting.figure
    """
    by = by or model.corpus.collection.date
    if by is None or column_kind(_column(model, by)) not in ("date", "number"):
        raise SteerError("A trend needs a column of dates or numbers. Name one with by=.")
    return _drawn(_trends(model, model.by_size[:5] if topics is None else topics, by))


def topic_by_group(model: Model, topic: int, by: str) -> "figure":
    """Draw a topic's share in each group, with 95% intervals that take documents to be independent.

    Parameters
    ----------
    model : Model
        The version to draw.
    topic : int
        The topic's id.
    by : str
        The metadata column that makes the groups.

    Returns
    -------
    bokeh.plotting.figure
    """
    table = topic_shares(model, membership(_column(model, by)), [topic]).loc[topic]
    title, colours = f"{model.name(topic)}, by {by}", [topic_colour(topic)] * len(table)
    return _drawn(Bars(title, _SHARE, by, table, colours=colours, percent=True))


def topic_similarity(model: Model) -> "figure":
    """Draw how alike each two topics are: the cosine of their words' probabilities.

    Parameters
    ----------
    model : Model
        The version to draw.

    Returns
    -------
    bokeh.plotting.figure
    """
    units, names = unit_rows(model.phi), [_called(model, topic) for topic in model.topic_ids]
    table = pd.DataFrame(np.clip(units @ units.T, 0, 1), names, names)
    return _drawn(
        Heat(
            "How alike the topics' words are",
            "",
            "",
            table,
            ("nothing alike", "the same"),
            len(names) <= 60,
        )
    )


def topic_charts(model: Model) -> dict[str, Chart]:
    """By name: "topic-sizes", "topic-N-words", and "topic-N-over-time" if documents have dates."""
    date = model.corpus.collection.date
    dated = date and column_kind(_column(model, date)) in ("date", "number")
    periods = _periods(model, date) if date and dated else None
    charts: dict[str, Chart] = {"topic-sizes": _sizes(model)}
    for topic in model.topic_ids:
        charts[f"topic-{topic}-words"] = _words(model, topic, 12)
        if date and periods and len(periods[0]) > 1:
            charts[f"topic-{topic}-over-time"] = _trends(model, [topic], date, periods)
    return charts


def contrast_chart(found: Contrast) -> Bars:
    """Every topic's difference between two groups, with its interval."""
    table = found.table.sort_values("estimate", ascending=False, kind="stable")
    bars = (
        table[["estimate", "low", "high"]]
        .rename(columns={"estimate": "value"})
        .set_axis(table["name"])
    )
    colours = [topic_colour(t) if sure else GREY for t, sure in table["sure"].items()]
    label = f"Share of a document: {found.groups[0]} less {found.groups[1]}"
    first, second = (f"more in {shortened(name, 20)}" for name in found.groups)
    return Bars(found.title, label, "", bars, colours=colours, percent=True, sides=(second, first))


def counts_chart(model: Model, counts: pd.DataFrame) -> Bars:
    """The audit's `counts`, with their intervals."""
    table = counts.sort_values("estimate", ascending=False)
    bars = (
        table[["estimate", "low", "high"]]
        .round()
        .rename(columns={"estimate": "value"})
        .rename(index=model.names)
    )
    title = "Documents in each topic, corrected for the model's errors"
    return Bars(
        title,
        "Documents, with 95% intervals",
        "",
        bars,
        colours=list(map(topic_colour, table.index)),
    )


def _drawn(chart: Chart) -> "figure":
    from .screen import draw  # a report needs no Bokeh

    return draw(chart)


def _called(model: Model, topic: int) -> str:
    return f"{topic}  {model.name(topic)}"


def _column(model: Model, name: str) -> pd.Series:
    metadata = model.corpus.collection.documents.drop(columns="text")
    if name not in metadata:
        raise SteerError(
            f"There is no column {quoted(name)}. The documents have {quoted_list(metadata, 20) or 'none'}."
        )
    return metadata[name]


def _periods(model: Model, by: str) -> Groups:
    groups = membership(_column(model, by))
    return only(groups, [label for label in groups[0] if label != MISSING])


def _sizes(model: Model) -> Bars:
    topics = model.by_size
    table = pd.DataFrame(
        {"value": model.sizes[model.state.column_of[topics]]}, [_called(model, t) for t in topics]
    )
    return Bars(
        "Documents in each topic",
        "Documents with it as their main topic",
        "",
        table,
        colours=list(map(topic_colour, topics)),
    )


def _words(model: Model, topic: int, count: int) -> Bars:
    words = model.top_words(topic, count)
    table = pd.DataFrame(
        {"value": model.phi[model.column(topic), model.ranking(topic, count)]}, words
    )
    colours = [topic_colour(topic)] * len(words)
    return Bars(
        f"The likeliest words of topic {topic}",
        "Share of the topic's words",
        "",
        table,
        colours=colours,
        percent=True,
    )


def _trends(model: Model, topics: Sequence[int], by: str, periods: Groups | None = None) -> Lines:
    table = topic_shares(model, periods or _periods(model, by), topics)
    series = [Series(_called(model, t), table.loc[t], topic_colour(t), str(t)) for t in topics]
    return Lines(
        f"{model.name(topics[0]) if len(topics) == 1 else 'Topics'}, by {by}",
        by,
        _SHARE,
        series,
        percent=True,
    )
