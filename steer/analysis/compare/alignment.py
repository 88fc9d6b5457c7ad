"""How alike each pair of topics is, the links that follow, and an order that shows them."""

from collections import deque

import numpy as np
import pandas as pd

from steer.support.caching import remembered
from steer.support.errors import SteerError

from .pairing import SIDES, Pairing, unit_rows

TOP = 5  # matches kept for each topic
WEAK = 0.3  # the least similarity of a weak link, by default
_KEPT = 3  # entries of each row and column that the ordering follows
_NO_MATCH = 0.1  # a best match below this is no match
_TIE = 0.05


@remembered
def cosines(pairing: Pairing, by: str) -> np.ndarray:
    """The first model's topics x the second's."""
    a, b = pairing.models
    if by == "words":  # a word that one model lacks has probability zero there
        first, second = unit_rows(a.phi)[:, pairing.words[0]], unit_rows(b.phi)[:, pairing.words[1]]
    elif by == "documents":
        pairing.need_documents()
        first, second = unit_rows(a.theta[pairing.rows[0]].T), unit_rows(b.theta[pairing.rows[1]].T)
    else:
        raise SteerError(f'Topics are aligned by "words" or by "documents", not by {by!r}.')
    return np.asarray((first @ second.T).astype(np.float64).clip(0, 1).round(4))


def same_ids(pairing: Pairing) -> np.ndarray:
    return np.asarray(np.equal.outer(pairing.a.topic_ids, pairing.b.topic_ids))


def _preferences(pairing: Pairing, by: str) -> np.ndarray:
    """Similarities in which a tie goes to the topic with the same id."""
    return np.asarray(cosines(pairing, by) + 1e-6 * same_ids(pairing))


def _strongest(table: np.ndarray, count: int) -> np.ndarray:
    """True for the largest entries of each row and of each column."""
    by_row = (-table).argsort(axis=1, kind="stable").argsort(axis=1)
    by_column = (-table).argsort(axis=0, kind="stable").argsort(axis=0)
    return np.asarray((by_row < count) | (by_column < count))


def diagonal_order(table: np.ndarray) -> tuple[list[int], list[int]]:
    """Rows and columns in the order of a greedy breadth-first search over the strongest entries.

    A row is placed together with the columns whose best row it is, and with the rows that share
    its best column. That keeps the pieces of a split or a merge side by side.
    """
    kept = _strongest(table, _KEPT) & (table >= _NO_MATCH)
    best_column, best_row = table.argmax(axis=1), table.argmax(axis=0)
    rows: dict[int, None] = {}
    columns: dict[int, None] = {}
    for start in np.argsort(-table.max(axis=1), kind="stable").tolist():
        queue = deque([start])
        while queue:
            row = queue.popleft()
            if row in rows:
                continue
            rows[row] = None
            for column in np.argsort(-table[row], kind="stable").tolist():
                own = best_row[column] == row or best_column[row] == column
                if not (own or kept[row, column]):
                    continue
                near = np.flatnonzero(kept[:, column])
                near = near[np.argsort(-table[near, column], kind="stable")]
                queue.extend(near.tolist())
                if own and column not in columns:
                    columns[column] = None
                    queue.extendleft(near[best_column[near] == column][::-1].tolist())
    return list(rows), list(columns)


@remembered
def similarity(pairing: Pairing, by: str) -> pd.DataFrame:
    rows, columns = diagonal_order(_preferences(pairing, by))
    index = pd.Index(pairing.a.topic_ids, name="a")
    header = pd.Index(pairing.b.topic_ids, name="b")
    return pd.DataFrame(cosines(pairing, by), index, header).iloc[rows, columns]


@remembered
def links(pairing: Pairing, by: str, weak: float) -> pd.DataFrame:
    table, liking = cosines(pairing, by), _preferences(pairing, by)
    real = table >= _NO_MATCH
    forward = real & (np.arange(table.shape[1]) == liking.argmax(axis=1)[:, None])
    backward = real & (np.arange(table.shape[0])[:, None] == liking.argmax(axis=0))
    rows, columns = np.nonzero(forward | backward | (_strongest(liking, TOP) & (table >= weak)))
    kinds = np.array(["weak", "a to b", "b to a", "two-way"])
    return pd.DataFrame(
        {
            "a": np.array(pairing.a.topic_ids)[rows],
            "b": np.array(pairing.b.topic_ids)[columns],
            "similarity": table[rows, columns],
            "kind": kinds[(forward + 2 * backward)[rows, columns]],
        }
    ).sort_values("similarity", ascending=False, kind="stable", ignore_index=True)


@remembered
def top_matches(pairing: Pairing, by: str) -> pd.DataFrame:
    table, liking = cosines(pairing, by), _preferences(pairing, by)
    records = []
    for side, own, other, values, order in zip(
        SIDES,
        pairing.models,
        pairing.models[::-1],
        (table, table.T),
        (liking, liking.T),
        strict=True,
    ):
        others = other.topic_ids
        for topic, row, best in zip(own.topic_ids, values, (-order).argsort(axis=1), strict=True):
            rank, leader = 0, np.inf
            for place, column in enumerate(best[:TOP], 1):
                if leader - row[column] > _TIE:
                    rank, leader = place, row[column]
                records.append((side, topic, others[column], row[column], rank))
    return pd.DataFrame(records, columns=["model", "topic", "match", "similarity", "rank"])
