"""The dense kernel: collapsed Gibbs with every topic's weight computed in vector lanes.

A token of word w in document d takes topic k with probability proportional to

    (n_dk + alpha_dk) * (n_wk + beta_wk) / (n_k + sum over words of beta_wk)

with the token itself left out of the counts. The three brackets are `by_document`, `by_word` and
`totals`, so any prior is free, and a zero forbids.

One draw is a long chain of dependent instructions, so tokens go in batches, stage by stage, and the
processor overlaps them. A batch's tokens share no document and no word; only the totals tie them
together. So a topic is proposed with a floor in place of each total, and accepted, token by token,
with probability floor / total. A rejected token is drawn plainly. That is rejection sampling: it is
exact, and with large totals it almost never rejects.
"""

import numpy as np

from . import lanes
from .compiling import kernel
from .draws import advance, mixed
from .lanes import LANES

BATCH = LANES
_GROUP = 4  # tokens whose rows are walked together; more would not fit in the registers
_STRIDE = _GROUP * LANES  # between one token's running sums in a lane
_FEW = 3  # sums that are sooner counted than searched
_SLACK = 1 / 1024
_LINE = 16  # numbers in a cache line


@kernel()
def interleave(documents: np.ndarray, words: np.ndarray) -> tuple[np.ndarray, int]:
    """An order for the tokens, and how many at its front form batches that share nothing.

    Each place in a batch works through its own run of tokens, so a document's row stays in the
    cache. A token that clashes goes to the back. A run that ends takes half of the longest.
    """
    order = np.empty(words.size, np.int32)
    cursors, ends = np.zeros(BATCH, np.int64), np.zeros(BATCH, np.int64)
    ends[0] = back = words.size
    front = 0
    while front < back:
        held = front % BATCH
        if cursors[held] == ends[held]:
            longest = 0
            for run in range(BATCH):
                if ends[run] - cursors[run] > ends[longest] - cursors[longest]:
                    longest = run
            middle, end = (cursors[longest] + ends[longest]) // 2, ends[longest]
            ends[longest], cursors[held], ends[held] = middle, middle, end
        token, clash = cursors[held], False
        cursors[held] += 1
        for place in range(front - held, front):
            other = np.uint32(order[place])
            clash |= (documents[other] == documents[token]) | (words[other] == words[token])
        if clash:
            back -= 1
            order[back] = token
        else:
            order[front] = token
            front += 1
    return order, front - front % BATCH


@kernel(error_model="numpy")
def _set_floors(totals: np.ndarray, floors: np.ndarray, inverses: np.ndarray) -> None:
    for k in range(inverses.size):
        floors[k] = max(totals[k] * (1 - _SLACK) - 4, totals[k] / 4, 1e-12)
        inverses[k] = 1 / floors[k]


