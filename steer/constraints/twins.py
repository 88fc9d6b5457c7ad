"""Topics that answers show to be one, and subjects that they show to have no topic.

Nothing happens to twin topics but an offer to merge them. Only when a subject is also missing, and
the person is evidently using about as many classes as there are topics, does one twin hand its
documents to the other and take that subject.
"""

import numpy as np

from steer.corpus.vectors import as_vectors, one_blas_thread
from steer.model.rules import CannotLinked, DocumentRule, MainTopic, Maker, TopicRule, TwinTopics
from steer.sampler.counting import frequencies
from steer.support.wording import listed

from .centres import add_centre, neighbourhood, sample_rows, usual_bias
from .draft import Draft
from .links import groups_of, twin_classes

_MOST_TOPICS_EACH = 1.5  # topics for each of the person's classes
_FEWEST_CLASSES = 5  # that must have been ticked, or half as many as the topics, to tell
_WITNESSES = 3
_NEARLY = 0.05  # in cosine
_STRAYS = 20  # the newest are considered


def note_twins(draft: Draft, topics: list[int]) -> None:
    """Record that an answer ticked anchors from all these `topics`."""
    draft.twins.append(sorted(topics))
    draft.notes.append(f"{listed(map(draft.called, sorted(topics)))} may be one topic.")
    for topic in topics[1:]:
        draft.require(TwinTopics(topic, topics[0]))


def house_stray(draft: Draft) -> int | None:
    """Give a spare topic to a document that was like none of its anchors. Returns its row, if any."""
    if (spare := _spare_topic(draft)) is None:
        return None
    topic, keeper = spare
    # Joining twins is a gain in itself. A topic of common words is given up only on more evidence.
    twin = any(centre.topic == topic for centre in draft.prior.centres.values())
    if (found := _best_stray(draft, 1 if twin else _WITNESSES)) is None:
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
    centres = [centre.topic for centre in draft.prior.centres.values() if centre.by_hand]
    taught = [example.topic for example in draft.prior.examples if example.reach]
    return {*draft.names, *centres, *taught, *(rule.topic for rule in rules)}


def _best_stray(draft: Draft, witnesses: int) -> tuple[int, np.ndarray] | None:
    """The refused target whose neighbourhood the centres serve worst, and that neighbourhood.

    A centre there must win at least so many refused targets, as `witnesses`.
    """
    groups, scores, classes = groups_of(draft), draft.scores(), twin_classes(draft)
    names = [rule.document for rule in draft.rules_of(CannotLinked) if rule.maker == Maker.ANSWER]
    asked = draft.corpus.ids.get_indexer(list(dict.fromkeys(reversed(names)))).tolist()
    strays = []
    for row in [row for row in asked if row in groups and not groups[row].settled][:_STRAYS]:
        anchors = np.unique([other.rows[0] for other in groups[row].opposed]).astype(int)
        refused = classes[draft.column_of[draft.main_topics(anchors)]]
        if classes[scores.centres(scores.vectors[[row]]).argmax()] in refused:
            strays.append(row)
    if not strays:
        return None
    stored = scores.vectors[sample_rows(draft)]
    directions = np.array([neighbourhood(draft, row) for row in strays])
    with one_blas_thread():
        gains = as_vectors(stored) @ directions.T - scores.centres(stored).max(
            axis=1, keepdims=True
        )
        own = scores.vectors[strays]
        won = (
            as_vectors(own) @ directions.T
            > scores.centres(own).max(axis=1, keepdims=True) - _NEARLY
        )
    won |= np.eye(len(strays), dtype=bool)
    worth = np.maximum(gains, 0).sum(axis=0) * won.sum(axis=0) ** 2
    best = int(np.where(won.sum(axis=0) >= witnesses, worth, -1).argmax())
    if won[:, best].sum() < witnesses:
        return None
    return strays[best], directions[won[:, best]].sum(axis=0)
