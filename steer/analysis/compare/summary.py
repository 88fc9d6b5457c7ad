"""A comparison in plain sentences."""

from collections.abc import Iterable, Iterator

import numpy as np

from steer.model import Model
from steer.support.caching import remembered
from steer.support.wording import counted, listed, quoted, quoted_list

from .documents import NONE, disagreements, moves
from .matching import match_topics, stability, topic_classes, two_fits
from .pairing import Pairing

_MOST = 3  # splits, merges or rewordings that are spelled out
_WORDS = 10
_BLUR = 1e-6  # differences in a probability below this are rounding


@remembered
def sentences(pairing: Pairing) -> tuple[str, ...]:
    a, b = pairing.models
    material = list(_material(pairing))
    if not material and _identical(pairing):
        return tuple(_renamings(pairing)) or (
            "No change: the two models have the same topics, and every document has the same shares of them.",
        )
    old, new = (f"{model.coherences.mean():.2f}" for model in (a, b))
    quality = f"{new} in both" if old == new else f"{old} in A and {new} in B"
    return (
        *notes(pairing),
        *_topics(pairing),
        *_rewordings(pairing),
        *_renamings(pairing),
        *_documents(pairing),
        *material,
        f"Mean coherence is {quality}.",
    )


def notes(pairing: Pairing) -> list[str]:
    """What limits the comparison."""
    found = []
    if not len(pairing.ids):
        found.append("The models have no documents in common, so they are compared by words alone.")
    elif match_topics(pairing).basis == "words":
        found.append(
            "Few texts are exactly the same in both models, so topics are matched by their words."
        )
    if pairing.coincidences:
        found.append(
            f"Documents with the same id but different texts ({pairing.coincidences:,}) "
            "count as different documents."
        )
    return found


def _identical(pairing: Pairing) -> bool:
    (a, b), paired = pairing.models, match_topics(pairing).paired
    if not (len(pairing.ids) and paired.any(0).all() and paired.any(1).all()):
        return False
    columns = paired.argmax(axis=1)
    theta = a.theta[pairing.rows[0]] - b.theta[pairing.rows[1]][:, columns]
    if np.abs(theta).max() > _BLUR:
        return False
    phi = a.phi[:, pairing.words[0]] - b.phi[columns][:, pairing.words[1]]
    return bool(np.abs(phi).max(initial=0) <= _BLUR)


def _named(model: Model, topics: Iterable[int]) -> str:
    return listed((f"{topic} {quoted(model.name(topic)[:60])}" for topic in topics), 4)


def _topics(pairing: Pairing) -> Iterator[str]:
    (a, b), classes = pairing.models, topic_classes(pairing)
    old, new = (classes.loc[side].sort_values("share", ascending=False) for side in "ab")
    matched = int((old["status"] == "matched").sum())
    if matched == len(old) == len(new):
        yield f"Both models have {counted(matched, 'topic')}, and each has its match in the other."
    else:
        verb = "matches" if matched == 1 else "match"
        yield f"A has {counted(len(old), 'topic')} and B has {len(new):,}; {matched or 'none'} {verb} one to one."
    splits, merges = (side["partners"][side["partners"].map(len) > 1] for side in (old, new))
    for topic, parts in splits.iloc[:_MOST].items():
        yield f"Topic {_named(a, [topic])} split into {_named(b, parts)}."
    if len(splits) > _MOST:
        yield f"{counted(len(splits) - _MOST, 'more topic')} split."
    for topic, parts in merges.iloc[:_MOST].items():
        yield f"Topics {_named(a, parts)} merged into {_named(b, [topic])}."
    if len(merges) > _MOST:
        yield f"{counted(len(merges) - _MOST, 'more topic')} came of merging."
    for model, side, fate in ((a, old, "absent from B"), (b, new, "new in B")):
        if len(absent := side.index[side["status"] == "absent"]):
            noun, verb = ("Topic", "is") if len(absent) == 1 else ("Topics", "are")
            yield f"{noun} {_named(model, absent)} {verb} {fate}."
    if two_fits(pairing):
        stable = int(stability(pairing)["stable"].sum())
        yield f"Stable across the two fits: {stable:,} of A’s {counted(len(old), 'topic')}."


def _matches(pairing: Pairing) -> list[tuple[int, int]]:
    old = topic_classes(pairing).loc["a"]
    return [(t, parts[0]) for t, parts in old["partners"][old["status"] == "matched"].items()]


def _rewordings(pairing: Pairing) -> Iterator[str]:
    a, b = pairing.models
    found = []
    for old, new in _matches(pairing):
        before, after = a.top_words(old, _WORDS), b.top_words(new, _WORDS)
        gained, lost = [w for w in after if w not in before], [w for w in before if w not in after]
        news = [f"{v} {quoted_list(w, 3)}" for v, w in (("gained", gained), ("lost", lost)) if w]
        if news:
            found.append(f"The first ten words of topic {_named(a, [old])} {', and '.join(news)}.")
    if len(found) > _MOST:
        found = [f"The first ten words differ in {len(found):,} of the matched topics."]
    yield from found


def _renamings(pairing: Pairing) -> Iterator[str]:
    a, b = pairing.models
    renamed = [
        f"{old} is called {quoted(b.name(new)[:60])}"
        for old, new in _matches(pairing)
        if a.state.names.get(old) != b.state.names.get(new) and a.name(old) != b.name(new)
    ]
    if renamed:
        yield f"In B, topic {listed(renamed, _MOST)}."


def _documents(pairing: Pairing) -> Iterator[str]:
    if not len(pairing.ids):
        return
    moved, total = int(moves(pairing)["moved"].sum()), len(pairing.ids)
    share = f" ({moved / total:.0%})" if moved >= total / 100 else ""
    if moved:
        yield f"{moved:,} of {counted(total, 'document')}{share} changed main topic."
    else:
        tokens = int(disagreements(pairing)["differing"].sum())
        detail = f", though {counted(tokens, 'use')} of a word did" if tokens else ""
        yield f"No document changed main topic{detail}."


def _material(pairing: Pairing) -> Iterator[str]:
    """Differences in what was modelled."""
    if len(pairing.ids):
        table = moves(pairing)
        for own, other in ("ab", "ba"):
            if count := int((table[other] == NONE).sum()):
                yield f"Only {own.upper()} models {counted(count, 'document')}."
    for label, model, common in zip("AB", pairing.models, pairing.words, strict=True):
        counts = model.corpus.word_counts.copy()
        counts[common] = 0
        if count := int(np.count_nonzero(counts)):
            first = [model.corpus.vocabulary[w] for w in np.argsort(-counts)[: min(count, 3)]]
            examples = f"{', such as' if count > 3 else ':'} {quoted_list(first)}"
            yield f"Only {label} has {counted(count, 'word')}{examples}."
    chunks = [model.corpus.collection.settings.chunk for model in pairing.models]
    if chunks[0] != chunks[1]:
        old, new = (f"in pieces of about {size:,} words" if size else "whole" for size in chunks)
        yield f"A reads documents {old}, and B reads them {new}."
