"""The step after every edit in which the prior learns from it, and tokens follow the prior."""

import numpy as np

from steer.model.rules import BINDING, TaughtWord, TwinTopics
from steer.model.state import State

from .centres import refit_centres
from .document_priors import settle_documents
from .draft import Draft
from .links import groups_of
from .observing import observe
from .sweeps import attract

_SWEEPS = 8
_TEACHING = (*BINDING, TaughtWord, TwinTopics)


def learn(draft: Draft, before: State | None) -> None:
    """Fit the prior to the rules, and let tokens follow it. Nothing is fitted if all is as it was `before`."""
    if not draft.learns:
        return
    if (
        before is None
        or draft.refit
        or draft.prior is not before.prior
        or draft.rules_of(*_TEACHING) != before.rules_of(*_TEACHING)
    ):
        observe(draft, settle_documents(draft))
        if draft.refit:
            refit_centres(draft, draft.refit)
            observe(draft, settle_documents(draft))
    follow(draft)


def follow(draft: Draft) -> None:
    """Resample the documents whose best-scored topic has changed, so that topics' words follow them."""
    if not draft.learns:
        return
    observe(draft)
    old, new = draft.followed, draft.best_topics.copy()
    draft.followed = new
    changed = (old != new[: len(old)]) & (old >= 0) & (new[: len(old)] >= 0)
    changed[
        [row for row, group in groups_of(draft).items() if row < len(old) and group.settled]
    ] = False
    rows = np.flatnonzero(changed)
    if not len(rows):
        return
    corpus = draft.corpus
    tokens = draft.tokens_under(draft.topic_ids, corpus.tokens_in(rows))
    owners = corpus.documents_of(tokens)
    attract(draft, tokens, new[owners], _SWEEPS, first=draft.assignments[tokens] == old[owners])
