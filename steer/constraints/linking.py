"""Stating links and pins, and overriding the earlier ones that they contradict."""

from typing import Literal

from ..rules import BY_ANSWER, BY_HAND, Kind, Rule
from ..wording import listed, quoted
from .draft import Draft
from .links import paths_from

Method = Literal["spread", "clda"]
KINDS: dict[str, tuple[Kind, Kind]] = {
    "spread": ("link", "apart"),
    "clda": ("clda_link", "clda_apart"),
}


def title(draft: Draft, document: str) -> str:
    collection = draft.corpus.collection
    label = collection.label(collection.row(document))
    return quoted(label if len(label) <= 60 else label[:59] + "…")


def between(rule: Rule, left: set[str], right: set[str]) -> bool:
    return (rule.subject in left and rule.other in right) or (
        rule.subject in right and rule.other in left
    )


def company(draft: Draft, document: str, method: Method = "spread") -> set[str]:
    return set(paths_from(document, draft.rules_of(KINDS[method][0])))


def join(draft: Draft, a: str, b: str, method: Method, maker: int) -> None:
    """Must-link two documents, overriding whatever kept them apart. `maker` says who asks."""
    link, apart = KINDS[method]
    left, right = company(draft, a, method), company(draft, b, method)
    for rule in draft.override(lambda rule: rule.kind == apart and between(rule, left, right))[:1]:
        if {rule.subject, rule.other} != {a, b}:
            pair = f"{title(draft, rule.subject)} and {title(draft, rule.other)}"
            draft.notes.append(
                f"Through other links this also joins {pair}, which were kept apart."
            )
    draft.require(link, a, other=b, value=maker)
    pins = [rule for rule in draft.rules_of("pin") if rule.subject in left | right]
    if pins and method == "spread":
        by_hand = [rule for rule in pins if rule.value != BY_ANSWER]
        _clear_way(draft, left | right, (by_hand or pins)[-1].topic)


def _clear_way(draft: Draft, documents: set[str], topic: int) -> None:
    """Override whatever would keep linked documents out of a topic."""
    draft.override(
        lambda rule: (
            rule.subject in documents
            and (
                (rule.kind == "pin" and rule.topic != topic)
                or (rule.kind == "bar" and rule.topic == topic)
            )
        )
    )


def part(draft: Draft, a: str, b: str, method: Method, maker: int) -> None:
    """Cannot-link two documents, overriding whatever held them together. `maker` says who asks."""
    link, apart = KINDS[method]
    while chain := paths_from(a, draft.rules_of(link)).get(b):
        oldest = min(chain, key=lambda rule: (maker == BY_ANSWER != rule.value, rule.edit))
        draft.override([oldest].__contains__)
        if len(chain) > 1:
            through = dict.fromkeys(
                n for rule in chain for n in (rule.subject, rule.other) if n not in (a, b)
            )
            draft.notes.append(
                f"They were linked through {listed(title(draft, name) for name in through)}, "
                "so the oldest link in that chain was dropped."
            )
    both = company(draft, a), company(draft, b)
    pins = [[rule for rule in draft.rules_of("pin") if rule.subject in side] for side in both]
    if method == "spread" and all(pins) and pins[0][-1].topic == pins[1][-1].topic:
        older = min(pins, key=lambda side: (maker == BY_ANSWER != side[-1].value, side[-1].edit))
        draft.override(older.__contains__)
    draft.require(apart, a, other=b, value=maker)


def pin(draft: Draft, document: str, topic: int, maker: int = BY_HAND) -> None:
    """Make a topic the main one of a document, and of all that are linked to it."""
    _clear_way(draft, company(draft, document), topic)
    draft.drop(lambda rule: rule.kind == "pin" and rule.subject == document)
    draft.require("pin", document, topic, value=maker)
