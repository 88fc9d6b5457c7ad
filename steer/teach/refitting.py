"""The same edits on a fit from another seed, as far as they have a meaning there."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from steer.corpus.space import relearned
from steer.edits import Edit, LabelDocuments, Lift, Merge, Refit
from steer.edits.update import update
from steer.model import Model
from steer.model.fitting import fit
from steer.store.versions import Versions
from steer.support.errors import SteerError
from steer.support.progress import Progress, within

_ALIKE = 0.5  # Dice overlap, from which an edit on one topic is taken to hold for the other
_COSMETIC = ("Rename", "PinTerm")


@dataclass(frozen=True)
class Refitted:
    model: Model
    carried: int  # edits
    dropped: int


def refitted(
    versions: Versions,
    version: int,
    seed: int,
    codebook: Mapping[str, str] | None,
    progress: Progress,
) -> Refitted:
    """Fit afresh with a `seed`, and repeat the edits that led from the last fit to a `version`.

    An edit that names a topic goes to that topic's counterpart, and is dropped if there is none.
    `codebook` is the one with which the project began, if any.
    """
    path = versions.path(version)
    start = max(
        at for at, step in enumerate(path) if not at or '"Refit"' in versions.field(step, "kinds")
    )
    base, fitting = versions.model(path[start]), within(progress, 0, 0.6)
    if codebook and not start:
        space = relearned(base.state.space, base.corpus, seed, None, None)
        model = fit(
            base.corpus,
            len(base.topic_ids),
            codebook=codebook,
            seed=seed,
            space=space,
            progress=fitting,
        )
    else:
        model = update(base, [Refit(len(base.topic_ids), seed)], progress=fitting).after
    partners, numbers, made = _partners(base, model), dict[int, int](), base.state.edits_made
    carried = dropped = 0
    for done, step in enumerate(path[start + 1 :]):
        progress("Repeating your edits", 0.6 + 0.4 * done / (len(path) - start))
        recorded = versions.edits(step)
        for data in recorded:
            made += 1
            if data["edit"] in _COSMETIC:
                continue
            try:
                change = update(model, [_translated(data, partners, numbers)])
            except (KeyError, SteerError):  # it names a topic, word or edit that this fit lacks
                dropped += 1
                continue
            model, carried = change.after, carried + 1
            numbers[made] = model.state.edits_made
            if data["edit"] == "CreateTopic" and change.new_topics:
                partners[data["first_id"]] = change.new_topics[0]
        if any(data["edit"] in ("Split", "Merge", "PromoteSubtopic") for data in recorded):
            partners = _partners(versions.model(step), model)
    return Refitted(model, carried, dropped)


def _partners(old: Model, new: Model) -> dict[int, int]:
    """Each topic's counterpart, where the two have most of their documents in common."""
    count = min(len(old.theta), len(new.theta))
    crossed = pd.crosstab(old.main_topics[:count], new.main_topics[:count]).drop(
        index=-1, columns=-1, errors="ignore"
    )
    shared = crossed.to_numpy()
    overlap = 2 * shared / np.add.outer(shared.sum(axis=1), shared.sum(axis=0))
    best = (overlap == overlap.max(axis=0)) & (overlap == overlap.max(axis=1, keepdims=True))
    return {
        int(crossed.index[a]): int(crossed.columns[b])
        for a, b in np.argwhere(best & (overlap >= _ALIKE))
    }


def _translated(
    data: dict[str, Any], partners: Mapping[int, int], numbers: Mapping[int, int]
) -> Edit:
    """A recorded edit in another fit's terms. It raises KeyError if there are none for it."""
    if data["edit"] == "PromoteSubtopic":
        raise KeyError(data["subtopic"])  # subtopics are numbered anew in every fit
    edit = Edit.from_dict({name: value for name, value in data.items() if name != "first_id"})
    if isinstance(edit, Lift):
        return Lift(numbers[edit.number])
    if isinstance(edit, Merge):
        return Merge([partners[topic] for topic in edit.topics if topic in partners])
    if isinstance(edit, LabelDocuments):
        return replace(edit, labels={name: partners[t] for name, t in edit.labels if t in partners})
    named = [name for name in ("topic", "source", "target") if isinstance(data.get(name), int)]
    return replace(edit, **{name: partners[data[name]] for name in named})
