"""Teaching the prior a new topic, from seed words, documents or a description."""

import numpy as np

from steer.corpus.vectors import as_vectors, one_blas_thread, unit_rows
from steer.model.prior import word_presence
from steer.model.rules import TopWord

from .centres import add_centre, neighbourhood, sample_rows, usual_bias
from .draft import Draft
from .features import set_weight

_EDGE_RATE = 0.35  # at the topic's edge, seeds are at least this common beside its core
_MOST_BIAS = 0.05
_CORE_WON = 0.8  # the share of the documents richest in seeds that the topic must win
_LEAST_WEIGHT, _MOST_WEIGHT = 0.15, 2.0  # of the most telling seed
_MARGIN = 0.1


def seed_topic(
    draft: Draft, topic: int, words: list[str], rows: list[int], described: np.ndarray | None
) -> None:
    """Give a new `topic` a centre, and weights for its seed `words`.

    `rows` are documents that it must have, and `described` is the direction of a description.
    """
    stored = draft.space.vectors
    claimed = {rule.word for rule in draft.rules_of(TopWord) if rule.topic != topic}
    words = [word for word in words if word not in claimed] or words
    hits, shares = _hits(draft, words)
    sample = np.union1d(sample_rows(draft), np.flatnonzero(hits)[: len(sample_rows(draft))])
    vectors, hits = as_vectors(stored[sample]), hits[sample]
    with one_blas_thread():
        parts = [hits**2 @ vectors] + ([] if described is None else [described])
        if rows:
            parts.append(stored[rows].sum(axis=0) if rows[1:] else neighbourhood(draft, rows[0]))
        direction = unit_rows(unit_rows(np.array(parts, np.float32)).sum(axis=0, keepdims=True))[0]
        leads = vectors @ direction - draft.scores().of(sample).max(axis=1)
    bias = usual_bias(draft)
    if hits.any() and described is None:
        seeded = [c.topic for c in draft.prior.centres.values() if c.by_hand and not c.word]
        bias = _edge(leads, hits > 0, np.isin(draft.followed[sample], seeded))
    add_centre(draft, direction, topic, bias, by_hand=True)
    if hits.any():
        most = max(len(sample) // (2 * len(draft.topic_ids)), 3)
        scale = _seed_weight(leads + bias, hits, most)
        for word, share in zip(words, shares, strict=True):
            set_weight(draft, word, topic, scale * share)


def _hits(draft: Draft, words: list[str]) -> tuple[np.ndarray, np.ndarray]:
    """How much of the seeds each document has, and what each seed counts for: rarer ones more."""
    corpus = draft.corpus
    hits, shares = np.zeros(len(corpus.ids), np.float32), np.zeros(len(words))
    for place, word in enumerate(words):
        tokens = corpus.tokens_of([corpus.word_index[word]])
        rows, counts = np.unique(corpus.documents_of(tokens), return_counts=True)
        shares[place] = np.log(1 + len(hits) / max(len(rows), 1))
        hits[rows] += shares[place] * word_presence(counts, corpus.lengths[rows])
    largest = shares.max(initial=1e-9)
    return hits / largest, shares / largest


def _edge(leads: np.ndarray, seeded: np.ndarray, spoken_for: np.ndarray) -> float:
    """The bias at which a centre takes documents for as long as the seeds stay common among them.

    `leads` is how far the centre is ahead of each document's favourite. `seeded` marks those that
    have a seed, and `spoken_for` those in another topic that the person made.
    """
    order = np.argsort(-leads, kind="stable")
    leads, seeded, spoken_for = leads[order], seeded[order], spoken_for[order]
    core_rate = max(seeded[: max(int(seeded.sum()) // 4, 3)].mean(), 0.1)
    worth = np.cumsum(seeded - _EDGE_RATE * core_rate - (spoken_for & ~seeded))
    last = int(np.where(leads > -_MOST_BIAS, worth, -np.inf).argmax())
    return min(-float(leads[last : last + 2].mean()), _MOST_BIAS)


def _seed_weight(leads: np.ndarray, hits: np.ndarray, most: int) -> float:
    """The weight with which the seeds win most of their core, and at `most` so many more documents."""
    having = hits > 0
    needed, hits = (_MARGIN - leads[having]) / hits[having], hits[having]
    enough = np.quantile(needed[hits >= np.quantile(hits, 0.9) / 2], _CORE_WON, method="higher")
    outside = np.sort(needed[leads[having] < 0])
    limit = outside[most] if len(outside) > most else _MOST_WEIGHT
    return float(min(max(enough, _LEAST_WEIGHT), limit, _MOST_WEIGHT))
