"""Whether the documents that were added last bring a subject that no topic has."""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from steer.model import Model
from steer.model.rules import TopWord
from steer.model.state import largest_first
from steer.support.caching import remembered

_TIMES = 4  # how many times more documents than expected must use a word
_EVIDENCE = 7  # and the Poisson log-likelihood ratio of that
_CANDIDATES, _THEME, _SEEDS = 300, 20, 6
_FEWEST_WORDS = 3  # of the subject, in each of its documents; any two words can meet by chance
_FEWEST_DOCUMENTS, _LEAST_SHARE = 5, 0.01  # of those added; fewer are a thread, not a topic
_SHRINKAGE = 200  # words' worth of the whole collection in each topic's rates
_ATTEMPTS = 5


class Suggestion(NamedTuple):
    words: list[str]  # seeds for CreateTopic
    rows: np.ndarray  # the new documents that use them, most first


@remembered
def suggested_topic(model: Model, added: int) -> Suggestion | None:
    """Words that the last `added` documents use together, far more than their topics would explain.

    A subject whose words the person has already put in a topic is passed over.
    """
    corpus, first = model.corpus, len(model.corpus.ids) - added
    if added <= 0 or first <= 0:
        return None
    present = sparse.csr_array(corpus.matrix > 0, dtype=np.float32)
    words, weights = _surprising(model, present, first)
    uses = present[first:][:, words]
    placed = [word for word, _ in model.state.word_rules(TopWord)]
    for _ in range(_ATTEMPTS):
        if np.count_nonzero(weights) < _FEWEST_WORDS:
            break
        loadings = _together(uses, weights)
        theme = largest_first(loadings, _THEME)
        theme = theme[loadings[theme] > 0.2 * loadings.max()]
        hits = uses[:, theme].sum(axis=1)
        rows = largest_first(hits, int((hits >= _FEWEST_WORDS).sum()))
        enough = len(rows) >= max(_FEWEST_DOCUMENTS, _LEAST_SHARE * added)
        if enough and not np.isin(words[theme], placed).any():
            seeds = [corpus.vocabulary[word] for word in words[theme[:_SEEDS]]]
            return Suggestion(seeds, first + rows)
        # Words that mostly occur in those documents belong to the same subject.
        weights[uses[rows].sum(axis=0) > uses.sum(axis=0) / 2] = 0
        weights[theme] = 0
    return None


def _surprising(
    model: Model, present: sparse.csr_array, first: int
) -> tuple[np.ndarray, np.ndarray]:
    """Words in many more new documents than old ones of the same main topics, and the log of how many times."""
    columns = np.maximum(model.state.column_of[model.main_topics], 0)
    parts = np.ones(len(columns), np.float32), columns, np.arange(len(columns) + 1)
    members = sparse.csc_array(parts, shape=(len(model.topic_ids), len(columns)))
    old, new = members[:, :first] @ present[:first], members[:, first:] @ present[first:]
    sizes, seen = new.sum(axis=1), new.sum(axis=0)
    scales = sizes / (old.sum(axis=1) + _SHRINKAGE)
    overall = old.sum(axis=0) / max(old.sum(), 1)
    # One more old use of every word, so that a word that was merely rare is no surprise.
    allowance = min(scales @ sizes / max(sizes.sum(), 1), 1)
    expected = scales @ old + scales.sum() * _SHRINKAGE * overall + max(allowance, 0.05)
    ratios = np.maximum(seen, 1e-9) / expected
    evidence = np.where(ratios >= _TIMES, seen * np.log(ratios) - seen + expected, 0)
    words = largest_first(evidence, min(_CANDIDATES, int((evidence >= _EVIDENCE).sum())))
    return words, np.log(ratios[words])


def _together(uses: sparse.csr_array, weights: np.ndarray) -> np.ndarray:
    """Each word's part in the strongest pattern of use: a power iteration, long documents damped."""
    weighted = uses * np.sqrt(weights)
    damping = 1 / np.sqrt(np.maximum(weighted.sum(axis=1), 1))
    loadings = np.ones(len(weights))
    for _ in range(30):
        loadings = weighted.T @ (damping * (weighted @ loadings))
        loadings /= loadings.max()
    return loadings
