"""Edits on words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import follow
from steer.constraints.observing import give_word, observe, observe_word
from steer.constraints.seeding import presence_of
from steer.constraints.sweeps import attract, resample
from steer.constraints.word_priors import (
    LEADING,
    admit,
    feature,
    forbid_word,
    open_topics,
    settle_words,
)
from steer.model.rules import (
    AddedWord,
    ObservedWord,
    RankedWord,
    SeparatedWords,
    StoppedWord,
    TaughtWord,
    WordPlace,
    WordRule,
    WordWeight,
)
from steer.support.errors import SteerError
from steer.support.wording import counted, listed, quoted, quoted_list

from .base import Edit
from .vocabulary import occurs, resolve, resolve_all, spelling

ADDED_WITHIN = 10
SEEDS_WITHIN = 20
MOST_RANK = 1000
WEIGHTS = 0.01, 100
_LAPSING: tuple[type[WordRule], ...] = WordPlace, TaughtWord  # when their word is stopped
_ABOUT = 0.1  # a topic is about some words if this share of its documents are
_LINKED = 0.3  # the strength of a linked word, since the person did not choose its topic
EMPTIED = 0.1  # a topic is, if it keeps less than this share of its documents


def word_tokens(draft: Draft, *words: str) -> np.ndarray:
    """The words' tokens outside locked topics."""
    tokens = draft.corpus.tokens_of([draft.corpus.word_index[word] for word in words])
    return draft.tokens_under(draft.unlocked(), tokens)


def transfer(draft: Draft, word: str, source: int, target: int) -> np.ndarray:
    """Forbid a word in one topic and hand its tokens there to another. Returns those tokens."""
    tokens = draft.tokens_under([source], word_tokens(draft, word))
    forbid_word(draft, word, source)
    draft.move(tokens, target)
    draft.supplied.add(word)
    return tokens


def _about_word(draft: Draft, word: str) -> None:
    """Name the topics that have a tenth or more of the word."""
    counts = draft.word_counts[draft.corpus.word_index[word]]
    draft.about(*np.asarray(draft.topic_ids)[counts > counts.sum() / 10].tolist())


def teach_move(draft: Draft, word: str, sources: list[int], target: int, strength: float) -> None:
    """Teach that texts with a `word` belong to the `target`, unless that would empty one of the `sources`.

    To move a word that a whole topic uses is to tidy its list, and not to merge two topics.
    """
    observe_word(draft, word, target, strength)
    observe(draft)
    for source in sources:
        own = draft.followed == source
        if own.any() and (draft.best_topics[own] == source).mean() < EMPTIED:
            draft.drop(ObservedWord, lambda r: (r.word, r.edit) == (word, draft.edits_made))
            observe(draft)
            draft.notes.append(
                f"Nearly all of {draft.called(source)} would have followed the word, so its "
                "documents stay. To move them too, merge the topics."
            )
            break
    draft.towards.add(target)


def note_locked(draft: Draft, word: str) -> None:
    """Say so if a locked topic leads with a word whose place the edit should have changed."""
    for topic, lock in draft.locks.items():
        if lock.get(word) and sum(p > lock[word] for p in lock.values()) < LEADING:
            draft.fall_short(
                f"{draft.called(topic)} is locked, so {quoted(word)} stays in it as it was."
            )


@dataclass(frozen=True)
class MoveWord(Edit):
    """Take a word out of one topic and put it among another's first ten.

    Documents with the word, and others like them, may follow, but never a whole topic.

    Parameters
    ----------
    word : str
        A word, in any letter case, or a phrase that is in the text.
    source : int
        The topic that must not have it.
    target : int
        The topic that takes it.
    """

    word: str
    source: int
    target: int

    def check(self) -> None:
        if self.source == self.target:
            raise SteerError(
                f"The word is to move from topic {self.source} to itself. Choose another target."
            )

    def run(self, draft: Draft) -> str:
        draft.changing(self.source, self.target)
        word, source, target = (
            resolve(draft, self.word),
            draft.called(self.source),
            draft.called(self.target),
        )
        feature(draft, word, self.target, ADDED_WITHIN)
        moved = transfer(draft, word, self.source, self.target)
        teach_move(draft, word, [self.source], self.target, 1)
        follow(draft)
        settle_words(draft)
        # The words around it may follow, but only between these two topics.
        around = draft.corpus.tokens_in(draft.corpus.documents_of(moved))
        resample(draft, around, [self.source, self.target], 8)
        return f"Moved {quoted(word)} from {source} to {target}"


