"""Relations: a box for each topic, holding a graph of which of its words share documents."""

from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.map import WordGraph, related_topics, topic_boxes, word_graphs
from steer.model import Model
from steer.support import remembered
from steer_app.framework import ui
from steer_app.framework.session import Session

from .topic_panel import TopicView

_SIZES = (8, 12, 20, 30)
_RELATED = 5


class Relations(TopicView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.size, self.density = 12, 1.5
        self._placed: Model | None = None
        self._boxes: pd.DataFrame | None = None

    def render(self) -> Node:
        model = self.model
        if self._boxes is None or self._placed is not model:
            self._placed, self._boxes = model, topic_boxes(model, self._boxes)
        graphs = word_graphs(model, self.size, self.session.relevance, self.density)
        props = {
            "topics": [
                self._box(topic, box, graphs[topic])
                for topic, box in zip(model.topic_ids, self._boxes.to_numpy(), strict=True)
            ],
            "chosen": self.topic,
            "ticked": self.session.selection.words,
            "locked": self.locked,
        }
        figure = ui.figure(
            "What goes with what",
            "Each box is a topic, placed near those that share its documents. Lines join words that "
            "are often used together. Draw a loop round a knot of words to split it off, and "
            "double-click a box to see more of it.",
            [ui.widget("map-relations", props, "map-stage"), self._settings()],
        )
        graph = graphs[self.topic]
        meters = map(ui.meter, graph.probabilities / graph.probabilities.max(initial=1e-30))
        return self.beside(
            figure,
            self.heading(),
            self.neighbours(
                "Often in the same documents",
                {other: _closeness(value) for other, value in self._related(self.topic).items()},
                "No other topic is, more than by chance.",
            ),
            self.relevance_slider(),
            self.word_list(zip(graph.words, meters, strict=True), self.topic),
        )

    def _related(self, topic: int) -> dict[int, float]:
        return dict(list(related_topics(self.model, topic).items())[:_RELATED])

    def _box(self, topic: int, box: np.ndarray, graph: WordGraph) -> dict[str, Any]:
        pairs = np.argwhere(np.triu(graph.lines))
        strengths = graph.lines[tuple(pairs.T)] / graph.lines.max(initial=1e-9)
        sizes = graph.probabilities.astype(np.float64) / graph.probabilities.max(initial=1e-30)
        return self.mark(topic) | {
            "box": box.round(4),
            "words": graph.words,
            "sizes": sizes.round(2),
            "points": graph.points.round(2),
            "pairs": pairs,
            "strengths": strengths.round(1),
            "related": [[other, round(value, 2)] for other, value in self._related(topic).items()],
        }

    def _settings(self) -> Node:
        return h.div(".row.wrap.small.map-settings")[
            ui.field(
                "Words in a box",
                ui.select({n: str(n) for n in _SIZES}, self.size, ui.action("size")),
            ),
            ui.field("Lines", ui.slider(self.density, 0.5, 3, 0.5, ui.action("density"))),
            ui.button(
                "Arrange afresh",
                ui.action("arrange"),
                "small",
                title="Boxes keep their places through edits. This finds the best places again.",
                disabled=self._boxes is None or self._boxes.equals(_afresh(self.model)),
            ),
        ]

    def on_lasso(self, topic: int, words: list[str]) -> None:
        self.on_choose(topic)
        self.session.selection.words = [w for w in words if w in self.model.corpus.word_index]

    def on_size(self, value: int) -> None:
        self.size = min(max(value, _SIZES[0]), _SIZES[-1])

    def on_density(self, value: float) -> None:
        self.density = min(max(value, 0.5), 3)

    def on_arrange(self) -> None:
        self._boxes = None


_afresh = remembered(topic_boxes)


def _closeness(correlation: float) -> str:
    return "strongly" if correlation >= 0.3 else "clearly" if correlation >= 0.1 else "slightly"
