"""Documents as points, near those with a like mix of topics. A lasso ticks them."""

from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import embed, nearest, sampled
from steer.support import counted
from steer_app.components import sets
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_colour

from .found import SETS, TOPICS, Bar, Found, Part
from .lists import NO_SHARES
from .orders import controls

_POINTS, _COLOURS = 1500, 20
_METHODS = {
    "spectral": "nearest neighbours",
    "pca": "broad differences",
    "tsne": "islands (slower)",
}
_RAMP = np.array([[62, 86, 190], [40, 160, 150], [222, 170, 40], [200, 60, 60]])
_GREY = "#8d939a"


class Scatter(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self._drawn = pd.DataFrame()  # the shares of the points on screen
        self._groups: list[np.ndarray] = []  # the rows that each entry of the legend stands for
        self._islands: tuple[object, pd.DataFrame] | None = None
        self._beyond = False

    def render(self) -> Node:
        found, bar = self.found, Bar(self.found)
        if found.shares.empty:
            return h.div(".card")[ui.empty(NO_SHARES)]
        self._drawn = drawn = found.memo("drawn", found.key, lambda: sampled(found.shares, _POINTS))
        method: Any = bar.select("embedding", "Placed by", _METHODS)
        colourings = found.facet_names() | {TOPICS: "main topic"}
        colouring = bar.select("colour", "Coloured by", colourings, TOPICS)
        reading = (
            "Each point is a document, near others with a like mix of topics. Draw round points "
            "to tick them, with Shift to add to the ticked. Click one to read it."
        )
        self._beyond = False
        if len(drawn) < len(found.shares):
            reading += f" A random {len(drawn):,} of {len(found.shares):,} are drawn."
            self._beyond = bar.check("beyond", "Also tick like documents that are not drawn", True)
        if method != "tsne":
            places = found.memo("places", (found.key, method), lambda: embed(drawn, method))
        elif self._islands and self._islands[0] == found.key:
            places = self._islands[1]
        else:
            start = ui.button("Work out the islands", ui.action("find_islands"), "primary")
            waiting = ui.empty([h.p["This layout takes a little while."], start])
            return h.div(".card.stack")[controls(bar), waiting]
        rows = drawn.index.to_numpy()
        groups, entries = self._colours(colouring, rows)
        props = {
            "x": places["x"].round(3).tolist(),
            "y": places["y"].round(3).tolist(),
            "rows": rows,
            "labels": found.memo("labels", found.key, lambda: self._labels(rows)),
            "groups": groups,
            "ticked": np.flatnonzero(found.ticked.mask[rows]),
            "legend": [
                {"label": found.label(colouring, v) if v else "other", "tag": v, "colour": colour}
                for v, colour in entries
            ],
        }
        self._groups = [rows[groups == place] for place in range(len(entries))]
        chart = h.div(".scatter-body")[
            ui.widget("document-scatter", props, "document-scatter"),
            h.div(".scroll.small", role="group", aria_label="Legend")[
                [self._entry(colouring, place, *entry) for place, entry in enumerate(entries)]
            ],
        ]
        return ui.figure("Like documents together", reading, [controls(bar), chart])

    def _labels(self, rows: np.ndarray) -> list[str]:
        collection = self.model.corpus.collection
        ids = collection.ids[rows].to_series()
        titles = collection.documents[collection.title].iloc[rows] if collection.title else ids
        return [
            (title.strip() if isinstance(title, str) else "")[:60] or name[:60]
            for title, name in zip(titles, ids, strict=True)
        ]

    def _colours(self, name: str, rows: np.ndarray) -> tuple[np.ndarray, list[tuple[str, str]]]:
        """Each point's place in the legend, and the legend's values and colours. "" is any other."""
        facet = self.found.facet(name)
        if name == TOPICS:
            groups = self.model.theta[rows].argmax(axis=1)
        else:
            groups = facet.first_groups(rows)
        counts = pd.Series(groups[groups >= 0]).value_counts()
        ordered, known = facet.values is not None, facet.known
        kept = (
            np.sort(counts.index) if ordered else counts.index[: _COLOURS * (1 + (name == TOPICS))]
        )

        def colour(place: int, group: int) -> str:
            label = facet.labels[group]
            if name in (TOPICS, SETS):
                return topic_colour(int(label)) if name == TOPICS else self.found.sets[label].colour
            if group >= len(known):
                return _GREY
            if not ordered:
                return topic_colour(group if len(known) <= _COLOURS else place)
            along = group / max(len(known) - 1, 1) * (len(_RAMP) - 1)
            channels = (round(np.interp(along, range(len(_RAMP)), part)) for part in _RAMP.T)
            return "#{:02x}{:02x}{:02x}".format(*channels)

        entries = [(facet.labels[group], colour(place, group)) for place, group in enumerate(kept)]
        places = pd.Index(kept).get_indexer(groups)
        if (places < 0).any():
            places[places < 0] = len(entries)
            entries.append(("", _GREY))
        return places, entries

    def _entry(self, name: str, place: int, value: str, colour: str) -> Node:
        topic = int(value) if name == TOPICS and value else None
        label = (value[:120] or "other") if topic is None else self.model.name(topic)
        return ui.button(
            [sets.swatch(colour) if topic is None else links.badge(topic), h.span(".clip")[label]],
            ui.action("tick_colour", place=place),
            "quiet scatter-entry",
            title=f"Tick the {counted(len(self._groups[place]), 'point')} of {label}",
        )

    def on_find_islands(self) -> None:
        key, drawn = self.found.key, self._drawn

        def keep(places: pd.DataFrame) -> None:
            self._islands = key, places

        self.session.run("Placing the documents", lambda progress: embed(drawn, "tsne"), keep)

    def on_tick_colour(self, place: int) -> None:
        self.found.tick(self._groups[place])

    def on_lasso(self, rows: list[int], add: bool) -> None:
        """A document that is not drawn goes with the drawn one that is most like it."""
        found, drawn, shares = self.found, self._drawn, self.found.shares
        inside = drawn.index.isin(rows)

        def finish(chosen: np.ndarray) -> None:
            if not add:
                self.session.selection.documents = []
            found.tick(chosen)

        def widen(places: np.ndarray) -> None:
            undrawn = shares.index[inside[places]].difference(drawn.index)
            finish(undrawn.union(drawn.index[inside]).to_numpy())

        if self._beyond and inside.any():
            points, centres = shares.to_numpy(), drawn.to_numpy()
            self.session.run(
                "Comparing documents",
                lambda progress: nearest(points, centres, "cosine", progress)[0],
                widen,
            )
        else:
            finish(drawn.index[inside].to_numpy())
