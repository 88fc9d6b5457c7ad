"""The model's own uncertainty about its table of topic shares."""

from collections.abc import Iterator

import numpy as np

from steer.model import Model
from steer.sampler.chain import Chain
from steer.support.caching import remembered

from .regression import Regression

DRAWS = 8
_SWEEPS = 2  # between draws
_MOST_SWEPT, _MOST_KEPT = 5_000_000, 4_000_000  # tokens; cells of a table


def posterior_variances(model: Model, rows: np.ndarray, regression: Regression) -> np.ndarray:
    """How much the coefficients of a `regression` on the documents in `rows` vary, terms x topics.

    The sampler runs on from the model's assignments, and each document's shares are then drawn from
    their Dirichlet distribution. A very large corpus gets only that second part, which has a formula.
    """
    if len(model.corpus.words) > _MOST_SWEPT:
        # Without the learned prior the concentration is too low, so this errs on the wide side.
        theta, concentrations = model.theta, model.corpus.lengths + model.state.alpha.sum()

        def noise(part: slice) -> np.ndarray:
            shares = theta[rows[part]]
            return np.asarray(shares * (1 - shares) / (1 + concentrations[rows[part], None]))

        return regression.variances(noise)
    kept = model.state.document_counts.size <= _MOST_KEPT
    tables = (table[rows] for table in _kept(model)) if kept else _drawn(model, rows)
    drawn = [regression.coefficients(table) for table in tables]
    return np.asarray((1 + 1 / DRAWS) * np.var(drawn, axis=0, ddof=1))  # Rubin's rule


@remembered
def _kept(model: Model) -> list[np.ndarray]:
    return list(_drawn(model, np.arange(len(model.corpus.ids))))


def _drawn(model: Model, rows: np.ndarray) -> Iterator[np.ndarray]:
    state, corpus, chain = model.state, model.corpus, None
    random, count = np.random.default_rng(state.seed), len(state.topic_ids)
    if count > 1:
        weights = state.weights()
        counts = state.word_counts if weights is None else state.word_counts * weights[:, None]
        chain = Chain(
            corpus.documents,
            corpus.words,
            state.column_of[state.assignments],
            shape=(len(corpus.ids), len(corpus.vocabulary), count),
            alpha=state.alphas(),
            beta=np.maximum(state.word_table(state.topic_ids) - counts, 0).astype(np.float32),
            weights=weights,
            seed=state.seed,
        )
    table = state.document_table()[rows]
    for _ in range(DRAWS):
        if chain:
            chain.sweep(_SWEEPS)
            table = np.maximum(chain.by_document[rows, :count], 0)
        drawn = random.standard_gamma(table, dtype=np.float32)
        yield drawn / np.maximum(drawn.sum(axis=1, keepdims=True), 1e-30)
