"""Local sweeps: the three ways in which an edit lets tokens find their topics.

Only the given tokens are reconsidered. The counts of all others are folded into the priors, so each
draw is still the exact conditional of the whole model, among the topics on offer.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from steer.model.rules import ForbiddenWord, PlacedPassage
from steer.sampler.chain import Chain
from steer.sampler.counting import ONE, compact, count_table, frequencies, plain, tally
from steer.sampler.pairs import sweep_pairs

from .draft import Draft

SWEEPS = 15
# In a corpus with more than _LARGE tokens, an edit that reconsiders very many takes fewer sweeps.
_LARGE = 4_000_000
_MOST_DRAWS, _MOST_PAIRED_DRAWS, _LEAST_SWEEPS = 10_000_000, 3_000_000, 2
_CELLS = 2_000_000  # tokens x topics drawn at a time in `place`


@dataclass
class _Tables:
    """Counts plus priors, for just the chunks and words that some tokens have."""

    chunks: np.ndarray  # per token: its row in by_chunk
    words: np.ndarray  # per token: its row in by_word
    by_chunk: np.ndarray
    by_word: np.ndarray
    totals: np.ndarray
    weights: np.ndarray | None  # per row of by_word


def _tables(draft: Draft, tokens: np.ndarray | None, topics: list[int]) -> _Tables:
    """For some `tokens`, or with None for the whole corpus."""
    corpus, weights = draft.corpus, draft.weights()
    sizes = len(corpus.vocabulary), len(corpus.chunk_documents)
    if tokens is None:
        (words, chunks), word_rows, chunk_rows = map(np.arange, sizes), corpus.words, corpus.chunks
    else:
        words, word_rows = compact(corpus.words[tokens], sizes[0])
        chunks, chunk_rows = compact(corpus.chunks_of(tokens), sizes[1])
    by_chunk = (
        _chunk_table(draft, chunks)
        if corpus.collection.settings.chunk
        else draft.document_table(chunks)
    )
    return _Tables(
        chunk_rows,
        word_rows,
        by_chunk.astype(np.float32, copy=False).take(draft.column_of[topics], axis=1),
        np.ascontiguousarray(draft.word_table(topics, words), np.float32),
        np.maximum(draft.word_totals(topics), 1e-6),
        None if weights is None else weights[words],
    )


def _chunk_table(draft: Draft, chunks: np.ndarray) -> np.ndarray:
    """n + alpha for some chunks. A document's own part of alpha is shared out among its chunks."""
    corpus, weights = draft.corpus, draft.weights()
    rows, owners = np.unique(corpus.chunk_documents[chunks], return_inverse=True)
    tokens = corpus.tokens_in(rows)
    tokens = tokens[np.isin(corpus.chunks_of(tokens), chunks) & (draft.assignments[tokens] >= 0)]
    table = count_table(
        np.searchsorted(chunks, corpus.chunks_of(tokens)),
        draft.column_of[draft.assignments[tokens]],
        (len(chunks), len(draft.topic_ids)),
        ONE if weights is None else weights[corpus.words[tokens]],
    )
    return np.asarray(table + draft.alphas(rows, corpus.collection.chunk_counts[rows])[owners])


def passage_tokens(draft: Draft, rule: PlacedPassage) -> np.ndarray:
    tokens = draft.corpus.tokens_in([draft.corpus.collection.row(rule.document)])
    starts, ends = draft.corpus.spans(tokens)
    return tokens[(ends > rule.start) & (starts < rule.end)]


def _placed(draft: Draft, tokens: np.ndarray) -> np.ndarray:
    """A mask of the tokens that are in passages that the person has placed."""
    held = [passage_tokens(draft, rule) for rule in draft.rules_of(PlacedPassage)]
    return np.isin(tokens, np.concatenate(held)) if held else np.zeros(len(tokens), bool)


def movable(draft: Draft, tokens: np.ndarray) -> np.ndarray:
    """Without the tokens of passages that the person has placed."""
    return tokens[~_placed(draft, tokens)] if draft.rules_of(PlacedPassage) else tokens


