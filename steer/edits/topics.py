"""Edits on topics."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ..errors import SteerError
from ..state import largest_first
from ..teach.pool import distinct, groups_of
from ..wording import counted, listed, quoted_list
from .base import Blocked, Edit
from .dividing import divide, gather
from .document_priors import settle_documents
from .documents import modelled_row, pin
from .draft import Draft
from .sweeps import attract, place, resample
from .vocabulary import resolve
from .word_priors import INHERITED, feature, settle_words
from .words import SEEDS_WITHIN, transfer

_MOST_PARTS = 20
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Merge(Edit):
    """Make several topics one. The first keeps its id."""

    topics: Sequence[int]

    def check(self) -> None:
        if len(self.topics) < 2:
            raise SteerError("Merge needs at least two different topics.")

    def run(self, draft: Draft) -> str:
        draft.changing(*self.topics)
        keeper, *others = self.topics
        names = listed(map(draft.called, self.topics))
        leading = [largest_first(row, INHERITED) for row in draft.probabilities(list(self.topics))]
        words = dict.fromkeys(draft.corpus.vocabulary[word] for word in np.concatenate(leading))
        self._reconcile(draft)
        draft.require("inherit", topic=keeper, other="\n".join(words))
        moved = draft.leans.only(np.isin(draft.leans.topics, others) & (draft.leans.values > 0))
        draft.leans = draft.leans.put(moved.rows, keeper, moved.values, moved.owners)
        for topic in others:
            draft.move(draft.tokens_under([topic]), keeper)
            draft.alpha[draft.column(keeper)] += draft.alpha[draft.column(topic)]
            if topic in draft.names:
                draft.names.setdefault(keeper, draft.names[topic])
            draft.repoint(topic, keeper)
            draft.remove_topic(topic)
        return f"Merged {names}"

    def _reconcile(self, draft: Draft) -> None:
        """Override the rules that only made sense while the topics were several."""
        topics, main = set(self.topics), draft.main_topics()
        for group in distinct(groups_of(draft)):
            for other, rules in group.opposed.items():
                if {main[group.rows[0]], main[other.rows[0]]} <= topics:
                    draft.override(rules.__contains__)
        draft.drop(lambda rule: rule.kind == "spare" and rule.topic in topics)
        kept_out = {(rule.kind, rule.subject, rule.topic) for rule in draft.rules_of("ban", "bar")}

        def welcome_in_another(kind: str, subject: str) -> bool:
            if kind == "ban":
                index, table = draft.corpus.word_index.get(subject), draft.word_counts
            else:
                index, table = draft.corpus.collection.row(subject), draft.document_counts
            others = [topic for topic in topics if (kind, subject, topic) not in kept_out]
            wanted = any(
                r.subject == subject and r.topic in others
                for r in draft.rules_of("top", "rank", "pin")
            )
            held = (
                0
                if index is None
                else table[index, draft.column_of[others]].sum() / table[index].sum().clip(1)
            )
            return bool(wanted or held > 0.25)

        draft.override(
            lambda rule: (
                rule.kind in ("ban", "bar")
                and rule.topic in topics
                and welcome_in_another(rule.kind, rule.subject)
            )
        )
        draft.leans = draft.leans.only(
            ~(np.isin(draft.leans.topics, list(topics)) & (draft.leans.values < 0))
        )


@dataclass(frozen=True)
class Split(Edit):
    """Divide a topic. `words` go to the new topic; without them the division is found."""

    topic: int
    words: Sequence[str] | None = None
    parts: int = 2
    _: KW_ONLY
    first_id: int | None = None  # recorded when applied, so that a replay gives the same ids

    def check(self) -> None:
        if not 2 <= self.parts <= _MOST_PARTS:
            raise SteerError(
                f"A topic can be split into 2 to {_MOST_PARTS} parts, not {self.parts}."
            )

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        name = draft.called(self.topic)
        words = list(dict.fromkeys(resolve(draft, word) for word in self.words or ()))
        tokens = draft.tokens_under([self.topic])
        if len(np.unique(draft.corpus.chunks[tokens])) < self.parts:
            raise Blocked(f"{name} is in too few documents to be split into {self.parts}.")
        groups = divide(
            draft, tokens, self.parts, [draft.corpus.word_index[word] for word in words]
        )
        column, whole = draft.column(self.topic), draft.alpha[draft.column(self.topic)]
        shares = np.maximum(np.bincount(groups, minlength=self.parts) / len(groups), 0.05)
        draft.alpha[column] = whole * shares[0]
        halves = [self.topic, *(draft.add_topic(whole * share) for share in shares[1:])]
        draft.move(tokens, np.array(halves)[groups])
        hand_down(draft, halves)
        for word in words:
            feature(draft, word, halves[1], SEEDS_WITHIN)
            for other in (half for half in halves if half != halves[1]):
                transfer(draft, word, other, halves[1])
        settle_words(draft)
        resample(draft, tokens, halves)
        if not all(draft.word_counts[:, draft.column(half)].any() for half in halves):
            draft.fall_short("Its documents are too alike to divide, so one part is empty.")
        return f"Split {name} into {listed(map(draft.called, halves))}"


def hand_down(draft: Draft, halves: list[int]) -> None:
    """What was kept out of the whole stays out of each part, and leans follow their tokens."""
    for rule in draft.rules_of("ban", "bar"):
        if rule.topic == halves[0]:
            for half in halves[1:]:
                draft.add_rule(type(rule)(rule.edit, rule.kind, rule.subject, half))
    leans = draft.leans
    mine = (
        (leans.topics == halves[0])
        & (leans.values > 0)
        & ~np.isin(leans.rows, list(groups_of(draft)))
    )
    moved = leans.only(mine)
    best = draft.document_counts[moved.rows][:, draft.column_of[halves]].argmax(axis=1)
    draft.leans = leans.only(~mine).put(
        moved.rows, np.array(halves)[best], moved.values, moved.owners
    )


@dataclass(frozen=True)
class CreateTopic(Edit):
    """Start a topic from seed words or phrases, from documents, or from both."""

    words: Sequence[str] = ()
    _: KW_ONLY
    documents: Sequence[str] = ()
    first_id: int | None = None

    def check(self) -> None:
        if not self.words and not self.documents:
            raise SteerError("A new topic needs at least one word or document to start from.")

    def run(self, draft: Draft) -> str:
        words = list(dict.fromkeys(resolve(draft, word) for word in self.words))
        rows = [modelled_row(draft, document) for document in self.documents]
        before = draft.main_topics()
        draft.about(*before[rows].tolist())
        tokens, first = gather(draft, [draft.corpus.word_index[word] for word in words], rows)
        topic = draft.add_topic(float(np.median(draft.alpha)) / 2)
        for word in words:
            feature(draft, word, topic, SEEDS_WITHIN)
        attract(draft, tokens, topic, 10, first=first)
        for document in self.documents:
            pin(draft, document, topic)
        settle_documents(draft)
        sources = [quoted_list(words)] * bool(words) + [counted(len(rows), "document")] * bool(rows)
        return f"Created a topic from {listed(sources)}"


@dataclass(frozen=True)
class DeleteTopic(Edit):
    """Remove a topic. Its tokens go to the topics that suit them best."""

    topic: int

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        name, heirs = draft.called(self.topic), draft.unlocked(but=[self.topic])
        if not heirs:
            raise Blocked(
                f"{name} is the last unlocked topic, so its words would have nowhere to go."
            )
        tokens = draft.tokens_under([self.topic])
        draft.remove_topic(self.topic)
        place(draft, tokens, heirs, 3)
        return f"Deleted {name}"


@dataclass(frozen=True)
class Rename(Edit):
    """Name a topic. An empty name goes back to three of its words."""

    topic: int
    name: str

    def check(self) -> None:
        if len(self.name) > _LONGEST_NAME:
            raise SteerError(
                f"A name can have {_LONGEST_NAME} characters, and this has {len(self.name):,}."
            )

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        old = draft.called(self.topic)
        draft.names.pop(self.topic, None)
        if self.name.strip():
            draft.names[self.topic] = self.name.strip()
        return f"Renamed {old} to {draft.called(self.topic)}"


@dataclass(frozen=True)
class Lock(Edit):
    """Keep a topic's words and their probabilities through every edit and all training."""

    topic: int

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        if self.topic not in draft.locks:
            own = np.flatnonzero(draft.word_table([self.topic])[:, 0] != draft.beta)
            words = [draft.corpus.vocabulary[word] for word in own]
            probabilities = draft.probabilities([self.topic])[0, own].tolist()
            draft.locks[self.topic] = dict(zip(words, probabilities, strict=True))
            draft.require("lock", topic=self.topic)
        return f"Locked {draft.called(self.topic)}"


@dataclass(frozen=True)
class Unlock(Edit):
    """Let a topic change again."""

    topic: int

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        draft.drop(lambda rule: rule.kind == "lock" and rule.topic == self.topic)
        return f"Unlocked {draft.called(self.topic)}"
