"""Changing the prior's centres: adding one, cutting one into parts, and moving them to their documents."""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from steer.corpus.clustering import SAMPLE, sums
from steer.corpus.vectors import unit_rows
from steer.learn.centres import Centre, CentreScorer, Side, packed
from steer.learn.posterior import words_needed
from steer.model.state import State, largest_first
from steer.support.thinning import thinned

from .draft import Draft

# Of an average topic's documents: so many stand for one document's subject, and a fair sample of a
# subject weighs as much as they do.
_NEIGHBOURHOOD = 0.1
_STEPS = 2  # of k-means after one edit


def sample_rows(state: State) -> np.ndarray:
    """The modelled documents, or an even sample of them if there are very many."""
    return thinned(np.flatnonzero(state.corpus.lengths), SAMPLE)


def add_centre(draft: Draft, direction: np.ndarray, topic: int, bias: float, edit: int = 0) -> None:
    """Give a `topic` a centre. `edit` is the number of the edit in which the person created the topic."""
    centre = Centre(packed(direction), topic, round(float(bias), 4), edit)
    draft.prior = draft.prior.with_centres([centre])


def usual_bias(draft: Draft) -> float:
    """The bias of the smallest cluster of the first fit, which suits a new centre."""
    return min((c.bias for c in draft.prior.centres.values() if not c.edit), default=0.0)


def neighbourhood(state: State, row: int) -> np.ndarray:
    """The mean direction of a document and those nearest to it."""
    rows = np.union1d(sample_rows(state), [row])
    vectors = state.space.vectors[rows].astype(np.float32)
    count = max(int(_NEIGHBOURHOOD * len(rows) / len(state.topic_ids)), 3)
    nearest = largest_first(vectors @ state.space.vectors[row].astype(np.float32), count)
    return np.asarray(unit_rows(vectors[nearest].sum(axis=0, keepdims=True))[0])


def cut_topic(draft: Draft, parts: Sequence[int], sides: Sequence[Side]) -> None:
    """Share out the centres of the first of some `parts` among all, each by one of the `sides`."""
    prior, pairs = draft.prior, list(zip(parts, sides, strict=True))
    whole = {n: centre for n, centre in prior.centres.items() if centre.topic == parts[0]}
    copies = [
        centre._replace(
            topic=part, cuts=(*centre.cuts, *((side, other) for t, other in pairs if t != part))
        )
        for centre in whole.values()
        for part, side in pairs
    ]
    others = {n: centre for n, centre in prior.centres.items() if n not in whole}
    draft.prior = replace(prior, centres=others).with_centres(copies)


def refit_centres(draft: Draft, topics: Collection[int]) -> None:
    """Take a few steps of k-means with the centres of some `topics`, under all that was observed.

    Each document counts for the topic that it scores best. A centre that the person placed stays.
    """
    judged = [row for row, o in draft.prior.documents.items() if o.fair]
    rows = np.union1d(sample_rows(draft), judged).astype(np.int64)
    weight = max(_NEIGHBOURHOOD * len(rows) / len(draft.topic_ids), 1)
    weights = np.where(np.isin(rows, judged), weight, 1)
    texts, places = draft.scores().texts(rows), words_needed(draft.prior, draft.corpus.word_index)
    for _ in range(_STEPS):
        centres, best = dict(draft.prior.centres), draft.scores().of(rows).argmax(axis=1)
        scorer = CentreScorer(centres, draft.topic_ids, places)
        own = np.where(scorer.columns[:, None] == best, scorer.each(texts), -np.inf)
        counted = weights * np.isin(best, scorer.columns)
        totals = sums(texts.vectors.astype(np.float32), own.argmax(axis=0), len(own), counted)
        for number, total in zip(scorer.numbers, totals, strict=True):
            if centres[number].topic in topics and total.any() and not centres[number].fixed:
                centres[number] = centres[number]._replace(vector=packed(total))
        draft.prior = replace(draft.prior, centres=centres)
