"""How unlike the topics are, a flat map of that, and their words' frequencies (Sievert and Shirley, 2014)."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from steer.analysis.topics.relevant import (
    DEFAULT_RELEVANCE,
    relevance,
    relevant_words,
    word_marginal,
)
from steer.corpus.clustering import cluster
from steer.model import Model
from steer.model.state import largest_first
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

SCALINGS = ("principal", "stress")
_STRESS_STEPS = 100
_CELLS = 30_000  # words x topics at a time, which stay in the processor's cache


def _x_log_x(values: np.ndarray) -> np.ndarray:
    return np.asarray(values * np.log(np.maximum(values, 1e-37)))


def jensen_shannon(phi: np.ndarray) -> np.ndarray:
    """The divergence of each pair of rows, in nats: 0 for equal rows, log 2 for disjoint ones.

    Most of a topic's words have no token in it, and share one small probability. So each topic
    visits only its other words, and those that neither of a pair has are summed in one step. SciPy's
    `jensenshannon` visits every word for every pair, which takes many seconds at a hundred topics.
    """
    floors = phi.min(axis=1, where=phi > 0, initial=1)
    own = phi != floors[:, None]
    halves = np.ascontiguousarray(phi.T / 2 + 1e-30)
    # A word that both topics have is met from either side, and counts half each time.
    weights = np.ascontiguousarray(1 - own.T * np.float32(0.5))
    background = _x_log_x((floors[:, None] + floors) / 2)
    extra, step = np.zeros(background.shape), max(_CELLS // len(phi), 1)
    for column, words in enumerate(map(np.flatnonzero, own)):
        for start in range(0, len(words), step):
            some = words[start : start + step]
            terms = halves.take(some, axis=0)
            terms += halves[some, column, None]
            terms *= np.log(terms)
            terms -= background[column]
            terms *= weights.take(some, axis=0)
            extra[column] += terms.sum(axis=0, dtype=np.float64)
    entropies = -(extra + extra.T + phi.shape[1] * background)  # of each pair's even mixture
    alone = np.diag(entropies)
    return np.asarray(np.maximum(entropies - (alone[:, None] + alone) / 2, 0))


def _unlikeness(rows: np.ndarray) -> np.ndarray:
    """One minus the cosine of each pair of rows."""
    products = (rows @ rows.T).astype(np.float64)
    lengths = np.sqrt(np.diag(products)).clip(1e-30)
    return np.asarray(
        np.maximum(1 - products / np.outer(lengths, lengths), 0) * (1 - np.eye(len(rows)))
    )


MEASURES: dict[str, Callable[[np.ndarray], np.ndarray]] = {
    "jensen-shannon": jensen_shannon,
    "hellinger": lambda phi: np.sqrt(_unlikeness(np.sqrt(phi))),
    "cosine": _unlikeness,
}


@remembered
def topic_distances(model: Model, measure: str = "jensen-shannon") -> pd.DataFrame:
    """Topic ids x topic ids: how unlike their words are."""
    if measure not in MEASURES:
        raise SteerError(
            f"There is no measure {quoted(measure)}. Use {quoted_list(MEASURES, last='or')}."
        )
    topics = pd.Index(model.topic_ids, name="topic")
    return pd.DataFrame(MEASURES[measure](model.phi), index=topics, columns=topics)


def principal_coordinates(distances: np.ndarray) -> np.ndarray:
    """Classical scaling to two dimensions. Each axis points towards its farthest item.

    The Map draws this on opening, and scikit-learn, which has it too, takes a second to import.
    """
    squares = -0.5 * distances**2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    values, vectors = np.linalg.eigh(centred)
    points = np.zeros((len(distances), 2))
    points[:, : len(values)] = (vectors * np.sqrt(values.clip(0)))[:, ::-1][:, :2]
    return np.asarray(points * np.where(points.max(axis=0) >= -points.min(axis=0), 1, -1))


def gaps(points: np.ndarray) -> np.ndarray:
    """The straight-line distance of each pair of points."""
    return np.asarray(np.linalg.norm(points[:, None] - points, axis=2))


def _reduce_stress(distances: np.ndarray, points: np.ndarray) -> np.ndarray:
    """From some starting `points`, lower the squared error of the `distances` on the map."""
    from sklearn.manifold import smacof  # slow to import

    if len(points) < 3:
        return points
    even = (distances + distances.T) / 2
    return np.asarray(smacof(even, init=points, n_init=1, max_iter=_STRESS_STEPS, eps=1e-9)[0])


@remembered
def topic_map(
    model: Model, measure: str = "jensen-shannon", scaling: str = "principal"
) -> pd.DataFrame:
    """By topic id, largest first: x, y and its share of the tokens."""
    if scaling not in SCALINGS:
        raise SteerError(
            f"There is no scaling {quoted(scaling)}. Use {quoted_list(SCALINGS, last='or')}."
        )
    distances = topic_distances(model, measure)
    points = principal_coordinates(distances.to_numpy())
    if scaling == "stress":
        points = _reduce_stress(distances.to_numpy(), points)
    table = pd.DataFrame(points, index=distances.index, columns=["x", "y"])
    return table.assign(share=model.shares).sort_values("share", ascending=False, kind="stable")


def aligned(places: pd.DataFrame, earlier: pd.DataFrame) -> pd.DataFrame:
    """A map turned or mirrored to look like an earlier one. No distance on it changes."""
    common = places.index.intersection(earlier.index)
    if len(common) < 2:
        return places
    new, old = (table.loc[common, ["x", "y"]].to_numpy() for table in (places, earlier))
    left, _, right = np.linalg.svd((new - new.mean(axis=0)).T @ (old - old.mean(axis=0)))
    x, y = (places[["x", "y"]].to_numpy() @ left @ right).T
    return places.assign(x=x, y=y)


def faithfulness(places: pd.DataFrame, distances: pd.DataFrame) -> float:
    """The correlation of distances on a map with the true ones; 1 where there is nothing to rank."""
    pairs = np.triu_indices(len(places), 1)
    shown = gaps(places[["x", "y"]].to_numpy())[pairs]
    true = distances.loc[places.index, places.index].to_numpy()[pairs]
    if len(true) < 2 or min(shown.std(), true.std()) < 1e-9:
        return 1.0
    return float(np.corrcoef(shown, true)[0, 1])


def topic_clusters(places: pd.DataFrame, count: int) -> pd.Series:
    """By topic id: its k-means cluster on a map, numbered from 0 by total share."""
    points = places[["x", "y"]].to_numpy()
    count = min(max(count, 1), len(np.unique(points, axis=0)))
    groups = cluster(points, count, np.random.default_rng(0), starts=20, spherical=False)
    ranks = np.argsort(np.argsort(-np.bincount(groups, places["share"]), kind="stable"))
    return pd.Series(ranks[groups], index=places.index, name="cluster")


def saliency(phi: np.ndarray, shares: np.ndarray) -> np.ndarray:
    """For each word: p(w) times how far its topics differ from the usual (Chuang et al., 2012).

    As in the LDAvis package, a word's topics are its column of phi scaled to sum to one.
    """
    phi, weights = phi[shares > 0], shares[shares > 0].astype(phi.dtype)
    given = phi / phi.sum(axis=0).clip(1e-37)
    return np.asarray((weights @ phi) * (_x_log_x(given).sum(axis=0) - np.log(weights) @ given))


@remembered
def _saliency(model: Model) -> np.ndarray:
    return saliency(model.phi, model.shares)


def word_frequencies(
    model: Model, topics: Sequence[int] = (), n: int = 30, weight: float = DEFAULT_RELEVANCE
) -> pd.DataFrame:
    """By word: its expected uses `inside` some topics and `overall`.

    The words are the most relevant to those topics taken as one; with no topic, the most salient.
    """
    columns, marginal = [model.column(topic) for topic in topics], word_marginal(model)
    inside = model.shares[columns] @ model.phi[columns]
    if len(topics) == 1:
        index = model.corpus.word_index
        words = np.array([index[w] for w in relevant_words(model, topics[0], n, weight)], int)
    elif topics:
        used = np.flatnonzero(model.state.word_counts[:, columns].any(axis=1))
        words = used[largest_first(relevance(inside[used], marginal[used], weight), n)]
    else:
        used = np.flatnonzero(model.corpus.word_counts)
        scores = _saliency(model) if len(model.topic_ids) > 1 else marginal
        words = used[largest_first(scores[used], n)]
    table = pd.DataFrame(
        {"inside": inside[words], "overall": marginal[words].astype(np.float64)},
        index=pd.Index([model.corpus.vocabulary[word] for word in words], name="word"),
    )
    return table * len(model.corpus.words)


def word_spread(model: Model, words: Sequence[str]) -> pd.DataFrame:
    """Words x topic ids: p(topic | word)."""
    index = model.corpus.word_index
    if unknown := [word for word in words if word not in index]:
        raise SteerError(f"The model has no word {quoted_list(unknown)}. Check the spelling.")
    joint = model.phi[:, [index[word] for word in words]].T * model.shares
    return pd.DataFrame(
        joint / joint.sum(axis=1, keepdims=True).clip(1e-300),
        index=pd.Index(words, name="word"),
        columns=pd.Index(model.topic_ids, name="topic"),
    )
