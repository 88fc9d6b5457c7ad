"""The link graph: the links that were stated, and all that follows from them."""

from collections import deque
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np

from steer.corpus.corpus import Corpus
from steer.model.rules import (
    BINDING,
    SOFT,
    CannotLinked,
    DocumentPair,
    DocumentRule,
    ForbiddenTopic,
    MainTopic,
    Maker,
    MustLinked,
    SoftCannotLinked,
    SoftMustLinked,
    TwinTopics,
)
from steer.model.state import State
from steer.support.caching import remembered


@dataclass(eq=False)
class Group:
    """Documents that must-links join, directly or through others."""

    rows: list[int]
    edit: int  # the newest edit that binds it
    pin: MainTopic | None = None
    forbidden: set[int] = field(default_factory=set)  # topics
    opposed: dict["Group", list[DocumentPair]] = field(
        default_factory=dict
    )  # by these cannot-links
    makers: dict[int, set[Maker]] = field(default_factory=dict)  # by row: who made its rules
    edits: dict[int, int] = field(default_factory=dict)  # by row: the newest edit that names it

    @property
    def settled(self) -> bool:
        """Whether its rules say which topic it has, and not only which it lacks."""
        return self.pin is not None or len(self.rows) > 1


def groups_of(state: State, *, clda: bool = False) -> dict[int, Group]:
    """By row, the group of each modelled document that a rule names. It must not be changed."""
    rules: list[DocumentRule] = [*state.rules_of(*SOFT)] if clda else state.rules_of(*BINDING)
    return _groups(state.corpus, rules) if rules else {}


@remembered(most=2, key=lambda rules: tuple(map(id, rules)))  # an edit asks many times
def _groups(corpus: Corpus, rules: list[DocumentRule]) -> dict[int, Group]:
    names = list({name: None for rule in rules for name in rule.documents})
    found = corpus.ids.get_indexer(names).tolist()
    row_of = {name: row for name, row in zip(names, found, strict=True) if corpus.lengths[row]}
    rules = [rule for rule in rules if all(name in row_of for name in rule.documents)]
    groups = {
        row_of[name]: Group([row_of[name]], rule.edit) for rule in rules for name in rule.documents
    }
    for rule in rules:
        if isinstance(rule, MustLinked | SoftMustLinked):
            pair = groups[row_of[rule.document]], groups[row_of[rule.other]]
            small, large = sorted(pair, key=lambda group: len(group.rows))
            if small is not large:
                large.rows += small.rows
                large.edit = max(large.edit, small.edit)
                groups.update(dict.fromkeys(small.rows, large))
    for rule in rules:
        for name in rule.documents:
            own, row = groups[row_of[name]], row_of[name]
            own.makers.setdefault(row, set()).add(rule.maker)
            own.edits[row] = max(own.edits.get(row, 0), rule.edit)
        group = groups[row_of[rule.document]]
        if isinstance(rule, MainTopic):
            group.pin = rule
        elif isinstance(rule, ForbiddenTopic):
            group.forbidden.add(rule.topic)
        elif isinstance(rule, CannotLinked | SoftCannotLinked):
            other = groups[row_of[rule.other]]
            group.opposed.setdefault(other, []).append(rule)
            other.opposed.setdefault(group, []).append(rule)
    return groups


def distinct(groups: dict[int, Group]) -> list[Group]:
    return list(dict.fromkeys(groups.values()))


def twin_classes(state: State) -> np.ndarray:
    """For each topic's column, a column that all topics share which answers have shown to be one."""
    column_of, classes = state.column_of, np.arange(len(state.topic_ids))
    for rule in state.rules_of(TwinTopics):
        if rule.other in state.topic_ids:
            classes[classes == classes[column_of[rule.other]]] = classes[column_of[rule.topic]]
    return classes


def paths_from(start: str, links: Iterable[DocumentPair]) -> dict[str, list[DocumentPair]]:
    """Each document that must-links reach from `start`, with the shortest chain that does."""
    around: dict[str, list[tuple[str, DocumentPair]]] = {}
    for rule in links:
        around.setdefault(rule.document, []).append((rule.other, rule))
        around.setdefault(rule.other, []).append((rule.document, rule))
    paths: dict[str, list[DocumentPair]] = {start: []}
    queue = deque([start])
    while queue:
        here = queue.popleft()
        for there, rule in around.get(here, []):
            if there not in paths:
                paths[there] = [*paths[here], rule]
                queue.append(there)
    return paths
