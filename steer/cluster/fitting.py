"""Tokenising and sweeping on a cluster.

Documents are cut into shards and words into four parts. In turn each shard sweeps one part against
the word counts as they last stood, and the shards' differences are then added up. Shards that have
the same part at once miss each other's changes, as in approximate distributed LDA (Newman et al.,
2009). Every task is a pure function of its inputs, so Dask can repeat a dead worker's share and the
model is the same.
"""

from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from operator import getitem
from typing import Any

import numpy as np
from scipy import sparse

from steer.corpus.collection import check_lengths, collect, with_language
from steer.corpus.corpus import Corpus
from steer.corpus.scanning import Scanner, Stream, batches
from steer.corpus.settings import TextSettings
from steer.model import Model
from steer.model.fitting import fit
from steer.read import Reading
from steer.sampler.chain import Chain
from steer.sampler.counting import count_table, frequencies
from steer.sampler.fitting import BETA, Fitted, Histograms, Schedule, first_alpha, word_likelihood
from steer.support.errors import SteerError
from steer.support.progress import Progress, within

from .connection import connected, held

_SHARD_TOKENS = 2_000_000
_PARTS = 4  # of the vocabulary; also the least number of shards
_VISIT = 2  # sweeps of one part between exchanges


@dataclass(frozen=True)
class _Shard:
    chunks: np.ndarray  # from zero
    words: np.ndarray  # indices into `vocabulary`
    vocabulary: np.ndarray  # the corpus's words that the shard has
    offsets: np.ndarray | float  # what the learned prior adds to each chunk's alpha


def fit_on_cluster(
    address: str,
    reading: Reading,
    settings: TextSettings,
    progress: Progress,
    **options: Any,
) -> Model:
    """Like `fit`, which takes the `options`, with the cluster at `address` tokenising and sweeping."""
    if options["start"] == "tomotopy":
        raise SteerError(
            "tomotopy runs on one machine. Leave out the scheduler, or choose another start."
        )
    documents, settings = reading.documents, with_language(settings, reading.documents)
    check_lengths(documents)
    with connected(address) as client:
        progress("Finding the words", 0.05)
        jobs = [
            client.submit(_scan, held(client, texts), settings, pure=False)
            for texts in batches(documents["text"])
        ]
        scanned = _join(client.gather(jobs))
        del jobs
        corpus = Corpus(
            collect(documents, settings, title=reading.title, date=reading.date, scanned=scanned)
        )
        sampler = partial(_converge, client)
        return fit(corpus, sampler=sampler, progress=within(progress, 0.2, 0.95), **options)


def _scan(texts: list[str], settings: TextSettings) -> tuple[list[str], Stream]:
    scanner = Scanner(settings)
    stream = scanner.scan(texts)
    return scanner.terms, stream


def _join(parts: list[tuple[list[str], Stream]]) -> tuple[list[str], Stream]:
    index: dict[str, int] = {}
    streams = []
    for terms, stream in parts:
        numbers = np.array([index.setdefault(term, len(index)) for term in terms], np.int32)
        streams.append(replace(stream, terms=numbers[stream.terms]))
    return list(index), Stream.joined(streams)


