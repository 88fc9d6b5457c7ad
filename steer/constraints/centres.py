"""Teaching the prior's centres: moving them to their documents, adding some, and splitting them."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from steer.corpus.clustering import SAMPLE, lloyd, sums
from steer.corpus.vectors import as_vectors, one_blas_thread, unit_rows
from steer.model.prior import Centre, CentreScorer, Example
from steer.model.state import State, largest_first

from .draft import Draft
from .prior_edits import with_centres

_NEIGHBOURHOOD = 0.1  # of an average topic's documents


def sample_rows(state: State) -> np.ndarray:
    """The modelled documents, or an even sample of them if there are very many."""
    rows = np.flatnonzero(state.corpus.lengths)
    return rows[:: -(-len(rows) // SAMPLE)]


def add_centre(
    draft: Draft, direction: np.ndarray, topic: int, bias: float, **about: object
) -> None:
    """Give a topic one more centre. `about` sets its other fields."""
    centre = Centre(Centre.packed(direction), topic, round(float(bias), 4))._replace(**about)  # type: ignore[arg-type]
    draft.prior = with_centres(draft.prior, [centre])


def usual_bias(state: State) -> float:
    """The bias of the smallest cluster of the first fit, which suits a new centre."""
    found = [c.bias for c in state.prior.centres.values() if not (c.by_hand or c.word)]
    return min(found, default=0.0)


def neighbourhood(state: State, row: int) -> np.ndarray:
    """The mean direction of a document and those nearest to it."""
    rows = np.union1d(sample_rows(state), [row])
    vectors = state.space.vectors[rows].astype(np.float32)
    count = max(int(_NEIGHBOURHOOD * len(rows) / len(state.topic_ids)), 3)
    nearest = largest_first(vectors @ state.space.vectors[row].astype(np.float32), count)
    return np.asarray(unit_rows(vectors[nearest].sum(axis=0, keepdims=True))[0])


def refit_centres(
    draft: Draft,
    topics: Collection[int],
    steps: int,
    *,
    rows: np.ndarray,
    homes: np.ndarray,
    weight: float,
    held: bool,
) -> None:
    """Take some `steps` of k-means with the centres of some `topics`. All others stay put.

    The documents in `rows` count `weight` times while they are in their `homes`. If they are
    `held`, they are there whatever they score. A centre that the person placed is never moved.
    """
    sample = np.union1d(sample_rows(draft), rows).astype(np.int64)
    places, columns = np.searchsorted(sample, rows), draft.column_of[homes]
    vectors = draft.space.vectors[sample].astype(np.float32)
    evidence, centres = draft.scores().by_evidence(sample), dict(draft.prior.centres)
    for _ in range(steps):
        scorer = CentreScorer(centres, draft.topic_ids)
        each = scorer.each(vectors)
        favourites = (scorer.by_topic(each) + evidence).argmax(axis=1)
        if held:
            favourites[places] = columns
        weights = np.ones(len(sample), np.float32)
        weights[places[favourites[places] == columns]] = weight
        weights *= np.isin(favourites, scorer.columns)
        each[scorer.columns[:, None] != favourites] = -np.inf
        totals = sums(vectors, each.argmax(axis=0), len(each), weights)
        moving = np.isin([centres[number].topic for number in scorer.numbers], list(topics))
        for parent, children in sorted(scorer.children.items(), reverse=True):
            totals[parent], moving[parent] = totals[children].sum(axis=0), moving[children].any()
        for place in np.flatnonzero(moving & totals.any(axis=1)):
            centre = centres[number := scorer.numbers[place]]
            if not centre.by_hand or centre.parent >= 0:
                centres[number] = centre._replace(vector=Centre.packed(totals[place]))
    draft.prior = replace(draft.prior, centres=centres)


def split_centres(draft: Draft, parts: list[int], *, refine: bool) -> None:
    """Share out the first of some `parts`' documents, as its tokens have just been shared among all.

    The parts together win just the texts that the whole did. With `refine`, k-means first improves
    the division, and the documents' tokens go where it puts them.
    """
    rows, prior = np.flatnonzero(draft.followed == parts[0]), draft.prior
    examples, words = dict(prior.examples), dict(prior.words)
    for part in parts[1:]:
        examples |= {
            Example(key.row, key.reach, part): weight
            for key, weight in prior.examples.items()
            if key.topic == parts[0]
        }
        words |= {(w, part): weight for (w, t), weight in prior.words.items() if t == parts[0]}
    draft.prior = replace(prior, examples=examples, words=words)
    counts = draft.document_counts[rows][:, draft.column_of[parts]]
    if not counts.any():
        return
    vectors = as_vectors(draft.space.vectors[rows])
    means = unit_rows(sums(vectors, counts.argmax(axis=1), len(parts), counts.sum(axis=1) > 0))
    used = np.flatnonzero(means.any(axis=1))
    with one_blas_thread():
        means = lloyd(vectors, means[used], steps=10).centres if refine else means[used]
    children = [
        Centre(Centre.packed(mean), parts[place], by_hand=True)
        for place, mean in zip(used, means, strict=True)
    ]
    for number, centre in prior.centres.items():
        if centre.topic == parts[0]:
            parents = {**draft.prior.centres, number: centre._replace(topic=-1)}
            own = [child._replace(parent=number) for child in children]
            draft.prior = with_centres(replace(draft.prior, centres=parents), own)
    favourites = draft.scores().of(rows)[:, draft.column_of[parts]].argmax(axis=1)
    draft.followed[rows] = np.asarray(parts)[favourites]
    if refine:
        tokens = draft.tokens_under(parts, draft.corpus.tokens_in(rows))
        draft.move(tokens, draft.followed[draft.corpus.documents_of(tokens)])