@kernel(error_model="numpy")
def sweep_dense(
    documents: np.ndarray,
    words: np.ndarray,
    topics: np.ndarray,
    batched: int,
    by_document: np.ndarray,
    by_word: np.ndarray,
    weights: np.ndarray,
    given_totals: np.ndarray,
    state: np.uint64,
) -> None:
    """Resample each token once, in place. The tokens are in the order that `interleave` gives.

    The tables are flat, with rows as long as the totals. Indices are unsigned throughout, which
    spares Numba's check for negative ones.
    """
    width, index = given_totals.size, np.uint64
    # Rounding can propose a topic past the end. Its floor is zero, so it is rejected.
    totals, floors = np.ones(width + LANES), np.zeros(width + LANES)
    for k in range(width):
        totals[k] = given_totals[k]
    inverses, live = np.empty(width, np.float32), np.empty(width, np.float32)
    _set_floors(totals, floors, inverses)
    # They run down each lane: by group, vector and token, and last for a token that is drawn plainly.
    sums = np.empty((BATCH + 1) * width, np.float32)
    passed = np.zeros(LANES + 1, np.float32)  # for that token, the mass of the lanes before each
    masses = np.empty(BATCH * LANES, np.float32)  # where those sums end
    targets, chances = np.empty(BATCH, np.float32), np.empty(BATCH, np.float32)
    first_lanes, proposals = np.empty(BATCH, np.uint32), np.empty(BATCH, np.uint32)
    generators = np.empty(4 * LANES, np.uint32)
    for k in range(generators.size):
        state, generators[k] = mixed(state)

    def rows_of(i: int) -> tuple[int, int]:
        return int(np.intp(documents[index(i)])) * width, int(np.intp(words[index(i)])) * width

    def count(i: int, topic: np.uint64, amount: np.float32) -> None:
        row, column = rows_of(i)
        by_document[index(row) + topic] += amount
        by_word[index(column) + topic] += amount

    def weigh(
        rows: tuple[int, int], j: int, scale: lanes.Vector, mass: lanes.Vector, at: int
    ) -> lanes.Vector:
        left = lanes.multiply(lanes.load(by_document, rows[0] + j), scale)
        mass = lanes.multiply_add(left, lanes.load(by_word, rows[1] + j), mass)
        lanes.store(sums, at, mass)
        return mass

    def draw_plainly(i: int, position: np.float32, old: np.uint64) -> np.uint64:
        """A topic by the `live` inverses of the totals; the `old` one if every topic is forbidden."""
        rows, mass = rows_of(i), lanes.splat(np.float32(0))
        for j in range(0, width, LANES):
            mass = weigh(rows, j, lanes.load(live, j), mass, BATCH * width + j)
        ends = lanes.running_sum(mass)
        lanes.store(passed, 1, ends)
        target = position * lanes.last(ends)
        topic = lane = lanes.count_at_most(ends, lanes.splat(target))
        target = max(target - passed[index(lane)], np.float32(0))
        for j in range(lane, width, LANES):
            lanes.stay_scalar()
            topic += LANES * (sums[index(BATCH * width + j)] <= target)
        return index(topic) if (lane < LANES) & (topic < width) else old

    def search_from(b: int) -> tuple[int, int, np.float32]:
        lane = int(np.intp(first_lanes[index(b)]))
        return lane, lane + (b % _GROUP) * LANES, targets[index(b)]

    for start in range(0, batched, BATCH):
        for b in range(BATCH):
            i = start + b
            count(i, index(topics[index(i)]), -weights[words[index(i)]])
        coming = min(start + 2 * BATCH, batched - BATCH)
        for i in range(coming, coming + BATCH, _GROUP):
            c0, c1, c2, c3 = rows_of(i)[1], rows_of(i + 1)[1], rows_of(i + 2)[1], rows_of(i + 3)[1]
            for j in range(0, width, _LINE):
                lanes.stay_scalar()
                lanes.prefetch(by_word, c0 + j)
                lanes.prefetch(by_word, c1 + j)
                lanes.prefetch(by_word, c2 + j)
                lanes.prefetch(by_word, c3 + j)

        for b in range(0, BATCH, _GROUP):
            i = start + b
            r0, r1, r2, r3 = rows_of(i), rows_of(i + 1), rows_of(i + 2), rows_of(i + 3)
            m0 = m1 = m2 = m3 = lanes.splat(np.float32(0))
            for j in range(0, width, LANES):
                scale, at = lanes.load(inverses, j), b * width + _GROUP * j
                m0 = weigh(r0, j, scale, m0, at)
                m1 = weigh(r1, j, scale, m1, at + LANES)
                m2 = weigh(r2, j, scale, m2, at + 2 * LANES)
                m3 = weigh(r3, j, scale, m3, at + 3 * LANES)
            lanes.store(masses, b * LANES, m0)
            lanes.store(masses, (b + 1) * LANES, m1)
            lanes.store(masses, (b + 2) * LANES, m2)
            lanes.store(masses, (b + 3) * LANES, m3)
        lanes.store(targets, 0, lanes.draw_lanes(masses, lanes.uniform(generators), first_lanes))
        lanes.store(chances, 0, lanes.uniform(generators))

        for b in range(0, BATCH, _GROUP):
            (k0, p0, t0), (k1, p1, t1) = search_from(b), search_from(b + 1)
            (k2, p2, t2), (k3, p3, t3) = search_from(b + 2), search_from(b + 3)
            n0 = n1 = n2 = n3 = 0  # how far down its lane each has come, in places of `sums`
            first, left = b * width, width // LANES
            while left > _FEW:  # halving, with no branch to mispredict
                half = left // 2
                step, at = half * _STRIDE, first + (half - 1) * _STRIDE
                n0 += lanes.if_at_most(sums[index(at + n0 + p0)], t0, step)
                n1 += lanes.if_at_most(sums[index(at + n1 + p1)], t1, step)
                n2 += lanes.if_at_most(sums[index(at + n2 + p2)], t2, step)
                n3 += lanes.if_at_most(sums[index(at + n3 + p3)], t3, step)
                left -= half
            p0, p1, p2, p3 = p0 + n0, p1 + n1, p2 + n2, p3 + n3
            n0, n1, n2, n3 = n0 // _STRIDE, n1 // _STRIDE, n2 // _STRIDE, n3 // _STRIDE
            for at in range(first, first + left * _STRIDE, _STRIDE):
                lanes.stay_scalar()
                n0 += sums[index(at + p0)] <= t0
                n1 += sums[index(at + p1)] <= t1
                n2 += sums[index(at + p2)] <= t2
                n3 += sums[index(at + p3)] <= t3
            proposals[index(b)], proposals[index(b + 1)] = k0 + LANES * n0, k1 + LANES * n1
            proposals[index(b + 2)], proposals[index(b + 3)] = k2 + LANES * n2, k3 + LANES * n3

        stale = rejected = False
        for b in range(BATCH):
            i = start + b
            old, new = index(topics[index(i)]), index(proposals[b])
            weight = weights[words[index(i)]]
            totals[old] -= weight
            stale |= totals[old] < floors[old]
            if stale | (chances[b] * totals[new] >= floors[new]):
                for k in range(width):
                    live[k] = 1 / totals[k]
                state, position = advance(state)
                new, rejected = draw_plainly(i, position, old), True
            totals[new] += weight
            count(i, new, weight)
            topics[index(i)] = new
        if rejected:
            _set_floors(totals, floors, inverses)

    for k in range(width):
        live[k] = 1 / totals[k]
    for i in range(batched, topics.size):
        old, weight = index(topics[i]), weights[words[i]]
        count(i, old, -weight)
        totals[old] -= weight
        live[old] = 1 / totals[old]
        state, position = advance(state)
        new = topics[i] = draw_plainly(i, position, old)
        totals[new] += weight
        live[new] = 1 / totals[new]
        count(i, new, weight)
    for k in range(width):
        given_totals[k] = totals[k]


def compile_ahead() -> None:
    """Compile the kernel, which is the slowest to compile, for the types that a Chain gives it."""
    tokens, table = np.empty(0, np.uint16), np.empty(0, np.float32)
    topics, totals = np.empty(0, np.int16), np.ones(LANES)
    sweep_dense(tokens, tokens, topics, 0, table, table, table, totals, np.uint64(0))
