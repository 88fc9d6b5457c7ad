"""What the landscape's widget is given to draw."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from steer.analysis.map import CORE, Adjusted, Atlas, Grouping, Region, Terms, centre, snippets
from steer.model import Model
from steer_app.framework.colours import topic_style

_AT_FIRST = 1400  # terms sent before the person zooms in, shared among the regions
_FEWEST, _MOST = 16, 400  # of them in one region


def letters(cluster: int) -> str:
    """Clusters go by letters, so that nobody takes one for a topic."""
    return chr(ord("A") + cluster % 26) * (cluster // 26 + 1)


@dataclass
class Scene:
    """One way of dividing the terms into regions, and where everything lies."""

    terms: Terms
    grouping: Grouping
    atlas: Atlas
    adjusted: Adjusted
    emphasis: np.ndarray  # the part of each term's strength that is the person's doing
    of_topics: bool

    def home(self, term: str) -> int:
        return int(self.grouping.homes[self.terms.index[term]])

    def leading(self, region: int, count: int) -> list[str]:
        return [self.terms.names[term] for term in self.grouping.members[region][:count]]

    def regions(
        self,
        model: Model,
        depths: Mapping[int, int],
        wanted: Iterable[int],
        emphasis: Mapping[int, float],
    ) -> list[dict[str, Any]]:
        """Each region's first terms, more where `depths` asks, and the `wanted` wherever they are."""
        usual = int(np.clip(_AT_FIRST // len(self.grouping.ids), _FEWEST, _MOST))
        extra = np.zeros(len(self.terms.names), bool)
        extra[list(wanted)] = True
        counts, shown = {}, {}
        for region, members in self.grouping.members.items():
            counts[region] = max(depths.get(region, 0), usual)
            shown[region] = members[
                (np.arange(len(members)) < max(counts[region], CORE)) | extra[members]
            ]
        drawn = self.atlas.regions(self.terms, self.grouping, shown, self.adjusted)
        return [
            {
                "id": region,
                "label": str(region) if self.of_topics else letters(region),
                "name": model.name(region) if self.of_topics else "",
                "named": self.of_topics and region in model.state.names,
                "locked": self.of_topics and region in model.state.locks,
                "style": topic_style(region),
                "cell": found.cell.round(4),
                "centre": centre(found.cell).round(4),
                "usual": usual,
                "total": len(self.grouping.members[region]),
                "terms": self._rows(found, counts[region], extra, emphasis),
            }
            for region, found in drawn.items()
        ]

    def _rows(
        self, region: Region, count: int, extra: np.ndarray, emphasis: Mapping[int, float]
    ) -> list[tuple[str, float, float, float, str]]:
        """(name, x, y, size, parent) for each term. Size 1 is that of a star left alone."""
        members, names = region.members.tolist(), self.terms.names
        strengths = self.grouping.strengths[region.members]
        scale = (strengths / self.emphasis[region.members]).max(initial=1e-9)
        sent = set(range(min(count, len(members))))
        for place in np.flatnonzero(extra[region.members]).tolist():
            while place > 0:  # with its parents
                sent.add(place)
                place = int(region.parents[place])
        points, above = region.points.tolist(), region.parents.tolist()
        return [
            (
                names[members[place]],
                points[place][0],
                points[place][1],
                round(
                    min(float(strengths[place] / scale) * emphasis.get(members[place], 1), 2.5), 2
                ),
                names[members[above[place]]] if place else "",
            )
            for place in sorted(sent)
        ]


def passage_cards(model: Model, terms: Iterable[str]) -> list[dict[str, str]]:
    corpus = model.corpus
    return [
        {
            "term": term,
            "document": corpus.ids[found.row],
            "title": corpus.collection.label(found.row, 80),
            "before": found.before,
            "match": found.term,
            "after": found.after,
        }
        for term in terms
        for found in snippets(corpus, term)[:1]
    ]
