"""What a label that was given under one version means under another."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from steer.store.versions import Versions

NONE = -1  # the label "no topic fits"


class Meaning(NamedTuple):
    topics: frozenset[int]  # the label is one of these; empty if nothing is known
    unseen: frozenset[int] = frozenset()  # topics made from nothing since, which were not on offer


class Lineage:
    """Follows labels through the merges and splits in a project's `versions`."""

    def __init__(self, versions: Versions) -> None:
        self._versions = versions
        # A version never changes, so neither do these.
        self._steps = lru_cache(10_000)(self._read_steps)
        self._path = lru_cache(256)(versions.path)
        self.meaning = lru_cache(100_000)(self._follow)

    def _follow(self, topic: int, given: int, wanted: int) -> Meaning:
        """The label `topic`, which was `given` under one version, under the `wanted` one."""
        up, down = self._path(given), self._path(wanted)
        shared = len(set(up) & set(down))
        topics, unseen = {topic}, set[int]()
        steps = [(new, old) for v in reversed(up[shared:]) for old, new in reversed(self._steps(v))]
        for old, new in [
            *steps,
            *(step for version in down[shared:] for step in self._steps(version)),
        ]:
            if old and not new and topics & old:
                # Undoing a topic's creation leaves its documents with none that fits.
                topics = (topics - old) | {NONE} if (old, new) in steps and len(old) == 1 else set()
            elif topics & old:
                topics = (topics - old) | new
            unseen = (unseen - old) | (new if old <= unseen else set())
        return Meaning(frozenset(topics), frozenset(unseen))

    def _read_steps(self, version: int) -> list[tuple[frozenset[int], frozenset[int]]]:
        """Each change of topics that a `version` made: some old ones, and those that they became."""
        before, after = (
            set(self._versions.topic_ids(v))
            for v in (self._versions.field(version, "parent"), version)
        )
        return (
            []
            if before == after
            else [(frozenset(a), frozenset(b)) for a, b in self._changes(version, before, after)]
        )

    def _changes(
        self, version: int, topics: set[int], after: set[int]
    ) -> Iterator[tuple[set[int], set[int]]]:
        for edit in self._versions.edits(version):
            kind, first = edit["edit"], edit.get("first_id", 0)
            if kind == "Merge" and not after & set(edit["topics"][1:]):
                step = set(edit["topics"]), {edit["topics"][0]}
            elif kind == "Split":
                step = (
                    {edit["topic"]},
                    {edit["topic"], *range(first, first + edit.get("parts", 2) - 1)},
                )
            elif kind == "PromoteSubtopic":
                whole = int(edit["subtopic"].split(".")[0])
                step = {whole}, {whole, first}
            elif kind == "CreateTopic":
                step = set(), {first}
            elif kind == "DeleteTopic" and edit["topic"] not in after:
                step = {edit["topic"]}, set()
            elif kind == "Refit":
                yield {*topics, NONE}, set()
                step = set(), {*range(first, first + edit["topics"]), NONE}
                topics = set()
            else:
                continue
            topics = (topics - step[0]) | step[1]
            yield step
