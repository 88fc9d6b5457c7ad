"""What a prior says of a project's own documents."""

from collections.abc import Callable

import numpy as np
from scipy import sparse

from steer.corpus.corpus import Corpus
from steer.corpus.vectors import one_blas_thread
from steer.support.sharing import frozen
from steer.support.threads import in_threads

from . import format_2
from .posterior import Posterior, words_needed
from .prior import Prior
from .texts import Texts

Rows = np.ndarray | slice


class Scores:
    """The scores by a `prior` of a `corpus` whose documents have these byte `vectors`.

    There is a column for each of the `topics`. What still holds is taken over from the scores of an
    `earlier` version.
    """

    def __init__(
        self,
        prior: Prior | format_2.Prior,
        topics: list[int],
        vectors: np.ndarray,
        corpus: Corpus,
        earlier: "Scores | None" = None,
    ) -> None:
        self.prior, self.topics, self.vectors, self.corpus = prior, list(topics), vectors, corpus
        earlier = earlier if earlier and earlier.vectors is vectors else None
        self.known: np.ndarray = earlier.known if earlier else np.asarray(vectors.any(axis=1))
        index = corpus.word_index
        self.classifier: Posterior | format_2.Classifier
        if isinstance(prior, Prior):
            words = np.array([index[word] for word in words_needed(prior, index)], np.int64)
            self._count(words, earlier)
            with one_blas_thread():
                self.classifier = Posterior(prior, topics, index, self.texts, self._rows_with)
        else:
            self.classifier = format_2.Classifier(prior, topics, vectors, index)
            self._count(self.classifier.words, earlier)
        # Without words, a change to the corpus changes no score.
        self._best: np.ndarray | None = None
        if earlier and not (len(self._words) or len(earlier._words)):
            self._best = (
                earlier._best if (earlier.prior, earlier.topics) == (prior, topics) else None
            )
        self._best_topics: np.ndarray | None = None

    def _count(self, words: np.ndarray, earlier: "Scores | None") -> None:
        """Find the uses of some ascending `words`, of which the `earlier` scores may have most."""
        corpus, earlier = (
            self.corpus,
            earlier if earlier and earlier.corpus is self.corpus else None,
        )
        self._words: np.ndarray = words
        had = earlier._words if earlier else words[:0]
        if earlier and np.array_equal(had, words):
            self._by_word: sparse.csc_array = earlier._by_word  # documents x words
            self._by_document: sparse.csr_array = earlier._by_document
            return
        fresh = np.setdiff1d(words, had)
        tokens = corpus.tokens_of(fresh)
        cells = corpus.documents_of(tokens), np.searchsorted(fresh, corpus.words[tokens])
        ones = np.ones(len(tokens), np.float32)
        table = sparse.csc_array((ones, cells), (len(corpus.ids), len(fresh)))
        if earlier:
            table = sparse.hstack([earlier._by_word, table], format="csc")
        listed = np.concatenate([had, fresh])
        order = np.argsort(listed)
        self._by_word = table[:, order[np.isin(listed[order], words)]]
        self._by_document = sparse.csr_array(self._by_word)

    def _rows_with(self, place: int) -> np.ndarray:
        return np.sort(self._by_word.indices[slice(*self._by_word.indptr[place : place + 2])])

    def texts(self, rows: Rows) -> Texts:
        """The documents in some `rows`, as the learner sees them."""
        return Texts(self.vectors[rows], self._by_document[rows], self.corpus.lengths[rows])

    def _each(self, work: Callable[[Texts], np.ndarray], rows: np.ndarray | None) -> np.ndarray:
        """What `work` gives for all documents, or for those in some `rows`."""
        count = len(self.vectors if rows is None else rows)
        with one_blas_thread():
            return in_threads(
                lambda part: work(self.texts(part if rows is None else rows[part])), count
            )

    def of(self, rows: np.ndarray) -> np.ndarray:
        """Some documents' scores, rows x topics, on the scale of a cosine."""
        return self._each(lambda texts: self.classifier.scored(texts)[0], rows)

    def by_centres(self, rows: np.ndarray) -> np.ndarray:
        """The same, by the centres alone."""
        return self._each(self.classifier.by_centres, rows)

    def offsets(self, rows: np.ndarray | None = None) -> np.ndarray:
        """What the prior adds to alpha, for all documents or for those in some `rows`."""
        scorer = self.classifier
        return self._each(lambda texts: scorer.offsets(texts, scorer.scored(texts)), rows)  # type: ignore[arg-type]

    @property
    def best_topics(self) -> np.ndarray:
        """The id of each document's topic with the highest score; -1 where the prior says nothing."""
        if self._best_topics is None:
            if self._best is None:
                ids, scorer = np.array(self.topics, np.int16), self.classifier
                self._best = self._each(lambda t: ids[scorer.scored(t)[0].argmax(axis=1)], None)
            scored = self.known & (self.corpus.lengths > 0)
            self._best_topics = frozen(np.where(scored, self._best, np.int16(-1)))
        return self._best_topics
