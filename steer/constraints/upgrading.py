"""Giving today's learner to a version that lacks it: plain LDA, or one with the prior of format 2."""

from dataclasses import replace

import numpy as np

from steer.corpus.space import relearned
from steer.learn import format_2
from steer.learn.centres import Centre, Side, centres_of_topics
from steer.learn.prior import Prior
from steer.learn.settings import Settings
from steer.model.rules import (
    BINDING,
    GivenWord,
    Maker,
    Rule,
    TopWord,
)
from steer.support.wording import counted

from .centres import sample_rows
from .draft import Draft
from .learning import learn
from .links import groups_of
from .observing import observe_word


def upgrade(draft: Draft) -> None:
    """Give the draft a prior that agrees with its table, and fit that to every standing edit."""
    main, old = draft.main_topics(), draft.prior
    draft.progress("Learning from the topics as they stand", 0)
    if isinstance(old, format_2.Prior):
        _from_format_2(draft, old)
        said = "This version came from an older steer, and its standing edits now teach the new learner."
    else:
        _from_plain_lda(draft, main)
        said = "From here on the model learns from every edit, and labels new texts as it does its own."
    cosines = draft.scores().by_centres(sample_rows(draft))
    draft.prior = replace(draft.prior, settings=Settings.for_cosines(cosines))
    learn(draft, None)
    moved = int((draft.main_topics() != main).sum())
    draft.named.clear()
    draft.overridden.clear()
    if moved or draft.standing or not isinstance(old, format_2.Prior):
        draft.notes.append(f"{said} That alone moved {counted(moved, 'document')}.")


def _from_plain_lda(draft: Draft, main: np.ndarray) -> None:
    draft.space = relearned(draft.space, draft.corpus, draft.seed, main, draft.workers)
    draft.prior = Prior(centres_of_topics(draft.space.vectors, main))
    draft.followed = main.astype(np.int16)

    def marked(rule: Rule) -> Rule:
        """A state of format 1 has no record of who made a rule but the sentence stored with it."""
        answered = draft.standing.get(rule.edit, "").startswith("Answered")
        return replace(rule, maker=Maker.ANSWER) if answered and isinstance(rule, BINDING) else rule

    draft.rewrite(marked)
    # In format 1, documents that followed an edit were held by offsets. The prior holds them now.
    named = [*groups_of(draft), *groups_of(draft, clda=True)]
    draft.alpha_offsets = draft.alpha_offsets.only(np.isin(draft.alpha_offsets.rows, named))
    for _, rule in draft.word_rules(TopWord):
        observe_word(draft, rule.word, rule.topic, edit=rule.edit)


def _from_format_2(draft: Draft, old: format_2.Prior) -> None:
    draft.prior = Prior().with_centres(_flattened(old))
    created = {centre.topic for centre in draft.prior.centres.values() if centre.edit}
    for rule in draft.rules_of(TopWord):
        if old.words.get((rule.word, rule.topic), 0) <= 0:
            continue
        if rule.topic in created:
            draft.require(GivenWord(rule.word, rule.topic, edit=rule.edit))
        else:
            observe_word(draft, rule.word, rule.topic, edit=rule.edit)


def _flattened(old: format_2.Prior) -> list[Centre]:
    """Its centres, with each split's children as cuts. A moved word's centre gives way to its observation."""
    children: dict[int, list[int]] = {}
    for number in sorted(old.centres):
        children.setdefault(old.centres[number].parent, []).append(number)

    def leaves(number: int, whole: Centre) -> list[Centre]:
        if number not in children:
            return [whole._replace(topic=old.centres[number].topic)]
        sides = {n: Side(old.centres[n].vector, old.centres[n].bias) for n in children[number]}
        found = []
        for child, side in sides.items():
            cuts = tuple((side, other) for n, other in sides.items() if n != child)
            found += leaves(child, whole._replace(cuts=whole.cuts + cuts))
        return found

    # Format 2 did not record when a topic was created, so it counts as made by the first edit.
    roots = {n: old.centres[n] for n in children[-1]}
    found = {n: leaves(n, Centre(c.vector, -1, c.bias, int(c.by_hand))) for n, c in roots.items()}
    kept = [centre for n, root in roots.items() if not root.word for centre in found[n]]
    placed = {centre.topic for centre in kept}
    needed = [
        c for n, root in roots.items() if root.word for c in found[n] if c.topic not in placed
    ]
    return [centre for centre in kept + needed if centre.topic >= 0]
