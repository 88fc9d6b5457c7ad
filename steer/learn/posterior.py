"""Posterior: a prior fitted to its observations, and ready to score any text.

A text x has a score for each topic k, and the scores do not compete:

    f_k(x) = m_k(x) + g_k(x)

m is 1 for the topic of the nearest centre and less for the others, plus a weight if the text uses a word
that was given to k, plus a margin for the topic that is then ahead. g_k is the function that minimises

    the sum over observations of (observed score - f_k)² / noise,  plus  |g_k|²

where the norm is that of the kernel in `process`, to which each observed word adds a feature. So
g_k is the posterior mean of a Gaussian process. What it leaves unexplained of an observed document
is that document's own oddness, and is added only for it and its copies.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from steer.corpus.vectors import BYTE_LENGTH
from steer.sampler.counting import plain
from steer.sampler.scoring import add_posterior
from steer.support.thinning import thinned

from .centres import CentreScorer, words_of
from .offsets import confidences, least_lead, offsets_for
from .prior import Observation, Prior
from .process import Evidence, likeness, pooled, weights_for
from .texts import Texts, WordGroups

_MOST_TEXTS = 500  # that stand for all with a word
_ENOUGH_TEXTS = 10  # with a word, for its observation to have its least noise
_CONVINCING = 0.15  # what evidence must add to a topic's lead, for the topic to count as taught
_LEAST_SCORE = 0.02  # of its score by the centres: a topic below that is as good as ruled out


class Scored(NamedTuple):
    """What a prior says of some texts."""

    cosines: np.ndarray  # texts x topics: the scores, on the scale of the cosine to a centre
    taught: np.ndarray  # by text: from 0 to 1, how far its best topic is owed to the person


def words_needed(prior: Prior, index: Mapping[str, int]) -> dict[str, int]:
    """The column, in the texts' uses, of each word of a `prior` that the vocabulary's `index` has."""
    words = {word for word, _ in (*prior.words, *prior.given)} | words_of(prior.centres)
    known = sorted(words & index.keys(), key=index.__getitem__)
    return {word: place for place, word in enumerate(known)}


class Posterior:
    """A `prior` with a column for each of the `topics`. It holds vectors, and no text.

    `index` numbers the vocabulary. `documents` gives the project's documents in some rows, and
    `rows_with` the rows of those that use the word in some column of their uses.
    """

    def __init__(
        self,
        prior: Prior,
        topics: list[int],
        index: Mapping[str, int],
        documents: Callable[[np.ndarray], Texts],
        rows_with: Callable[[int], np.ndarray],
    ) -> None:
        places = words_needed(prior, index)
        self.words = np.array([index[word] for word in places], np.int64)
        self.settings, self.centres = prior.settings, CentreScorer(prior.centres, topics, places)
        self._topics, self.given = np.array(topics), frozenset(prior.given)
        self._given = WordGroups([[w for w, t in prior.given if t == k] for k in topics], places)
        self._features = np.unique([places[w] for w, _ in prior.words if w in places]).astype(int)

        fair = sum(o.fair for o in prior.documents.values())
        self._margin = np.float32(prior.settings.margin / (1 + fair / len(topics)))
        rows = sorted(prior.documents, key=lambda row: (prior.documents[row].edit, row))
        judged = [prior.documents[row] for row in rows]
        own = self._of_documents(documents(np.array(rows, np.int64)), judged)
        kinds: dict[tuple, int] = {}
        older, count = pooled(own, np.array([kinds.setdefault(o[:3], len(kinds)) for o in judged]))
        parts, self.rows = [own.part(slice(count, None)), *older], np.array(rows[count:], np.int64)
        self.observed_words: list[str] = []  # of the last points, as `rows` are of the first
        for (word, _), observation in sorted(prior.words.items()):
            having = rows_with(places[word]) if word in places else self.rows[:0]
            if len(having := having[having < observation.documents]):
                texts = documents(thinned(having, _MOST_TEXTS))
                parts.append(self._of_word(texts, places[word], observation))
                self.observed_words.append(word)

        evidence, variance = Evidence.joined(parts), self.settings.word_variance
        weights = weights_for(evidence, variance)
        self._points, self._weights = plain(evidence.points, np.int8), plain(weights, np.float32)
        self._oddness = plain((evidence.noises[:, None] * weights)[: len(self.rows)], np.float32)
        self._word_weights = np.zeros((len(places), len(topics)), np.float32)
        self._word_weights[self._features] = variance * evidence.features.T @ weights

    def _of_documents(self, texts: Texts, observations: Sequence[Observation]) -> Evidence:
        targets, observed = self._targets(observations)
        expected = self._expected(self.centres(texts), self.by_given_words(texts))
        # A given word can lift a score above 1. To confirm that topic is not to ask for less.
        residuals = np.where(targets, np.maximum(1 - expected, -self._margin), -expected)
        features = texts.presence()[:, self._features].toarray()
        noises = np.array([observation.noise for observation in observations])
        return Evidence(texts.vectors, features, residuals, observed, noises)

    def _of_word(self, texts: Texts, place: int, observation: Observation) -> Evidence:
        """An observation of the average of some `texts`, which use the word in this `place`."""
        targets, observed = self._targets([observation])
        presence = texts.presence()
        shares = presence[:, [place]].toarray().T.astype(np.float64)
        shares /= shares.sum()
        return Evidence(
            np.rint(shares @ texts.vectors).astype(np.int8),
            shares @ presence[:, self._features],
            targets - shares @ self._expected(self.centres(texts), 0),
            observed,
            np.array([observation.noise * max(_ENOUGH_TEXTS / len(texts.vectors), 1)]),
        )

    def _targets(self, observations: Sequence[Observation]) -> tuple[np.ndarray, np.ndarray]:
        """Two masks, observations x topics: where the score is said to be 1, and where it is said at all."""
        column_of = {topic: column for column, topic in enumerate(self._topics.tolist())}
        yes, no, unjudged = masks = np.zeros((3, len(observations), len(column_of)), bool)
        for row, observation in enumerate(observations):
            for mask, topics in zip(masks, observation[:3], strict=True):
                for topic in topics:
                    mask[row, column_of[topic]] = True
        return yes, yes | no | (yes.any(axis=1, keepdims=True) & ~unjudged)

    def _expected(self, cosines: np.ndarray, given: np.ndarray | int) -> np.ndarray:
        """m, from the `cosines` to the centres and what `given` words add."""
        rows = np.arange(len(cosines))
        scores = cosines - cosines[rows, cosines.argmax(axis=1)][:, None]
        scores /= np.float32(self.settings.temperature)
        np.exp(scores, out=scores)
        scores += given
        scores[rows, scores.argmax(axis=1)] += self._margin
        return np.asarray(scores)

    def by_given_words(self, texts: Texts) -> np.ndarray:
        """Texts x topics: what given words add."""
        return np.float32(self.settings.given_weight) * self._given.presence(texts)

    def by_observed_words(self, texts: Texts) -> np.ndarray:
        """Texts x topics: what the weights of observed words add."""
        return np.asarray(texts.presence() @ self._word_weights)

    def pulls(self, texts: Texts, column: int) -> np.ndarray:
        """Texts x observations: what each adds, by likeness, to the topic in a `column`.

        The first observations are of the documents in `rows`, and the last of the `observed_words`.
        """
        return likeness(texts.vectors, self._points) * self._weights[:, column]

    def word_weight(self, place: int, column: int) -> float:
        """What the word in a `place` of the uses adds to the topic in a `column`, where it is fully present."""
        return float(self._word_weights[place, column])

    def scored(self, texts: Texts) -> Scored:
        """f, put back on the scale of the cosines that m was made from."""
        cosines, settings = self.centres(texts), self.settings
        given = self.by_given_words(texts) if self._given else 0
        scores, rows = self._expected(cosines, given), np.arange(len(cosines))
        before = scores - given
        if len(self._points):
            vectors, near = plain(texts.vectors, np.int8), settings.copy_cosine
            tables = self._points, self._weights, self._oddness
            add_posterior(vectors, *tables, BYTE_LENGTH**2, near, scores)
        if len(self._features):
            scores += self.by_observed_words(texts)
        best, nearest = (rows, scores.argmax(axis=1)), cosines.argmax(axis=1)
        gains = scores - before
        # Topics that are ruled out keep their order.
        floors = np.maximum(before * np.float32(_LEAST_SCORE), np.float32(1e-30))
        before[best] = -np.inf
        taught = np.clip((gains[best] - gains[rows, before.argmax(axis=1)]) / _CONVINCING, 0, 1)
        # Where every topic is ruled out, the best is lifted above the floors.
        scores += np.maximum(2 * _LEAST_SCORE - scores[best], 0)[:, None]
        scores = np.log(np.maximum(scores, floors) / (1 + self._margin))
        scores *= np.float32(settings.temperature)
        return Scored(scores + cosines[rows, nearest][:, None], taught)

    def by_centres(self, texts: Texts) -> np.ndarray:
        """Texts x topics: the cosine to each topic's nearest centre, with its bias."""
        return self.centres(texts)

    def offsets(self, texts: Texts, scored: Scored) -> np.ndarray:
        """Texts x topics: what is added to alpha, given how the texts were `scored`."""
        return offsets_for(texts, *scored, self.centres.created)

    least_lead = staticmethod(least_lead)
    confidences = staticmethod(confidences)

    def __call__(
        self, vectors: np.ndarray, counts: sparse.csr_array
    ) -> tuple[np.ndarray, np.ndarray]:
        """The scores, and what they add to alpha, from texts' byte `vectors` and `counts` of words."""
        uses = counts[:, self.words]
        uses.sum_duplicates()
        texts = Texts(vectors, uses, counts.sum(axis=1))
        scored = self.scored(texts)
        return scored.cosines, self.offsets(texts, scored)
