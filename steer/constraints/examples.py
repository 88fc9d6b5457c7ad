"""Teaching the prior from documents that the person has placed.

An answer or a label says what a whole subject is, so its documents reach widely, and their weights are those
of a support vector machine: just enough for each to favour its topic by a margin. A move or a link
may concern one odd document, so it reaches only those very like it, and a close neighbour follows
only if it is no further from the new topic than that document was.
"""

from dataclasses import dataclass, replace

import numpy as np

from steer.model.prior import NARROW, WEIGHT_STEPS, WIDE, Example, likeness
from steer.model.rules import GENERAL, Maker

from .draft import Draft
from .links import Group, twin_classes

_MARGIN = 0.35
_SLACK = 0.15  # of margin that an example gives up for each unit of its weight
_TOLERANCE = 0.03
_MOST_STEPS = 60
_LEAST_NARROW, _MOST_NARROW = 0.3, 4.0  # the weight of a document moved by hand
_NARROW_MARGIN = 0.04


@dataclass(frozen=True)
class Labels:
    """The topics that some documents may have."""

    rows: np.ndarray
    allowed: np.ndarray  # rows x topics
    makers: list[set[Maker]]  # who made the rules about each

    @staticmethod
    def of(draft: Draft, homes: dict[Group, int]) -> "Labels":
        """From the topic that each group of linked documents has."""
        classes, column_of = twin_classes(draft), draft.column_of
        rows, allowed, makers = [], [], []
        for group, home in homes.items():
            if group.pin or len(group.rows) > 1:
                topics = np.arange(len(classes)) == column_of[home]
            else:
                refused = np.zeros(len(classes), bool)
                refused[classes[column_of[[homes[other] for other in group.opposed]]]] = True
                topics = ~refused[classes]
                topics[column_of[list(group.forbidden)]] = False
                topics[column_of[home]] = True
            rows += group.rows
            allowed += [topics] * len(group.rows)
            makers += [group.makers[row] for row in group.rows]
        return Labels(np.array(rows, np.int64), np.reshape(allowed, (-1, len(classes))), makers)

    def made(self, makers: set[Maker]) -> tuple[np.ndarray, np.ndarray]:
        """The rows that some `makers` have rules about, and their topics, unless they may have any."""
        keep = np.array([not makers.isdisjoint(found) for found in self.makers], bool)
        keep &= ~self.allowed.all(axis=1)
        return self.rows[keep], self.allowed[keep].astype(bool)


def fit_examples(draft: Draft, labels: Labels) -> None:
    """Bring the examples' weights in line with the `labels`, changing as few as will do."""
    for reach, makers, fit in ((WIDE, GENERAL, _fit_wide), (NARROW, {Maker.HAND}, _fit_narrow)):
        rows, allowed = labels.made(makers)
        weights = _weights(draft, reach, rows)
        # What a document taught under an earlier label no longer holds.
        weights[((weights > 0) & ~allowed).any(axis=1)] = 0
        weights[(allowed.sum(axis=1) == 1) & ((weights < 0) & allowed).any(axis=1)] = 0
        _store(draft, reach, rows, weights)
        if len(rows):
            fit(draft.space.vectors[rows], allowed, draft.scores().of(rows), weights)
            _store(draft, reach, rows, weights)


def _weights(draft: Draft, reach: int, rows: np.ndarray) -> np.ndarray:
    places, column_of = {row: place for place, row in enumerate(rows.tolist())}, draft.column_of
    weights = np.zeros((len(rows), len(draft.topic_ids)), np.float32)
    for example, weight in draft.prior.examples.items():
        if example.reach == reach and example.row in places:
            weights[places[example.row], column_of[example.topic]] = weight / WEIGHT_STEPS
    return weights


def _store(draft: Draft, reach: int, rows: np.ndarray, weights: np.ndarray) -> None:
    steps = np.rint(weights * WEIGHT_STEPS).astype(int)
    places, columns = np.nonzero(steps)
    cells = rows[places], np.asarray(draft.topic_ids)[columns], steps[places, columns]
    examples = {key: weight for key, weight in draft.prior.examples.items() if key.reach != reach}
    for row, topic, weight in zip(*(cell.tolist() for cell in cells), strict=True):
        examples[Example(row, reach, topic)] = weight
    if examples != draft.prior.examples:
        draft.prior = replace(draft.prior, examples=examples)


def _leads(scores: np.ndarray, allowed: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each row's best allowed topic, its best other, and by how much the first is ahead."""
    own, rivals = (np.where(side, scores, -np.inf).argmax(axis=1) for side in (allowed, ~allowed))
    rows = np.arange(len(scores))
    return own, rivals, scores[rows, own] - scores[rows, rivals]


def _fit_wide(
    vectors: np.ndarray, allowed: np.ndarray, scores: np.ndarray, weights: np.ndarray
) -> None:
    """Dual coordinate descent on the squared hinge loss, the worst example first, in place."""
    for _ in range(_MOST_STEPS):
        own, rivals, leads = _leads(scores, allowed)
        held = np.maximum(weights, 0).sum(axis=1)
        gaps = _MARGIN - leads - _SLACK * held
        gaps = np.where(held > 0, gaps, np.maximum(gaps, 0))
        worst = int(np.abs(gaps).argmax())
        if abs(gaps[worst]) < _TOLERANCE:
            break
        size, step = gaps[worst] / (2 + _SLACK), np.zeros(scores.shape[1], np.float32)
        if size > 0:
            step[[own[worst], rivals[worst]]] = size, -size
        else:
            step -= weights[worst] * min(-size / held[worst], 1)
        weights[worst] += step
        columns = np.flatnonzero(step)
        scores[:, columns] += likeness(vectors, vectors[[worst]], WIDE) * step[columns]


def _fit_narrow(
    vectors: np.ndarray, allowed: np.ndarray, scores: np.ndarray, weights: np.ndarray
) -> None:
    """Give each document that favours a wrong topic the weight to favour a right one, in place.

    That can upset another document. It is put right at once, or it would move in some later edit.
    """
    for _ in range(_MOST_STEPS):
        before = weights.copy()
        _correct_each(vectors, allowed, scores, weights)
        if np.array_equal(before, weights):
            break


def _correct_each(
    vectors: np.ndarray, allowed: np.ndarray, scores: np.ndarray, weights: np.ndarray
) -> None:
    for place in np.flatnonzero(_leads(scores, allowed)[2] <= 0):
        (own,), (rival,), (lead,) = _leads(scores[[place]], allowed[[place]])
        if lead > 0:
            continue
        # A document with one topic draws others to it. One that only lacks a topic sends them off.
        column, sign = (own, 1) if allowed[place].sum() == 1 else (rival, -1)
        old = weights[place, column]
        size = np.clip(sign * old + 2 * (_NARROW_MARGIN - lead), _LEAST_NARROW, _MOST_NARROW)
        weights[place, column] = sign * size
        scores[:, column] += likeness(vectors, vectors[[place]], NARROW)[:, 0] * (sign * size - old)
