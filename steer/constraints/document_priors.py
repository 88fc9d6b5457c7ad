"""Making each document's alpha, and its tokens, agree with the rules about documents."""

import numpy as np

from steer.model.rules import CannotLinked, ForbiddenTopic, PlacedPassage
from steer.sampler.offsets import FORBIDDEN
from steer.support.wording import quoted

from . import clda
from .draft import Draft
from .links import Group, distinct, groups_of, twin_classes
from .sweeps import attract, passage_tokens, place

_SIZE_WEIGHT = 0.08


def hold_in_topics(
    draft: Draft, rows: np.ndarray, topics: np.ndarray, owners: np.ndarray | int
) -> None:
    """Make each topic its document's main one, so firmly that no sweep can undo it.

    `owners` are the numbers of the edits that ask for it.
    """
    order = np.argsort(rows)
    rows, topics, owners = rows[order], topics[order], np.broadcast_to(owners, rows.shape)[order]
    offsets, lengths = draft.alpha_offsets, draft.corpus.lengths[rows]
    draft.alpha_offsets = offsets.only(~(np.isin(offsets.rows, rows) & (offsets.values > 0)))
    amounts = draft.document_table(rows).sum(axis=1) + 1
    draft.alpha_offsets = draft.alpha_offsets.put(rows, topics, amounts, owners)
    attract(draft, draft.corpus.tokens_in(rows), np.repeat(topics, lengths), 8)
    table = draft.document_table(rows)
    gaps = table.max(axis=1) - table[np.arange(len(rows)), draft.column_of[topics]]
    draft.alpha_offsets = draft.alpha_offsets.put(rows, topics, amounts + gaps + (gaps > 0), owners)


def forbid_topic(draft: Draft, row: int, topic: int, owner: int) -> None:
    """Set a document's alpha for a topic to zero, and send away the tokens that it has there."""
    draft.alpha_offsets = draft.alpha_offsets.put(row, topic, FORBIDDEN, owner)
    if topics := [
        t
        for t in draft.unlocked() or draft.topic_ids
        if draft.alpha_offsets.get(row, t) != FORBIDDEN
    ]:
        place(draft, draft.tokens_under([topic], draft.corpus.tokens_in([row])), topics)


def settle_documents(draft: Draft) -> dict[Group, int]:
    """Give every group of linked documents a main topic that breaks no rule, and return those."""
    for passage in draft.rules_of(PlacedPassage):
        draft.move(passage_tokens(draft, passage), passage.topic)
    for rule in draft.rules_of(ForbiddenTopic):
        row = draft.corpus.collection.row(rule.document)
        if (
            draft.alpha_offsets.get(row, rule.topic) != FORBIDDEN
            or draft.document_counts[row, draft.column(rule.topic)]
        ):
            forbid_topic(draft, row, rule.topic, rule.edit)
    groups = groups_of(draft)
    if not groups:
        return {}
    rows = np.array(sorted(groups))
    table = draft.document_table(rows)
    offsets = draft.alpha_offsets.table(rows, draft.column_of, table.shape[1])
    homes = _choose_homes(draft, distinct(groups), rows, table, offsets > 0)

    # An offset must outweigh all else that a document has, at whatever weights its words now have.
    others = (table - np.maximum(offsets + draft.alpha, 0)).sum(axis=1)
    places = dict(zip(rows.tolist(), range(len(rows)), strict=True))
    mains, column_of, pulled = (
        np.asarray(draft.topic_ids)[table.argmax(axis=1)],
        draft.column_of,
        [],
    )
    for group, home in homes.items():
        for row in group.rows:
            main = int(mains[place := places[row]])
            if group.settled:
                if main != home or offsets[place, column_of[home]] < others[place]:
                    pulled.append((row, home, group.edit))
            elif main != home and group.opposed:
                forbid_topic(draft, row, main, group.edit)
                if draft.main_topics(np.array([row]))[0] != home:
                    pulled.append((row, home, group.edit))
            if group.edit == draft.edits_made:
                draft.named.update((main, home))
    if pulled:
        hold_in_topics(draft, *np.array(pulled).T)
    return homes


def _choose_homes(
    draft: Draft, groups: list[Group], rows: np.ndarray, table: np.ndarray, held: np.ndarray
) -> dict[Group, int]:
    """Pinned groups choose first, then large ones, then those most typical of their topic.

    `table` is n_dk + alpha_dk for the groups' `rows`, and `held` marks where an offset holds them.
    """
    scores, places = draft.scores(), dict(zip(rows.tolist(), range(len(rows)), strict=True))
    mains = np.arange(len(rows)), table.argmax(axis=1)
    typical = scores.by_centres(rows)[mains].tolist()
    alone = scores.of(rows).astype(np.float64)
    together = alone + table / np.maximum(table.sum(axis=1, keepdims=True), 1e-30) + 10 * held
    # Where two documents are as typical as each other, the one in the smaller topic moves.
    together += _SIZE_WEIGHT * np.log1p(draft.topic_counts.astype(np.float32))
    alone[mains] += 10

    def claim(group: Group) -> tuple[float, ...]:
        first = group.rows[0]
        pinned = group.pin.edit if group.pin else 0
        return pinned, len(group.rows), first not in draft.newcomers, typical[places[first]]

    homes: dict[Group, int] = {}
    column_of, classes = draft.column_of, twin_classes(draft)
    for group in sorted(groups, key=claim, reverse=True):
        voters = [places[r] for r in group.rows if r not in draft.newcomers] or [
            places[group.rows[0]]
        ]
        wishes = together[voters].mean(axis=0) if voters[1:] else alone[voters[0]].copy()
        taken = column_of[[homes[other] for other in group.opposed if other in homes]]
        wishes[taken] -= 100
        if not group.settled and group.rows[0] in draft.newcomers:
            wishes[np.isin(classes, classes[taken])] -= 20
        wishes[column_of[list(group.forbidden)]] -= 1000
        homes[group] = group.pin.topic if group.pin else draft.topic_ids[wishes.argmax()]
        for other, rules in group.opposed.items():
            if other is not group and homes.get(other) == homes[group]:
                if any(rule.edit == draft.edits_made for rule in rules):
                    pair = f"{quoted(rules[-1].document)} and {quoted(rules[-1].other)}"
                    draft.fall_short(
                        f"No topic is left that would keep {pair} apart. Split or create one."
                    )
                draft.override(CannotLinked, rules.__contains__)
    return homes


def refresh_clda(draft: Draft) -> np.ndarray:
    """Recompute the published priors from the present shares. Returns the documents that have them."""
    priors = clda.constraint_priors(draft)
    rows = np.array(sorted(priors), np.int64)
    if len(rows):
        draft.alpha_offsets = draft.alpha_offsets.only(
            ~(np.isin(draft.alpha_offsets.rows, rows) & (draft.alpha_offsets.values > 0))
        )
        values = np.array([priors[row][0] for row in rows])
        places, columns = np.nonzero(values > 0)
        owners = np.array([priors[row][1] for row in rows])[places]
        topics = np.asarray(draft.topic_ids)[columns]
        draft.alpha_offsets = draft.alpha_offsets.put(
            rows[places], topics, values[places, columns], owners
        ).updated(draft.alpha_offsets.only(draft.alpha_offsets.values < 0))
    return rows
