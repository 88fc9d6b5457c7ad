"""The report's charts: SVG that needs no style sheet, so each can also be a file."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import htpy as h
import numpy as np

from steer.analysis.documents.metadata import bins, column_kind
from steer.model import Model

_INK, _SOFT, _RULE, _BAR = "#23262a", "#62666c", "#ddd8cc", "#17665f"
_ROW, _LETTER = 20, 6.6  # pixels
_WORDS = 12
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def topic_charts(model: Model) -> dict[str, h.Element]:
    """By name: "topic-sizes", "topic-N-words", and "topic-N-over-time" if documents have dates."""
    order = np.argsort(-model.shares, kind="stable")
    labels = [f"{model.topic_ids[c]}  {model.name(model.topic_ids[c])}" for c in order]
    title = "Each topic's share of the text"
    charts = {"topic-sizes": _bars(title, labels, model.shares[order], 760, 280)}
    trends = _trends(model)
    for column, topic in enumerate(model.topic_ids):
        words, chances = model.top_words(topic, _WORDS), model.ranking(topic, _WORDS)
        charts[f"topic-{topic}-words"] = _bars(
            f"The likeliest words of topic {topic}", words, model.phi[column, chances], 340, 130
        )
        if trends:
            charts[f"topic-{topic}-over-time"] = _columns(
                f"Topic {topic}'s share of the text over time", trends[0], trends[1][:, column]
            )
    return charts


def _trends(model: Model) -> tuple[list[str], np.ndarray] | None:
    """Periods, and each topic's share of the tokens in each."""
    collection = model.corpus.collection
    if not collection.date:
        return None
    dates = collection.documents[collection.date]
    if column_kind(dates) not in ("date", "number"):
        return None
    periods, labels, _ = bins(dates)
    if len(labels) < 2:
        return None
    counts = np.zeros((len(labels), len(model.topic_ids)))
    np.add.at(counts, periods[periods >= 0], model.state.document_counts[periods >= 0])
    return labels, counts / np.maximum(counts.sum(axis=1, keepdims=True), 1)


def _shape(tag: str, **values: Any) -> h.Element:
    plain = {k: v if isinstance(v, str) else f"{round(float(v), 1):g}" for k, v in values.items()}
    return h.Element(tag)(**plain)


def _svg(title: str, width: int, height: int, marks: list[Any]) -> h.Element:
    frame = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {width} {height}"}
    font = {"font-family": "Helvetica, Arial, sans-serif", "font-size": "12"}
    return h.svg(frame, font, role="img", width=width, height=height, fill=_INK)[
        h.title[title], _shape("rect", width=width, height=height, fill="#fff"), marks
    ]


def _fitted(label: str, room: float) -> str:
    label = _NOT_XML.sub(" ", label)
    widths = np.cumsum([1.8 if unicodedata.east_asian_width(c) in "WF" else 1 for c in label])
    fits = int(np.searchsorted(widths, room / _LETTER, side="right"))
    return label if fits == len(label) else label[: fits - 1] + "…"


def _bars(
    title: str, labels: Sequence[str], shares: np.ndarray, width: int, left: int
) -> h.Element:
    lengths = shares / max(shares.max(initial=0), 1e-12) * (width - left - 48)
    marks = [
        [
            _shape("text", x=left - 8, y=y + 15, text_anchor="end")[_fitted(label, left - 8)],
            _shape("rect", x=left, y=y + 4, width=length, height=13, rx=2, fill=_BAR),
            _shape("text", x=left + length + 5, y=y + 15, fill=_SOFT)[f"{share:.1%}"],
        ]
        for y, label, length, share in zip(
            range(0, _ROW * len(labels), _ROW), labels, lengths, shares, strict=True
        )
    ]
    return _svg(title, width, _ROW * len(labels) + 4, marks)


def _columns(title: str, labels: list[str], shares: np.ndarray) -> h.Element:
    left, right, top, bottom = 44, 476, 10, 76
    step, highest = (right - left) / len(labels), max(shares.max(), 0.001)
    heights = shares / highest * (bottom - top)
    marks: list[Any] = [
        [
            _shape("line", x1=left, x2=right, y1=y, y2=y, stroke=_RULE),
            _shape("text", x=left - 5, y=y + 4, text_anchor="end", fill=_SOFT)[label],
        ]
        for y, label in ((top, f"{highest:.1%}"), (bottom, "0"))
    ]
    marks += [
        _shape("rect", x=left + at * step, y=bottom - size, width=step - 2, height=size, fill=_BAR)[
            h.title[f"{labels[at]}: {shares[at]:.1%}"]
        ]
        for at, size in enumerate(heights)
    ]
    marks += [
        _shape("text", x=x, y=bottom + 16, text_anchor=anchor, fill=_SOFT)[label]
        for x, anchor, label in ((left, "start", labels[0]), (right, "end", labels[-1]))
    ]
    return _svg(title, right + 4, bottom + 22, marks)
