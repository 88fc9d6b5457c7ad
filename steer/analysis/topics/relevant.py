"""Ranking a topic's words by relevance (Sievert and Shirley, 2014)."""

import numpy as np

from steer.model import Model
from steer.model.state import largest_first
from steer.support.caching import remembered

DEFAULT_RELEVANCE = 0.6
_KEPT = 100


@remembered
def word_marginal(model: Model) -> np.ndarray:
    """p(w) under the model."""
    return np.asarray(model.shares.astype(np.float32) @ model.phi)


def relevance(phi: np.ndarray, marginal: np.ndarray, weight: float) -> np.ndarray:
    """lambda * log p(w|k) + (1 - lambda) * log lift; minus infinity for a forbidden word."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(phi) - (1 - weight) * np.log(np.maximum(marginal, 1e-30)))


@remembered
def _rankings(model: Model, weight: float) -> list[np.ndarray]:
    marginal, rankings = word_marginal(model), []
    for topic, row in zip(model.topic_ids, model.phi, strict=True):
        # A word that the topic has never had would rank by its rarity alone.
        own = np.flatnonzero(model.state.listed(topic) & (row > 0))
        rankings.append(own[largest_first(relevance(row[own], marginal[own], weight), _KEPT)])
    return rankings


def relevant_words(
    model: Model, topic: int, n: int = 10, weight: float = DEFAULT_RELEVANCE
) -> list[str]:
    """Up to a hundred of a topic's words: by probability at weight 1, by lift at weight 0."""
    words = (
        model.ranking(topic, n)
        if weight >= 1
        else _rankings(model, weight)[model.column(topic)][:n]
    )
    return [model.corpus.vocabulary[word] for word in words]
