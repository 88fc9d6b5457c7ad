"""Changing the learned prior's columns, as topics are added, merged and removed."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from steer.model.prior import Centre, Example, Prior


def with_centres(prior: Prior, centres: Iterable[Centre]) -> Prior:
    """The prior with more `centres`, numbered after its own."""
    first = max(prior.centres, default=-1) + 1
    return replace(prior, centres={**prior.centres, **dict(enumerate(centres, first))})


def reassigned(prior: Prior, topic: int, heir: int | None) -> Prior:
    """The prior with all that a `topic` has given to its `heir`, or dropped if there is none."""
    centres = {n: centre for n, centre in prior.centres.items() if centre.topic != topic}
    examples = {key: weight for key, weight in prior.examples.items() if key.topic != topic}
    words = {key: weight for key, weight in prior.words.items() if key[1] != topic}
    if heir is not None:
        centres |= {n: c._replace(topic=heir) for n, c in prior.centres.items() if c.topic == topic}
        for example, weight in prior.examples.items():
            if example.topic == topic:
                key = Example(example.row, example.reach, heir)
                examples[key] = _combined(weight, examples.get(key, 0))
        for (word, old), amount in prior.words.items():
            if old == topic:
                words[word, heir] = max(amount, words.get((word, heir), amount))
    examples = {key: weight for key, weight in examples.items() if weight}
    return replace(prior, centres=pruned(centres), examples=examples, words=words)


def _combined(one: int, other: int) -> int:
    """Weights that told two topics apart cancel. One that a split copied to both counts once."""
    return one + other if one * other <= 0 else max(one, other, key=abs)


def pruned(centres: Mapping[int, Centre]) -> dict[int, Centre]:
    """Without the parents that have no child left, or the children that all have one topic."""
    kept = dict(sorted(centres.items()))
    for number in [number for number, centre in reversed(kept.items()) if centre.topic < 0]:
        children = [child for child, centre in kept.items() if centre.parent == number]
        topics = {kept[child].topic for child in children}
        if not children:
            del kept[number]
        elif len(topics) == 1 and min(topics) >= 0:
            kept[number] = kept[number]._replace(topic=min(topics))
            for child in children:
                del kept[child]
    return kept
