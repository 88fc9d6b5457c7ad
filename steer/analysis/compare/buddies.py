"""Distances from one document to the others, in both models.

Only a few rows of the documents x documents table of distances ever exist at once.
"""

import numpy as np
import pandas as pd

from steer.model.state import largest_first
from steer.support.caching import remembered

from .matching import match_topics
from .pairing import Pairing

PROPORTIONS = (0.2, 0.4, 0.6, 0.8, 1.0)
_DRAWN, _MOST_CHANGED = 160, 40  # reference documents: at random, and picked
_YARDSTICK = 2000  # documents over which a mean change is taken


def _distances(pairing: Pairing, place: int) -> np.ndarray:
    """Cosine distances to every common document: a row for each model."""
    both = np.stack([table @ table[place] for table in pairing.directions])
    return np.asarray((1 - both).clip(0, 1))


def _ranks(distances: np.ndarray) -> np.ndarray:
    return np.asarray(distances.argsort(axis=1, kind="stable").argsort(axis=1) + 1)


@remembered
def buddies(pairing: Pairing, document: str) -> pd.DataFrame:
    place = pairing.place(document)
    distances = np.delete(_distances(pairing, place), place, axis=1)
    values = [*distances, *_ranks(distances)]
    columns = dict(zip(["distance_a", "distance_b", "rank_a", "rank_b"], values, strict=True))
    return pd.DataFrame(columns, pairing.ids.delete(place))


def pareto_radii(pairing: Pairing, place: int, nearest: int, within: float | None) -> np.ndarray:
    """For each model, the radii that hold PROPORTIONS of the neighbourhood in the first."""
    return _radii(np.delete(_distances(pairing, place), place, axis=1), nearest, within)


def _radii(distances: np.ndarray, nearest: int, within: float | None) -> np.ndarray:
    members = (
        largest_first(-distances[0], nearest)
        if within is None
        else np.flatnonzero(distances[0] <= within)
    )
    if not len(members):
        return np.full((2, len(PROPORTIONS)), np.nan)
    needed = np.ceil(np.array(PROPORTIONS) * len(members) - 1e-9).astype(int)
    return np.sort(distances[:, members], axis=1)[:, needed - 1]


def _references(pairing: Pairing) -> np.ndarray:
    """A sample, with the documents that changed most: a small edit would escape a sample alone."""
    if len(pairing.ids) <= _DRAWN + _MOST_CHANGED:
        return np.arange(len(pairing.ids))
    rows, columns = np.nonzero(match_topics(pairing).paired)
    first, second = pairing.directions
    change = 1 - np.einsum("ij,ij->i", first[:, rows], second[:, columns])
    lengths = pairing.a.corpus.lengths[pairing.rows[0]]
    picked = largest_first(change * lengths / (lengths + 10), _MOST_CHANGED)
    return np.union1d(pairing.sample(_DRAWN), picked)


@remembered
def neighbourhoods(pairing: Pairing, nearest: int, within: float | None) -> pd.DataFrame:
    pairing.need_documents(2)
    references, yardstick = _references(pairing), pairing.sample(_YARDSTICK)
    records = []
    for place in references.tolist():
        distances = _distances(pairing, place)
        some = distances[:, yardstick[yardstick != place]]
        radii = _radii(np.delete(distances, place, axis=1), nearest, within)[:, -1]
        moved = np.abs(np.diff(_ranks(some), axis=0)).mean() / some.shape[1]
        records.append((np.abs(some[1] - some[0]).mean(), moved, *radii))
    columns = ["distance_change", "rank_change", "radius_a", "radius_b"]
    table = pd.DataFrame(records, pairing.ids[references], columns, dtype=float)
    return table.sort_values("distance_change", ascending=False, kind="stable")
