"""Choosing a question: a target document, and anchors to compare it with."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import numpy as np

from ..corpus.space import one_blas_thread
from ..errors import SteerError
from ..model import Model
from ..state import largest_first
from ..wording import quoted, quoted_list
from .pool import groups_of
from .spreading import MOST_SETTLED, NOISE, Field

MOST_ANCHORS = 5
_CANDIDATES = 400
_WITNESSES = 2000  # the sample on which a question's worth is judged
_NOISE = 0.05  # of an average topic's documents
_TRIVIAL = 0.1  # of a document's weighted shares


@dataclass(frozen=True)
class Question:
    """Which of the anchors, if any, is about the same thing as the target? All are document ids."""

    target: str
    anchors: Sequence[str]


Strategy = Callable[[Model, list[str], np.random.Generator], str]
"""Given the model, the ids not yet asked about and a generator, returns the id to ask about."""


def entropies(model: Model) -> np.ndarray:
    return np.asarray(-(model.theta * np.log(np.maximum(model.theta, 1e-30))).sum(axis=1))


def likelihoods(model: Model) -> np.ndarray:
    """The paper's L_d: the mean probability of a document's tokens."""
    totals = ((model.corpus.matrix @ model.phi.T) * model.theta).sum(axis=1)
    return np.asarray(totals / np.maximum(model.corpus.lengths, 1))


_SCORES: dict[str, Callable[[Model, np.random.Generator], np.ndarray]] = {
    "random": lambda model, random: random.random(len(model.corpus.ids)),
    "max_entropy": lambda model, random: entropies(model),
    "min_likelihood": lambda model, random: -likelihoods(model),
}
STRATEGIES = ("informative", *_SCORES)


def ask(
    model: Model,
    strategy: str | Strategy = "informative",
    *,
    method: str = "spread",
    skip: Collection[str] = (),
) -> Question:
    """The next question. It depends only on the version and on what is skipped."""
    if not callable(strategy) and strategy not in STRATEGIES:
        raise SteerError(
            f"There is no strategy {quoted(strategy)}. Use {quoted_list(STRATEGIES, last='or')}."
        )
    if method not in ("spread", "clda"):
        raise SteerError(f"There is no method {quoted(method)}. Use “spread” or “clda”.")
    state, ids = model.state, model.corpus.ids
    random = np.random.default_rng([state.seed, state.edits_made, 1])
    groups = groups_of(state, clda=method == "clda")
    sizes = {row: len(group.rows) for row, group in groups.items()}
    usable = (model.corpus.lengths > 0) & ~model.corpus.collection.marked(skip)
    fresh = np.setdiff1d(np.flatnonzero(usable), list(groups)).astype(np.int64)
    if not len(fresh) or usable.sum() < 2:
        raise SteerError("Every document has been asked about or skipped, so no question is left.")

    with one_blas_thread():
        field, settled = Field(state), np.array(list(groups), np.int64)
        if callable(strategy):
            target = model.corpus.collection.row(strategy(model, list(ids[fresh]), random))
        elif strategy == "informative":
            target = _most_informative(field, settled, fresh, random)
        else:
            target = int(fresh[_SCORES[strategy](model, random)[fresh].argmax()])
        usable[target] = False
        if method == "clda":
            anchors = _published_anchors(model, target, usable)
        else:
            anchors = _steady_anchors(model, field, target, sizes, usable)
    return Question(str(ids[target]), tuple(ids[anchors]))


def _most_informative(
    field: Field, settled: np.ndarray, fresh: np.ndarray, random: np.random.Generator
) -> int:
    """The doubtful document whose answer would remove most doubt about others."""
    everyone = np.union1d(np.flatnonzero(field.modelled), fresh[:1])
    witnesses = random.choice(everyone, min(_WITNESSES, len(everyone)), replace=False)
    pool = random.choice(fresh, min(5 * _CANDIDATES, len(fresh)), replace=False)
    beliefs = np.sort(field.beliefs(settled, np.concatenate([pool, witnesses])), axis=1)
    doubt = np.clip(1 - beliefs[:, -1] + beliefs[:, -min(2, field.size)], 0, 1) + 0.05
    picked = largest_first(doubt[: len(pool)] * random.random(len(pool)), _CANDIDATES)
    candidates = pool[picked]
    covariance, variance = field.kernel(candidates, witnesses), np.ones(len(candidates))
    if len(recent := settled[-MOST_SETTLED:]):
        known = field.kernel(candidates, recent)
        explained = known @ field.inverse(recent)
        covariance -= explained @ field.kernel(recent, witnesses)
        variance -= (explained * known).sum(axis=1)
    worth = covariance**2 @ doubt[len(pool) :] / (variance + NOISE) * doubt[picked]
    return int(candidates[worth.argmax()])


def _steady_anchors(
    model: Model, field: Field, target: int, sizes: dict[int, int], usable: np.ndarray
) -> list[int]:
    """One anchor for each of the target's likeliest topics: a typical document, best one seen before."""
    settled = np.array(list(sizes), np.int64)
    centres = field.centres(settled)
    likely = field.beliefs(settled, np.array([target]))[0] + 0.5 * centres @ field.vectors[target]
    support = np.zeros(len(usable))
    support[settled] = list(sizes.values())
    anchors: list[int] = []
    for column in np.argsort(-likely, kind="stable"):
        rows = np.flatnonzero(usable & (field.columns == column))
        # A topic that leads hardly any document is noise, unless the person has worked with it.
        noise = len(rows) < _NOISE * usable.sum() / field.size and not support[rows].any()
        if len(rows) and not (noise and len(anchors) > 1):
            typical = field.vectors[rows] @ centres[column] + 0.1 * model.theta[rows, column]
            anchors.append(int(rows[(2 * support[rows] + typical).argmax()]))
        if len(anchors) == MOST_ANCHORS:
            break
    return anchors


def _published_anchors(model: Model, target: int, usable: np.ndarray) -> list[int]:
    """Section 2.3 of the paper: the purest document of each topic that the target has.

    Shares are divided by the topic's total over all documents, which weights background topics away.
    """
    weighted = model.theta[target] / np.maximum(model.theta.sum(axis=0), 1e-30)
    columns = [
        c
        for c in largest_first(weighted, MOST_ANCHORS)
        if weighted[c] >= min(_TRIVIAL * weighted.sum(), weighted.max())
    ]
    rows = np.flatnonzero(usable)
    squares = (model.theta[rows] ** 2).sum(axis=1)
    return list(
        dict.fromkeys(int(rows[(squares - 2 * model.theta[rows, c]).argmin()]) for c in columns)
    )
