"""Each document's favourite topic by the prior, found without scoring every topic again."""

import numpy as np

from steer.corpus.vectors import one_blas_thread
from steer.support.sharing import frozen, writable
from steer.support.threads import in_threads

from .prior import CentreScorer, families, topics_rescored
from .scores import Leaders, Rows, Scores

_LONG_STEP = 16_384  # rows, for work on a few columns


def favourites(scores: Scores) -> np.ndarray:
    """The id of each document's favourite topic; -1 where the prior says nothing."""
    if scores.leaders is None:
        with one_blas_thread():
            scores.leaders, scores.basis = _leaders(scores, scores.basis), None
    return scores.leaders.favourites


def _leaders(scores: Scores, basis: Scores | None) -> Leaders:
    known = None if basis is None else basis.leaders
    table = None if basis is None or known is None else _renewed(scores, basis, known.table)
    if known is not None and table is known.table:
        return known
    if table is None:
        table = in_threads(lambda part: _afresh(scores, part), len(scores.vectors))
    return Leaders(frozen(table[:, 0].astype(np.int16)), frozen(table))


def _afresh(scores: Scores, rows: Rows) -> np.ndarray:
    values = scores.of(rows)
    places, first = np.arange(len(values)), values.argmax(axis=1)
    own, values[places, first] = values[places, first], -np.inf
    ids = np.asarray(scores.topics, np.float32)[first]
    table = np.column_stack([ids, own, values[places, values.argmax(axis=1)]])
    table[~scores.known[rows] | (scores.corpus.lengths[rows] == 0)] = -1, np.inf, -np.inf
    return table


def _renewed(scores: Scores, basis: Scores, table: np.ndarray) -> np.ndarray | None:
    """The `table` of a `basis`, brought up to date. None if it is as quick to start afresh."""
    rows = scores.changed_since(basis)
    if rows is None:
        now, before = set(scores.topics), set(basis.topics)
        topics = (topics_rescored(basis.prior, scores.prior) | (now - before)) & now
        if scores.corpus is not basis.corpus or not 0 < len(topics) <= len(now) / 2:
            return None
        table = _rescored(scores, table, sorted(topics), before - now)
        rows = np.flatnonzero(table[:, 1] <= table[:, 2])
    if len(rows):
        table = writable(table, rows)
        table[rows] = in_threads(lambda part: _afresh(scores, rows[part]), len(rows))
    return table


def _rescored(scores: Scores, table: np.ndarray, topics: list[int], gone: set[int]) -> np.ndarray:
    """The `table` when only these `topics` have new scores, and some are `gone`.

    A favourite that is still above the bound is still the favourite.
    """
    numbers = [n for n, centre in scores.prior.centres.items() if centre.topic in topics]
    centres = CentreScorer(families(scores.prior.centres, numbers), topics)
    columns = np.searchsorted(scores.topics, topics)

    def work(part: slice) -> np.ndarray:
        values = centres.by_topic(centres.each(scores.vectors[part]))
        values += scores.by_evidence(part, columns)
        favourites, own, rest = table[part].T.copy()
        for topic, column in zip(topics, values.T, strict=True):
            mine = favourites == topic
            own, rest = np.where(mine, column, own), np.where(mine, rest, np.maximum(rest, column))
        for topic in gone:
            own[favourites == topic] = -np.inf
        return np.column_stack([favourites, own, rest])

    return in_threads(work, len(table), step=_LONG_STEP)
