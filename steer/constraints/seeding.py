"""Where a subject lies in the space, and where it ends, given words, documents or a description."""

import numpy as np

from steer.corpus.vectors import as_vectors, unit_rows
from steer.learn.texts import word_presence
from steer.model.rules import GivenWord

from .centres import add_centre, neighbourhood, sample_rows, usual_bias
from .draft import Draft
from .observing import give_word

_EDGE_RATE = 0.5  # at a subject's edge, its words are at least this common beside its core
_MOST_BIAS = 0.05


def presence_of(draft: Draft, words: list[str]) -> np.ndarray:
    """From 0 to 1: how much each document is about any of some `words`."""
    corpus = draft.corpus
    tokens = corpus.tokens_of([corpus.word_index[word] for word in words])
    uses = np.bincount(corpus.documents_of(tokens), minlength=len(corpus.ids))
    return word_presence(uses, corpus.lengths)


def edge(leads: np.ndarray, worded: np.ndarray) -> float:
    """The lead down to which documents belong to a subject: as far as its words stay common among them.

    `leads` says how much like the subject each document is, and `worded` marks those with its words.
    """
    order = np.argsort(-leads, kind="stable")
    leads, worded = leads[order], worded[order]
    core_rate = max(worded[: max(int(worded.sum()) // 4, 3)].mean(), 0.1)
    worth = np.cumsum(worded - _EDGE_RATE * core_rate)
    # Of the edges that are as good as the best but for chance, the one in the widest gap.
    plausible = worth >= worth.max() - np.sqrt(worded.sum()) / 2
    last = int(np.where(plausible, -np.diff(leads, append=leads[-1]), -1).argmax())
    return float(leads[last : last + 2].mean())


def seed_topic(
    draft: Draft, topic: int, words: list[str], rows: list[int], described: np.ndarray | None
) -> None:
    """Give a new `topic` its `words`, and a centre among the texts that use them.

    `rows` are documents that it must have, and `described` is the direction of a description.
    """
    stored = draft.space.vectors
    claimed = {rule.word for rule in draft.rules_of(GivenWord)}
    presence = presence_of(draft, [word for word in words if word not in claimed] or words)
    sample = sample_rows(draft)
    sample = np.union1d(sample, np.flatnonzero(presence)[: len(sample)])
    vectors, presence = as_vectors(stored[sample]), presence[sample]
    parts = [presence**2 @ vectors] + ([] if described is None else [described])
    if rows:
        parts.append(stored[rows].sum(axis=0) if rows[1:] else neighbourhood(draft, rows[0]))
    direction = unit_rows(unit_rows(np.array(parts, np.float32)).sum(axis=0, keepdims=True))[0]
    bias = usual_bias(draft)
    if presence.any() and described is None:
        leads = vectors @ direction - draft.scores().by_centres(sample).max(axis=1)
        bias = min(-edge(leads, presence > 0), _MOST_BIAS)
    add_centre(draft, direction, topic, bias, draft.edits_made)
    for word in words:
        give_word(draft, word, topic)