@dataclass(frozen=True)
class AddWord(Edit):
    """Put a word among a topic's first ten. Texts that use it come along, and others like them may.

    Parameters
    ----------
    word : str
        A word, a phrase, or a pattern such as "librar*", of which the commonest word is listed.
    topic : int
        The topic's id.
    """

    word: str
    topic: int

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        words, name = resolve_all(draft, self.word), draft.called(self.topic)
        for word in words:
            admit(draft, word, self.topic)
            give_word(draft, word, self.topic)
            observe_word(draft, word, self.topic)
        feature(draft, words[0], self.topic, ADDED_WITHIN)
        draft.towards.add(self.topic)
        follow(draft)
        settle_words(draft)
        attract(draft, word_tokens(draft, *words), self.topic, 5)
        return f"Added {quoted_list(words)} to {name}"


@dataclass(frozen=True)
class RemoveWord(Edit):
    """Keep a word out of a topic. Its tokens there go to the topics that suit their documents.

    Parameters
    ----------
    word : str
        A word or a phrase.
    topic : int
        The topic's id.
    """

    word: str
    topic: int

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        word, name = resolve(draft, self.word), draft.called(self.topic)
        if not set(open_topics(draft, word)) - {self.topic}:
            raise Blocked(f"{quoted(word)} has no other topic to go to. Stop the word instead.")
        forbid_word(draft, word, self.topic)
        return f"Removed {quoted(word)} from {name}"


@dataclass(frozen=True)
class RankWord(Edit):
    """Put a word at a place in a topic's list, by probability.

    Parameters
    ----------
    word : str
        A word or a phrase.
    topic : int
        The topic's id.
    rank : int
        The place, from 1 (first) to 1,000.
    """

    word: str
    topic: int
    rank: int

    def check(self) -> None:
        if not 1 <= self.rank <= MOST_RANK:
            raise SteerError(f"A rank goes from 1 (first) to {MOST_RANK:,}, not {self.rank}.")

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        word, name = resolve(draft, self.word), draft.called(self.topic)
        admit(draft, word, self.topic)
        draft.require(RankedWord(word, self.topic, self.rank))
        scores = draft.word_table([self.topic])[:, 0] * draft.listed(self.topic)
        places = int((scores > 0).sum())
        if self.rank > places:
            draft.fall_short(f"The topic has only {counted(places, 'word')}, so it is last.")
        return f"Put {quoted(word)} at place {self.rank} in {name}"


@dataclass(frozen=True)
class LinkWords(Edit):
    """Say that words belong together: one topic becomes the likeliest for all, and leads with them.

    It is the topic that is most about them, and texts that use them may follow.

    Parameters
    ----------
    words : list of str
        Two or more words, phrases or patterns such as "librar*".
    """

    words: Sequence[str]

    def check(self) -> None:
        if len(self.words) < 2:
            raise SteerError("LinkWords needs at least two different words.")

    def run(self, draft: Draft) -> str:
        words = list(dict.fromkeys(w for typed in self.words for w in resolve_all(draft, typed)))
        topics, indices = draft.unlocked(), [draft.corpus.word_index[word] for word in words]
        if not topics:
            raise Blocked("Every topic is locked. Unlock one first.")
        # The topic whose documents best match those with the words, by F1. The one with most of
        # their tokens can be a large topic of filler.
        presence, size = presence_of(draft, words), draft.next_topic + 1
        main = draft.main_topics() + 1
        shared, sizes = np.bincount(main, presence, size)[1:], np.bincount(main, None, size)[1:]
        home = topics[int((shared / np.maximum(sizes + presence.sum(), 1))[topics].argmax())]
        if shared[home] < _ABOUT * sizes[home]:
            draft.notes.append(
                f"No topic is mainly about these words, and {draft.called(home)} comes nearest. "
                "To give them a topic of their own, undo this and make a topic of them."
            )
        draft.about(home)
        draft.override(SeparatedWords, lambda rule: {rule.word, rule.other} <= set(words))
        for word in words:
            feature(draft, word, home, SEEDS_WITHIN)
            observe_word(draft, word, home, _LINKED)
        draft.towards.add(home)
        follow(draft)
        settle_words(draft)
        phi = draft.probabilities(draft.topic_ids)[:, indices]
        for column, place in zip(*np.nonzero(phi > phi[draft.column(home)]), strict=True):
            rival = draft.topic_ids[column]
            draft.about(rival)
            if rival in draft.locks:
                draft.fall_short(
                    f"{quoted(words[place])} is likelier in {draft.called(rival)}, which is locked."
                )
            else:
                transfer(draft, words[place], rival, home)
        return f"Linked {quoted_list(words)} in {draft.called(home)}"


