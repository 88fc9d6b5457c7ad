"""How well documents' main topics agree with labels."""

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment


def accuracy(topics: np.ndarray, labels: np.ndarray) -> float:
    """The share of documents placed rightly under the best one-to-one match of topics to labels.

    Topic -1, a document with no word, counts as wrong.
    """
    return _accuracy(_table(topics, labels), len(labels))


def agreement(topics: np.ndarray, labels: np.ndarray) -> dict[str, float]:
    """Accuracy, normalised mutual information, purity and the adjusted Rand index."""
    from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

    table, codes = _table(topics, labels), pd.factorize(labels)[0]
    return {
        "accuracy": _accuracy(table, len(labels)),
        "nmi": float(normalized_mutual_info_score(codes, topics)),
        "purity": float(table.max(axis=1).sum() / len(labels)),
        "ari": float(adjusted_rand_score(codes, topics)),
    }


def _table(topics: np.ndarray, labels: np.ndarray) -> np.ndarray:
    codes, names = pd.factorize(labels)
    table = np.zeros((max(int(topics.max()), 0) + 1, len(names)))
    np.add.at(table, (topics[topics >= 0], codes[topics >= 0]), 1)
    return table


def _accuracy(table: np.ndarray, total: int) -> float:
    return float(table[linear_sum_assignment(table, maximize=True)].sum() / total)
