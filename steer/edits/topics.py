"""Edits on topics."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import learn
from steer.constraints.linking import pin
from steer.constraints.links import distinct, groups_of
from steer.constraints.seeding import seed_topic
from steer.constraints.sweeps import attract, place
from steer.constraints.word_priors import INHERITED, feature
from steer.model.rules import (
    CannotLinked,
    ForbiddenTopic,
    ForbiddenWord,
    InheritedWords,
    LockedTopic,
    MainTopic,
    TopicRule,
    TopWord,
    WordInTopic,
)
from steer.model.state import largest_first
from steer.support.errors import SteerError
from steer.support.limits import LONGEST_NAME
from steer.support.wording import counted, listed, quoted, quoted_list

from .base import Edit
from .documents import about_documents, modelled_row
from .vocabulary import seeds_and_meaning
from .words import SEEDS_WITHIN, word_tokens


@dataclass(frozen=True)
class Merge(Edit):
    """Make several topics one. Its first 20 words come from theirs until another edit reshapes it.

    Parameters
    ----------
    topics : list of int
        Their ids. The first is kept.
    """

    teaches = False
    topics: Sequence[int]

    def check(self) -> None:
        if len(self.topics) < 2:
            raise SteerError("Merge needs at least two different topics.")

    def run(self, draft: Draft) -> str:
        draft.changing(*self.topics)
        keeper, *others = self.topics
        names = listed(map(draft.called, self.topics))
        leading = [
            largest_first(row * draft.listed(topic), min(INHERITED, int(draft.listed(topic).sum())))
            for topic, row in zip(self.topics, draft.probabilities(list(self.topics)), strict=True)
        ]
        words = dict.fromkeys(draft.corpus.vocabulary[word] for word in np.concatenate(leading))
        self._reconcile(draft)
        draft.require(InheritedWords(keeper, tuple(words)))
        for topic in others:
            draft.alpha[draft.column(keeper)] += draft.alpha[draft.column(topic)]
            if topic in draft.names:
                draft.names.setdefault(keeper, draft.names[topic])
            draft.absorb(topic, keeper)
            draft.remove_topic(topic)
        return f"Merged {names}"

    def _reconcile(self, draft: Draft) -> None:
        """Override the rules that only made sense while the topics were several."""
        topics, main = set(self.topics), draft.main_topics()
        for group in distinct(groups_of(draft)):
            for other, parting in group.opposed.items():
                if {main[group.rows[0]], main[other.rows[0]]} <= topics:
                    draft.override(CannotLinked, parting.__contains__)
        rules, corpus = draft.rules_of(TopicRule), draft.corpus

        def welcome_in_another(rule: ForbiddenWord | ForbiddenTopic) -> bool:
            """Whether what one topic keeps out is wanted in, or much used by, another of them."""
            if rule.topic not in topics:
                return False
            if isinstance(rule, ForbiddenWord):
                index, table = corpus.word_index.get(rule.word), draft.word_counts
                same: list[TopicRule] = [
                    r for r in rules if isinstance(r, WordInTopic) and r.word == rule.word
                ]
            else:
                index, table = corpus.collection.row(rule.document), draft.document_counts
                same = [
                    r
                    for r in rules
                    if isinstance(r, MainTopic | ForbiddenTopic) and r.document == rule.document
                ]
            others = list(topics - {r.topic for r in same if type(r) is type(rule)})
            if any(r.topic in others for r in same):
                return True
            if index is None:
                return False
            return bool(table[index, draft.column_of[others]].sum() > table[index].sum() / 4)

        # A word that an edit took from one of them for another is no longer held in the whole.
        taken = {(r.word, r.edit) for r in draft.override(ForbiddenWord, welcome_in_another)}
        draft.override(TopWord, lambda r: r.topic in topics and (r.word, r.edit) in taken)
        draft.override(ForbiddenTopic, welcome_in_another)
        draft.alpha_offsets = draft.alpha_offsets.only(
            ~(np.isin(draft.alpha_offsets.topics, list(topics)) & (draft.alpha_offsets.values < 0))
        )


@dataclass(frozen=True)
class CreateTopic(Edit):
    """Start a topic from seed words, documents, a description, or any mix of those.

    Parameters
    ----------
    words : list of str, optional
        Words, phrases or patterns such as "librar*". It takes the texts that use them, and others
        like those, and lists them among its first 20 words. One that the model lacks counts by its
        meaning. Texts with a word that two topics were given go by their meaning.
    documents : list of str, optional
        Ids of documents that will have it as their main topic.
    description : str, optional
        What it should be about.
    first_id : int, optional
        Set when the edit is recorded, so that a replay gives the same topic id.
    """

    words: Sequence[str] = ()
    _: KW_ONLY
    documents: Sequence[str] = ()
    description: str = ""
    first_id: int | None = None

    def check(self) -> None:
        if not (self.words or self.documents or self.description.strip()):
            raise SteerError(
                "A new topic needs at least one word or document, or a description, to start from."
            )

    def run(self, draft: Draft) -> str:
        words, leading, meaning = seeds_and_meaning(draft, self.words, self.description)
        rows = [modelled_row(draft, document) for document in self.documents]
        about_documents(draft, *self.documents)
        topic = draft.add_topic(float(np.median(draft.alpha)) / 2)
        seed_topic(draft, topic, words, rows, meaning)
        for word in leading:
            feature(draft, word, topic, SEEDS_WITHIN)
        for document in self.documents:
            pin(draft, document, topic)
        learn(draft, None)
        attract(draft, word_tokens(draft, *words), topic, 5)
        if not (draft.main_topics() == topic).any():
            draft.fall_short("It is no document's main topic yet. Move one there, or add words.")
        sources = [
            quoted_list(words if len(words) == len(self.words) else self.words)
            if self.words
            else "",
            quoted(self.description.strip()[:80]) if self.description.strip() else "",
            counted(len(rows), "document") if rows else "",
        ]
        return f"Created a topic from {listed(filter(None, sources))}"


@dataclass(frozen=True)
class DeleteTopic(Edit):
    """Remove a topic. Its documents and tokens go to the topics that suit them best.

    Parameters
    ----------
    topic : int
        Its id.
    """

    teaches = False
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
        draft.followed[draft.followed == self.topic] = -1  # their tokens are placed already
        return f"Deleted {name}"


@dataclass(frozen=True)
class Rename(Edit):
    """Name a topic.

    Parameters
    ----------
    topic : int
        Its id.
    name : str
        The name. An empty one goes back to three of its words.
    """

    teaches = False
    topic: int
    name: str

    def check(self) -> None:
        if len(self.name) > LONGEST_NAME:
            raise SteerError(
                f"A name can have {LONGEST_NAME} characters, and this has {len(self.name):,}."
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
    """Keep a topic's words and their probabilities through every edit and all training.

    Documents can still move in and out of it.

    Parameters
    ----------
    topic : int
        Its id.
    """

    teaches = False
    topic: int

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        if self.topic not in draft.locks:
            own = np.flatnonzero(draft.word_table([self.topic])[:, 0] != draft.beta)
            words = [draft.corpus.vocabulary[word] for word in own]
            probabilities = draft.probabilities([self.topic])[0, own].tolist()
            draft.locks[self.topic] = dict(zip(words, probabilities, strict=True))
            draft.require(LockedTopic(self.topic))
        return f"Locked {draft.called(self.topic)}"


@dataclass(frozen=True)
class Unlock(Edit):
    """Let a locked topic change again.

    Parameters
    ----------
    topic : int
        Its id.
    """

    teaches = False
    topic: int

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        draft.drop(LockedTopic, lambda rule: rule.topic == self.topic)
        return f"Unlocked {draft.called(self.topic)}"
