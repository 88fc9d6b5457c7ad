"""The structural step: a topic that answers show to be spare takes a subject that they show to have none.

Nothing happens to two topics that were ticked together but an offer to merge them. Only when a
subject is also missing, and the person is evidently using about as many classes as there are
topics, does one hand its documents to the other and take that subject.
"""

import numpy as np

from steer.corpus.vectors import as_vectors, unit_rows
from steer.model.rules import CannotLinked, DocumentRule, MainTopic, Maker, TopicRule, TwinTopics
from steer.sampler.counting import frequencies
from steer.support.wording import listed

from .centres import add_centre, neighbourhood, sample_rows, usual_bias
from .draft import Draft
from .links import groups_of, twin_classes

_MOST_TOPICS_EACH = 1.5  # topics for each of the person's classes
_FEWEST_CLASSES = 5  # that must have been ticked, or half as many as the topics, to tell
_LEAST_SUPPORT = 3  # documents that matched no anchor, before a topic of common words is given up
_NEARLY = 0.05  # in cosine
_STEPS = 3  # of k-means, from a document to the middle of its subject
_MOST_UNMATCHED = 20  # the newest are considered


def note_twins(draft: Draft, topics: list[int]) -> None:
    """Record that an answer ticked anchors from all these `topics`."""
    draft.twins.append(sorted(topics))
    draft.notes.append(f"{listed(map(draft.called, sorted(topics)))} may be one topic.")
    for topic in topics[1:]:
        draft.require(TwinTopics(topic, topics[0]))


def reassign_topic(draft: Draft) -> int | None:
    """Give a spare topic to a document that was like none of its anchors. Returns its row, if any."""
    if (spare := _spare_topic(draft)) is None:
        return None
    topic, keeper = spare
    # Joining twins is a gain in itself. A topic of common words is given up only on more evidence.
    twin = any(centre.topic == topic for centre in draft.prior.centres.values())
    if (found := _missing_subject(draft, 1 if twin else _LEAST_SUPPORT)) is None:
        return None
    row, direction = found
    name = draft.called(topic)
    draft.about(topic, keeper, int(draft.followed[row]))
    draft.refit |= {topic, keeper, int(draft.followed[row])}
    draft.notes.append(
        f"{name} repeated {draft.called(keeper)}, so it has joined that topic, "
        "and its number goes to a subject that had none."
    )
    draft.absorb(topic, keeper)
    draft.alpha_offsets = draft.alpha_offsets.only(draft.alpha_offsets.rows != row)
    add_centre(draft, direction, topic, usual_bias(draft))
    draft.require(MainTopic(str(draft.corpus.ids[row]), topic, maker=Maker.ANSWER))
    return row


def _spare_topic(draft: Draft) -> tuple[int, int] | None:
    """A topic that may take a new subject, and the one that would take over what it has."""
    classes, ids = twin_classes(draft), np.asarray(draft.topic_ids)
    sizes = frequencies(draft.column_of[draft.followed[draft.followed >= 0]], len(ids))
    ticked = np.zeros(len(ids), bool)
    rows = np.array(sorted(row for row, group in groups_of(draft).items() if group.settled), int)
    ticked[draft.column_of[draft.main_topics(rows)]] = True
    known = np.unique(classes[ticked])
    crowded = np.isin(classes, known).sum() > _MOST_TOPICS_EACH * len(known)
    if crowded or len(known) < min(_FEWEST_CLASSES, len(ids) // 2):
        return None
    own, locked = _made_by_hand(draft), np.isin(ids, list(draft.locks))
    background = ~np.isin(ids, [centre.topic for centre in draft.prior.centres.values()])
    for column in np.argsort(-sizes, kind="stable"):
        alike = background if background[column] else classes == classes[column]
        keepers = np.flatnonzero(alike & ~locked)
        if ids[column] not in own and len(keepers) > 1:
            keeper = max(keepers, key=lambda other: (ids[other] in own, sizes[other], -other))
            if keeper != column:
                return int(ids[column]), int(ids[keeper])
    return None


def _made_by_hand(draft: Draft) -> set[int]:
    """The topics that the person has named, locked, made, or put anything in."""
    rules = [rule for rule in draft.rules_of(TopicRule) if not isinstance(rule, TwinTopics)]
    rules = [r for r in rules if not isinstance(r, DocumentRule) or r.maker != Maker.ANSWER]
    centres = [centre.topic for centre in draft.prior.centres.values() if centre.edit]
    return {*draft.names, *centres, *(rule.topic for rule in rules)}


def _missing_subject(draft: Draft, needed: int) -> tuple[int, np.ndarray] | None:
    """The refused target whose neighbourhood the centres serve worst, and that neighbourhood.

    A centre there must win at least the `needed` number of refused targets.
    """
    groups, scores, classes = groups_of(draft), draft.scores(), twin_classes(draft)
    names = [rule.document for rule in draft.rules_of(CannotLinked) if rule.maker == Maker.ANSWER]
    asked = draft.corpus.ids.get_indexer(list(dict.fromkeys(reversed(names)))).tolist()
    unmatched = []
    for row in [row for row in asked if row in groups and not groups[row].settled][
        :_MOST_UNMATCHED
    ]:
        anchors = np.unique([other.rows[0] for other in groups[row].opposed]).astype(int)
        refused = classes[draft.column_of[draft.main_topics(anchors)]]
        if classes[scores.by_centres(np.array([row])).argmax()] in refused:
            unmatched.append(row)
    if not unmatched:
        return None
    directions, sample = (
        np.array([neighbourhood(draft, row) for row in unmatched]),
        sample_rows(draft),
    )
    vectors, nearest = as_vectors(scores.vectors[sample]), scores.by_centres(sample).max(axis=1)
    for _ in range(_STEPS):
        won = vectors @ directions.T + usual_bias(draft) > nearest[:, None]
        directions = np.where(won.any(axis=0)[:, None], unit_rows(won.T @ vectors), directions)

    own = np.array(unmatched)
    rivals = scores.by_centres(own).max(axis=1, keepdims=True)
    won = as_vectors(scores.vectors[own]) @ directions.T - rivals > -_NEARLY
    support = won.sum(axis=0)
    worth = np.maximum(vectors @ directions.T - nearest[:, None], 0).sum(axis=0) * support**2
    enough = (support >= needed) & won.diagonal()
    if not enough.any():
        return None
    best = int(np.where(enough, worth, -1).argmax())
    return unmatched[best], directions[best]