@dataclass(frozen=True)
class SeparateWords(Edit):
    """Say that two words do not belong together: no topic has both among its first hundred.

    Parameters
    ----------
    a : str
        One word.
    b : str
        The other.
    """

    a: str
    b: str

    def run(self, draft: Draft) -> str:
        a, b = resolve(draft, self.a), resolve(draft, self.b)
        if a == b:
            raise SteerError(f"SeparateWords needs two different words, not {quoted(a)} twice.")
        draft.require(SeparatedWords(a, b))
        return f"Kept {quoted(a)} and {quoted(b)} apart"


@dataclass(frozen=True)
class WeightWord(Edit):
    """Make each token of a word count for more or for less.

    Parameters
    ----------
    word : str
        A word or a phrase.
    factor : float
        From 0.01 to 100, where 1 is usual. It replaces an earlier weight.
    """

    word: str
    factor: float

    def check(self) -> None:
        if not WEIGHTS[0] <= self.factor <= WEIGHTS[1]:
            low, high = WEIGHTS
            raise SteerError(
                f"A weight goes from {low} to {high}, not {self.factor:g}. To drop a word, use StopWord."
            )

    def run(self, draft: Draft) -> str:
        word = resolve(draft, self.word)
        _about_word(draft, word)
        note_locked(draft, word)
        places: type[WordPlace] = WordPlace if self.factor < 1 else RankedWord
        draft.override((WordWeight, places), lambda rule: rule.word == word)
        if self.factor != 1:
            draft.require(WordWeight(word, self.factor))
        return f"Gave {quoted(word)} {self.factor:g} times its usual weight"


@dataclass(frozen=True)
class StopWord(Edit):
    """Leave a word out of the model.

    Parameters
    ----------
    word : str
        A word or a phrase.
    """

    teaches = False
    word: str

    def run(self, draft: Draft) -> str:
        word = resolve(draft, self.word)
        _about_word(draft, word)
        draft.override(_LAPSING, lambda rule: rule.word == word)
        draft.require(StoppedWord(word))
        if keepers := [
            draft.called(topic) for topic, lock in draft.locks.items() if lock.get(word)
        ]:
            draft.fall_short(f"{listed(keepers)} keeps the word for as long as it is locked.")
        return f"Stopped {quoted(word)}"


@dataclass(frozen=True)
class StopWords(Edit):
    """Leave many words out of the model, as one edit that can be withdrawn as one.

    Parameters
    ----------
    words : list of str
        Words or phrases. Any that the model does not have are passed over, and the summary says so.
    """

    teaches = False
    words: Sequence[str]

    def check(self) -> None:
        if not self.words:
            raise SteerError("StopWords needs at least one word.")

    def run(self, draft: Draft) -> str:
        corpus = draft.corpus
        spelled = dict.fromkeys(spelling(corpus, word) for word in self.words)
        known = [w for w in spelled if w in corpus.word_index and w not in corpus.curation.stopped]
        phrases = [
            w
            for w in spelled
            if " " in w
            and w not in corpus.word_index
            and w not in corpus.curation.stopped
            and occurs(corpus.collection, w)
        ]
        if not (words := dict.fromkeys(known + phrases)):
            raise Blocked(f"The model does not have {quoted_list(spelled, last='or')}.")
        draft.override(_LAPSING, lambda rule: rule.word in words)
        for rule in (*map(AddedWord, phrases), *map(StoppedWord, words)):
            draft.require(rule)
        if lacking := [word for word in spelled if word not in words]:
            draft.notes.append(f"The model does not have {quoted_list(lacking, last='or')}.")
        if keepers := [
            draft.called(t) for t, lock in draft.locks.items() if any(map(lock.get, words))
        ]:
            draft.fall_short(f"{listed(keepers)} keeps its words for as long as it is locked.")
        return f"Stopped {counted(len(words), 'word')}: {quoted_list(words)}"
