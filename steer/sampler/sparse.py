"""The sparse kernel, for many topics and one beta shared by all words.

With c_k = (n_dk + alpha_dk) / (n_k + V * beta), a topic's weight is c_k * n_wk + c_k * beta. The
first part is non-zero for the few topics that a word has, which are kept as packed entries in rough
order of count. The second is small, and its sum is kept up to date. The token's own topic is tried
first, because most tokens stay, and then nothing is written.
"""

import numpy as np
from numba import njit

from . import lanes
from .compiling import kernel
from .draws import advance
from .lanes import LANES, TOPIC_BITS

_ONE = 1 << TOPIC_BITS
_MASK = _ONE - 1
MOST_TOPICS = _ONE
MOST_COUNT = (1 << (31 - TOPIC_BITS)) - 1


@njit(inline="always")
def _count_in(entries: np.ndarray, lists: np.ndarray, w: np.uint64, topic: int) -> None:
    start, end = lists[w, 0], lists[w, 1]
    j = start
    while j < end and (entries[np.uint64(j)] & _MASK) != topic:
        j += 1
    if j == end:
        lists[w, 1] += 1
        entries[np.uint64(j)] = topic
    entry = entries[np.uint64(j)] + _ONE
    if j > start and entries[np.uint64(j - 1)] < entry:
        entries[np.uint64(j)] = entries[np.uint64(j - 1)]
        j -= 1
    entries[np.uint64(j)] = entry


@njit(inline="always")
def _count_out(entries: np.ndarray, lists: np.ndarray, w: np.uint64, topic: int) -> None:
    j = lists[w, 0]
    while (entries[np.uint64(j)] & _MASK) != topic:
        j += 1
    entries[np.uint64(j)] -= _ONE
    if entries[np.uint64(j)] < _ONE:
        lists[w, 1] -= 1
        entries[np.uint64(j)] = entries[np.uint64(lists[w, 1])]
        entries[np.uint64(lists[w, 1])] = 0


@kernel()
def fill_lists(
    words: np.ndarray, topics: np.ndarray, entries: np.ndarray, lists: np.ndarray
) -> None:
    """Count tokens into the entries; `lists` holds where each word's entries start and end."""
    for i in range(words.size):
        _count_in(entries, lists, np.uint64(words[i]), int(topics[i]))


@njit(inline="always")
def _draw_smoothing(factors: np.ndarray, target: float, fallback: int) -> int:
    for j in range(0, factors.size, LANES):
        ends = lanes.running_sum(lanes.load(factors, j))
        if target < lanes.last(ends):
            k = j + lanes.count_at_most(ends, lanes.splat(np.float32(target)))
            return k if k < j + LANES and factors[k] > 0 else fallback
        target -= lanes.last(ends)
    return fallback


@kernel(error_model="numpy")
def sweep_sparse(
    documents: np.ndarray,
    words: np.ndarray,
    topics: np.ndarray,
    by_document: np.ndarray,
    entries: np.ndarray,
    lists: np.ndarray,
    beta: np.float32,
    totals: np.ndarray,
    state: np.uint64,
) -> None:
    """Resample each token once, in place. Tokens of one document must be adjacent."""
    width = totals.size
    size = topics.size
    inverses = np.empty(width, np.float32)
    for k in range(width):
        inverses[k] = 1 / totals[k]
    factors = np.empty(width, np.float32)  # c_k
    factor_sum = 0.0
    current = -1
    fetched = 0

    for i in range(size):
        lanes.prefetch(lists, 2 * np.intp(words[np.uint64(min(i + 6, size - 1))]))
        lanes.prefetch(entries, lists[np.uint64(words[np.uint64(min(i + 3, size - 1))]), 0])
        d, w, old = np.uint64(documents[i]), np.uint64(words[i]), np.uint64(topics[i])
        if np.intp(d) != current:
            current = int(np.intp(d))
            mass = lanes.splat(np.float32(0))
            for j in range(0, width, LANES):
                row = lanes.load(by_document, current * width + j)
                row = lanes.multiply(row, lanes.load(inverses, j))
                lanes.store(factors, j, row)
                mass = lanes.add(mass, row)
            factor_sum = lanes.last(lanes.running_sum(mass))
            fetched = (current + 1) * width
        for _ in range(4):  # the next document's row, a little with every token
            lanes.prefetch(by_document, fetched)
            fetched = min(fetched + 16, int((current + 2) * width))

        with_token = factors[old]
        own = np.float32((by_document[d, old] - 1) / (totals[old] - 1))
        factors[old] = 0
        mass = count = lanes.splat(np.float32(0))
        start, end = lists[w, 0], lists[w, 1]
        for j in range(start, end, LANES):
            weighed, matched = lanes.weigh_packed(entries, j, factors, np.int32(old))
            mass, count = lanes.add(mass, weighed), lanes.add(count, matched)
        listed = lanes.last(lanes.running_sum(mass))
        staying = own * (lanes.last(lanes.running_sum(count)) - np.float32(1) + beta)
        smoothing = beta * np.float32(max(factor_sum - with_token, 0.0))
        state, position = advance(state)
        target = position * (staying + listed + smoothing) - staying

        new = int(np.intp(old))
        if target >= listed:
            new = _draw_smoothing(factors, (target - listed) / beta, new)
        elif target >= 0:
            for j in range(start, end):
                entry = entries[np.uint64(j)]
                target -= factors[np.uint64(entry & _MASK)] * np.float32(entry >> TOPIC_BITS)
                if target < 0:
                    new = int(entry & _MASK)
                    break
        if new == np.intp(old):
            factors[old] = with_token
            continue

        taken = np.uint64(new)
        _count_out(entries, lists, w, int(np.intp(old)))
        _count_in(entries, lists, w, new)
        by_document[d, old] -= 1
        by_document[d, taken] += 1
        totals[old] -= 1
        totals[taken] += 1
        inverses[old] = 1 / totals[old]
        inverses[taken] = 1 / totals[taken]
        factor_sum += np.float64(own) - with_token - factors[taken]
        factors[old] = own
        factors[taken] = by_document[d, taken] * inverses[taken]
        factor_sum += factors[taken]
        topics[i] = new
