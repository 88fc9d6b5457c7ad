"""Running a chain until it settles, while learning the global alpha."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln

from ..progress import Progress, silent
from .chain import Chain
from .counting import frequencies

BETA = 0.01
_ROUND = 10  # sweeps between looks at the likelihood
_SETTLED = 0.004  # gain in log-likelihood per token over one round
_MOST_SWEEPS = 1000
_LEAST_ALPHA = 1e-3


@dataclass(frozen=True)
class Fitted:
    topics: np.ndarray
    alpha: np.ndarray
    sweeps: int
    likelihood: float  # log p(words, assignments) per token


def first_alpha(topics: int) -> np.ndarray:
    return np.full(topics, min(0.1, 5 / topics))


@dataclass(frozen=True)
class Histograms:
    """Document-topic counts in the only form that alpha and the likelihood need."""

    topics: np.ndarray  # for each distinct (topic, count): the topic,
    counts: np.ndarray  # the count,
    times: np.ndarray  # and how many documents have it
    lengths: np.ndarray  # how many documents have each length

    @staticmethod
    def of(table: np.ndarray, alpha: np.ndarray) -> "Histograms":
        """From a table of counts plus alpha."""
        size, keys, lengths = len(alpha), [], []
        for start in range(0, len(table), 2048):
            counts = (table[start : start + 2048, :size] + (0.5 - alpha).astype(np.float32)).astype(
                np.int32
            )
            places = np.flatnonzero(counts)
            keys.append(counts.ravel()[places].astype(np.int64) * size + places % size)
            lengths.append(counts.sum(axis=1))
        distinct, times = np.unique(np.concatenate(keys), return_counts=True)
        every = np.concatenate(lengths)
        return Histograms(
            distinct % size, distinct // size, times, frequencies(every, every.max() + 1)
        )

    def best_alpha(self, alpha: np.ndarray, steps: int = 5) -> np.ndarray:
        """Minka's fixed-point iteration for a Dirichlet-multinomial."""
        lengths = np.flatnonzero(self.lengths)
        for _ in range(steps):
            own = alpha[self.topics]
            gains = self.times * (digamma(self.counts + own) - digamma(own))
            total = self.lengths[lengths] @ (digamma(lengths + alpha.sum()) - digamma(alpha.sum()))
            alpha = alpha * np.bincount(self.topics, gains, len(alpha)) / total
            alpha = np.clip(alpha, _LEAST_ALPHA, 50)
        return alpha

    def likelihood(self, alpha: np.ndarray) -> float:
        own, lengths = alpha[self.topics], np.flatnonzero(self.lengths)
        inside = self.times @ (gammaln(self.counts + own) - gammaln(own))
        outside = self.lengths[lengths] @ (gammaln(lengths + alpha.sum()) - gammaln(alpha.sum()))
        return float(inside - outside)


def word_likelihood(pairs: np.ndarray, totals: np.ndarray, words: int, beta: float) -> float:
    """log p(words | assignments). `pairs[n]` word-topic pairs have count n; totals include beta."""
    counts = np.flatnonzero(pairs)
    inside = pairs[counts] @ (gammaln(counts + beta) - gammaln(beta))
    return float(inside - (gammaln(totals) - gammaln(words * beta)).sum())


def likelihood(
    chain: Chain, alpha: np.ndarray, beta: float, histograms: Histograms | None = None
) -> float:
    """log p(words, assignments) per token, for a chain with no priors but these."""
    histograms = histograms or Histograms.of(chain.by_document, alpha)
    _, words, topics = chain.shape
    by_word = word_likelihood(chain.word_topic_counts(beta), chain.totals[:topics], words, beta)
    return (histograms.likelihood(alpha) + by_word) / chain.size


def improve_alpha(chain: Chain, alpha: np.ndarray, beta: float) -> tuple[np.ndarray, float]:
    """Give the chain a better alpha. Returns that, and the likelihood under it."""
    histograms = Histograms.of(chain.by_document, alpha)
    better = histograms.best_alpha(alpha)
    chain.replace_alpha(alpha, better)
    return better, likelihood(chain, better, beta, histograms)


class Schedule:
    """How many sweeps to run next: a fixed number in all, or until the likelihood settles."""

    def __init__(self, sweeps: int | None, progress: Progress) -> None:
        self.done = 0
        self.scores: list[float] = []
        self._fixed, self._progress = sweeps, progress

    def next_round(self) -> int:
        if self._fixed is not None:
            return min(_ROUND, self._fixed - self.done)
        settled = len(self.scores) > 3 and self.scores[-1] - self.scores[-3] < 2 * _SETTLED
        return 0 if settled or self.done >= _MOST_SWEEPS else _ROUND

    def count_sweep(self) -> None:
        self.done += 1
        guess = self.done / self._fixed if self._fixed else 1 - np.exp(-self.done / 60)
        self._progress(f"Sorting words into topics (sweep {self.done})", float(guess))


def converge(
    chain: Chain,
    alpha: np.ndarray,
    beta: float,
    *,
    sweeps: int | None = None,
    progress: Progress = silent,
) -> Fitted:
    """Sweep a chain that was built with this alpha and beta, improving alpha after each round."""
    schedule = Schedule(sweeps, progress)
    while steps := schedule.next_round():
        for _ in range(steps):
            chain.sweep()
            schedule.count_sweep()
        alpha, score = improve_alpha(chain, alpha, beta)
        schedule.scores.append(score)
    score = schedule.scores[-1] if schedule.scores else likelihood(chain, alpha, beta)
    return Fitted(chain.assignments(), alpha, schedule.done, score)
