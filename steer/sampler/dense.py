"""The dense kernel: collapsed Gibbs with every topic's weight computed in vector lanes.

A token of word w in document d takes topic k with probability proportional to

    (n_dk + alpha_dk) * (n_wk + beta_wk) / (n_k + sum over words of beta_wk)

with the token itself left out of the counts. The three brackets are `by_document`, `by_word` and
`totals`, so any prior is free, and a zero is a ban.

One draw is a long chain of dependent instructions, so tokens go in batches, stage by stage, and the
processor overlaps them. A batch's tokens share no document and no word; only the totals tie them
together. So a topic is proposed with a floor in place of each total, and accepted, token by token,
with probability floor / total. A rejected token is drawn plainly. That is rejection sampling: it is
exact, and with large totals it almost never rejects.
"""

import numpy as np
from numba import njit

from . import lanes
from .compiling import kernel
from .draws import advance
from .lanes import LANES

_BATCH = 16  # also the number of runs of tokens taken in turn, so that a batch spans documents
_SLACK = 1 / 512
_SLOTS = 4096


@njit(inline="always")
def _set_floors(totals: np.ndarray, floors: np.ndarray, inverses: np.ndarray) -> None:
    for k in range(totals.size):
        floors[k] = max(totals[k] * (1 - _SLACK) - 4, totals[k] / 4, 1e-12)
        inverses[k] = 1 / floors[k]


@kernel(error_model="numpy")
def _draw_plainly(
    row: np.ndarray, column: np.ndarray, totals: np.ndarray, position: float, chosen: np.uint64
) -> np.uint64:
    """A topic by the live totals; `chosen` if every topic is banned."""
    mass = 0.0
    for k in range(totals.size):
        if row[k] > 0 and column[k] > 0:
            mass += row[k] * column[k] / totals[k]
    mass *= position
    for k in range(totals.size):
        if mass >= 0 and row[k] > 0 and column[k] > 0:
            mass -= row[k] * column[k] / totals[k]
            chosen = np.uint64(k)
    return chosen


@kernel(error_model="numpy")
def sweep_dense(
    documents: np.ndarray,
    words: np.ndarray,
    topics: np.ndarray,
    by_document: np.ndarray,
    by_word: np.ndarray,
    totals: np.ndarray,
    weights: np.ndarray,
    state: np.uint64,
) -> None:
    """Resample each token once, in place. The tables are flat, with rows as long as `totals`.

    Indices are unsigned throughout, which spares Numba's check for negative ones.
    """
    width, size = np.uint64(totals.size), np.uint64(topics.size)
    vectors = totals.size // LANES
    floors, inverses = np.empty(totals.size), np.empty(totals.size, np.float32)
    _set_floors(totals, floors, inverses)
    topic_at = np.zeros(totals.size + 1, np.uint16)  # the running sums go lane by lane
    for k in range(totals.size):
        topic_at[(k % LANES) * vectors + k // LANES] = k
    sums = np.empty(_BATCH * totals.size, np.float32)
    # A token's record: its place, row, column and proposed topic; its targets, weight and chance.
    batch = np.empty(_BATCH * 4, np.uint64)
    numbers = np.empty(_BATCH * 2 * LANES, np.float32)
    seen = np.zeros(2 * _SLOTS, np.uint16)  # by hash, the last batch to hold a document or word
    stride = np.uint64((topics.size + _BATCH - 1) // _BATCH)
    offset, i, number = np.uint64(0), np.uint64(0), np.uint16(0)

    while offset < stride:
        number = np.uint16(number + 1)
        held = 0
        while i < size:
            d, w = np.uint64(documents[i]), np.uint64(words[i])
            first, second = d % np.uint64(_SLOTS), w % np.uint64(_SLOTS) + np.uint64(_SLOTS)
            if (seen[first] == number) | (seen[second] == number):
                break
            seen[first] = seen[second] = number
            row, column, old, weight = d * width, w * width, np.uint64(topics[i]), weights[w]
            by_document[row + old] -= weight
            by_word[column + old] -= weight
            batch[4 * held], batch[4 * held + 1], batch[4 * held + 2] = i, row, column
            numbers[16 * held + LANES] = weight
            held += 1
            i += stride
        else:
            i = offset = offset + np.uint64(1)

        for b in range(held):
            row, column = batch[4 * b + 1], batch[4 * b + 2]
            coming = np.uint64(words[min(batch[4 * b] + np.uint64(1), size - np.uint64(1))]) * width
            mass = lanes.splat(np.float32(0))
            for vector in range(vectors):
                j = np.uint64(vector * LANES)
                lanes.prefetch(by_word, coming + j)
                left = lanes.multiply(lanes.load(by_document, row + j), lanes.load(inverses, j))
                mass = lanes.add(mass, lanes.multiply(left, lanes.load(by_word, column + j)))
                lanes.store(sums, np.uint64(b) * width + j, mass)
            state, position, numbers[16 * b + LANES + 1] = advance(state)
            ends = lanes.running_sum(mass)
            target = lanes.splat(position * lanes.last(ends))
            lanes.store(numbers, 16 * b, lanes.subtract(target, lanes.shift(ends)))

        for b in range(held):
            target, passed = lanes.load(numbers, 16 * b), 0
            for vector in range(vectors):
                j = np.uint64(b) * width + np.uint64(vector * LANES)
                passed += lanes.count_at_most(lanes.load(sums, j), target)
            batch[4 * b + 3] = passed

        stale = False
        for b in range(held):
            place, row, column = batch[4 * b], batch[4 * b + 1], batch[4 * b + 2]
            old, new = np.uint64(topics[place]), np.uint64(topic_at[batch[4 * b + 3]])
            weight, chance = numbers[16 * b + LANES], numbers[16 * b + LANES + 1]
            totals[old] -= weight
            stale |= totals[old] < floors[old]
            # Rounding can land past the end or on a banned topic; that is a rejection too.
            sound = (batch[4 * b + 3] < width) & (
                by_document[row + new] * by_word[column + new] > 0
            )
            if stale | (not sound) | (chance * totals[new] >= floors[new]):
                state, position, _ = advance(state)
                new = _draw_plainly(by_document[row:], by_word[column:], totals, position, old)
                stale = True
            totals[new] += weight
            by_document[row + new] += weight
            by_word[column + new] += weight
            topics[place] = new
        if stale:
            _set_floors(totals, floors, inverses)