def _converge(
    client: Any,
    corpus: Corpus,
    assignments: np.ndarray,
    offsets: np.ndarray | None,
    topics: int,
    seed: int,
    most_sweeps: int | None,
    progress: Progress,
) -> Fitted:
    schedule = Schedule(most_sweeps, progress)
    size, tokens = len(corpus.vocabulary), len(corpus.words)
    marks = np.linspace(0, tokens, max(tokens // _SHARD_TOKENS, _PARTS), endpoint=False).astype(int)
    edges = [*np.unique(corpus.chunk_offsets[corpus.chunks_of(marks)]), tokens]
    parts = [slice(*pair) for pair in zip(edges, edges[1:], strict=False)]  # noqa: RUF007
    shards = [held(client, _shard(corpus, part, offsets)) for part in parts]
    alpha, random = first_alpha(topics), np.random.default_rng(seed)
    counts = count_table(corpus.words, assignments, (size, topics))

    while steps := schedule.next_round():
        # Each round starts from values held here, so a death never costs more than one round.
        shared, own = held(client, counts), [held(client, assignments[part]) for part in parts]
        for done, turn in product(range(0, steps, _VISIT), range(_PARTS)):
            seeds, sweeps = (
                random.integers(2**63, size=len(shards)).tolist(),
                min(_VISIT, steps - done),
            )
            swept = [
                client.submit(
                    _sweep,
                    shard,
                    mine,
                    shared,
                    alpha,
                    (n + turn) % _PARTS,
                    sweeps,
                    seeds[n],
                    pure=False,
                )
                for n, (shard, mine) in enumerate(zip(shards, own, strict=True))
            ]
            own, differences = (
                [client.submit(getitem, job, item) for job in swept] for item in (0, 1)
            )
            shared = client.submit(_add, shared, *differences, pure=False)
        assignments, counts = np.concatenate(client.gather(own)), shared.result()
        table = count_table(corpus.chunks, assignments, (len(corpus.chunk_documents), topics))
        table += 0 if offsets is None else offsets
        histograms = Histograms.of(table, np.zeros(topics), offsets)
        alpha = histograms.best_alpha(alpha)
        filled = counts[counts > 0].astype(np.int32)
        totals = counts.sum(axis=0, dtype=np.float64) + size * BETA
        by_word = word_likelihood(frequencies(filled, int(filled.max()) + 1), totals, size, BETA)
        schedule.scores.append((histograms.likelihood(alpha) + by_word) / tokens)
        for _ in range(steps):
            schedule.count_sweep()
    return Fitted(assignments, alpha, schedule.done, (schedule.scores or [np.nan])[-1])


def _shard(corpus: Corpus, part: slice, offsets: np.ndarray | None) -> _Shard:
    vocabulary, words = np.unique(corpus.words[part], return_inverse=True)
    chunks = corpus.chunks_of(part)
    own = 0.0 if offsets is None else offsets[chunks[0] : chunks[-1] + 1]
    return _Shard(chunks - chunks[0], words.astype(np.int32), vocabulary, own)


def _sweep(
    shard: _Shard,
    topics: np.ndarray,
    counts: np.ndarray,
    alpha: np.ndarray,
    part: int,
    sweeps: int,
    seed: int,
) -> tuple[np.ndarray, sparse.coo_array]:
    """The shard's assignments after sweeping one part's words, and what they add to the counts."""
    shape = int(shard.chunks[-1]) + 1, len(shard.vocabulary), len(alpha)
    active = (shard.vocabulary % _PARTS == part)[shard.words]
    words, fresh = shard.words[active], topics.copy()
    own = count_table(words, topics[active], shape[1:])
    outside = counts.sum(axis=0, dtype=np.float64) - own.sum(axis=0, dtype=np.float64)
    chain = Chain(
        shard.chunks[active],
        words,
        topics[active],
        shape=shape,
        alpha=count_table(shard.chunks[~active], topics[~active], shape[::2])
        + alpha
        + shard.offsets,
        beta=counts[shard.vocabulary] - own + np.float32(BETA),
        beta_sums=outside + len(counts) * BETA,
        seed=seed,
        workers=1,
        side=1,
    )
    chain.sweep(sweeps)
    fresh[active] = chain.assignments()
    moved = sparse.coo_array(count_table(words, fresh[active], shape[1:]) - own)
    places = shard.vocabulary[moved.row], moved.col
    return fresh, sparse.coo_array((moved.data, places), shape=counts.shape)


def _add(counts: np.ndarray, *differences: sparse.coo_array) -> np.ndarray:
    total = counts.copy()
    for difference in differences:
        total[difference.row, difference.col] += difference.data
    return total
