"""The first fit: from a corpus to a Model."""

from collections.abc import Callable, Mapping
from functools import partial
from numbers import Integral

import numpy as np

from steer.corpus.corpus import Corpus
from steer.corpus.embeddings import BUILT_IN, Embeddings, embedder_of, vectors_for
from steer.corpus.space import Source, Space, learn_space
from steer.learn.prior import Prior
from steer.sampler.chain import Chain
from steer.sampler.fitting import BETA, Fitted, converge, first_alpha
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent, within
from steer.support.threads import limited_to
from steer.support.wording import counted, quoted, quoted_list

from .meaning import described
from .model import Model
from .patterns import listed_words
from .rules import GivenWord
from .starting import at_random, from_clusters
from .state import State

STARTS = ("clusters", "random", "tomotopy")
_TOMOTOPY_SWEEPS = 500
Sampler = Callable[[Corpus, np.ndarray, np.ndarray | None, int, int, int | None, Progress], Fitted]
"""Sweeps a corpus, given its first assignments, alpha's offsets, the topics, the seed and the sweeps."""


def check_settings(
    topics: object,
    seed: object,
    sweeps: object = None,
    workers: object = None,
    start: str = "clusters",
) -> None:
    """Refuse bad numbers before any work is done."""
    bounds = {
        "topics": (topics, 1, limits.MOST_TOPICS),
        "seed": (seed, 0, 2**63 - 1),
        "sweeps": (0 if sweeps is None else sweeps, 0, limits.MOST_SWEEPS),
        "workers": (1 if workers is None else workers, 1, 1024),
    }
    for name, (value, low, high) in bounds.items():
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not low <= int(value) <= high
        ):
            raise SteerError(
                f"{name} must be a whole number from {low} to {high:,}, not {value!r}."
            )
    if start not in STARTS:
        raise SteerError(
            f"There is no start {quoted(start)}. Use {quoted_list(STARTS, last='or')}."
        )


def check_corpus(corpus: Corpus, topics: int) -> None:
    collection = corpus.collection
    if not len(collection.stream.terms):
        raise SteerError(
            "The documents have no words in them. Check that the text column is the right one."
        )
    if not len(corpus.words):
        raise SteerError(
            "No word is left: all are stop words, numbers or too rare. "
            "Check the text column and the language, or lower min_documents."
        )
    if np.count_nonzero(np.diff(corpus.chunk_offsets)) == 1:
        raise SteerError(
            "Only one document has words to model, and topics are found by comparing documents. "
            "Add more, or cut this one into passages with the chunk option (200 words suits most)."
        )
    if topics > len(corpus.vocabulary):
        raise SteerError(
            f"{counted(topics, 'topic')} cannot be made from {counted(len(corpus.vocabulary), 'different word')}. "
            "Ask for fewer topics, or bring more text."
        )


def fit(
    corpus: Corpus,
    topics: int,
    *,
    codebook: Mapping[str, str] | None = None,
    embeddings: Embeddings = "auto",
    seed: int = 0,
    sweeps: int | None = None,
    workers: int | None = None,
    start: str = "clusters",
    space: Space | None = None,
    progress: Progress = silent,
    sampler: Sampler | None = None,
) -> Model:
    """A first version.

    The first of the `topics` are those of the `codebook`, if there is one. The `space` is learned,
    with the `embeddings`, unless one is given. `sampler` sweeps in place of this machine.
    """
    check_settings(topics, seed, sweeps, workers, start)
    check_corpus(corpus, topics)
    own = None
    if space is None:
        space, own = _space(corpus, embeddings, seed, workers, within(progress, 0, 0.25))
    if start == "tomotopy":
        fitted = _fit_by_tomotopy(corpus, topics, seed, sweeps, progress)
        return assemble(corpus, fitted.topics, fitted.alpha, seed=seed, space=space)
    directions = [described(corpus, space, f"{n}. {text}") for n, text in (codebook or {}).items()]
    wanted = np.array(directions) if codebook else None
    given = {
        (word, topic): 0
        for topic, (name, text) in enumerate((codebook or {}).items())
        if listed_words(corpus, text)
        for word in listed_words(corpus, f"{name}, {text}")
    }
    first = (
        at_random(corpus, topics, seed)
        if start == "random"
        else from_clusters(
            corpus,
            space,
            topics,
            seed,
            own=own,
            described=wanted,
            given_words=given,
            workers=workers,
        )
    )
    offsets = first.offsets(corpus, space, topics)
    sampler = sampler or partial(_sweep_here, workers=workers)
    fitted = sampler(
        corpus, first.assignments, offsets, topics, seed, sweeps, within(progress, 0.25, 1)
    )
    for word, topic in first.prior.given:  # so that a topic leads with the words that it was given
        if sum(other == word for other, _ in first.prior.given) == 1:
            fitted.topics[corpus.tokens_of([corpus.word_index[word]])] = topic
    model = assemble(corpus, fitted.topics, fitted.alpha, seed=seed, space=space, prior=first.prior)
    model.state.names.update(enumerate(codebook or ()))
    return model


