"""The step after every edit in which the prior learns from it, and tokens follow the prior."""

from dataclasses import replace

import numpy as np

from steer.corpus.space import relearned
from steer.model.prior import centres_of_topics
from steer.model.rules import BINDING, ForbiddenWord, Maker, Rule, TopWord
from steer.model.state import State
from steer.support.wording import counted

from .centres import refit_centres
from .document_priors import settle_documents
from .draft import Draft
from .examples import Labels, fit_examples
from .features import ADDED, REMOVED, forget_lapsed_words, teach_word
from .links import groups_of
from .sweeps import attract

_EXAMPLE_WEIGHT = 0.1  # in a centre, as a share of an average topic's documents
_STEPS = 2
_SWEEPS = 8


def begin_learning(draft: Draft) -> None:
    """Give plain LDA a learned prior that agrees with its table, and so with every edit so far."""
    main = draft.main_topics()
    draft.progress("Learning from the topics as they stand", 0)
    draft.space = relearned(draft.space, draft.corpus, draft.seed, main, draft.workers)
    draft.prior, draft.followed = (
        centres_of_topics(draft.space.vectors, main),
        main.astype(np.int16),
    )

    def marked(rule: Rule) -> Rule:
        answered = draft.standing.get(rule.edit, "").startswith("Answered")
        return replace(rule, maker=Maker.ANSWER) if answered and isinstance(rule, BINDING) else rule

    draft.rewrite(marked)
    # In format 1, documents that followed an edit were held by offsets. The prior holds them now.
    named = [*groups_of(draft), *groups_of(draft, clda=True)]
    draft.alpha_offsets = draft.alpha_offsets.only(np.isin(draft.alpha_offsets.rows, named))
    for _, rule in draft.word_rules(TopWord, ForbiddenWord):
        teach_word(draft, rule.word, rule.topic, ADDED if isinstance(rule, TopWord) else REMOVED)
    fit_examples(draft, Labels.of(draft, settle_documents(draft)))
    follow(draft)
    draft.leads = False
    moved = int((draft.main_topics() != main).sum())
    draft.named.clear()
    draft.notes.append(
        "From here on the model learns from every edit, and labels new texts as it does its own."
        + (f" That alone moved {counted(moved, 'document')}." if moved else "")
    )


def learn(draft: Draft, before: State | None) -> None:
    """Train the prior, and let tokens follow it. Nothing is trained if all is as it was `before`."""
    if not draft.learns:
        return
    forget_lapsed_words(draft)
    if (
        before is None
        or draft.refit
        or draft.prior is not before.prior
        or draft.rules_of(*BINDING) != before.rules_of(*BINDING)
    ):
        homes = settle_documents(draft)
        labels = Labels.of(draft, homes)
        fit_examples(draft, labels)
        if draft.refit:
            placed = [(row, home) for g, home in homes.items() if g.settled for row in g.rows]
            rows, topics = np.array(placed, np.int64).reshape(-1, 2).T
            weight = max(_EXAMPLE_WEIGHT * min(len(draft.followed), 20_000) / len(draft.alpha), 1)
            refit_centres(
                draft, draft.refit, _STEPS, rows=rows, homes=topics, weight=weight, held=True
            )
            fit_examples(draft, labels)
    follow(draft)


def follow(draft: Draft) -> None:
    """Resample the documents whose favourite topic has changed, so that topics' words follow them."""
    old, new = draft.followed, draft.favourites.copy()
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
