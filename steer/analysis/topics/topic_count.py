"""Help in choosing the number of topics."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from steer.corpus.clustering import find_clusters, silhouette
from steer.corpus.collection import collect
from steer.corpus.corpus import Corpus
from steer.corpus.space import Source, learn_space
from steer.corpus.vectors import as_vectors, one_blas_thread
from steer.model import Model
from steer.model.fitting import fit
from steer.support.caching import remembered
from steer.support.progress import Progress, silent
from steer.support.thinning import thinned

_SAMPLE_TOKENS = 300_000
_SWEEPS = 60
_SAMPLE_DOCUMENTS = 3000
_FEWEST_EACH = 10  # documents for each cluster
_PLENTY = 50  # topics
_CLEANER = 1.3  # times the silhouette


def counts_to_try(topics: int) -> list[int]:
    return sorted(
        {min(max(round(topics * factor), 2), 300) for factor in (0.25, 0.5, 0.75, 1, 1.5, 2, 3)}
    )


def quality_by_topic_count(
    model: Model, counts: Sequence[int] | None = None, *, progress: Progress = silent
) -> pd.DataFrame:
    """By number of topics: coherence, stability, and how many documents the fits used.

    Each number is fitted with two seeds, on a random sample if the corpus is large. Stability is
    the mean overlap of the first ten words between the two fits' topics, matched one to one.
    """
    from scipy.optimize import linear_sum_assignment  # slow to import

    corpus = _sample(model.corpus)
    counts = [
        k for k in counts or counts_to_try(len(model.topic_ids)) if k <= len(corpus.vocabulary)
    ]
    progress("Finding similar documents", 0)
    projection = model.state.space.projection
    source: Source = "none" if projection and projection.source == "none" else "static"
    space = [learn_space(corpus, seed, source=source) for seed in (0, 1)]
    rows = []
    for done, count in enumerate(counts):

        def report(stage: str, share: float, count: int = count, done: int = done) -> None:
            progress(f"Trying {count} topics", (done + 0.5) / len(counts))

        fits = [
            fit(corpus, count, seed=seed, sweeps=_SWEEPS, space=space[seed], progress=report)
            for seed in (0, 1)
        ]
        left, right = ([set(one.top_words(topic, 10)) for topic in one.topic_ids] for one in fits)
        overlap = np.array([[len(a & b) / len(a | b) for b in right] for a in left])
        rows.append(
            {
                "coherence": float(np.mean([one.coherences.mean() for one in fits])),
                "stability": float(overlap[linear_sum_assignment(overlap, maximize=True)].mean()),
                "documents": int(np.count_nonzero(corpus.lengths)),
            }
        )
    return pd.DataFrame(rows, index=pd.Index(counts, name="topics"))


def _sample(corpus: Corpus) -> Corpus:
    if len(corpus.words) <= _SAMPLE_TOKENS:
        return corpus
    rows = np.random.default_rng(0).permutation(np.flatnonzero(corpus.lengths))
    enough = max(int(np.searchsorted(np.cumsum(corpus.lengths[rows]), _SAMPLE_TOKENS)), 20)
    collection = collect(
        corpus.collection.documents.iloc[np.sort(rows[:enough])], corpus.collection.settings
    )
    curation = corpus.curation
    joined = tuple(pair for pair in curation.joined if pair[1] in collection.term_index)
    return Corpus(collection, replace(curation, joined=joined, held=frozenset()))


@remembered
def too_few_topics(model: Model) -> int | None:
    """A number of topics to try, if the model seems to have far too few.

    It does if a sample of its documents falls much more cleanly into three times as many clusters.
    """
    rows, count = np.flatnonzero(model.corpus.lengths), len(model.topic_ids)
    vectors = as_vectors(model.state.space.vectors[thinned(rows, _SAMPLE_DOCUMENTS)])
    if not 1 < count <= min(len(vectors) // (3 * _FEWEST_EACH), _PLENTY):
        return None
    with one_blas_thread():
        few, many = (
            silhouette(vectors, find_clusters(vectors, k, np.random.default_rng(0)).groups(vectors))
            for k in (count, 3 * count)
        )
    return 3 * count if many > _CLEANER * max(few, 0.1) else None
