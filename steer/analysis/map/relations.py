"""Which topics share documents, and which of a topic's words do (Smith et al., 2014)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from steer.analysis.topics.relevant import DEFAULT_RELEVANCE, relevant_words
from steer.corpus.cooccurrence import together
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.caching import remembered

from .boxes import treemap
from .distances import principal_coordinates

_AREAS = 0.75, 2.0  # the least and the most, where a topic of average size has 1
_LEAST_SHARED = 2  # documents; one meeting of two rare words has a high PMI and means nothing
_FORCE_STEPS = 60
_GRAVITY = 0.8  # keeps a word with no line from flying off


@dataclass(frozen=True)
class WordGraph:
    words: list[str]
    probabilities: np.ndarray  # p(word | topic)
    lines: np.ndarray  # words x words: the PMI of each joined pair, and 0 for the rest
    points: np.ndarray  # words x 2, in the unit square


@remembered
def topic_covariance(model: Model) -> pd.DataFrame:
    """Topic ids x topic ids: equation 4, over the documents that have a modelled word."""
    shares = model.theta[model.corpus.lengths > 0].astype(np.float64)
    shares -= shares.mean(axis=0)
    topics = pd.Index(model.topic_ids, name="topic")
    return pd.DataFrame(shares.T @ shares / len(shares), index=topics, columns=topics)


@remembered
def _correlations(model: Model) -> np.ndarray:
    """How far each pair's correlation exceeds that of unrelated topics; 0 within two standard errors.

    A document's shares sum to one, so unrelated topics correlate negatively: for any Dirichlet,
    by minus the geometric mean of their odds.
    """
    covariance, modelled = topic_covariance(model).to_numpy(), model.corpus.lengths > 0
    spreads = np.sqrt(np.diag(covariance))
    means = model.theta[modelled].mean(axis=0, dtype=np.float64)
    roots = np.sqrt(means / (1 - means).clip(1e-9)) * (spreads > 1e-6)
    table = covariance / np.outer(spreads, spreads).clip(1e-12) + np.outer(roots, roots)
    np.fill_diagonal(table, 0)
    return np.where(table > 2 / np.sqrt(modelled.sum()), table, 0)


def related_topics(model: Model, topic: int) -> dict[int, float]:
    """The topics that share its documents more than by chance, with their excess correlations."""
    row, topics = _correlations(model)[model.column(topic)], model.topic_ids
    order = np.argsort(-row, kind="stable")[: np.count_nonzero(row)]
    return {topics[column]: float(row[column]) for column in order}


def topic_boxes(model: Model, earlier: pd.DataFrame | None = None) -> pd.DataFrame:
    """By topic id: x, y, width and height in the unit square. Topics that covary lie together.

    Given an `earlier` result, topics tend to stay where they were.
    """
    covariance = topic_covariance(model)
    spreads = np.sqrt(np.diag(covariance))
    ties = _correlations(model) * np.outer(spreads, spreads)
    middles = None
    if earlier is not None and earlier.index.isin(covariance.index).any():
        boxes = earlier.reindex(covariance.index).to_numpy()
        middles = boxes[:, :2] + boxes[:, 2:] / 2
    areas = np.sqrt(model.shares * len(ties)).clip(*_AREAS)
    columns = ["x", "y", "width", "height"]
    return pd.DataFrame(treemap(areas, ties, middles), index=covariance.index, columns=columns)


def pmi(corpus: Corpus, words: Sequence[int], least: int = 1) -> np.ndarray:
    """Equation 1 for each pair; minus infinity if fewer than `least` documents have both."""
    counts = together(corpus, words)
    alone = np.diag(counts).clip(1)
    documents = corpus.collection.chunk_counts[corpus.lengths > 0].sum()
    ratios = counts.clip(1) * documents / np.outer(alone, alone)
    return np.where(counts >= least, np.log(ratios), -np.inf)


def _strongest(scores: np.ndarray, density: float) -> np.ndarray:
    """Of the positive pairs, the best `density` for each word, and each word's own best."""
    scores = np.maximum(scores, 0)
    np.fill_diagonal(scores, 0)
    ranked = np.sort(scores, axis=None)[::-1]
    if not len(ranked):
        return scores
    threshold = ranked[np.clip(2 * round(density * len(scores)) - 1, 0, len(ranked) - 1)]
    keep = (scores >= threshold) | (scores == scores.max(axis=0))
    return np.where(keep | keep.T, scores, 0)


def force_layout(lines: np.ndarray) -> np.ndarray:
    """Fruchterman and Reingold's layout of several graphs of one size: graphs x nodes x 2."""
    size = lines.shape[1]
    weights = lines / lines.max(axis=(1, 2), keepdims=True).clip(1e-9)
    starts = np.array([principal_coordinates(1 - graph - np.eye(size)) for graph in weights])
    # Points are complex numbers. The small circle parts nodes that would start on one spot.
    points = starts @ np.array([1, 1j]) + 0.05 * np.exp(2j * np.pi * np.arange(size) / size)
    ideal = size**-0.5
    for heat in np.linspace(0.1, 0.002, _FORCE_STEPS):
        offsets = points[:, :, None] - points[:, None]
        lengths = np.abs(offsets).clip(1e-3)
        forces = (offsets * ((ideal / lengths) ** 2 - weights * lengths / ideal)).sum(axis=2)
        forces -= _GRAVITY * points
        points += forces * np.minimum(heat / np.abs(forces).clip(1e-9), 0.2)
    flat = np.stack([points.real, points.imag], axis=2)
    low, high = flat.min(axis=1, keepdims=True), flat.max(axis=1, keepdims=True)
    return np.asarray(0.5 + (flat - (low + high) / 2) / (high - low).clip(1e-6))


@remembered
def word_graphs(
    model: Model, n: int = 12, weight: float = DEFAULT_RELEVANCE, density: float = 1.5
) -> dict[int, WordGraph]:
    """By topic id: its n most relevant words, joined by about `density` lines a word."""
    names = {topic: relevant_words(model, topic, n, weight) for topic in model.topic_ids}
    words = {topic: [model.corpus.word_index[word] for word in names[topic]] for topic in names}
    graphs = {}
    for size in {len(some) for some in words.values()}:
        topics = [topic for topic in words if len(words[topic]) == size]
        lines = np.array(
            [_strongest(pmi(model.corpus, words[t], _LEAST_SHARED), density) for t in topics]
        )
        points = force_layout(lines) if size else np.empty((len(topics), 0, 2))
        for place, topic in enumerate(topics):
            probabilities = model.phi[model.column(topic), words[topic]]
            graphs[topic] = WordGraph(names[topic], probabilities, lines[place], points[place])
    return {topic: graphs[topic] for topic in names}
