"""The link graph: the links that were stated, and all that follows from them."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from scipy.cluster.hierarchy import DisjointSet

from ..corpus.corpus import Corpus
from ..rules import Kind, Rule
from ..state import State

DOCUMENT_KINDS: tuple[Kind, ...] = ("link", "apart", "pin", "bar")


@dataclass(eq=False)
class Group:
    """Documents that must-links join, directly or through others."""

    rows: list[int]
    edit: int  # the newest edit that binds it
    pin: Rule | None = None
    barred: set[int] = field(default_factory=set)  # topics
    opposed: dict["Group", list[Rule]] = field(default_factory=dict)  # by these cannot-links
    makers: dict[int, set[int]] = field(default_factory=dict)  # by row: who made its rules

    @property
    def settled(self) -> bool:
        """Whether its rules say which topic it has, and not only which it lacks."""
        return self.pin is not None or len(self.rows) > 1


_LAST: WeakKeyDictionary[Corpus, tuple[list[Rule], dict[int, Group]]] = WeakKeyDictionary()


def groups_of(state: State, *, clda: bool = False) -> dict[int, Group]:
    """By row, the group of each modelled document that a rule names. It must not be changed."""
    rules = state.rules_of("clda_link", "clda_apart") if clda else state.rules_of(*DOCUMENT_KINDS)
    if not rules:
        return {}
    # An edit asks many times, and mostly of the same rules.
    last = _LAST.get(state.corpus)
    if last is None or last[0] != rules:
        last = _LAST[state.corpus] = rules, _groups(state, rules)
    return last[1]


def _groups(state: State, rules: list[Rule]) -> dict[int, Group]:
    names = list({name: None for rule in rules for name in _named(rule)})
    found = state.corpus.ids.get_indexer(names).tolist()
    row_of = {
        name: row for name, row in zip(names, found, strict=True) if state.corpus.lengths[row]
    }
    rules = [rule for rule in rules if all(name in row_of for name in _named(rule))]
    groups = {
        row_of[name]: Group([row_of[name]], rule.edit) for rule in rules for name in _named(rule)
    }
    for rule in rules:
        if rule.kind.endswith("link"):
            pair = groups[row_of[rule.subject]], groups[row_of[rule.other]]
            small, large = sorted(pair, key=lambda group: len(group.rows))
            if small is not large:
                large.rows += small.rows
                large.edit = max(large.edit, small.edit)
                groups.update(dict.fromkeys(small.rows, large))
    for rule in rules:
        for name in _named(rule):
            groups[row_of[name]].makers.setdefault(row_of[name], set()).add(int(rule.value))
        group = groups[row_of[rule.subject]]
        if rule.kind == "pin":
            group.pin = rule
        elif rule.kind == "bar":
            group.barred.add(rule.topic)
        elif rule.kind.endswith("apart"):
            other = groups[row_of[rule.other]]
            group.opposed.setdefault(other, []).append(rule)
            other.opposed.setdefault(group, []).append(rule)
    return groups


def distinct(groups: dict[int, Group]) -> list[Group]:
    return list(dict.fromkeys(groups.values()))


def twin_classes(state: State) -> np.ndarray:
    """For each topic's column, a column that all topics share which answers have shown to be one."""
    column_of, sets = state.column_of, DisjointSet(range(len(state.topic_ids)))
    for rule in state.rules_of("spare"):
        if rule.value in state.topic_ids:
            sets.merge(int(column_of[rule.topic]), int(column_of[int(rule.value)]))
    return np.array([sets[column] for column in range(len(state.topic_ids))])


def _named(rule: Rule) -> tuple[str, ...]:
    return (rule.subject,) if rule.kind in ("pin", "bar") else (rule.subject, rule.other)


def paths_from(start: str, links: Iterable[Rule]) -> dict[str, list[Rule]]:
    """Each document that must-links reach from `start`, with the shortest chain that does."""
    around: dict[str, list[tuple[str, Rule]]] = {}
    for rule in links:
        around.setdefault(rule.subject, []).append((rule.other, rule))
        around.setdefault(rule.other, []).append((rule.subject, rule))
    paths: dict[str, list[Rule]] = {start: []}
    queue = deque([start])
    while queue:
        here = queue.popleft()
        for there, rule in around.get(here, []):
            if there not in paths:
                paths[there] = [*paths[here], rule]
                queue.append(there)
    return paths
