"""Every document as a point, near those like it in meaning. Filters light points up; a lasso ticks them."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer import plots
from steer.analysis.compare import moved_rows
from steer.analysis.documents import document_places, inside
from steer.model import Model
from steer.plots import GREY, Colouring, topic_colour
from steer_app.charts.compare.sides import ramp
from steer_app.charts.plotted import embedded, print_menu
from steer_app.components import sets
from steer_app.dialogs.document import DocumentSheet
from steer_app.framework import links, ui
from steer_app.framework.attachments import Attachment, key_of, packed

from .found import SETS, TOPICS, Bar, Found, Part
from .orders import controls

_COLOURS, _LISTED = 20, 60
_RAMP = ("#3e56be", "#28a096", "#deaa28", "#c83c3c")


class Mapped(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.earlier = False  # whether it shows the version before
        self._groups = np.empty(0, np.uint16)  # these two as last drawn
        self._lit = np.empty(0, bool)

    def render(self) -> Node:
        found, model, bar = self.found, self.model, Bar(self.found)
        change = self.session.workspace.change
        before = change.before if change and change.after is model else None
        rows, shown = plots.map_rows(model), before if before and self.earlier else model
        name = bar.select(
            "colour", "Coloured by", found.facet_names() | {TOPICS: "main topic"}, TOPICS
        )
        lit = found.subset.mask
        if before and name == TOPICS and bar.check("moved", "Light up what the last edit moved"):
            lit = lit & np.isin(np.arange(len(lit)), moved_rows(before, model))
        colouring = plots.by_topic(shown, rows) if name == TOPICS else self._by_facet(name, rows)
        self._groups, self._lit = colouring.groups, lit
        strengths = (np.where(found.ticked.mask, 2, lit) if len(found.ticked.rows) else 2 * lit)[
            rows
        ]

        names = plots.names_on(model, colouring)
        title = f"Documents placed by meaning, and coloured by {found.facet_names()[name].lower()}"
        printed = plots.Points(
            title, "", "", document_places(model)[rows], colouring.colours, colouring.groups, names
        )

        def look() -> str:
            columns = {"groups": packed(colouring.groups, "<u2"), "lit": packed(strengths, "u1")}
            return ui.as_json(
                {**columns, "names": names, "legend": colouring.names, "colours": colouring.colours}
            )

        place = found.memo(
            "map", model.state.space, lambda: key_of(document_places(model), model.corpus.ids[-1])
        )
        parts = {
            "figure": embedded(place, lambda: plots.map_figure(model, colouring)),
            "look": Attachment(key_of(place, colouring, strengths), look),
        }
        flip = (
            before is not None
            and name == TOPICS
            and ui.tabs(
                {"before": "Before", "after": "After"},
                "before" if self.earlier else "after",
                "flip",
            )
        )
        reading = "Each point is a document, near others like it in meaning. Draw round points to tick them, with Shift to add more. Click one to read it, and scroll to zoom."
        if len(rows) < len(lit):
            reading += f" An even {len(rows):,} are drawn, and the lasso takes in the rest too."
        props = {part: attachment.key for part, attachment in parts.items()}
        return h.figure(".chart.card")[
            h.div(".row.wrap")[h.div(".grow")[controls(bar)], flip, print_menu(printed, "the map")],
            h.figcaption(".soft.small")[reading],
            h.div(".map-body")[
                list(parts.values()),
                ui.widget("document-map", props, "document-map"),
                self._legend(colouring, shown if name == TOPICS else None, lit[rows]),
            ],
        ]

    def _by_facet(self, name: str, rows: np.ndarray) -> Colouring:
        """The last group is of any other value."""
        facet = self.found.facet(name)
        groups, ordered = facet.first_groups(rows), facet.values is not None
        counts = pd.Series(groups[np.isin(groups, facet.known)]).value_counts()
        kept = np.sort(counts.index) if ordered else counts.index[:_COLOURS]
        labels = list(facet.labels[kept])
        if name == SETS:
            colours = [self.found.sets[label].colour for label in labels]
        elif ordered:
            colours = ramp(_RAMP, np.linspace(0, 1, len(kept)))
        else:
            colours = list(map(topic_colour, range(len(kept))))
        places = pd.Index(kept).get_indexer(groups)
        places = np.where(places < 0, len(kept), places).astype(np.uint16)
        return Colouring(places, [*labels, "other"], [*colours, GREY])

    def _legend(self, colouring: Colouring, model: Model | None, lit: np.ndarray) -> Node:
        """With a `model`, the groups are its topics."""
        counts = np.bincount(colouring.groups[lit], minlength=len(colouring.names))
        order = np.argsort(-counts, kind="stable") if model else np.arange(len(counts))

        def entry(place: int) -> Node:
            topic = model.topic_ids[place] if model and place < len(model.topic_ids) else None
            mark = sets.swatch(colouring.colours[place]) if topic is None else links.badge(topic)
            count = len(lit) == len(self._lit) and h.span(".soft.number")[f"{counts[place]:,}"]
            label = [mark, h.span(".clip.grow")[colouring.names[place][:120]], count]
            return ui.button(
                label,
                ui.action("tick_colour", place=place),
                "quiet map-entry",
                title="Tick these documents",
            )

        return h.div(".scroll.small", role="group", aria_label="Legend")[
            [entry(place) for place in order[counts[order] > 0][:_LISTED].tolist()]
        ]

    def on_flip(self, value: str) -> None:
        self.earlier = value == "before"

    def on_tick_colour(self, place: int) -> None:
        rows = plots.map_rows(self.model)
        self.found.tick(rows[(self._groups == place) & self._lit[rows]])

    def on_open_on_map(self, point: int) -> None:
        name = self.model.corpus.ids[plots.map_rows(self.model)[point]]
        self.session.sheet = DocumentSheet(self.session, name)

    def on_lasso(self, x: list[float], y: list[float], add: bool) -> None:
        """It takes only the documents that are lit."""
        if not add:
            self.session.selection.documents = []
        self.found.tick(np.flatnonzero(inside(document_places(self.model), x, y) & self._lit))
