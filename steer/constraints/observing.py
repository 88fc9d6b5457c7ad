"""From the rules that stand to the learner's observations. Withdrawing an edit so removes its rows."""

from dataclasses import replace

import numpy as np

from steer.learn.offsets import probabilities
from steer.learn.prior import Observation
from steer.model.rules import FAIR_SAMPLES, GivenWord, Maker, ObservedWord

from .draft import Draft
from .links import Group, twin_classes

_LEAST_TRUST = 0.01  # of a link that could as well be read the other way round


def give_word(draft: Draft, word: str, topic: int) -> None:
    """Record that texts which use a `word` belong to a `topic`."""
    draft.override(ObservedWord, lambda rule: rule.word == word and rule.topic != topic)
    draft.drop(GivenWord, lambda rule: (rule.word, rule.topic) == (word, topic))
    draft.require(GivenWord(word, topic))


def observe_word(draft: Draft, word: str, topic: int, strength: float = 1, edit: int = 0) -> None:
    """Record that the average text with a `word` belongs to a `topic`, with a `strength` of up to 1.

    It replaces what was said of that word before, and belongs to this `edit` unless another is named.
    """
    draft.override(ObservedWord, lambda rule: rule.word == word)
    draft.require(ObservedWord(word, topic, strength, len(draft.corpus.ids), edit=edit))


def observe(draft: Draft, homes: dict[Group, int] | None = None) -> None:
    """Bring the observations in line with the rules: those of words, and with `homes` those of documents.

    `homes` has the topic of each group of linked documents.
    """
    created: dict[int, int] = {}
    for centre in draft.prior.centres.values():
        created[centre.topic] = min(centre.edit, created.get(centre.topic, centre.edit))
    created = {topic: edit for topic, edit in created.items() if edit}
    prior = replace(
        draft.prior,
        documents=draft.prior.documents if homes is None else _of_documents(draft, homes, created),
        words=_of_words(draft, created),
        given={(rule.word, rule.topic): rule.edit for rule in draft.rules_of(GivenWord)},
    )
    if prior != draft.prior:
        draft.prior = prior


def _later(created: dict[int, int], edit: int) -> set[int]:
    """The topics that were `created` after an `edit`, which therefore cannot have judged them."""
    return {topic for topic, made in created.items() if made > edit}


def _of_words(draft: Draft, created: dict[int, int]) -> dict[tuple[str, int], Observation]:
    settings, found = draft.prior.settings, dict[tuple[str, int], Observation]()
    for rule in draft.rules_of(ObservedWord):
        key = rule.word, rule.edit  # a split gives each of its parts a copy of the rule
        topics = tuple(sorted({rule.topic, *(found[key].yes if key in found else ())}))
        later, noise = (
            tuple(sorted(_later(created, rule.edit))),
            settings.word_noise / rule.strength**2,
        )
        found[key] = Observation(topics, (), later, noise, rule.edit, rule.documents)
    return found


def _of_documents(
    draft: Draft, homes: dict[Group, int], created: dict[int, int]
) -> dict[int, Observation]:
    settings, ids, classes = draft.prior.settings, np.array(draft.topic_ids), twin_classes(draft)
    twins = {t: set(ids[classes == classes[at]].tolist()) for at, t in enumerate(draft.topic_ids)}
    trusts, found = _trusts(draft, homes), {}
    for group, home in homes.items():
        for row in group.rows:
            if not (makers := group.makers[row] - {Maker.HAND_ALONE}):
                continue
            fair, edit = not makers.isdisjoint(FAIR_SAMPLES), group.edits[row]
            doubted = settings.correction_noise / trusts[group]
            if group.settled:
                # An answer that ticks one of two like topics does not say that it is not the other.
                unjudged = _later(created, edit) | (
                    twins[home] if Maker.ANSWER in makers else set()
                )
                noise = settings.sample_noise if fair else doubted
                left = tuple(sorted(unjudged - {home}))
                found[row] = Observation((home,), (), left, noise, edit, fair=fair)
                continue
            refused = group.forbidden.union(*(twins[homes[other]] for other in group.opposed))
            if refused := refused - {home}:
                # A text that is like none of those shown may well be an odd one.
                found[row] = Observation((), tuple(sorted(refused)), (), doubted, edit)
    return found


def _trusts(draft: Draft, homes: dict[Group, int]) -> dict[Group, float]:
    """How far each group's topic is the person's word, from 0 to 1.

    A link that does not say which document is in the right place leaves the choice to the model.
    It counts as far as the centres, given the link, make that choice likelier than not.
    """
    trusts = dict.fromkeys(homes, 1.0)
    stated = {g for g in homes if g.pin or any(Maker.ANSWER in made for made in g.makers.values())}
    doubtful = [g for g in homes if g not in stated and (g.settled or g.opposed.keys() - stated)]
    if not doubtful:
        return trusts
    groups = list({g: None for group in doubtful for g in (group, *group.opposed)})
    rows = np.array([row for group in groups for row in group.rows])
    starts = np.cumsum([0, *(len(group.rows) for group in groups[:-1])])
    joint = probabilities(np.add.reduceat(draft.scores().by_centres(rows), starts))
    chances, column_of = dict(zip(groups, joint.astype(np.float64), strict=True)), draft.column_of
    for group in doubtful:
        own = chances[group]
        sure = own[column_of[homes[group]]]
        if not group.settled:
            sure = min(
                _chance_apart(own, chances[other], column_of[homes[other]])
                for other in group.opposed.keys() - stated
            )
        trusts[group] = max(round(max(2 * float(sure) - 1, 0) ** 2, 2), _LEAST_TRUST)
    return trusts


def _chance_apart(own: np.ndarray, others: np.ndarray, column: int) -> float:
    """The chance that the other of two documents has the topic in a `column`, given that they differ."""
    return float(others[column] * (1 - own[column]) / max(1 - own @ others, 1e-12))
