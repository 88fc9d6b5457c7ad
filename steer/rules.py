"""Rules: what standing edits demand of every later version."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal

from .corpus.corpus import Curation

Kind = Literal[
    "top",  # the word is among the topic's first `value`
    "rank",  # the word is at place `value` in the topic
    "inherit",  # the merged topic leads with words from `other`, one a line
    "ban",  # the word is not in the topic
    "weight",  # each token of the word counts `value`
    "separate",  # the word and `other` lead no topic together
    "association",  # on the map, the word's association with `other` is `value`
    "spot",  # on the map, the term is pinned at `other` ("x y")
    "pin",  # the topic is the document's main one
    "bar",  # the document has none of the topic
    "link",  # the document and `other` share their main topic
    "apart",  # they do not
    "doubt",  # they are kept apart, but the last answer on them said that they belong together
    "clda_link",  # the same two, as the soft priors of cLDA
    "clda_apart",
    "passage",  # the document's characters `other` ("start:end") belong to the topic
    "spare",  # answers showed that the topic repeats the topic `value`
    "lock",  # the topic keeps its words and their probabilities
    "stop",  # the word is left out
    "add",  # the word or phrase is modelled, whatever the filters say
    "join",  # the word counts as `other`
    "exclude",  # the document is left out, for the reason `other`
]
# Who made a rule about documents, kept in its `value`.
BY_HAND = 0
BY_ANSWER = 1
BY_HAND_ALONE = 2  # with spread=False: the prior does not learn from it
WORD_KINDS: tuple[Kind, ...] = ("top", "rank", "ban", "weight", "separate", "association")
CORPUS_KINDS: tuple[Kind, ...] = ("stop", "add", "join", "exclude")


@dataclass(frozen=True)
class Rule:
    edit: int  # the number of the edit that made it, counted from the first fit
    kind: Kind
    subject: str = ""  # a word or a document id
    topic: int = -1
    other: str = ""
    value: float = 0


def curation_of(rules: Iterable[Rule], locks: Mapping[int, Mapping[str, float]]) -> Curation:
    found: dict[str, list[Rule]] = {kind: [] for kind in CORPUS_KINDS}
    for rule in rules:
        if rule.kind in found:
            found[rule.kind].append(rule)
    gone = [rule.subject for rule in found["stop"] + found["join"]]
    return Curation(
        stopped=frozenset(rule.subject for rule in found["stop"]),
        added=tuple(dict.fromkeys(rule.subject for rule in found["add"])),
        joined=tuple((rule.subject, rule.other) for rule in found["join"]),
        excluded=frozenset(rule.subject for rule in found["exclude"]),
        held=frozenset(word for word in gone if any(lock.get(word) for lock in locks.values())),
    )
