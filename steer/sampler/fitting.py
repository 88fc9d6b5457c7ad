"""Running a chain until it settles, while learning the global alpha."""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln

from steer.support.progress import Progress, silent
from steer.support.threads import in_threads

from .chain import Chain

BETA = 0.01
_ROUND = 10  # sweeps between looks at the likelihood
_SETTLED = 0.004  # gain in log-likelihood per token over one round
_LEAST_ROUNDS = 6
_MOST_SWEEPS = 1000
_LEAST_ALPHA = 1e-3
_SAMPLE = 20_000  # documents
_CELLS = 16_384  # for a thread to take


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
    """Document-topic counts in the only form that alpha and the likelihood need.

    A cell is a topic's count in a document, where that is not zero. An offset is what the learned
    prior adds to alpha there. Without offsets, equal cells are listed once.
    """

    topics: np.ndarray  # for each cell: the topic,
    counts: np.ndarray  # the count,
    offsets: np.ndarray | float
    times: np.ndarray  # and how many documents it stands for
    lengths: np.ndarray  # the same for documents' lengths
    length_offsets: np.ndarray | float
    length_times: np.ndarray

    @staticmethod
    def of(table: np.ndarray, alpha: np.ndarray, offsets: np.ndarray | None = None) -> "Histograms":
        """From a `table` of counts plus `alpha` plus `offsets`. With offsets, a sample is taken."""
        size, half = len(alpha), (0.5 - alpha).astype(np.float32)
        if offsets is not None:
            step = -(-len(table) // _SAMPLE)
            offsets = offsets[::step]
            counts = (table[::step, :size] - offsets + half).astype(np.int32)
            cells, weight = np.nonzero(counts), len(table) / len(counts)
            by_cell = cells[1], counts[cells], offsets[cells], np.full(len(cells[0]), weight)
            by_length = counts.sum(axis=1), offsets.sum(axis=1), np.full(len(counts), weight)
            return Histograms(*by_cell, *by_length)
        keys, lengths = [], []
        for start in range(0, len(table), 2048):
            counts = (table[start : start + 2048, :size] + half).astype(np.int32)
            places = np.flatnonzero(counts)
            keys.append(counts.ravel()[places].astype(np.int64) * size + places % size)
            lengths.append(counts.sum(axis=1))
        distinct, times = np.unique(np.concatenate(keys), return_counts=True)
        sizes, how_many = np.unique(np.concatenate(lengths), return_counts=True)
        return Histograms(distinct % size, distinct // size, 0.0, times, sizes, 0.0, how_many)

    def _rises(self, function: np.ufunc, alpha: np.ndarray) -> np.ndarray:
        """For each cell, by how much its count raises some `function` of its alpha."""
        own = alpha[self.topics] + self.offsets

        def work(part: slice) -> np.ndarray:
            rise = function(self.counts[part] + own[part]) - function(own[part])
            return np.asarray(self.times[part] * rise)

        return in_threads(work, len(own), step=_CELLS)

    def best_alpha(self, alpha: np.ndarray, steps: int = 5) -> np.ndarray:
        """Minka's fixed-point iteration for a Dirichlet-multinomial."""
        for _ in range(steps):
            gains, whole = self._rises(digamma, alpha), alpha.sum() + self.length_offsets
            total = (self.length_times * (digamma(self.lengths + whole) - digamma(whole))).sum()
            alpha = alpha * np.bincount(self.topics, gains, len(alpha)) / max(total, 1e-9)
            alpha = np.clip(alpha, _LEAST_ALPHA, 50)
        return alpha

    def likelihood(self, alpha: np.ndarray) -> float:
        inside, whole = self._rises(gammaln, alpha), alpha.sum() + self.length_offsets
        outside = self.length_times * (gammaln(self.lengths + whole) - gammaln(whole))
        return float(inside.sum() - outside.sum())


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


def improve_alpha(
    chain: Chain, alpha: np.ndarray, beta: float, offsets: np.ndarray | None = None
) -> tuple[np.ndarray, float]:
    """Give the chain a better alpha. Returns that, and the likelihood under it."""
    histograms = Histograms.of(chain.by_document, alpha, offsets)
    better = histograms.best_alpha(alpha)
    chain.replace_alpha(alpha, better, offsets)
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
        settled = (
            len(self.scores) >= _LEAST_ROUNDS and self.scores[-1] - self.scores[-3] < 2 * _SETTLED
        )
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
    offsets: np.ndarray | None = None,
    sweeps: int | None = None,
    progress: Progress = silent,
) -> Fitted:
    """Sweep a chain that was built with `alpha` plus `offsets`, and `beta`, improving alpha after each round."""
    schedule = Schedule(sweeps, progress)
    while steps := schedule.next_round():
        for _ in range(steps):
            chain.sweep()
            schedule.count_sweep()
        alpha, score = improve_alpha(chain, alpha, beta, offsets)
        schedule.scores.append(score)
    if not schedule.scores:
        histograms = Histograms.of(chain.by_document, alpha, offsets)
        schedule.scores.append(likelihood(chain, alpha, beta, histograms))
    return Fitted(chain.assignments(), alpha, schedule.done, schedule.scores[-1])
