"""Help in choosing the number of topics."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from ..corpus import space as spaces
from ..corpus.collection import collect
from ..corpus.corpus import Corpus
from ..fit import fit
from ..model import Model
from ..progress import Progress, silent

_SAMPLE_TOKENS = 300_000
_SWEEPS = 60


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
    corpus = _sample(model.corpus)
    counts = [
        k for k in counts or counts_to_try(len(model.topic_ids)) if k <= len(corpus.vocabulary)
    ]
    progress("Finding similar documents", 0)
    space = [spaces.embed(corpus.matrix, seed) for seed in (0, 1)]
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
