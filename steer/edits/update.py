"""The one path for every edit: run it, restore every standing rule, and describe the result."""

from collections.abc import Sequence

import numpy as np

from steer.constraints.document_priors import settle_documents
from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import learn
from steer.constraints.upgrading import upgrade
from steer.constraints.word_priors import settle_words
from steer.corpus.vectors import one_blas_thread
from steer.learn import format_2
from steer.model import Model
from steer.model.rules import CannotLinked, ForbiddenTopic, LockedTopic
from steer.model.state import State
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.threads import limited_to
from steer.support.wording import listed

from .base import Edit
from .change import Change
from .outcome import Account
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
    state, account = model.state, Account(model)
    for edit in edits:
        draft = Draft(state, progress, workers, unused_topic)
        recorded, start = edit.recorded(draft), state
        try:
            if isinstance(state.prior, format_2.Prior) or (
                not draft.learns and edit.needs_prior(draft)
            ):
                upgrade(draft)
                start = draft.snapshot()
            sentence = recorded.run(draft)
            _settle(draft, state, sentence)
        except Blocked as blocked:
            state = Draft(state, progress, workers, unused_topic).finished()
            account.refuse(recorded, str(blocked))
        else:
            state = draft.finished()
            account.add(recorded, sentence, draft, start)
    return account.change(state)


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

    if earlier := [before.standing[n] for n in sorted(draft.overridden) if n in before.standing]:
        what = "an earlier edit" if len(earlier) == 1 else f"{len(earlier):,} earlier edits"
        draft.notes.append(
            f"This overrides {what}: {listed((text[0].lower() + text[1:] for text in earlier), 2)}."
        )
    alive = {rule.edit for rule in draft.rules.values()}
    described = {**draft.standing, draft.edits_made: sentence}
    draft.standing = {number: text for number, text in described.items() if number in alive}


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
