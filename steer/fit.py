"""The first fit: from a corpus to a Model."""

from numbers import Integral

import numpy as np

from . import limits
from .corpus import space as spaces
from .corpus.corpus import Corpus
from .corpus.starting import first_assignments
from .errors import SteerError
from .model import Model
from .progress import Progress, silent, within
from .sampler.chain import Chain, thread_count
from .sampler.fitting import BETA, Fitted, converge, first_alpha
from .state import State
from .wording import counted, quoted, quoted_list

STARTS = ("clusters", "random", "tomotopy")
_TOMOTOPY_SWEEPS = 500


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
    if corpus.chunks[0] == corpus.chunks[-1]:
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
    seed: int = 0,
    sweeps: int | None = None,
    workers: int | None = None,
    start: str = "clusters",
    space: np.ndarray | None = None,
    progress: Progress = silent,
) -> Model:
    check_settings(topics, seed, sweeps, workers, start)
    check_corpus(corpus, topics)
    progress("Finding similar documents", 0)
    if space is None:
        space = spaces.embed(corpus.fresh_matrix(), seed, workers)
    if start == "tomotopy":
        fitted = _fit_by_tomotopy(corpus, topics, seed, sweeps, workers, progress)
    else:
        first, alpha = first_assignments(corpus, space, topics, seed, start), first_alpha(topics)
        shape = len(corpus.chunk_documents), len(corpus.vocabulary), topics
        chain = Chain(
            corpus.chunks,
            corpus.words,
            first,
            shape=shape,
            alpha=alpha,
            beta=BETA,
            seed=seed,
            workers=workers,
        )
        fitted = converge(chain, alpha, BETA, sweeps=sweeps, progress=within(progress, 0.25, 1))
    return assemble(corpus, fitted.topics, fitted.alpha, seed=seed, space=space)


def assemble(
    corpus: Corpus,
    assignments: np.ndarray,
    alpha: np.ndarray,
    *,
    seed: int,
    beta: float = BETA,
    space: np.ndarray | None = None,
) -> Model:
    """A first version from assignments numbered 0 to len(alpha) - 1, wherever they were made."""
    if space is None:
        space = spaces.embed(corpus.fresh_matrix(), seed)
    ids, alpha = list(range(len(alpha))), np.array(alpha, np.float64)
    state = State(
        corpus, space, assignments.astype(np.int16), ids, alpha, float(beta), int(seed), len(ids)
    )
    state.recount()
    return Model(state)


def _fit_by_tomotopy(
    corpus: Corpus,
    topics: int,
    seed: int,
    sweeps: int | None,
    workers: int | None,
    progress: Progress,
) -> Fitted:
    import tomotopy

    peer = tomotopy.LDAModel(k=topics, eta=BETA, seed=seed)
    for words in np.split(corpus.words, np.flatnonzero(np.diff(corpus.chunks)) + 1):
        peer.add_doc(list(map(str, words.tolist())))
    total = _TOMOTOPY_SWEEPS if sweeps is None else sweeps
    threads = min(thread_count(workers), 1 + len(corpus.words) // 100_000)
    peer.train(0, workers=threads)
    for done in range(0, total, 10):
        progress(f"Sorting words into topics (sweep {done})", done / total)
        peer.train(min(10, total - done), workers=threads)
    assignments = np.concatenate([np.asarray(document.topics) for document in peer.docs])
    return Fitted(assignments, np.maximum(peer.alpha, 1e-4), total, peer.ll_per_word)
