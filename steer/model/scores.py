"""What a prior says of a project's own documents, brought up to date from version to version."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steer.corpus.corpus import Corpus
from steer.corpus.vectors import one_blas_thread
from steer.support.sharing import differing, frozen, writable
from steer.support.threads import in_threads

from .prior import (
    NARROW,
    CentreScorer,
    Example,
    ExampleScorer,
    Prior,
    WordScorer,
    offsets_from,
    word_presence,
)

Rows = np.ndarray | slice


class Leaders(NamedTuple):
    """The `favourites`, and a `table` of each with its score and a bound on every other score."""

    favourites: np.ndarray
    table: np.ndarray


class Scores:
    """The scores by a `prior` of a `corpus` whose documents have these byte `vectors`.

    There is a column for each of the `topics`. The costly parts are taken over from the scores of an
    `earlier` version, as far as they hold.
    """

    def __init__(
        self,
        prior: Prior,
        topics: list[int],
        vectors: np.ndarray,
        corpus: Corpus,
        earlier: "Scores | None" = None,
    ) -> None:
        self.prior, self.topics, self.vectors, self.corpus = prior, list(topics), vectors, corpus
        self.centres = CentreScorer(prior.centres, topics)
        earlier = earlier if earlier and earlier.vectors is vectors else None
        self.known: np.ndarray = earlier.known if earlier else np.asarray(vectors.any(axis=1))
        self._steps = self._example_steps(earlier)
        self._words = WordScorer(prior.words, corpus.word_index, topics)
        self._by_word: sparse.csc_array  # the presence of the weighted words, documents x words
        self._by_document: sparse.csr_array
        self._find_words(earlier if earlier and earlier.corpus is corpus else None)
        self.leaders: Leaders | None = None  # until `favourites` is first asked for them
        # The last scores whose leaders were worked out, until these have their own.
        self.basis: Scores | None = earlier and (earlier.basis or earlier)

    def _example_steps(self, earlier: "Scores | None") -> np.ndarray | None:
        new, columns = self.prior.examples, {topic: at for at, topic in enumerate(self.topics)}
        if not new:
            return None
        old: Mapping[Example, int] = {}
        if earlier is None or earlier._steps is None:
            steps = np.zeros((len(self.vectors), len(columns)), np.int32)
        else:
            old, steps = earlier.prior.examples, earlier._steps
            if earlier.topics != self.topics:
                table, had = steps, np.isin(self.topics, earlier.topics)
                places = np.searchsorted(earlier.topics, self.topics) * had
                steps = self._all(lambda part: table[part].take(places, axis=1) * had)
        changes = {
            example: change
            for example in (() if old == new else {*old, *new})
            if example.topic in columns and (change := new.get(example, 0) - old.get(example, 0))
        }
        return frozen(self._with_examples(steps, changes) if changes else steps)

    def _with_examples(self, steps: np.ndarray, examples: dict[Example, int]) -> np.ndarray:
        scorer, vectors = ExampleScorer(examples, self.vectors, self.topics), self.vectors
        if all(example.reach == NARROW for example in examples):  # they reach few documents
            rows = np.flatnonzero(self._all(lambda part: scorer.reaches(vectors[part])))
            steps = writable(steps, rows)
            steps[rows] += scorer.steps(vectors[rows])
            return steps
        return self._all(lambda part: steps[part] + scorer.steps(vectors[part]))

    def _find_words(self, earlier: "Scores | None") -> None:
        corpus, words = self.corpus, self._words.words
        had = earlier._words.words if earlier else words[:0]
        if earlier and np.array_equal(had, words):
            self._by_word, self._by_document = earlier._by_word, earlier._by_document
            return
        fresh = np.setdiff1d(words, had)
        tokens = corpus.tokens_of(fresh)
        cells = corpus.documents_of(tokens), np.searchsorted(fresh, corpus.words[tokens])
        table = sparse.csc_array((np.ones(len(tokens)), cells), (len(corpus.ids), len(fresh)))
        table.data = word_presence(table.data, corpus.lengths[table.indices])
        if earlier:
            table = sparse.hstack([earlier._by_word, table], format="csc")
        listed = np.concatenate([had, fresh])
        order = np.argsort(listed)
        self._by_word = table[:, order[np.isin(listed[order], words)]]
        self._by_document = sparse.csr_array(self._by_word)

    def _all(
        self, work: Callable[[slice], np.ndarray], rows: np.ndarray | None = None
    ) -> np.ndarray:
        """What `work` gives for all documents, or for as many as some `rows`."""
        with one_blas_thread():
            return in_threads(work, len(self.vectors if rows is None else rows))

    def changed_since(self, other: "Scores") -> np.ndarray | None:
        """The rows, with repeats, whose scores may differ from the `other`'s. None if any may."""
        examples = self.prior.examples.items() ^ other.prior.examples.items()
        narrower = self.corpus is not other.corpus
        if (
            self.vectors is not other.vectors
            or self.topics != other.topics
            or (narrower and not self.corpus.curation.narrows(other.corpus.curation))
            or self.prior.centres != other.prior.centres
            or any(example.reach != NARROW for example, _ in examples)
        ):
            return None
        steps = [side._steps for side in (self, other) if side._steps is not None]
        rows = [differing(self.corpus.lengths, other.corpus.lengths)]
        if steps:
            rows.append(differing(steps[0], steps[1] if steps[1:] else np.zeros_like(steps[0])))
        changed = self.prior.words.items() ^ other.prior.words.items()
        for side in (self, other) if changed else ():
            words = [side.corpus.word_index.get(word, -1) for (word, _), _ in changed]
            rows.append(side._by_word[:, np.flatnonzero(np.isin(side._words.words, words))].indices)
        return np.concatenate(rows) if sum(map(len, rows)) < len(self.vectors) / 2 else None

    def by_evidence(self, rows: Rows, columns: Rows = slice(None)) -> np.ndarray:
        """The part of some documents' scores that is owed to examples and words."""
        table = self._words.table[:, columns]
        if self._steps is None:
            scores = np.zeros((len(self.known[rows]), table.shape[1]), np.float32)
        else:
            scores = ExampleScorer.scaled(self._steps[rows][:, columns])
        if self._by_document.nnz:
            scores += self._by_document[rows] @ table
        return scores

    def of(self, rows: Rows) -> np.ndarray:
        """Some documents' scores, rows x topics."""
        return np.asarray(self.centres(self.vectors[rows]) + self.by_evidence(rows))

    def offsets(self, rows: np.ndarray | None = None) -> np.ndarray:
        """What the prior adds to alpha, for all documents or for some."""

        def work(part: slice) -> np.ndarray:
            own = part if rows is None else rows[part]
            evidence = self.by_evidence(own)
            scores = self.centres(self.vectors[own]) + evidence
            lengths, known = self.corpus.lengths[own], self.known[own]
            return offsets_from(scores, evidence, lengths, known, self.centres.seeded)

        return self._all(work, rows)
