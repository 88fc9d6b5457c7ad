"""Choosing a question: a target document, and anchors to compare it with."""

from collections.abc import Callable, Collection

import numpy as np

from steer.constraints.links import Group, groups_of, twin_classes
from steer.corpus.vectors import one_blas_thread
from steer.edits import Question
from steer.learn.process import likeness
from steer.learn.scores import Scores
from steer.model import Model
from steer.model.rules import CannotLinked, MainTopic, Maker, MustLinked
from steer.model.state import largest_first
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

MOST_ANCHORS = 5
_CANDIDATES = 400
_WITNESSES = 2000  # the sample on which a question's worth is judged
_MOST_SETTLED = 400  # earlier questions that count in that
_CLOSE_CALL = 0.12  # the lead of a document's best topic at which doubt has fallen to 1/e
_UNEXPLAINED = 0.3  # the noise of the Gaussian process that judges what an answer would settle
_NOISE = 0.05  # of an average topic's documents
_TRIVIAL = 0.1  # of a document's weighted shares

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
    usable = (model.corpus.lengths > 0) & ~model.corpus.collection.marked(skip)
    unasked = usable.copy()
    unasked[list(groups)] = False
    fresh = np.flatnonzero(unasked)
    if not len(fresh) or usable.sum() < 2:
        raise SteerError("Every document has been asked about or skipped, so no question is left.")

    with one_blas_thread():
        scores, settled = state.scores(), np.array(list(groups), np.int64)
        if callable(strategy):
            target = model.corpus.collection.row(strategy(model, list(ids[fresh]), random))
        elif strategy == "informative":
            target = _most_informative(scores, twin_classes(state), settled, fresh, random)
        else:
            target = int(fresh[_SCORES[strategy](model, random)[fresh].argmax()])
        usable[target] = False
        if method == "clda":
            anchors = _published_anchors(model, target, usable)
        else:
            anchors = _steady_anchors(model, scores, target, groups, usable)
    return Question(str(ids[target]), tuple(ids[anchors]))


def _most_informative(
    scores: Scores,
    classes: np.ndarray,
    settled: np.ndarray,
    fresh: np.ndarray,
    random: np.random.Generator,
) -> int:
    """The doubtful document whose answer would remove most doubt about others.

    That is judged by the variance of a Gaussian process, given the documents already `settled`.
    Doubt between topics of the same one of some `classes`, which answers have shown to be one, does not count.
    """
    pool = random.choice(fresh, min(_WITNESSES, len(fresh)), replace=False)
    table = scores.of(pool)
    rivals = np.where(classes == classes[table.argmax(axis=1)][:, None], -np.inf, table)
    doubt = np.exp((rivals.max(axis=1) - table.max(axis=1)) / _CLOSE_CALL) + 0.02
    picked = largest_first(doubt * random.random(len(pool)), _CANDIDATES)

    def kernel(rows: np.ndarray, others: np.ndarray) -> np.ndarray:
        return likeness(scores.vectors[rows], scores.vectors[others])

    covariance, variance = kernel(pool[picked], pool), np.ones(len(picked))
    if len(recent := settled[-_MOST_SETTLED:]):
        known = kernel(recent, pool)
        noise = _UNEXPLAINED * np.eye(len(recent), dtype=np.float32)
        explained = np.linalg.solve(kernel(recent, recent) + noise, known[:, picked]).T
        covariance -= explained @ known
        variance -= (explained * known[:, picked].T).sum(axis=1)
    worth = covariance**2 @ doubt / (np.maximum(variance, 0) + _UNEXPLAINED) * doubt[picked]
    return int(pool[picked[worth.argmax()]])


def _steady_anchors(
    model: Model, scores: Scores, target: int, groups: dict[int, Group], usable: np.ndarray
) -> list[int]:
    """A typical document of each of the target's likeliest topics, at best one that was shown before.

    Of topics that answers have shown to be one, only the likeliest has an anchor.
    """
    state, main = model.state, model.main_topics
    shown = [
        r.documents[-1]
        for r in state.rules_of(MustLinked, CannotLinked, MainTopic)
        if r.maker == Maker.ANSWER
    ]
    support = np.zeros(len(usable), np.float32)
    support[list(groups)] = -1  # an old target or a moved document is an odd one
    for row in groups.keys() & set(model.corpus.ids.get_indexer(shown).tolist()):
        support[row] = len(groups[row].rows)
    likely = scores.of(np.array([target]))[0]
    likely[model.column(int(main[target]))] += 10
    classes, seen = twin_classes(state), set()
    anchors: list[int] = []
    for column in np.argsort(-likely, kind="stable"):
        rows = np.flatnonzero(usable & (main == model.topic_ids[column]))
        # A topic that leads hardly any document is noise, unless the person has worked with it.
        noise = len(rows) < _NOISE * usable.sum() / len(likely) and not support[rows].any()
        if not len(rows) or (noise and len(anchors) > 1) or classes[column] in seen:
            continue
        rows = rows[support[rows] == support[rows].max()]
        typical = scores.by_centres(rows)[:, column]
        anchors.append(int(rows[typical.argmax()]))
        seen.add(classes[column])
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
