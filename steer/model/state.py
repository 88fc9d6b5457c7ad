"""The state of one version, and the arithmetic from counts and priors to probabilities."""

from dataclasses import dataclass, field
from typing import TypeVar

import numpy as np

from steer.corpus.corpus import Corpus
from steer.corpus.space import Space
from steer.learn import format_2
from steer.learn.centres import centres_of_topics
from steer.learn.prior import Prior
from steer.learn.scores import Scores
from steer.sampler.counting import among, count_table, largest_in_columns, tally
from steer.sampler.offsets import AlphaOffsets
from steer.sampler.selecting import carried_over, without
from steer.support.errors import SteerError
from steer.support.sharing import differing, frozen
from steer.support.threads import in_threads
from steer.support.wording import listed

from .rules import ForbiddenWord, Rule, WordPlace, WordRule, WordWeight

NAMING_WORDS = 20
R = TypeVar("R", bound=Rule)
W = TypeVar("W", bound=WordRule)


@dataclass(eq=False)
class State:
    """Held read-only by a Model; an edit works on a copy. Tables have a column for each topic."""

    corpus: Corpus
    space: Space
    assignments: np.ndarray  # a topic id for each token
    topic_ids: list[int]  # ascending
    alpha: np.ndarray
    beta: float
    seed: int
    next_topic: int
    edits_made: int = 0
    rules_made: int = 0
    names: dict[int, str] = field(default_factory=dict)
    rules: dict[int, Rule] = field(default_factory=dict)  # by serial number, oldest first
    standing: dict[int, str] = field(default_factory=dict)  # edit number -> what it asked for
    beta_offsets: dict[tuple[str, int], float] = field(default_factory=dict)  # added to beta
    alpha_offsets: AlphaOffsets = field(default_factory=AlphaOffsets)
    locks: dict[int, dict[str, float]] = field(default_factory=dict)  # words' probabilities
    prior: Prior | format_2.Prior = field(default_factory=Prior)
    word_counts: np.ndarray = field(default_factory=lambda: np.empty(0))  # words x topics
    document_counts: np.ndarray = field(default_factory=lambda: np.empty(0))
    topic_counts: np.ndarray = field(default_factory=lambda: np.empty(0))  # tokens in each
    last_scores: Scores | None = None  # kept to spare work; see `scores`

    @property
    def learns(self) -> bool:
        """Whether alpha has a learned part. Without one, the model is plain LDA."""
        return bool(self.prior.centres)

    def scores(self) -> Scores:
        """What the prior says of each document. For plain LDA, what one made from its table would."""
        vectors, last = self.space.vectors, self.last_scores
        if not self.learns:
            prior = Prior(centres_of_topics(vectors, self.main_topics()))
            return Scores(prior, self.topic_ids, vectors, self.corpus)
        now = self.prior, self.topic_ids, self.corpus
        if not last or last.vectors is not vectors or (last.prior, last.topics, last.corpus) != now:
            last = self.last_scores = Scores(self.prior, self.topic_ids, vectors, self.corpus, last)
        return last

    @property
    def best_topics(self) -> np.ndarray:
        """The id of each document's topic with the highest score; -1 where the prior says nothing."""
        return self.scores().best_topics

    def assignments_in(self, other: Corpus) -> np.ndarray:
        """The topics that it gives the tokens of some `other` corpus of its texts; -1 where it has none."""
        if other is self.corpus:
            return self.assignments
        if (lost := other.lost_since(self.corpus)) is not None:
            return without(self.assignments, lost)
        return carried_over(self.assignments, self.corpus.positions, other.positions)

    def recount(self) -> None:
        corpus, size = self.corpus, len(self.topic_ids)
        assigned = self.assignments >= 0
        part = slice(None) if assigned.all() else assigned
        columns = self.column_of[self.assignments[part]]
        self.word_counts = count_table(corpus.words[part], columns, (len(corpus.vocabulary), size))
        rows = corpus.documents_of(slice(None))[part]
        self.document_counts = count_table(rows, columns, (len(corpus.ids), size))
        self.topic_counts = self.word_counts.sum(axis=0, dtype=np.float64)

    def freeze(self) -> None:
        """Make the arrays read-only, so that later versions can share them."""
        for array in (self.assignments, self.alpha, self.word_counts, self.document_counts):
            frozen(array)

    @property
    def column_of(self) -> np.ndarray:
        """Indexed by topic id; -1 for an id that is not in use."""
        columns = np.full(self.next_topic + 1, -1, np.int16)
        columns[self.topic_ids] = np.arange(len(self.topic_ids))
        return columns

    def column(self, topic: int) -> int:
        if isinstance(topic, bool) or topic not in self.topic_ids:
            raise SteerError(
                f"There is no topic {topic!r}. The topics are {listed(self.topic_ids, 30)}."
            )
        return self.topic_ids.index(topic)

    def rules_of(self, *kinds: type[R]) -> list[R]:
        """The rules of some kinds, oldest first."""
        return [rule for rule in self.rules.values() if isinstance(rule, kinds)]

    def word_rules(self, *kinds: type[W]) -> list[tuple[int, W]]:
        """(word's index, rule) for the rules whose word is modelled."""
        index, silent = self.corpus.word_index, set(self.corpus.silent.tolist())
        found = [(index.get(rule.word, -1), rule) for rule in self.rules_of(*kinds)]
        return [(word, rule) for word, rule in found if word >= 0 and word not in silent]

    def weights(self) -> np.ndarray | None:
        """What each word's tokens count for, or None if all count one."""
        rules = self.word_rules(WordWeight)
        if not rules:
            return None
        weights = np.ones(len(self.corpus.vocabulary), np.float32)
        weights[[word for word, _ in rules]] = [rule.factor for _, rule in rules]
        return weights

    def word_table(
        self, topics: list[int], words: np.ndarray | None = None, *, raised: bool = True
    ) -> np.ndarray:
        """n_wk + beta_wk for the given topics, and for all words or for ascending `words`.

        Locks are not applied. Without `raised`, neither is what edits have added to beta.
        """
        counts = self.word_counts if words is None else self.word_counts[words]
        table = counts[:, self.column_of[topics]].astype(np.float64, order="F")
        index, places = self.corpus.word_index, {topic: at for at, topic in enumerate(topics)}

        def row(word: int) -> slice:
            """It is empty for a word that is not among those asked for."""
            if words is None:
                return slice(word, word + 1)
            return slice(words.searchsorted(word), words.searchsorted(word, "right"))

        for word, weight in self.word_rules(WordWeight):
            table[row(word)] *= np.float32(weight.factor)
        table += self.beta
        if raised:
            for (name, topic), offset in self.beta_offsets.items():
                if topic in places and name in index:
                    table[row(index[name]), places[topic]] += offset
        for word, rule in self.word_rules(ForbiddenWord):
            if rule.topic in places:
                table[row(word), places[rule.topic]] = 0
        for word in self.corpus.silent.tolist():
            table[row(word)] = 0
        return table

    def word_totals(self, topics: list[int]) -> np.ndarray:
        """The sums of `word_table` over all words, without making it."""
        ruled, columns = self._ruled_words(), self.column_of[topics]
        free = self.topic_counts[columns]
        free -= self.word_counts[ruled].sum(axis=0, dtype=np.float64)[columns]
        free += self.beta * (len(self.word_counts) - len(ruled))
        return np.asarray(free + self.word_table(topics, ruled).sum(axis=0))

    def _ruled_words(self) -> np.ndarray:
        """The words whose row of `word_table` is not simply their counts plus beta, ascending."""
        index = self.corpus.word_index
        words = [word for word, _ in self.word_rules(WordWeight, ForbiddenWord)]
        words += [index[name] for name, _ in self.beta_offsets if name in index]
        return np.union1d(np.array(words, np.int64), self.corpus.silent)

    def probabilities(self, topics: list[int]) -> np.ndarray:
        """p(word | topic), the given topics x words."""
        table = self.word_table(topics).T
        for place, topic in enumerate(topics):
            if topic in self.locks:
                table[place] = self._locked(topic)
        table /= np.maximum(table.sum(axis=1, keepdims=True), 1e-300)
        return table

    def _locked(self, topic: int) -> np.ndarray:
        """The probabilities as they were; words that had no token share what is left."""
        index = self.corpus.word_index
        known = {index[word]: p for word, p in self.locks[topic].items() if word in index}
        row = np.full(len(index), np.nan)
        row[self.corpus.silent] = 0
        row[list(known)] = list(known.values())
        rest = np.isnan(row)
        row[rest] = min(max(1 - np.nansum(row), 0) / max(rest.sum(), 1), _smallest(known))
        return row

    def document_table(self, rows: np.ndarray | None = None) -> np.ndarray:
        """n_dk + alpha_dk, for all documents or for ascending rows."""
        table = self.alphas(rows)
        table += self._weighted_counts(rows)
        return table

    def _weighted_counts(self, rows: np.ndarray | None = None) -> np.ndarray:
        """n_dk, with each token at its word's weight. It must not be changed."""
        corpus, weights = self.corpus, self.weights()
        table = self.document_counts if rows is None else self.document_counts[rows]
        if weights is None or not len(table):
            return table
        tokens = corpus.tokens_of(np.flatnonzero(weights != 1))
        if rows is not None and corpus.lengths[rows].sum() < 4 * len(tokens):
            tokens = corpus.tokens_in(rows)
            tokens = tokens[weights[corpus.words[tokens]] != 1]
        elif rows is not None:
            tokens = tokens[among(corpus.documents_of(tokens), rows)]
        tokens = tokens[self.assignments[tokens] >= 0]
        places = corpus.documents_of(tokens)
        table, places = (
            (table.copy(), places) if rows is None else (table, rows.searchsorted(places))
        )
        columns = self.column_of[self.assignments[tokens]]
        tally(table, places, columns, weights[corpus.words[tokens]] - 1)
        table[places, columns] = np.maximum(table[places, columns], 0)
        return table

    def alphas(
        self, rows: np.ndarray | None = None, pieces: np.ndarray | None = None
    ) -> np.ndarray:
        """alpha_dk, for all documents or for ascending rows.

        With `pieces`, each row is for one of that many chunks, which share the document's own part.
        """
        count = len(self.corpus.ids) if rows is None else len(rows)
        table = (
            self.scores().offsets(rows)
            if self.learns
            else np.zeros((count, len(self.topic_ids)), np.float32)
        )
        cells, added = self.alpha_offsets.cells(
            np.arange(count) if rows is None else rows, self.column_of
        )
        table[cells] += added
        if pieces is not None:
            table /= pieces[:, None]
        table += self.alpha.astype(np.float32)
        table[cells] = np.maximum(table[cells], 0)
        return table

    def listed(self, topic: int) -> np.ndarray:
        """A mask of the words that a topic can list: those with a token in it, or put there by an edit."""
        index = self.corpus.word_index
        if topic in self.locks:
            mask, words = np.zeros(len(index), bool), list(self.locks[topic])
        else:
            mask = self.word_counts[:, self.column(topic)] > 0
            words = [r.word for r in self.rules_of(WordPlace) if r.topic == topic]
        mask[[index[word] for word in words if word in index]] = True
        return mask

    def leading_words(self, topics: list[int], count: int) -> list[tuple[np.ndarray, np.ndarray]]:
        """For each of some `topics`, its `count` likeliest listed words and their probabilities."""
        found, ruled, columns = [], self._ruled_words(), self.column_of[topics]
        # Only a ruled word can stand higher or lower than its count puts it.
        commonest = largest_in_columns(
            self.word_counts, self.corpus.word_counts, columns, count + len(ruled)
        )
        index, placed = self.corpus.word_index, self.rules_of(WordPlace)
        for topic, column, words, total in zip(
            topics, columns, commonest, self.word_totals(topics), strict=True
        ):
            if topic in self.locks:
                words = np.flatnonzero(self.listed(topic))
                chances = self.probabilities([topic])[0][words]
            else:
                put = [index[r.word] for r in placed if r.topic == topic and r.word in index]
                held = ruled[self.word_counts[ruled, column] > 0]
                words = np.unique(np.concatenate([words, held, np.array(put, np.int64)]))
                chances = self.word_table([topic], words)[:, 0] / max(total, 1e-300)
            order = largest_first(chances, count)
            order = order[chances[order] > 0]
            found.append((words[order], chances[order]))
        return found

    def main_topics(self, rows: np.ndarray | None = None) -> np.ndarray:
        """Each document's largest topic's id; -1 if it has no token."""
        if rows is None and self.learns:
            main = self.best_topics.astype(np.int64)
            rows = np.flatnonzero(~self._sure_to_follow(main))
            main[rows] = self.main_topics(rows)
            return main
        largest = np.asarray(self.topic_ids)[self.document_table(rows).argmax(axis=1)]
        return np.where(self.corpus.lengths[slice(None) if rows is None else rows] > 0, largest, -1)

    def _sure_to_follow(self, best_topics: np.ndarray) -> np.ndarray:
        """A mask of the documents whose best-scored topic is their main topic, whatever the exact offsets."""
        corpus, alpha, weights = self.corpus, self.alpha.astype(np.float32), self.weights()
        columns, lengths = self.column_of[best_topics], corpus.lengths
        tokens = corpus.tokens_of([] if weights is None else np.flatnonzero(weights != 1))
        tokens = tokens[self.assignments[tokens] >= 0]
        owners, topics = corpus.documents_of(tokens), self.column_of[self.assignments[tokens]]
        extra = np.empty(0) if weights is None else weights[corpus.words[tokens]] - 1

        least_lead = self.scores().classifier.least_lead

        def work(part: slice) -> np.ndarray:
            table = self.document_counts[part] + alpha
            rows, mine = (
                np.arange(len(table)),
                slice(*owners.searchsorted(np.array([part.start, part.stop], np.int32))),
            )
            if mine.stop > mine.start:
                tally(table, owners[mine] - part.start, topics[mine], extra[mine])
            best, own = table[rows, table.argmax(axis=1)], table[rows, columns[part]]
            return np.asarray(own + least_lead(lengths[part]) > best * 1.001 + 0.01)  # for rounding

        sure = in_threads(work, len(lengths)) & (best_topics >= 0)
        sure[self.alpha_offsets.rows] = False
        return sure

    def changed_since(self, other: "State") -> np.ndarray | None:
        """The ascending rows whose `document_table` may differ from the `other`'s. None if any may."""
        if not (
            (self.corpus, self.topic_ids, self.prior)
            == (other.corpus, other.topic_ids, other.prior)
            and self.space.vectors is other.space.vectors
            and np.array_equal(self.alpha, other.alpha)
            and self.rules_of(WordWeight) == other.rules_of(WordWeight)
        ):
            return None
        changed = np.zeros(len(self.corpus.ids), bool)
        changed[self.corpus.documents_of(differing(self.assignments, other.assignments))] = True
        changed[self.alpha_offsets.rows] = changed[other.alpha_offsets.rows] = True
        return np.flatnonzero(changed) if changed.mean() < 0.5 else None

    def ranks_like(self, other: "State") -> bool:
        """Whether it has the `other`'s rules and priors for words."""
        own, others = ((s.rules_of(WordRule), s.beta_offsets, s.locks) for s in (self, other))
        return own == others

    def name(self, topic: int) -> str:
        """The name that the person gave, or else three of its words."""
        self.column(topic)
        if topic in self.names:
            return self.names[topic]
        return default_name(self.corpus, *self.leading_words([topic], NAMING_WORDS)[0])


def default_name(corpus: Corpus, words: np.ndarray, probabilities: np.ndarray) -> str:
    """Three of a topic's first words, passing over those that every topic has."""
    telling = probabilities / np.maximum(corpus.word_counts[words], 1) ** 0.5
    chosen = words[largest_first(telling, 3)]
    return ", ".join(corpus.vocabulary[word] for word in chosen) or "(no words)"


def _smallest(probabilities: dict[int, float]) -> float:
    return min((p for p in probabilities.values() if p > 0), default=1.0)


def largest_first(values: np.ndarray, count: int) -> np.ndarray:
    """The indices of the `count` largest values; ties go in index order."""
    if count <= 0:
        return np.empty(0, np.int64)
    candidates = np.arange(len(values))
    if count < len(values):
        threshold = -np.sort(-values)[count - 1]  # np.partition crawls on long runs of equal values
        above = np.flatnonzero(values > threshold)
        candidates = np.concatenate(
            [above, np.flatnonzero(values == threshold)[: count - len(above)]]
        )
    return candidates[np.argsort(-values[candidates], kind="stable")]
