"""A first result for a large corpus: the same edits, made on a sample of its documents."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..analysis.memo import remembered
from ..corpus.corpus import Corpus
from ..corpus.scanning import Stream
from ..errors import SteerError
from ..model import Model
from ..rules import CORPUS_KINDS, WORD_KINDS
from ..sampler.counting import ranges
from ..sampler.priors import Leans
from .base import Edit
from .corpus import AddDocuments
from .update import update
from .whole import Refit, Train

LARGE = 8_000_000  # tokens; below this the edit itself takes about a second or less
SAMPLE = 400_000


def first_look(model: Model, edits: Sequence[Edit]) -> str | None:
    """What the edits will do, in words; None if the corpus is small or a sample cannot tell."""
    if len(model.corpus.words) < LARGE or any(
        isinstance(e, AddDocuments | Refit | Train) for e in edits
    ):
        return None
    fields = [value for edit in edits for value in edit.to_dict().values()]
    fields += [item for value in fields if isinstance(value, dict) for item in value.values()]
    texts = [
        item
        for value in fields
        for item in (value if isinstance(value, list) else [value])
        if isinstance(item, str)
    ]
    named = tuple(
        sorted(
            {model.corpus.collection.row(text) for text in texts[:200] if text in model.corpus.ids}
        )
    )
    rows, corpus = _sample(model.corpus, named)
    kinds = {*WORD_KINDS, *CORPUS_KINDS, "lock"}
    state = replace(
        model.state,
        corpus=corpus,
        space=model.state.space[rows],
        assignments=model.state.assignments[model.corpus.tokens_in(rows)],
        rules={serial: rule for serial, rule in model.state.rules.items() if rule.kind in kinds},
        boosts={
            key: boost * len(corpus.words) / len(model.corpus.words)
            for key, boost in model.state.boosts.items()
        },
        leans=Leans(),
    )
    state.recount()
    try:
        change = update(Model(state), edits)
    except SteerError:
        return None  # the edit itself will say what is wrong, if anything is
    return f"First look, from a sample of {len(rows):,} documents: {change.summary}"


@remembered
def _sample(corpus: Corpus, named: tuple[int, ...]) -> tuple[np.ndarray, Corpus]:
    collection, stream = corpus.collection, corpus.collection.stream
    size = max(len(collection) * SAMPLE // len(corpus.words), 2)
    rows = np.union1d(
        np.random.default_rng(0).choice(len(collection), size, replace=False), named
    ).astype(np.int64)
    positions = ranges(collection.offsets[rows], collection.offsets[rows + 1])
    part = Stream(
        stream.counts[rows],
        *(a[positions] for a in (stream.terms, stream.starts, stream.lengths, stream.adjacent)),
    )
    smaller = replace(
        collection, documents=collection.documents.iloc[rows], stream=part, parent=None
    )
    return rows, Corpus(smaller, corpus.curation)
