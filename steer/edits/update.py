"""The one path for every edit: run it, restore every standing rule, and describe the result."""

from collections.abc import Sequence

import numpy as np

from steer.analysis.compare.movers import moved_rows
from steer.constraints.document_priors import settle_documents
from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import begin_learning, learn
from steer.constraints.links import groups_of
from steer.constraints.word_priors import settle_words
from steer.corpus.vectors import one_blas_thread
from steer.model import Model
from steer.model.rules import CannotLinked, ForbiddenTopic, LockedTopic
from steer.model.state import State
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.threads import limited_to
from steer.support.wording import listed

from .base import Edit
from .change import Change, outcome, touched_topics
from .vocabulary import rebuild


def update(
    model: Model,
    edits: Sequence[Edit],
    *,
    unused_topic: int = 0,
    workers: int | None = None,
    progress: Progress = silent,
) -> Change:
    """The Change that edits make, one after another. Nothing is stored."""
    if not edits:
        raise SteerError("No edit was given. Pass one or more, such as steer.Merge([1, 2]).")
    for edit in edits:
        if not isinstance(edit, Edit):
            raise SteerError(
                f"{repr(edit)[:80]} is not an edit. Pass edits one by one, such as steer.Merge([1, 2])."
            )
    # The idle threads of BLAS would spin on the cores that the edit's own need.
    with limited_to(workers), one_blas_thread():
        return _run(model, edits, unused_topic, workers, progress)


def _run(
    model: Model, edits: Sequence[Edit], unused_topic: int, workers: int | None, progress: Progress
) -> Change:
    state, recorded, sentences = model.state, [], []
    notes: list[str] = []
    twins: list[list[int]] = []
    strays: list[str] = []
    named: set[int] = set()
    honoured, followers = True, 0
    for edit in edits:
        draft = Draft(state, progress, workers, unused_topic)
        recorded.append(edit.recorded(draft))
        try:
            if not draft.learns and edit.needs_prior(draft):
                begin_learning(draft)
            favourites = draft.followed.copy()
            sentence = recorded[-1].run(draft)
            _settle(draft, state, sentence)
            followers += _followers(draft, state, favourites)
        except Blocked as blocked:
            draft = Draft(state, progress, workers, unused_topic)
            draft.honoured, sentence = False, f"Nothing was changed: {str(blocked).rstrip('.')}"
        state = draft.finished()
        sentences.append(sentence + ".")
        notes += draft.notes
        twins += draft.twins
        strays += draft.strays
        named |= draft.named
        honoured = honoured and draft.honoured

    after = Model(state)
    after.inherit(model)
    touched, moved = touched_topics(model, after, named), len(moved_rows(model, after))
    description = " ".join(
        sentences
        if len(sentences) <= 4
        else [*sentences[:3], f"And {len(sentences) - 3:,} more edits."]
    )
    refusals = [s for s in sentences[3:] if s.startswith("Nothing") and len(sentences) > 4]
    notes = list(dict.fromkeys([*refusals, *notes]))
    summary = " ".join([description, *notes, outcome(model, after, touched, moved, followers)])
    new_topics = sorted(set(after.topic_ids) - set(model.topic_ids))
    return Change(
        model,
        after,
        recorded,
        new_topics,
        touched,
        honoured,
        description,
        summary,
        moved,
        followers,
        notes,
        twins,
        strays,
    )


def _settle(draft: Draft, before: State, sentence: str) -> None:
    locked = {rule.topic for rule in draft.rules_of(LockedTopic)}
    draft.locks = {topic: lock for topic, lock in draft.locks.items() if topic in locked}
    rebuild(draft)
    _drop_lapsed_offsets(draft)
    learn(draft, before)
    # Each step moves tokens and can unsettle the other. Rules about words are the finer, so go last.
    settle_documents(draft)
    settle_words(draft)
    if draft.rules_of(CannotLinked):
        settle_documents(draft)
        settle_words(draft)

    if draft.overridden:
        earlier = [
            before.standing[number]
            for number in sorted(draft.overridden)
            if number in before.standing
        ]
        what = "an earlier edit" if len(earlier) == 1 else f"{len(earlier):,} earlier edits"
        draft.notes.append(
            f"This overrides {what}: {listed((text[0].lower() + text[1:] for text in earlier), 2)}."
        )
    alive = {rule.edit for rule in draft.rules.values()}
    described = {**draft.standing, draft.edits_made: sentence}
    draft.standing = {number: text for number, text in described.items() if number in alive}


def _followers(draft: Draft, before: State, favourites: np.ndarray) -> int:
    """How many documents that no rule names went with the prior, from their earlier `favourites`."""
    if not draft.leads or not draft.learns:
        return 0
    changed = favourites != draft.followed
    changed[list(groups_of(draft))] = False
    rows = np.flatnonzero(changed)
    return int((before.main_topics(rows) != draft.main_topics(rows)).sum())


def _drop_lapsed_offsets(draft: Draft) -> None:
    """Remove the offsets of edits that no longer stand, and each zero that no rule calls for."""
    alpha_offsets, ids = draft.alpha_offsets, draft.corpus.ids
    forbidden = {(rule.document, rule.topic) for rule in draft.rules_of(ForbiddenTopic)}
    parted = {name for rule in draft.rules_of(CannotLinked) for name in rule.documents}
    keep, rows, topics = alpha_offsets.values > 0, alpha_offsets.rows, alpha_offsets.topics
    for place in np.flatnonzero(~keep):
        keep[place] = ids[rows[place]] in parted or (ids[rows[place]], topics[place]) in forbidden
    standing = list({rule.edit for rule in draft.rules.values()})
    draft.alpha_offsets = alpha_offsets.only(keep & np.isin(alpha_offsets.owners, standing))
