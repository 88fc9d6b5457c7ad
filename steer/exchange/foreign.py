"""The two forms in which another tool's model arrives."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True)
class TokenModel:
    """A sampler's state: parallel arrays with an item for each token, in document order."""

    tool: str
    vocabulary: list[str]
    documents: np.ndarray  # the tool's number for the token's document
    words: np.ndarray
    topics: np.ndarray
    alpha: np.ndarray
    beta: float
    names: dict[int, str]  # by number, of each document that the tool lists; "" if it has none
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class MatrixModel:
    """Topics alone: a weight for each word in each."""

    tool: str
    weights: np.ndarray  # topics x words
    words: list[str]
    alpha: np.ndarray | None = None
    labels: list[str] | None = None  # of the rows, where a table had them
