"""Edits on the whole model."""

from dataclasses import KW_ONLY, dataclass
from itertools import count

import numpy as np

from steer.constraints.document_priors import refresh_clda
from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import learn
from steer.constraints.sweeps import passage_tokens, resample
from steer.corpus.space import relearned
from steer.learn.centres import Centre
from steer.learn.prior import Prior
from steer.model.fitting import check_settings, fit
from steer.model.rules import (
    BINDING,
    FAIR_SAMPLES,
    SOFT,
    CannotLinked,
    CorpusRule,
    InheritedWords,
    MustLinked,
    PlacedPassage,
    RankedWord,
    Rule,
    TopicRule,
    WordInTopic,
    WordWeight,
)
from steer.sampler.offsets import AlphaOffsets
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import counted, listed

from .base import Edit
from .vocabulary import rebuild

_CLDA_ROUND = 10  # sweeps between recomputing priors that depend on the shares


@dataclass(frozen=True)
class Train(Edit):
    """Run full sweeps, under all standing edits and the learned prior. It shifts every topic a little.

    Parameters
    ----------
    sweeps : int
        How many.
    """

    teaches = False
    sweeps: int

    def check(self) -> None:
        if not 1 <= self.sweeps <= limits.MOST_SWEEPS:
            raise SteerError(
                f"Train takes from 1 to {limits.MOST_SWEEPS:,} sweeps, not {self.sweeps:,}."
            )

    def run(self, draft: Draft) -> str:
        if len(draft.unlocked()) < 2:
            raise Blocked("Training needs at least two unlocked topics.")
        # A ranked word's tokens stay put: beta can raise a word, but nothing in a sweep holds it down.
        free = np.ones(len(draft.assignments), bool)
        free[draft.corpus.tokens_of([word for word, _ in draft.word_rules(RankedWord)])] = False
        tokens, done = np.flatnonzero(free), count(1)
        size = _CLDA_ROUND if draft.rules_of(*SOFT) else self.sweeps

        def report() -> None:
            draft.progress("Training", next(done) / self.sweeps)

        for start in range(0, self.sweeps, size):
            refresh_clda(draft)
            resample(draft, tokens, draft.unlocked(), min(size, self.sweeps - start), report)
        return f"Trained for {counted(self.sweeps, 'sweep')}"


@dataclass(frozen=True)
class Lift(Edit):
    """Withdraw a standing edit, and what it taught. Later edits stay.

    A merge cannot be withdrawn, and a topic that a split or `CreateTopic` made stays. Take those
    back with `Project.undo`, or split or merge again.

    Parameters
    ----------
    number : int
        Its number in `Project.standing`.
    """

    teaches = False
    number: int

    def run(self, draft: Draft) -> str:
        if self.number not in draft.standing:
            known = (
                f"They are {listed(draft.standing, 20)}." if draft.standing else "There are none."
            )
            raise SteerError(f"No standing edit has the number {self.number}. {known}")
        rules = draft.drop(Rule, lambda rule: rule.edit == self.number)
        if any(isinstance(rule, InheritedWords) for rule in rules):
            raise Blocked(
                "A merge cannot be withdrawn, since the topics' words are mixed by now. "
                "Go back to the version before it, or split the topic."
            )
        draft.about(*(rule.topic for rule in rules if isinstance(rule, TopicRule)))
        corpus = draft.corpus
        words = [
            rule.word
            for rule in rules
            if isinstance(rule, WordInTopic) and rule.word in corpus.word_index
        ]
        documents = [
            name
            for rule in rules
            if isinstance(rule, (MustLinked, CannotLinked, *SOFT))
            for name in rule.documents
        ]
        alpha_offsets = draft.alpha_offsets
        loose = (alpha_offsets.owners == self.number) | np.isin(
            alpha_offsets.rows, corpus.ids.get_indexer(documents)
        )
        draft.alpha_offsets = alpha_offsets.only(~loose)
        general = [
            rule for rule in rules if isinstance(rule, BINDING) and rule.maker in FAIR_SAMPLES
        ]
        taught = corpus.ids.get_indexer([name for rule in general for name in rule.documents])
        draft.refit |= set(draft.followed[taught].tolist())
        draft.beta_offsets = {
            key: offset for key, offset in draft.beta_offsets.items() if key[0] not in words
        }
        tokens = [
            corpus.tokens_in(alpha_offsets.rows[loose]),
            corpus.tokens_of([corpus.word_index[w] for w in words]),
        ]
        learn(draft, None)
        tokens += [passage_tokens(draft, rule) for rule in rules if isinstance(rule, PlacedPassage)]
        resample(draft, np.unique(np.concatenate(tokens)), draft.unlocked())
        return f"Withdrew an earlier edit ({draft.standing[self.number]})"


@dataclass(frozen=True)
class Refit(Edit):
    """Fit anew on the curated corpus. Only edits on the corpus, and words' weights, carry over.

    Parameters
    ----------
    topics : int
        How many topics. They get new ids.
    seed : int, default 0
        The same seed gives the same topics.
    first_id : int, optional
        Set when the edit is recorded, so that a replay gives the same topic ids.
    """

    teaches = False
    topics: int
    seed: int = 0
    _: KW_ONLY
    first_id: int | None = None

    def check(self) -> None:
        check_settings(self.topics, self.seed)

    def needs_prior(self, draft: Draft) -> bool:
        return False

    def run(self, draft: Draft) -> str:
        draft.about(*draft.topic_ids)
        if draft.drop(Rule, lambda rule: not isinstance(rule, CorpusRule | WordWeight)):
            draft.notes.append(
                "Edits on the old topics, their words and their documents do not carry over."
            )
        draft.locks, draft.beta_offsets, draft.alpha_offsets = {}, {}, AlphaOffsets()
        draft.prior = Prior()
        rebuild(draft)
        draft.space = relearned(draft.space, draft.corpus, self.seed, None, draft.workers)
        fresh = fit(
            draft.corpus,
            self.topics,
            seed=self.seed,
            space=draft.space,
            workers=draft.workers,
            progress=draft.progress,
        ).state
        first = draft.next_topic
        draft.topic_ids, draft.names, draft.alpha, draft.seed = [], {}, np.empty(0), self.seed
        draft.word_counts, draft.document_counts = np.empty((2, 0, 0))
        draft.topic_counts = np.empty(0)
        for alpha in fresh.alpha:
            draft.add_topic(alpha)
        draft.assignments = fresh.assignments + np.int16(first)
        assert isinstance(fresh.prior, Prior)
        draft.prior = Prior(settings=fresh.prior.settings).with_centres(
            Centre(c.vector, c.topic + first, c.bias) for c in fresh.prior.centres.values()
        )
        draft.recount()
        draft.followed = draft.best_topics.copy()
        return f"Fitted {counted(self.topics, 'topic')} afresh, with seed {self.seed}"
