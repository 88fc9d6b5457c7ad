"""The term landscape: key terms in their topics' regions, and the edits that moving them makes."""

from dataclasses import dataclass
from typing import Any

import htpy as h
import numpy as np
from htpy import Node

from steer import edits
from steer.analysis.map import (
    Atlas,
    Found,
    adjustments,
    by_cluster,
    by_topic,
    emphasis,
    pins,
    search,
    suggested_clusters,
    term_vectors,
    terms_of,
)
from steer.support import Progress
from steer_app.dialogs.word import WordSheet
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from . import landscape_panel as panel
from .landscape_scene import Scene, letters, passage_cards

_SHELF = "map", "landscape"
_CARDS = 4
_TOPICS_CAPTION = (
    "Each region is a topic, and alike topics lie near each other. "
    "Larger terms matter more to it. Drag a term to where it belongs."
)
_CLUSTERS_CAPTION = (
    "Terms grouped only by the documents that they share, with no regard to the topics. "
    "Dragging changes nothing here."
)


@dataclass
class _Clusters:
    scene: Scene
    vectors: np.ndarray
    suggested: int
    chosen: int = 0


class Landscape(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.atlas = Atlas(self.project.saved.get(*_SHELF))
        self.clusters: _Clusters | None = None  # while they are shown in place of the topics
        self.term = ""  # unlike the selection's word, it may be a phrase that is not modelled
        self.query, self.within = "", False
        self._word: str | None = None  # the selection's, when last seen
        self._depths: dict[int, int] = {}  # how many terms the browser has room for, by region
        self._quoted: list[str] = []  # the terms whose passages it has room for
        self._reveals = 0  # counts requests to bring the chosen term into sight

    @property
    def scene(self) -> Scene:
        if self.clusters:
            return self.clusters.scene
        model = self.model
        grouping, adjusted = by_topic(model, self.session.relevance), adjustments(model.state)
        return Scene(terms_of(model.corpus), grouping, self.atlas, adjusted, emphasis(model), True)

    @property
    def region(self) -> int:
        topic = self.session.selection.topic
        assert topic is not None
        return self.clusters.chosen if self.clusters else topic

    def render(self) -> Node:
        scene, word = self.scene, self.session.selection.word
        if word != self._word:
            self._word, self.term = word, word or self.term
        if self.term not in scene.terms.index:
            self.term = ""
        found = search(
            scene.grouping, scene.terms, self.query, self.region if self.within else None
        )
        modes = {"topics": "By topic", "clusters": "By word cluster"}
        return h.div(".landscape-view")[
            ui.figure(
                "Term landscape",
                _TOPICS_CAPTION if scene.of_topics else _CLUSTERS_CAPTION,
                ui.widget("landscape", self._props(scene, found), "landscape"),
                scene.of_topics
                and ui.button(
                    "Rearrange",
                    ui.action("rearrange"),
                    "quiet small",
                    title="Lay the map out afresh. The model and the pins stay as they are.",
                ),
                ui.tabs(modes, "topics" if scene.of_topics else "clusters", "regions"),
            ),
            self._panel(scene, found),
        ]

    def _props(self, scene: Scene, found: Found) -> dict[str, Any]:
        model, names, index = self.model, scene.terms.names, scene.terms.index
        pinned = {t: spot for t, spot in pins(model).items() if t in index and scene.of_topics}
        wanted = [*found.beta_offsets, *(index[term] for term in (*pinned, self.term) if term)]
        regions = scene.regions(model, self._depths, wanted, found.beta_offsets)
        if self.atlas.changed and not self.project.unwritable():
            self.project.saved.put(*_SHELF, self.atlas.saved())
        return {
            "editable": scene.of_topics,
            "regions": regions,
            "pins": list(pinned.items()),
            "region": self.region,
            "chosen": self.term,
            "reveals": self._reveals,
            "matches": [names[term] for term in found.matches],
            "related": [names[term] for term in found.related],
            "passages": passage_cards(model, [term for term in self._quoted if term in index]),
            "version": model.version,
        }

    def _panel(self, scene: Scene, found: Found) -> Node:
        model, region = self.model, self.region
        if self.clusters:
            body = [
                panel.cluster_panel(model, scene, region, self.clusters.suggested),
                self.term and panel.passages(model, self.term),
            ]
        elif self.term:
            body = [panel.term_panel(model, scene, self.term)]
        else:
            body = [panel.topic_panel(model, scene, region)]
        where = f"cluster {letters(region)}" if self.clusters else f"topic {region}"
        return h.aside(".card.landscape-panel", aria_label="Terms")[
            ui.search(self.query, "Find a term", ui.action("find")),
            ui.checkbox(f"Only in {where}", self.within, ui.action("within")),
            h.div(".scroll.stack")[
                h.div(".stack.tight", hidden=not self.query.strip())[
                    self.query.strip() and panel.results(scene, found)
                ],
                h.div(".stack", {"data-key": f"about {self.term}"})[body],
            ],
        ]

    # Looking

    def on_find(self, value: str) -> None:
        self.query = value

    def on_within(self, value: bool) -> None:
        self.within = value

    def on_look(self, depths: list[list[int]], terms: list[str]) -> None:
        self._depths = {int(region): int(count) for region, count in depths}
        self._quoted = terms[:_CARDS]

    def on_choose(self, term: str, reveal: bool = False) -> None:
        scene, selection = self.scene, self.session.selection
        if term and term not in scene.terms.index:  # too rare for the map
            self.session.sheet = WordSheet(self.session, term)
            return
        if term:
            self.on_choose_region(scene.home(term))
        self.term, self._reveals = term, self._reveals + reveal
        self._word = selection.word = term if term in self.model.corpus.word_index else None

    def on_choose_region(self, region: int) -> None:
        self.term = ""
        if self.clusters and region in self.clusters.scene.grouping.ids:
            self.clusters.chosen = region
        elif not self.clusters and region in self.model.topic_ids:
            self.session.selection.topic = region

    def on_rearrange(self) -> None:
        self.atlas = Atlas()

    def on_regions(self, value: str) -> None:
        if value == "topics":
            self.clusters = None
        elif not self.clusters:
            self._cluster(None, None)

    def on_recluster(self, count: int) -> None:
        self._cluster(count, self.clusters)

    def _cluster(self, count: int | None, earlier: _Clusters | None) -> None:
        model = self.model

        def work(progress: Progress) -> _Clusters:
            terms = terms_of(model.corpus)
            if earlier and earlier.scene.terms is terms:
                vectors, suggested = earlier.vectors, earlier.suggested
            else:
                vectors = term_vectors(model, progress)
                suggested = suggested_clusters(vectors)
            grouping = by_cluster(model, vectors, suggested if count is None else count)
            plain, adjusted = np.ones(len(terms.names)), adjustments(model.state)
            return _Clusters(
                Scene(terms, grouping, Atlas(), adjusted, plain, False), vectors, suggested
            )

        def show(found: _Clusters) -> None:
            self.clusters, self.term = found, ""

        self.session.run("Grouping the terms", work, show)

    # Gestures that change the model

    def on_move_term(
        self, term: str, topic: int, x: float | None = None, y: float | None = None
    ) -> None:
        """Move a term to a topic. If it was dropped, it stays on that spot, with its pin if it has one."""
        changes: list[edits.Edit] = [edits.MoveTerm(term, topic)]
        if x is not None and y is not None:
            self.atlas.expect(topic, term, x, y, adjustments(self.model.state))
            if term in pins(self.model):
                changes.append(edits.PinTerm(term, x=x, y=y))
        self.term = term
        self.session.apply(*changes, done=lambda change: self._follow(term))

    def _follow(self, term: str) -> None:
        if term == self.term and term in self.scene.terms.index:
            self.on_choose(term)

    def on_move_pin(self, term: str, x: float, y: float, ratios: list[list[Any]]) -> None:
        related = [edits.RelateTerms(term, other, ratio) for other, ratio in ratios]
        self.session.apply(*related, edits.PinTerm(term, x=x, y=y))

    def on_relate(self, term: str, other: str, ratio: float) -> None:
        self.session.apply(edits.RelateTerms(other, term, ratio))
