"""Which topics are matched, split, merged or absent.

Similarity alone cannot tell a split from two topics that were always alike. So the classes come
from where each topic's tokens went.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from steer.model.state import State
from steer.support.caching import remembered
from steer.support.sharing import differing

from .alignment import cosines, same_ids
from .pairing import SIDES, Pairing

STABLE = 0.8  # similarity, by words and by documents
_MUTUAL, _MATCHED = 0.3, 0.5  # the least Dice overlap: of topics that are each other's best, of any
_PART = 0.45  # the least share of a piece that lies in the whole
_AS_WHOLE = 0.85  # of the share that matched topics typically keep


@dataclass(frozen=True)
class TopicMatching:
    """Tables of the first model's topics x the second's."""

    basis: str  # "tokens" or "words"
    flow: np.ndarray  # the share of the text that is in both topics
    overlap: np.ndarray  # Dice's coefficient
    paired: np.ndarray  # one to one
    related: np.ndarray  # paired, or a piece and its whole


@remembered
def match_topics(pairing: Pairing) -> TopicMatching:
    a, b = pairing.models
    flow = _token_flow(pairing)
    if flow is None:
        basis, flow, sizes = "words", _word_flow(pairing), (a.shares, b.shares)
    else:
        # A topic that lives in documents of its own is not judged by its few stray tokens here.
        basis = "tokens"
        sizes = np.maximum(flow.sum(1), a.shares / 2), np.maximum(flow.sum(0), b.shares / 2)
    first, second = (np.maximum(size, 1e-30) for size in sizes)
    overlap = 2 * flow / np.add.outer(first, second)
    empty = np.logical_and.outer(a.shares == 0, b.shares == 0)
    overlap = np.where(empty, cosines(pairing, "words"), overlap)
    same, onward, back = same_ids(pairing), flow / first[:, None], flow / second
    certain = _by_descent(pairing, onward, back)
    free = ~certain.any(1, keepdims=True) & ~certain.any(0)
    mutual = (overlap == overlap.max(axis=0)) & (overlap == overlap.max(axis=1, keepdims=True))
    # Unrelated topics share many words, so an estimate from words must be stronger to count.
    enough = overlap >= np.where(mutual & (basis == "tokens"), _MUTUAL, _MATCHED)
    paired = (certain & same) | _one_to_one((enough & free) * (overlap + 1e-6 * same))
    kept = np.maximum(onward, back)[paired]
    whole = _AS_WHOLE * float(np.median(kept)) if len(kept) else 0.0
    pieces = _pieces(onward, paired, whole) | _pieces(back.T, paired.T, whole).T
    related = certain | paired | (pieces & free)
    # One small piece of a topic that has no other counterpart makes neither a split nor a merge.
    related &= paired | (related.sum(1) > 1)[:, None] | (related.sum(0) > 1)
    if (paired & same).sum() >= (paired & ~same).sum():
        # Among versions of one project, the piece that keeps the id carries the topic on.
        heirs = related & same
        paired = heirs | (paired & ~heirs.any(1)[:, None] & ~heirs.any(0))
    return TopicMatching(basis, flow, overlap, paired, related)


def _by_descent(pairing: Pairing, onward: np.ndarray, back: np.ndarray) -> np.ndarray:
    """The relations that edits have left a record of, between versions of one fit.

    A split shares out a topic's prior and a merge adds priors up, while other edits leave them
    alone. By its tokens only, a deleted topic with a single heir would pass for a merged one.
    """
    a, b, same = pairing.a.state, pairing.b.state, same_ids(pairing)
    found = np.zeros_like(same)
    if a.seed != b.seed or a.edits_made == b.edits_made:
        return found
    gone, new = np.flatnonzero(~same.any(1)), np.flatnonzero(~same.any(0))
    for row, column in np.argwhere(same):
        growth = b.alpha[column] - a.alpha[row]
        if growth > 0:
            parts = _adding_up(gone, onward[gone, column], a.alpha, growth)
            found[parts, column] = True
            found[row, column] = len(parts) > 0
        elif growth < 0:
            parts = _adding_up(new, back[row, new], b.alpha, -growth)
            found[row, parts] = True
            found[row, column] = len(parts) > 0
        else:  # Priors that were never fitted are all equal, so the tokens must agree too.
            found[row, column] = onward[row].argmax() == column or back[:, column].argmax() == row
    return found


def _adding_up(
    candidates: np.ndarray, closeness: np.ndarray, priors: np.ndarray, total: float
) -> np.ndarray:
    """The closest few topics, or else any one, whose priors make the total; or none."""
    order = candidates[np.argsort(-closeness, kind="stable")]
    if len(ends := np.flatnonzero(np.isclose(priors[order].cumsum(), total, 1e-7, 0))):
        return order[: ends[0] + 1]
    return order[np.isclose(priors[order], total, 1e-7, 0)][:1]


def _one_to_one(scores: np.ndarray) -> np.ndarray:
    chosen = np.zeros(scores.shape, bool)
    chosen[linear_sum_assignment(scores, maximize=True)] = True
    return np.asarray(chosen & (scores > 0))


def _pieces(shares: np.ndarray, paired: np.ndarray, whole: float) -> np.ndarray:
    """True where an unpaired row's topic lies within a column's.

    It must hold together about as well as paired topics do, which tells a merged topic from a
    deleted one whose tokens favoured a neighbour. What it lost to other unpaired topics is not
    held against it.
    """
    host = np.arange(shares.shape[1]) == shares.argmax(axis=1)[:, None]
    excused = (shares * (~paired.any(0) & ~host)).sum(axis=1, keepdims=True)
    inside = (shares >= _PART) & (shares >= whole * (1 - excused))
    return np.asarray(host & inside & ~paired.any(1, keepdims=True))


def _token_flow(pairing: Pairing) -> np.ndarray | None:
    """None unless the common texts make up half of one of the models."""
    covered = [
        model.corpus.lengths[rows[pairing.exact]].sum() / len(model.corpus.words)
        for model, rows in zip(pairing.models, pairing.rows, strict=True)
    ]
    if max(covered) < 0.5:
        return None
    (a, b), (height, width) = pairing.models, (len(model.topic_ids) for model in pairing.models)
    if a.corpus.collection is b.corpus.collection:
        counts = _flow_between_versions(a.state, b.state)
    else:
        first, second = pairing.token_columns
        cells = first.astype(np.int64) * width + second
        counts = np.bincount(cells, minlength=height * width).reshape(height, width)
    return counts / counts.sum() if counts.any() else None


def _flow_between_versions(a: State, b: State) -> np.ndarray:
    """Tokens by their topic in `a` and in `b`. Most keep their topic, so only the rest are counted."""
    old = a.assignments_in(b.corpus)
    moved = differing(old, b.assignments)
    counts = np.zeros((len(a.topic_ids) + 1, len(b.topic_ids)))  # the last row: those that a lacks
    np.add.at(counts, (a.column_of[old[moved]], b.column_of[b.assignments[moved]]), 1)
    _, rows, columns = np.intersect1d(a.topic_ids, b.topic_ids, return_indices=True)
    counts[rows, columns] = (b.topic_counts - counts.sum(axis=0))[columns]
    return counts[:-1]


def _word_flow(pairing: Pairing) -> np.ndarray:
    """The flow that the word counts suggest.

    As much of each word as can stays between the most similar topics, and the rest is shared out
    in proportion. Without that first step, a model would seem to differ from itself.
    """
    first, second = (
        model.state.word_counts[words] / len(model.corpus.words)
        for model, words in zip(pairing.models, pairing.words, strict=True)
    )
    rows, columns = np.nonzero(_one_to_one(cosines(pairing, "words")))
    staying = np.minimum(first[:, rows], second[:, columns])
    first[:, rows] -= staying
    second[:, columns] -= staying
    larger = np.maximum(np.maximum(first.sum(axis=1), second.sum(axis=1)), 1e-30)
    flow = (first / larger[:, None]).T @ second
    flow[rows, columns] += staying.sum(axis=0)
    return np.asarray(flow)


@remembered
def topic_classes(pairing: Pairing) -> pd.DataFrame:
    kin = match_topics(pairing)
    split = kin.related & (kin.related.sum(1) > 1)[:, None]
    merged = kin.related & (kin.related.sum(0) > 1)
    tables = np.stack([kin.related, split, merged, kin.flow])
    records = []
    for side, own, other, rows in zip(
        SIDES,
        pairing.models,
        pairing.models[::-1],
        (tables.transpose(1, 0, 2), tables.transpose(2, 0, 1)),
        strict=True,
    ):
        others = other.topic_ids
        for column, (related, splits, merges, flow) in enumerate(rows):
            # Where a topic is in both a split and a merge, the one that it is the whole of counts.
            merge = merges.any() and (not splits.any() or (side == "b" and related.sum() > 1))
            kind = "split" if splits.any() else "matched" if related.any() else "absent"
            partners = [others[i] for i in np.argsort(-flow, kind="stable") if related[i]]
            topic, figures = own.topic_ids[column], (own.shares[column], own.coherences[column])
            records.append(
                (side, topic, own.name(topic), *figures, "merged" if merge else kind, partners)
            )
    columns = ["model", "topic", "name", "share", "quality", "status", "partners"]
    return pd.DataFrame(records, columns=columns).set_index(["model", "topic"])


@remembered
def two_fits(pairing: Pairing) -> bool:
    """Whether the models were fitted apart. Versions of one fit say nothing of what chance did to it."""
    a, b = pairing.a.state, pairing.b.state
    starts = [(s.seed, s.corpus.collection.settings, s.corpus.collection.text(0)) for s in (a, b)]
    unedited = not (a.edits_made or b.edits_made)
    return (
        starts[0] != starts[1]
        or not same_ids(pairing).any()
        or (unedited and not np.array_equal(a.assignments, b.assignments))
    )


def stability(pairing: Pairing) -> pd.DataFrame:
    (a, b), kin = pairing.models, match_topics(pairing)
    words, rows = cosines(pairing, "words"), np.arange(len(a.topic_ids))
    best = np.where(kin.paired.any(1), kin.paired.argmax(1), words.argmax(1))
    documents = cosines(pairing, "documents")[rows, best] if len(pairing.ids) else np.nan
    table = pd.DataFrame(
        {
            "match": np.array(b.topic_ids)[best],
            "words": words[rows, best],
            "documents": documents,
            "overlap": kin.overlap[rows, best],
        },
        pd.Index(a.topic_ids, name="topic"),
    )
    least = table[["words", "documents"]].min(axis=1)
    table["stable"] = (topic_classes(pairing).loc["a", "status"] == "matched") & (least >= STABLE)
    return table.loc[(least + table["stable"]).sort_values(ascending=False, kind="stable").index]
