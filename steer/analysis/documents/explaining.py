"""Why a document has its topic."""

from dataclasses import dataclass

import numpy as np

from steer.corpus.vectors import BYTE_LENGTH
from steer.learn.posterior import Posterior
from steer.model import Model
from steer.model.state import largest_first
from steer.support.thinning import thinned

_WORDS, _DOCUMENTS = 6, 3
_LEAST_PULL = 0.01  # of a score
_CANDIDATES = 5000


@dataclass(frozen=True)
class Reasons:
    """Documents are given by their rows."""

    topic: int
    confidence: float
    placed: bool  # by the person
    rival: int | None  # the next likeliest topic
    words: list[str]  # its own that speak most for the topic
    examples: list[int]  # the person's, which count for the topic in texts like this one
    neighbours: list[int]  # the topic's other documents that are most like it


def reasons(model: Model, row: int) -> Reasons | None:
    """What speaks for the main topic of the document in a `row`; None if it has no topic."""
    state, corpus, topic = model.state, model.corpus, int(model.main_topics[row])
    if topic < 0:
        return None
    column, rows = model.column(topic), np.array([row])
    words, uses = np.unique(corpus.words[corpus.tokens_in(rows)], return_counts=True)
    # How much more the topic uses a word than the collection does.
    lifts = state.word_counts[words, column] / np.maximum(corpus.word_counts[words], 1)
    weights = np.sqrt(uses) * np.log(np.maximum(lifts / max(model.shares[column], 1e-9), 1e-9))
    weights *= np.log1p(state.word_counts[words, column])
    telling = [words[at] for at in largest_first(weights, _WORDS) if weights[at] > 0]

    examples = _examples(model, row, column)
    others = np.flatnonzero(model.main_topics == topic)
    others = thinned(others[~np.isin(others, [row, *examples])], _CANDIDATES)
    cosines = state.space.vectors[others] @ (state.space.vectors[row] / np.float32(BYTE_LENGTH**2))
    order = [model.topic_ids[at] for at in largest_first(state.scores().of(rows)[0], 2)]
    return Reasons(
        topic,
        float(model.confidences_of(rows)[0]),
        bool(model.placed[row]),
        next((other for other in order if other != topic), None),
        [corpus.vocabulary[word] for word in telling],
        examples,
        others[largest_first(cosines, _DOCUMENTS - len(examples))].tolist(),
    )


def _examples(model: Model, row: int, column: int) -> list[int]:
    """The judged documents that count most for the topic in a `column`, in the document in a `row`."""
    scores = model.state.scores()
    if not isinstance(posterior := scores.classifier, Posterior):
        return []
    pulls = posterior.pulls(scores.texts(np.array([row])), column)[0, : len(posterior.rows)]
    pulls[
        (posterior.rows == row) | (model.main_topics[posterior.rows] != model.topic_ids[column])
    ] = 0
    strongest = largest_first(pulls, _DOCUMENTS)
    return posterior.rows[strongest[pulls[strongest] > _LEAST_PULL]].tolist()
