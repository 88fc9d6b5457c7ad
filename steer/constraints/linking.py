"""Stating links and pins, and overriding the earlier ones that they contradict."""

from typing import Literal

from steer.model.rules import (
    CannotLinked,
    DocumentPair,
    ForbiddenTopic,
    MainTopic,
    Maker,
    MustLinked,
    SoftCannotLinked,
    SoftMustLinked,
)
from steer.support.wording import listed, quoted

from .draft import Draft
from .links import paths_from

Method = Literal["spread", "clda"]
KINDS: dict[str, tuple[type[DocumentPair], type[DocumentPair]]] = {
    "spread": (MustLinked, CannotLinked),
    "clda": (SoftMustLinked, SoftCannotLinked),
}


def title(draft: Draft, document: str) -> str:
    collection = draft.corpus.collection
    return quoted(collection.label(collection.row(document), 60))


def between(rule: DocumentPair, left: set[str], right: set[str]) -> bool:
    return (rule.document in left and rule.other in right) or (
        rule.document in right and rule.other in left
    )


def company(draft: Draft, document: str, method: Method = "spread") -> set[str]:
    return set(paths_from(document, draft.rules_of(KINDS[method][0])))


def join(
    draft: Draft, a: str, b: str, method: Method, maker: Maker, keep: str | None = None
) -> None:
    """Must-link two documents, overriding whatever kept them apart.

    `maker` says who asks, and `keep` is the one that stays in its topic, if that is known.
    """
    link, apart = KINDS[method]
    left, right = company(draft, a, method), company(draft, b, method)
    for rule in draft.override(apart, lambda rule: between(rule, left, right))[:1]:
        if {rule.document, rule.other} != {a, b}:
            pair = f"{title(draft, rule.document)} and {title(draft, rule.other)}"
            draft.notes.append(
                f"Through other links this also joins {pair}, which were kept apart."
            )
    draft.require(link(a, b, maker=maker))
    pins = [rule for rule in draft.rules_of(MainTopic) if rule.document in left | right]
    if pins and method == "spread":
        by_hand = [rule for rule in pins if rule.maker != Maker.ANSWER]
        kept = [rule for rule in pins if rule.document == keep]
        _clear_way(draft, left | right, (kept or by_hand or pins)[-1].topic)


def _clear_way(draft: Draft, documents: set[str], topic: int) -> None:
    """Override whatever would keep linked documents out of a topic."""
    draft.override(MainTopic, lambda rule: rule.document in documents and rule.topic != topic)
    draft.override(ForbiddenTopic, lambda rule: rule.document in documents and rule.topic == topic)


def part(
    draft: Draft, a: str, b: str, method: Method, maker: Maker, keep: str | None = None
) -> None:
    """Cannot-link two documents, overriding whatever held them together. The rest is as in `join`."""
    link, apart = KINDS[method]
    while chain := paths_from(a, draft.rules_of(link)).get(b):
        oldest = min(chain, key=lambda rule: (maker == Maker.ANSWER != rule.maker, rule.edit))
        draft.override(link, [oldest].__contains__)
        if len(chain) > 1:
            through = dict.fromkeys(
                n for rule in chain for n in (rule.document, rule.other) if n not in (a, b)
            )
            draft.notes.append(
                f"They were linked through {listed(title(draft, name) for name in through)}, "
                "so the oldest link in that chain was dropped."
            )
    both = company(draft, a), company(draft, b)
    pins = [[rule for rule in draft.rules_of(MainTopic) if rule.document in side] for side in both]
    if method == "spread" and all(pins) and pins[0][-1].topic == pins[1][-1].topic:
        older = min(pins, key=lambda side: (maker == Maker.ANSWER != side[-1].maker, side[-1].edit))
        older = older if keep is None else pins[keep == a]
        draft.override(MainTopic, older.__contains__)
    draft.require(apart(a, b, maker=maker))


def pin(draft: Draft, document: str, topic: int, maker: Maker = Maker.HAND) -> None:
    """Make a topic the main one of a document, and of all that are linked to it."""
    pin_all(draft, [document], topic, maker)


def pin_all(draft: Draft, documents: list[str], topic: int, maker: Maker) -> None:
    """`pin` for many documents, in one pass over the rules."""
    own = set(documents)
    linked = own & {name for rule in draft.rules_of(MustLinked) for name in rule.documents}
    _clear_way(draft, own.union(*(company(draft, name) for name in linked)), topic)
    draft.drop(MainTopic, lambda rule: rule.document in own)
    for document in documents:
        draft.require(MainTopic(document, topic, maker=maker))
