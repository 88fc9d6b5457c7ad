"""Making each document's alpha, and its tokens, agree with the rules about documents."""

import numpy as np

from ..corpus.space import one_blas_thread
from ..sampler.priors import BARRED
from ..teach import clda
from ..teach.pool import Group, distinct, groups_of
from ..teach.spreading import Field
from ..wording import quoted
from .draft import Draft
from .sweeps import attract, passage_tokens, place

_FOLLOWER_STRENGTH = 0.5  # a lean, as a share of the document's length
_MARGIN = 0.02  # by which a new topic must beat a follower's present one
_PUSH = 0.005  # how much of that lead must be owed to the last answer
_NEAR = 0.3  # the least kernel value at which a document follows a link or a move


def lean(
    draft: Draft,
    rows: np.ndarray,
    topics: np.ndarray,
    owners: np.ndarray | int,
    strength: float = 1.0,
) -> None:
    """Make each topic its document's main one. At full strength no sweep can undo that."""
    order = np.argsort(rows)
    rows, topics, owners = rows[order], topics[order], np.broadcast_to(owners, rows.shape)[order]
    leans, lengths = draft.leans, draft.corpus.lengths[rows]
    draft.leans = leans.only(~(np.isin(leans.rows, rows) & (leans.values > 0)))
    amounts = strength * draft.document_table(rows).sum(axis=1) + 1
    draft.leans = draft.leans.put(rows, topics, amounts, owners)
    attract(draft, draft.corpus.tokens_in(rows), np.repeat(topics, lengths), 8)
    table = draft.document_table(rows)
    gaps = table.max(axis=1) - table[np.arange(len(rows)), draft.column_of[topics]]
    draft.leans = draft.leans.put(rows, topics, amounts + gaps + (gaps > 0), owners)


def bar(draft: Draft, row: int, topic: int, owner: int) -> None:
    """Set a document's alpha for a topic to zero, and send away the tokens that it has there."""
    draft.leans = draft.leans.put(row, topic, BARRED, owner)
    if topics := [
        t for t in draft.unlocked() or draft.topic_ids if draft.leans.get(row, t) != BARRED
    ]:
        place(draft, draft.tokens_under([topic], draft.corpus.tokens_in([row])), topics)


def settle_documents(draft: Draft, preferred: dict[int, np.ndarray] | None = None) -> None:
    """Give every group of linked documents a main topic that breaks no rule.

    `preferred` has, by row, scores that replace a document's shares in choosing its topic.
    """
    for rule in draft.rules_of("passage"):
        draft.move(passage_tokens(draft, rule), rule.topic)
    for rule in draft.rules_of("bar"):
        row = draft.corpus.collection.row(rule.subject)
        if (
            draft.leans.get(row, rule.topic) != BARRED
            or draft.document_counts[row, draft.column(rule.topic)]
        ):
            bar(draft, row, rule.topic, rule.edit)
    groups = groups_of(draft)
    if not groups:
        return
    rows = np.array(sorted(groups))
    table = draft.document_table(rows)
    shares = dict(
        zip(rows.tolist(), table / np.maximum(table.sum(axis=1, keepdims=True), 1e-30), strict=True)
    )
    homes = _choose_homes(draft, distinct(groups), shares, preferred or {})

    # A lean must outweigh all of a document's tokens, at whatever weights their words now have.
    priors = np.maximum(draft.leans.table(rows, draft.column_of, table.shape[1]) + draft.alpha, 0)
    sizes = dict(zip(rows.tolist(), (table - priors).sum(axis=1), strict=True))
    pulled = []
    for group, home in homes.items():
        for row in group.rows:
            main = draft.topic_ids[shares[row].argmax()]
            if group.pin or len(group.rows) > 1:
                if main != home or draft.leans.get(row, home) < sizes[row]:
                    pulled.append((row, home, group.edit))
            elif main != home and group.opposed:
                bar(draft, row, main, group.edit)
                if draft.main_topics(np.array([row]))[0] != home:
                    pulled.append((row, home, group.edit))
            if group.edit == draft.edits_made:
                draft.named.update((main, home))
    if pulled:
        lean(draft, *np.array(pulled).T)


