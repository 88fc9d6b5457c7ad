"""Where one topic's words rank in topics of the other model."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from steer.model import Model

from .alignment import cosines
from .matching import topic_classes
from .pairing import Pairing, side_number

DEPTH = 300  # words of each topic


def counterparts(pairing: Pairing, side: str, topic: int, most: int = 3) -> list[int]:
    """The other model's topics that a topic became or came from; failing those, the nearest two."""
    column, number = pairing.model(side).column(topic), side_number(side)
    partners: list[int] = topic_classes(pairing).at[(side, topic), "partners"]
    nearest = np.argsort(-cosines(pairing, "words").take(column, axis=number), kind="stable")
    return partners[:most] or [pairing.models[1 - number].topic_ids[i] for i in nearest[:2]]


def word_ranks(
    pairing: Pairing, side: str, topic: int, references: Sequence[int], depth: int
) -> pd.DataFrame:
    own, other = pairing.model(side), pairing.models[1 - side_number(side)]
    words = _used_words(own, topic, depth)
    table = pd.DataFrame({"word": words}, pd.RangeIndex(1, len(words) + 1, name="rank"))
    for reference in references:
        ranks = {word: rank for rank, word in enumerate(_used_words(other, reference, depth), 1)}
        table[reference] = pd.array([ranks.get(word) for word in words], "Int64")
    return table


def _used_words(model: Model, topic: int, depth: int) -> list[str]:
    """Its first words, short of the tail that has only the prior and so no real order."""
    words, column = model.ranking(topic, depth), model.column(topic)
    phi = model.phi[column]
    used = (model.state.word_counts[words, column] > 0) | (phi[words] > phi[phi > 0].min(initial=1))
    return [model.corpus.vocabulary[word] for word in words[used]]
