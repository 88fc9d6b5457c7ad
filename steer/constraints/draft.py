"""Draft: the working copy that edits change."""

from collections.abc import Callable, Iterable
from copy import copy
from dataclasses import fields, replace
from typing import TypeAlias, TypeVar

import numpy as np

from steer.learn.prior import Prior
from steer.model.rules import (
    ForbiddenTopic,
    ForbiddenWord,
    InheritedWords,
    Rule,
    TopicRule,
    TwinTopics,
)
from steer.model.state import State
from steer.sampler.counting import move_tokens
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.progress import Progress
from steer.support.sharing import writable
from steer.support.threads import found_in_threads
from steer.support.wording import listed, quoted

# What is never changed in place, or else is copied by the first `move`.
_SHARED = (
    "corpus",
    "space",
    "alpha_offsets",
    "prior",
    "last_scores",
    "assignments",
    "word_counts",
    "document_counts",
)
R = TypeVar("R", bound=Rule)
Kinds: TypeAlias = type[R] | tuple[type[R], ...]


class Blocked(Exception):
    """The edit is understood but cannot be done. The model stays as it was, and says why."""


class Draft(State):
    """A State that can be changed, with a record of what one edit did to it."""

    prior: Prior  # one of format 2 is upgraded before any edit runs

    def __init__(
        self, state: State, progress: Progress, workers: int | None, unused_topic: int
    ) -> None:
        state.freeze()
        if state.learns:
            state.scores()  # so that it keeps them, and this draft can start from them
        values = {field.name: getattr(state, field.name) for field in fields(State)}
        super().__init__(**{name: v if name in _SHARED else copy(v) for name, v in values.items()})
        self.edits_made += 1
        self._by_kinds: dict[tuple[type, ...], list] = {}  # emptied whenever the rules change
        self.progress, self.workers = progress, workers
        self.unused_topic = unused_topic  # the first id that no branch of the history has used
        # Seeded by the place in the history, so that replaying the edits repeats every draw.
        self.random = np.random.default_rng([self.seed, self.edits_made])
        self.named: set[int] = set()  # topics that the edit is about
        self.divided: set[int] = set()  # topics that it splits
        self.new_topics: list[int] = []
        self.notes: list[str] = []
        self.twins: list[list[int]] = []  # topics that an answer shows may be one
        self.strays: list[str] = []  # documents for which it shows that a topic may be missing
        self.honoured = True
        self.newcomers: set[int] = set()  # rows of documents that go wherever they are linked
        self.refit: set[int] = set()  # topics whose centres should follow their documents again
        self.supplied: set[str] = set()  # raised words that have been given tokens
        # A document follows the edit if it moves to a topic of the first set, or from one of the second.
        self.towards: set[int] = set()
        self.away: set[int] = set()
        # Each document's best-scored topic when its tokens last followed the prior.
        self.followed = self.best_topics.copy() if self.learns else np.empty(0, np.int16)
        self.overridden: set[int] = set()  # numbers of earlier edits

    def finished(self) -> State:
        return State(**{field.name: getattr(self, field.name) for field in fields(State)})

    def snapshot(self) -> State:
        """The state as it is now, which later changes to the draft leave alone."""
        return Draft(self.finished(), self.progress, self.workers, self.unused_topic).finished()

    def fall_short(self, reason: str) -> None:
        self.honoured = False
        if reason not in self.notes:
            self.notes.append(reason)

    # Rules

    def rules_of(self, *kinds: type[R]) -> list[R]:
        """As for any State. An edit asks hundreds of times, so the answers are kept."""
        if kinds not in self._by_kinds:
            self._by_kinds[kinds] = super().rules_of(*kinds)
        return list(self._by_kinds[kinds])

    def require(self, rule: Rule) -> None:
        """Add a rule. It belongs to this edit unless it names another."""
        self.rules[self.rules_made] = replace(rule, edit=rule.edit or self.edits_made)
        self.rules_made += 1
        self._by_kinds.clear()

    def drop(self, kinds: Kinds[R], test: Callable[[R], bool]) -> list[R]:
        """Remove, without comment, the rules of some `kinds` that pass a `test`. Returns them."""
        found = {
            n: rule for n, rule in self.rules.items() if isinstance(rule, kinds) and test(rule)
        }
        for serial in found:
            del self.rules[serial]
            self._by_kinds.clear()
        return list(found.values())

    def override(self, kinds: Kinds[R], test: Callable[[R], bool]) -> list[R]:
        """Like `drop`, for rules that this edit contradicts. The Change will name their edits."""
        dropped = self.drop(kinds, test)
        self.overridden |= {rule.edit for rule in dropped} - {self.edits_made}
        return dropped

    def rewrite(self, change: Callable[[Rule], Rule]) -> None:
        self.rules = {serial: change(rule) for serial, rule in self.rules.items()}
        self._by_kinds.clear()

    # Topics

    def about(self, *topics: int) -> None:
        """Check that topics exist, and record that the edit concerns them."""
        for topic in topics:
            self.column(topic)
        self.named.update(topics)

    def changing(self, *topics: int) -> None:
        """Like `about`, for an edit that would change the topics' words."""
        self.about(*topics)
        locked = [self.called(topic) for topic in topics if topic in self.locks]
        if locked:
            verb, it = ("is", "it") if len(locked) == 1 else ("are", "them")
            raise Blocked(f"{listed(locked)} {verb} locked. Unlock {it} first.")
        # A merged topic keeps to its parents' words only until the person reshapes it.
        self.drop(InheritedWords, lambda rule: rule.topic in topics)

    def called(self, topic: int) -> str:
        return quoted(self.name(topic))

    def unlocked(self, but: Iterable[int] = ()) -> list[int]:
        closed = {*self.locks, *but}
        return [topic for topic in self.topic_ids if topic not in closed]

    def add_topic(self, alpha: float) -> int:
        if len(self.topic_ids) >= limits.MOST_TOPICS or self.next_topic > limits.MOST_TOPIC_ID:
            raise SteerError(
                f"A model can have {limits.MOST_TOPICS:,} topics at once, and a project "
                f"{limits.MOST_TOPIC_ID:,} in its whole history. Merge some, or start a new project."
            )
        topic = self.next_topic
        self.next_topic += 1
        self.topic_ids.append(topic)
        self.alpha = np.append(self.alpha, alpha)
        self.word_counts = np.pad(self.word_counts, ((0, 0), (0, 1)))
        self.document_counts = np.pad(self.document_counts, ((0, 0), (0, 1)))
        self.topic_counts = np.append(self.topic_counts, 0)
        self.new_topics.append(topic)
        self.named.add(topic)
        return topic

    def remove_topic(self, topic: int) -> None:
        """Remove a topic, and every rule about it. Any tokens that it has become unassigned."""
        self.move(self.tokens_under([topic]), -1)
        column = self.column(topic)
        self.topic_ids.remove(topic)
        self.alpha = np.delete(self.alpha, column)
        self.word_counts = np.ascontiguousarray(np.delete(self.word_counts, column, axis=1))
        self.document_counts = np.ascontiguousarray(np.delete(self.document_counts, column, axis=1))
        self.topic_counts = np.delete(self.topic_counts, column)
        self.names.pop(topic, None)
        self.beta_offsets = {
            key: offset for key, offset in self.beta_offsets.items() if key[1] != topic
        }
        self.alpha_offsets = self.alpha_offsets.only(self.alpha_offsets.topics != topic)
        self.prior = self.prior.reassigned(topic, None)
        self.drop((ForbiddenWord, ForbiddenTopic), lambda rule: rule.topic == topic)
        self.drop(TwinTopics, lambda rule: topic in (rule.topic, rule.other))
        self.override(TopicRule, lambda rule: rule.topic == topic)

    def absorb(self, topic: int, keeper: int) -> None:
        """Hand all that a `topic` has to the `keeper`: tokens, rules, and its part of every prior."""

        def repointed(rule: Rule) -> Rule:
            if isinstance(rule, TwinTopics) and rule.other == topic:
                return replace(rule, other=keeper)
            about = isinstance(rule, TopicRule) and rule.topic == topic
            return replace(rule, topic=keeper) if about else rule  # type: ignore[call-arg]

        self.move(self.tokens_under([topic]), keeper)
        own = self.alpha_offsets.topics == topic
        moved = self.alpha_offsets.only(own & (self.alpha_offsets.values > 0))
        self.alpha_offsets = self.alpha_offsets.only(~own).put(
            moved.rows, keeper, moved.values, moved.owners
        )
        self.prior = self.prior.reassigned(topic, keeper)
        self.followed = np.where(self.followed == topic, np.int16(keeper), self.followed)
        self.rewrite(repointed)
        self.drop(TwinTopics, lambda rule: rule.topic == rule.other)

    # Tokens

    def tokens_under(self, topics: Iterable[int], among: np.ndarray | None = None) -> np.ndarray:
        """The tokens assigned to some topics."""
        wanted = np.zeros(self.next_topic + 1, bool)
        wanted[list(topics)] = True
        if among is not None:
            if wanted[self.topic_ids].all() and self.topic_counts.sum() == len(self.assignments):
                return among
            inside = wanted.take(self.assignments[among])
            return among if inside.all() else among[inside]
        assignments = self.assignments
        if wanted.sum() == 1:
            topic = np.int16(wanted.argmax())
            return found_in_threads(lambda part: assignments[part] == topic, len(assignments))
        return found_in_threads(lambda part: wanted[assignments[part]], len(assignments))

    def move(self, tokens: np.ndarray, topics: np.ndarray | int) -> None:
        """Assign tokens to topics, keeping the counts in step. Topic -1 is "unassigned"."""
        new = np.empty(len(tokens), np.int16)
        new[:] = topics
        changed = np.flatnonzero(self.assignments.take(tokens) != new)
        if not len(changed):
            return
        tokens, new = tokens[changed], new[changed]
        self.assignments = writable(self.assignments, tokens)
        self._move_counts(tokens, new)
        self.assignments[tokens] = new

    def uncount(self, tokens: np.ndarray) -> None:
        """Take tokens out of the counts, before they are taken out of the corpus."""
        self._move_counts(tokens, np.full(len(tokens), -1))

    def _move_counts(self, tokens: np.ndarray, topics: np.ndarray) -> None:
        words, rows = self.corpus.words[tokens], self.corpus.documents_of(tokens)
        self.word_counts = writable(self.word_counts, words)
        self.document_counts = writable(self.document_counts, rows)
        old, new = (self.column_of.take(side) for side in (self.assignments[tokens], topics))
        move_tokens(
            words, rows, old, new, self.word_counts, self.document_counts, self.topic_counts
        )