def _afforded(draft: Draft, sweeps: int, draws: int, tokens: np.ndarray) -> int:
    if len(draft.assignments) <= _LARGE:
        return sweeps
    return min(sweeps, max(draws // len(tokens), _LEAST_SWEEPS))


def resample(
    draft: Draft,
    tokens: np.ndarray,
    topics: list[int],
    sweeps: int = SWEEPS,
    after_sweep: Callable[[], None] | None = None,
) -> None:
    """Sweep those of the tokens that are in `topics`, among `topics`. Tokens go ascending.

    With `after_sweep`, which is then called in place of reporting progress, no sweep is spared.
    """
    tokens = movable(draft, draft.tokens_under(topics, tokens))
    if len(topics) < 2 or not len(tokens):
        return
    places = np.zeros(draft.next_topic, np.int16)
    places[topics] = np.arange(len(topics))
    whole = len(tokens) == len(draft.assignments)
    current = places[draft.assignments if whole else draft.assignments[tokens]]
    tables = _tables(draft, None if whole else tokens, topics)
    # Take the chain's own tokens out of the tables; what is left is its prior.
    amounts = -(ONE if tables.weights is None else tables.weights[tables.words])
    tally(tables.by_chunk, tables.chunks, current, amounts)
    tally(tables.by_word, tables.words, current, amounts)
    if tables.weights is not None:
        own = np.bincount(current, -amounts, len(topics))
    else:
        own = (
            draft.topic_counts[draft.column_of[topics]]
            if whole
            else frequencies(current, len(topics))
        )
    ruled = tables.weights is not None or draft.beta_offsets or draft.word_rules(ForbiddenWord)
    uniform = whole and not ruled
    chain = Chain(
        tables.chunks,
        tables.words,
        current,
        shape=(len(tables.by_chunk), len(tables.by_word), len(topics)),
        alpha=np.maximum(tables.by_chunk, 0),
        beta=draft.beta if uniform else np.maximum(tables.by_word, 0),
        beta_sums=np.maximum(tables.totals - own, 1e-6),
        weights=tables.weights,
        seed=int(draft.random.integers(2**63)),
        workers=draft.workers,
    )
    sweeps = sweeps if after_sweep else _afforded(draft, sweeps, _MOST_DRAWS, tokens)
    for sweep in range(sweeps):
        chain.sweep()
        if after_sweep:
            after_sweep()
        else:
            draft.progress("Letting the words settle", sweep / sweeps)
    draft.move(tokens, np.asarray(topics, np.int16).take(chain.assignments()))


def attract(
    draft: Draft,
    tokens: np.ndarray,
    targets: np.ndarray | int,
    sweeps: int = SWEEPS,
    *,
    first: np.ndarray | None = None,
) -> None:
    """Let each token choose between the topic that it has and its target, and no other.

    Those marked in `first` start in their target, which gives a new topic something to grow from.
    """
    target = np.broadcast_to(targets, tokens.shape)
    keep = ~_placed(draft, tokens) & (draft.assignments[tokens] != target)
    tokens, target = tokens[keep], target[keep]
    if not len(tokens):
        return
    options = draft.column_of[np.column_stack([draft.assignments[tokens], target])]
    if first is not None:
        early = first[keep]
        draft.move(tokens[early], target[early])
    tables, current = (
        _tables(draft, tokens, draft.topic_ids),
        draft.column_of[draft.assignments[tokens]],
    )
    weights = np.ones(len(tables.by_word)) if tables.weights is None else tables.weights
    sweeps = _afforded(draft, sweeps, _MOST_PAIRED_DRAWS, tokens)
    for sweep, state in enumerate(draft.random.integers(2**64, size=sweeps, dtype=np.uint64)):
        draft.progress("Letting the words settle", sweep / sweeps)
        sweep_pairs(
            plain(tables.chunks, np.int32),
            plain(tables.words, np.int32),
            current,
            plain(options, np.int16),
            tables.by_chunk,
            tables.by_word,
            tables.totals,
            plain(weights, np.float32),
            state,
        )
    draft.move(tokens, np.asarray(draft.topic_ids)[current])


def place(
    draft: Draft,
    tokens: np.ndarray,
    topics: list[int],
    sweeps: int = 5,
    *,
    expected: np.ndarray | None = None,
) -> None:
    """Give tokens a fresh topic from among `topics`, whatever they had before.

    `expected` is topic counts, for each token's chunk in order, to stand in for the ones that
    documents new to the model do not have yet.
    """
    if not len(tokens):
        return
    draft.move(tokens, -1)
    tables = _tables(draft, tokens, topics)
    if expected is not None:
        tables.by_chunk += expected
    phi = (tables.by_word / tables.totals).astype(np.float32)
    for place_, topic in enumerate(topics):
        if topic in draft.locks:
            phi[:, place_] = draft.probabilities([topic])[0][np.unique(draft.corpus.words[tokens])]
    chosen, step = np.empty(len(tokens), np.int64), max(_CELLS // len(topics), 1)
    for start in range(0, len(tokens), step):
        part = slice(start, start + step)
        # The two floors matter only where the rules on a word and on its document leave no topic.
        odds = (tables.by_chunk[tables.chunks[part]] + 1e-12) * (phi[tables.words[part]] + 1e-26)
        ends = np.cumsum(odds, axis=1, dtype=np.float64)
        marks = draft.random.random(len(ends)) * ends[:, -1]
        chosen[part] = (ends < marks[:, None]).sum(axis=1)
    draft.move(tokens, np.asarray(topics)[chosen])
    resample(draft, tokens, [topic for topic in topics if topic not in draft.locks], sweeps)