def _choose_homes(
    draft: Draft,
    groups: list[Group],
    shares: dict[int, np.ndarray],
    preferred: dict[int, np.ndarray],
) -> dict[Group, int]:
    """Pinned groups choose first, then large ones, then those most attached to their topic."""

    def claim(group: Group) -> tuple[float, ...]:
        attachment = float(np.mean([shares[row] for row in group.rows], axis=0).max())
        return (
            group.pin.edit if group.pin else 0,
            len(group.rows),
            group.rows[0] not in preferred,
            attachment,
        )

    homes: dict[Group, int] = {}
    column_of = draft.column_of
    for group in sorted(groups, key=claim, reverse=True):
        scores = np.mean([preferred.get(row, shares[row]) for row in group.rows], axis=0).astype(
            np.float64
        )
        scores[column_of[[homes[other] for other in group.opposed if other in homes]]] -= 100
        scores[column_of[list(group.barred)]] -= 1000
        homes[group] = group.pin.topic if group.pin else draft.topic_ids[scores.argmax()]
        for other, rules in group.opposed.items():
            if other is not group and homes.get(other) == homes[group]:
                if any(rule.edit == draft.edits_made for rule in rules):
                    pair = f"{quoted(rules[-1].subject)} and {quoted(rules[-1].other)}"
                    draft.fall_short(
                        f"No topic is left that would keep {pair} apart. Split or create one."
                    )
                draft.override(rules.__contains__)
    return homes


def refresh_clda(draft: Draft) -> np.ndarray:
    """Recompute the published priors from the present shares. Returns the documents that have them."""
    priors = clda.constraint_priors(draft)
    rows = np.array(sorted(priors), np.int64)
    if len(rows):
        draft.leans = draft.leans.only(
            ~(np.isin(draft.leans.rows, rows) & (draft.leans.values > 0))
        )
        values = np.array([priors[row][0] for row in rows])
        places, columns = np.nonzero(values > 0)
        owners = np.array([priors[row][1] for row in rows])[places]
        topics = np.asarray(draft.topic_ids)[columns]
        draft.leans = draft.leans.put(
            rows[places], topics, values[places, columns], owners
        ).updated(draft.leans.only(draft.leans.values < 0))
    return rows


def spread_from(draft: Draft, before: np.ndarray) -> None:
    """After a link or a move: let the close neighbours of each moved document follow it.

    `before` is every document's main topic before the edit. A follower must come from the topic that
    its leader left, and must owe its new topic to this edit.
    """
    with one_blas_thread():
        field = Field(draft)
        now = np.asarray(draft.topic_ids)[field.columns]
        leaders = np.flatnonzero((now != before) & field.modelled)
        rows = np.flatnonzero(np.isin(now, before[leaders]) & _unbound(draft, field))
        if not len(rows):
            return
        near = field.kernel(rows, leaders) * (now[rows, None] == before[leaders])
        rows, led_by = (
            rows[near.max(axis=1) > _NEAR],
            leaders[near.argmax(axis=1)[near.max(axis=1) > _NEAR]],
        )
        settled = np.array([*(row for row in groups_of(draft) if row not in leaders), *leaders])
        follows = field.beliefs(settled, rows).argmax(axis=1) == field.columns[led_by]
    _follow(draft, rows[follows], now[led_by[follows]])


def believed(draft: Draft) -> tuple[Field, np.ndarray]:
    """The field, and where all the answers so far would place each document."""
    with one_blas_thread():
        field = Field(draft)
        return field, field.beliefs(
            np.array(list(groups_of(draft)), np.int64), np.arange(len(field.columns))
        )


def spread_answers(draft: Draft, earlier: np.ndarray | None = None) -> None:
    """Move the documents that the answers place elsewhere.

    Given the beliefs before the last answer, only those move that this answer has pushed that way.
    """
    field, beliefs = believed(draft)
    rows = np.flatnonzero(_unbound(draft, field))
    old, new = field.columns[rows], beliefs[rows].argmax(axis=1)
    lead = beliefs[rows, new] - beliefs[rows, old]
    follows = lead > _MARGIN
    if earlier is not None:
        follows &= lead - (earlier[rows, new] - earlier[rows, old]) > _PUSH
    _follow(draft, rows[follows], np.asarray(draft.topic_ids)[new[follows]])


def _unbound(draft: Draft, field: Field) -> np.ndarray:
    free = field.modelled.copy()
    free[[*groups_of(draft), *groups_of(draft, clda=True)]] = False
    return free


def _follow(draft: Draft, rows: np.ndarray, topics: np.ndarray) -> None:
    if len(rows):
        lean(draft, rows, topics, draft.edits_made, _FOLLOWER_STRENGTH)
    draft.followers += len(rows)
