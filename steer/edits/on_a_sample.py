"""A first result for a large corpus: the same edits, made on a sample of its documents."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from steer.corpus.corpus import Corpus
from steer.corpus.scanning import Stream
from steer.learn.prior import Prior
from steer.model import Model
from steer.model.rules import CorpusRule, LockedTopic, WordRule
from steer.sampler.counting import ranges
from steer.sampler.offsets import AlphaOffsets
from steer.support.errors import SteerError
from steer.support.thinning import thinned

from .answers import Answer
from .base import Edit
from .corpus import AddDocuments
from .documents import CannotLink, MoveDocument, MovePassage, MustLink, RemoveDocument
from .topics import Lock, Rename, Unlock
from .update import update
from .whole import Refit, Train
from .words import AddWord, RankWord, RemoveWord

LARGE = 8_000_000  # tokens; below this the edit itself takes about a second or less
SAMPLE = 200_000
# These touch so little of a corpus that the edit itself is about as quick.
_QUICK = (
    AddWord,
    RemoveWord,
    RankWord,
    MoveDocument,
    RemoveDocument,
    MovePassage,
    MustLink,
    CannotLink,
    Answer,
    Rename,
    Lock,
    Unlock,
)
_EXAMPLES = 20  # documents added to the sample for each word that an edit names


def first_look(model: Model, edits: Sequence[Edit]) -> str | None:
    """What the edits will do, in words; None if they are quick, or if a sample cannot tell."""
    if (
        len(model.corpus.words) < LARGE
        or not model.state.learns
        or not isinstance(model.state.prior, Prior)
        or any(isinstance(e, AddDocuments | Refit | Train) for e in edits)
        or all(isinstance(e, _QUICK) for e in edits)
    ):
        return None
    rows = _sample_rows(model.corpus, _mentioned(edits))
    corpus = _part(model.corpus, rows)
    space, kinds = model.state.space, (WordRule, CorpusRule, LockedTopic)
    state = replace(
        model.state,
        corpus=corpus,
        space=replace(space, vectors=space.vectors[rows], lengths=space.lengths[rows]),
        prior=replace(model.state.prior, documents={}),
        last_scores=None,
        assignments=model.state.assignments[model.corpus.tokens_in(rows)],
        rules={
            serial: rule for serial, rule in model.state.rules.items() if isinstance(rule, kinds)
        },
        beta_offsets={
            key: offset * len(corpus.words) / len(model.corpus.words)
            for key, offset in model.state.beta_offsets.items()
        },
        alpha_offsets=AlphaOffsets(),
    )
    state.recount()
    try:
        change = update(Model(state), edits)
    except SteerError:
        return None  # the edit itself will say what is wrong, if anything is
    return f"First look, from a sample of {len(rows):,} documents: {change.summary}"


def _mentioned(edits: Sequence[Edit]) -> list[str]:
    """The first texts in the edits, any of which may be a word or a document's id."""
    fields = [value for edit in edits for value in edit.to_dict().values()]
    fields += [item for value in fields if isinstance(value, dict) for item in value.values()]
    fields += [item for value in fields if isinstance(value, list) for item in value[:200]]
    items = (item for value in fields for item in (value if isinstance(value, list) else [value]))
    return [item for item in items if isinstance(item, str)][:200]


def _sample_rows(corpus: Corpus, mentioned: list[str]) -> np.ndarray:
    count = len(corpus.ids)
    size = max(count * SAMPLE // len(corpus.words), 2)
    rows = [np.random.default_rng(0).choice(count, size, replace=False)]
    rows.append(np.flatnonzero(corpus.collection.marked(mentioned)))
    for text in mentioned:
        if (word := corpus.word_index.get(text.lower())) is not None:
            chunks = corpus.postings_of([word]).indices
            rows.append(corpus.chunk_documents[thinned(chunks, _EXAMPLES)])
    return np.unique(np.concatenate(rows))


def _part(corpus: Corpus, rows: np.ndarray) -> Corpus:
    """Some documents, with only the words that they need."""
    collection, stream = corpus.collection, corpus.collection.stream
    positions = ranges(collection.offsets[rows], collection.offsets[rows + 1])
    needed = np.zeros(len(collection.terms), bool)
    needed[stream.terms[positions]] = True
    needed[[term for phrase in collection.phrases for term in phrase]] = True
    for _, keeper in corpus.curation.joined:
        needed[collection.term_index.get(keeper, 0)] = True
    numbers = np.cumsum(needed, dtype=np.int32) - 1
    others = (part[positions] for part in (stream.starts, stream.lengths, stream.adjacent))
    smaller = replace(
        collection,
        documents=collection.documents.iloc[rows],
        terms=[collection.terms[term] for term in np.flatnonzero(needed).tolist()],
        stream=Stream(stream.counts[rows], numbers[stream.terms[positions]], *others),
        accepted=numbers[collection.accepted[needed[collection.accepted]]],
        phrases=tuple(tuple(numbers[list(phrase)].tolist()) for phrase in collection.phrases),
        parent=None,
    )
    return Corpus(smaller, corpus.curation)
