"""Atlas: lays out regions and terms, and remembers where, so that an edit moves only what it must."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from steer.corpus.vectors import one_blas_thread
from steer.model import Model
from steer.model.rules import MapPosition

from .association import between
from .cells import Site, anchors, area, cells
from .layout import CORE, lay_out, parents
from .terms import Grouping, Terms

Adjusted = dict[str, dict[str, float]]
_REMEMBERED = 4 * CORE  # spots in a region, counting those of terms that have left it


@dataclass(frozen=True)
class Region:
    cell: np.ndarray  # its corners in the unit square
    members: np.ndarray  # the terms shown, strongest first; the first is the star
    points: np.ndarray
    parents: np.ndarray  # places in `members`; -1 for the star


def pins(model: Model) -> dict[str, tuple[float, ...]]:
    """The pinned terms, with their x and y."""
    rules = model.state.rules_of(MapPosition)
    return {rule.word: (rule.x, rule.y) for rule in rules}


class Atlas:
    """`memory` is JSON from `saved`, or None to start afresh. `changed` says that it is stale."""

    def __init__(self, memory: Mapping[str, Any] | None = None) -> None:
        memory = memory or {"sites": [], "spots": {}}
        self.changed = False
        self._sites = {region: Site(*site) for region, *site in memory["sites"]}
        # By region and the cuts that made its cell, then by term.
        self._spots: dict[str, dict[str, list[float]]] = memory["spots"]
        self._cells: dict[int, tuple[str, np.ndarray]] = {}
        self._drawn: dict[int, tuple[object, np.ndarray, np.ndarray]] = {}

    def saved(self) -> dict[str, Any]:
        self.changed = False
        sites = [[region, *site] for region, site in self._sites.items()]
        return {"sites": sites, "spots": self._spots}

    def expect(self, region: int, term: str, x: float, y: float, adjusted: Adjusted) -> None:
        """Keep a spot for a term that is about to arrive in a region."""
        if region in self._cells:
            self._spots_of(region)[_label(term, adjusted)] = [round(x, 4), round(y, 4)]
            self._drawn.pop(region, None)
            self.changed = True

    def regions(
        self, terms: Terms, grouping: Grouping, shown: Mapping[int, np.ndarray], adjusted: Adjusted
    ) -> dict[int, Region]:
        """Lay out `shown`: for each region its core, followed by any of its other members."""
        with one_blas_thread():
            if set(self._cells) != set(grouping.ids):
                self._claim_ground(terms, grouping)
                self._cells = cells(self._sites, set(grouping.ids))
            return {r: self._region(r, terms, shown[r], adjusted) for r in grouping.ids}

    def _spots_of(self, region: int) -> dict[str, list[float]]:
        return self._spots.setdefault(f"{region}{self._cells[region][0]}", {})

    def _claim_ground(self, terms: Terms, grouping: Grouping) -> None:
        new = [region for region in grouping.ids if region not in self._sites]
        old = [region for region in grouping.ids if region in self._sites]
        self.changed |= bool(new)
        if not old:
            points = anchors(grouping.profiles).round(4).tolist()
            self._sites |= {region: Site(*point) for region, point in zip(new, points, strict=True)}
        elif new:
            self._cells = cells(self._sites, set(old))
            hosts = [self._host(terms, grouping, region, old) for region in new]
            for place, (region, host) in enumerate(zip(new, hosts, strict=True)):
                self._sites[region] = Site(host=host, share=1 / (hosts[place:].count(host) + 1))

    def _host(self, terms: Terms, grouping: Grouping, region: int, old: list[int]) -> int:
        """Where most of a new region's terms were last seen; failing that, the largest cell."""
        core = grouping.members[region][:CORE].tolist()

        def claim(host: int) -> tuple[float, float]:
            spots = self._spots_of(host)
            seen = sum(grouping.strengths[term] for term in core if terms.names[term] in spots)
            return seen, area(self._cells[host][1])

        return max(old, key=claim)

    def _region(self, region: int, terms: Terms, members: np.ndarray, adjusted: Adjusted) -> Region:
        cell, names = self._cells[region][1], [terms.names[term] for term in members.tolist()]
        if not names:
            return Region(cell, members, np.empty((0, 2)), members)
        labels = [_label(name, adjusted) for name in names]
        key = labels, cell.tobytes()
        if region not in self._drawn or self._drawn[region][0] != key:
            spots, association = (
                self._spots_of(region),
                between(terms, members, members[:CORE], adjusted),
            )
            known = np.array([spots.get(label, (np.nan, np.nan)) for label in labels])
            points = lay_out(cell, names, association, known)
            for label, point in zip(labels[:CORE], points[:CORE].tolist(), strict=True):
                self.changed |= spots.pop(label, None) != point
                spots[label] = point
            for label in list(spots)[:-_REMEMBERED]:
                del spots[label]
            self._drawn[region] = key, points, parents(association)
        return Region(cell, members, *self._drawn[region][1:])


def _label(term: str, adjusted: Adjusted) -> str:
    """A term's spot holds for as long as its associations do."""
    return f"{term} {sorted(adjusted[term].items())}" if term in adjusted else term
