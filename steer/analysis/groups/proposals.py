"""What a comparison of groups should allow for, judged from the data."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from steer.analysis.documents.metadata import bins, column_kinds
from steer.model import Model
from steer.support.thinning import thinned

from .differences import Groups, modelled_members

_SAMPLE = 50_000  # documents
_FEWEST_UNITS = 6
_NESTED = 0.9  # of documents, in their unit's commonest group
_ALIKE = 0.02  # of the variation in topics within groups, explained by the unit
_TIED, _TELLING = 0.02, 0.005  # of the variation in groups and in topics, explained by a confounder
_MOST_LEVELS = 20


class Proposal(NamedTuple):
    confounder: str | None
    unit: str | None


def propose(model: Model, groups: Groups, metadata: pd.DataFrame) -> Proposal:
    """From the columns of `metadata`, which should not include the one that makes the `groups`.

    The unit is the coarsest column whose documents are alike in their topics, at best one that keeps
    within the groups. The confounder is the one that best tells both the groups and the topics.
    """
    sides, rows = modelled_members(model.corpus, groups).nonzero()
    sides, rows = thinned(sides, _SAMPLE), thinned(rows, _SAMPLE)
    if len(np.unique(sides)) < 2:
        return Proposal(None, None)
    shares, belongs = model.theta[rows].astype(float), np.eye(len(groups[0]))[sides]
    within = shares - _means(shares, sides)[sides]
    units, causes = {}, {}
    for name, kind in column_kinds(metadata).items():
        if kind == "list":
            continue
        column, ordered = metadata[name].iloc[rows], kind in ("date", "number")
        codes = pd.factorize(column if ordered else column.astype("str").replace("", np.nan))[0]
        known, count = codes >= 0, codes.max() + 1
        if known.mean() < 0.5:
            continue
        nested = _means(belongs[known], codes[known]).max(axis=1)[codes[known]].mean() >= _NESTED
        many = _FEWEST_UNITS <= count <= 0.8 * known.sum() and (
            nested or (not ordered and count > _MOST_LEVELS)
        )
        if many and _explained(within[known], codes[known]) >= _ALIKE:
            units[name] = not nested, count
        if ordered or (count <= _MOST_LEVELS and not nested):
            codes = (bins(column, 20)[0] if ordered else codes)[known]
            tied, telling = (_explained(table[known], codes) for table in (belongs, within))
            if tied >= _TIED and (telling >= _TELLING or tied >= _NESTED / 2):
                causes[name] = tied * max(telling, _TELLING)
    return Proposal(
        max(causes, key=causes.__getitem__, default=None),
        min(units, key=units.__getitem__, default=None),
    )


def _means(table: np.ndarray, codes: np.ndarray) -> np.ndarray:
    members = sparse.csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))
    return np.asarray(members @ table / np.maximum(np.bincount(codes), 1)[:, None])


def _explained(table: np.ndarray, codes: np.ndarray) -> float:
    """The share of a `table`'s variation that lies between the `codes`, beyond what chance gives."""
    left, whole = (
        ((table - _means(table, codes)[codes]) ** 2).sum(),
        ((table - table.mean(axis=0)) ** 2).sum(),
    )
    spare = len(codes) - len(np.unique(codes))
    return float(1 - left / spare / (whole / (len(codes) - 1))) if spare and whole > 1e-12 else 0.0