def _space(
    corpus: Corpus, embeddings: Embeddings, seed: int, workers: int | None, progress: Progress
) -> tuple[Space, np.ndarray | None]:
    """The space, and the person's own embeddings of the documents, if they gave any."""
    source: Source = "own"
    own = None
    if isinstance(embeddings, str) and embeddings in BUILT_IN:
        source = "static" if embeddings == "auto" else "none"
    else:
        texts = corpus.collection.documents["text"].tolist()
        own = vectors_for(texts, corpus.ids, embeddings, progress)
    progress("Finding similar documents", 0 if own is None else 1)
    space = learn_space(corpus, seed, source=source, own=own, workers=workers)
    return space.with_embedder(embedder_of(embeddings)), own


def _sweep_here(
    corpus: Corpus,
    first: np.ndarray,
    offsets: np.ndarray | None,
    topics: int,
    seed: int,
    sweeps: int | None,
    progress: Progress,
    *,
    workers: int | None,
) -> Fitted:
    alpha = first_alpha(topics)
    chain = Chain(
        corpus.chunks_of(slice(None)),
        corpus.words,
        first,
        shape=(len(corpus.chunk_documents), len(corpus.vocabulary), topics),
        alpha=alpha if offsets is None else offsets + alpha.astype(np.float32),
        beta=BETA,
        seed=seed,
        workers=workers,
    )
    with limited_to(workers):
        return converge(chain, alpha, BETA, offsets=offsets, sweeps=sweeps, progress=progress)


def assemble(
    corpus: Corpus,
    assignments: np.ndarray,
    alpha: np.ndarray,
    *,
    seed: int,
    beta: float = BETA,
    space: Space | None = None,
    prior: Prior | None = None,
) -> Model:
    """A first version from assignments numbered 0 to len(alpha) - 1, wherever they were made."""
    ids, alpha = list(range(len(alpha))), np.array(alpha, np.float64)
    space, assignments = space or learn_space(corpus, seed), assignments.astype(np.int16)
    state = State(corpus, space, assignments, ids, alpha, float(beta), int(seed), len(ids))
    state.prior = prior = prior or Prior()
    state.rules = dict(enumerate(GivenWord(word, topic) for word, topic in prior.given))
    state.rules_made = len(state.rules)
    state.recount()
    return Model(state)


def _fit_by_tomotopy(
    corpus: Corpus,
    topics: int,
    seed: int,
    sweeps: int | None,
    progress: Progress,
) -> Fitted:
    """On one thread, since tomotopy's result depends on how many it has."""
    import tomotopy

    peer = tomotopy.LDAModel(k=topics, eta=BETA, seed=seed)
    for words in np.split(corpus.words, np.unique(corpus.chunk_offsets)[1:-1]):
        peer.add_doc(list(map(str, words.tolist())))
    total = _TOMOTOPY_SWEEPS if sweeps is None else sweeps
    peer.train(0, workers=1)
    for done in range(0, total, 10):
        progress(f"Sorting words into topics (sweep {done})", done / total)
        peer.train(min(10, total - done), workers=1)
    assignments = np.concatenate([np.asarray(document.topics) for document in peer.docs])
    return Fitted(assignments, np.maximum(peer.alpha, 1e-4), total, peer.ll_per_word)
