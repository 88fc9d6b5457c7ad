"""Where words rank in every topic, by the measures of Serendip (Alexander et al., 2014)."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from steer.analysis.topics.relevant import DEFAULT_RELEVANCE, relevance, word_marginal
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.support.caching import remembered
from steer.support.errors import SteerError, UnknownWord
from steer.support.wording import quoted, quoted_list

MEASURES = ("frequency", "information gain", "saliency", "relevance")


def word_numbers(corpus: Corpus, words: str | Sequence[str]) -> list[int]:
    """The place in the vocabulary of one word, or of each of several."""
    names = [words] if isinstance(words, str) else list(dict.fromkeys(words))
    for name in names:
        if name not in corpus.word_index:
            raise UnknownWord(
                f"{quoted(name)} is not a word of this model. Spell it as topic_words() does.", name
            )
    return [corpus.word_index[name] for name in names]


def ranked_words(
    model: Model, topic: int, measure: str = "saliency", weight: float = DEFAULT_RELEVANCE
) -> pd.DataFrame:
    """The words that a topic has, best first: rank (1 is first) and score."""
    words, scores = _rankings(model, measure, weight)[model.column(topic)]
    names = pd.Index([model.corpus.vocabulary[word] for word in words.tolist()], name="word")
    return pd.DataFrame({"rank": np.arange(1, len(words) + 1), "score": scores}, names)


def word_ranks(
    model: Model,
    words: str | Sequence[str],
    measure: str = "saliency",
    weight: float = DEFAULT_RELEVANCE,
) -> pd.DataFrame:
    """Topic ids x words: each word's rank, or NaN where the topic does not have the word."""
    numbers = word_numbers(model.corpus, words)
    table = np.full((len(model.topic_ids), len(numbers)), np.nan)
    for column, (order, _) in enumerate(_rankings(model, measure, weight)):
        for place in np.flatnonzero(np.isin(order, numbers)):
            table[column, numbers.index(order[place])] = place + 1
    names = pd.Index([model.corpus.vocabulary[number] for number in numbers], name="word")
    return pd.DataFrame(table, pd.Index(model.topic_ids, name="topic"), names)


def topic_sizes(model: Model) -> pd.Series:
    """By topic id: how many different words each has, which is its last rank."""
    return pd.Series([len(words) for words in _own_words(model)], model.topic_ids, name="words")


@remembered
def _own_words(model: Model) -> list[np.ndarray]:
    """Each topic's words, less those that have only the prior's share of it."""
    counts = model.state.word_counts
    return [
        np.flatnonzero((row > row[row > 0].min(initial=1)) | ((row > 0) & (counts[:, column] > 0)))
        for column, row in enumerate(model.phi)
    ]


@remembered
def _rankings(model: Model, measure: str, weight: float) -> list[tuple[np.ndarray, np.ndarray]]:
    if measure not in MEASURES:
        raise SteerError(
            f"Words cannot be ranked by {quoted(measure)}. Use {quoted_list(MEASURES, last='or')}."
        )
    rankings = []
    for words, row, share in zip(_own_words(model), model.phi, model.shares, strict=True):
        scores = _scores(row[words], word_marginal(model)[words], share, measure, weight)
        order = np.argsort(-scores, kind="stable")
        rankings.append((words[order], scores[order]))
    return rankings


def _scores(
    phi: np.ndarray, marginal: np.ndarray, share: float, measure: str, weight: float
) -> np.ndarray:
    if measure == "frequency":
        return phi
    if measure == "relevance":
        return relevance(phi, marginal, weight)
    lift = phi.astype(np.float64) / np.maximum(marginal, 1e-30)  # also p(k|w) / p(k)
    gain = share * lift * np.log(lift)
    return np.asarray(gain if measure == "information gain" else phi * gain)
