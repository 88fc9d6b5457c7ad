"""Key terms: the words and phrases that go on the map, and their weights."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse

from steer.analysis.topics.relevant import DEFAULT_RELEVANCE
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.model.state import largest_first
from steer.sampler.counting import ONE, tally
from steer.support.caching import remembered
from steer.support.threads import in_threads

from .rake import rake

MOST_TERMS = 10_000
_REPEATS = 3  # how often a term counts for each document that has it, at most


@dataclass(frozen=True, eq=False)
class Terms:
    """Parallel arrays with an item for each term, heaviest first."""

    names: list[str]
    weights: np.ndarray  # from 0 to 2
    words: np.ndarray  # the index in the vocabulary; -1 for a phrase that is not modelled as one
    sources: tuple[sparse.csr_array, sparse.csr_array]  # the postings of all words; of all phrases
    rows: np.ndarray  # in those two, one after the other
    spread: np.ndarray  # in how many chunks the term occurs
    chunks: int  # that have any word
    phrase_terms: np.ndarray  # for each token inside such a phrase: the term,
    phrase_tokens: np.ndarray  # and the token

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: number for number, name in enumerate(self.names)}

    @cached_property
    def postings(self) -> sparse.csr_array:
        """Terms x chunks: one where the term occurs."""
        return self.postings_of(slice(None), 1)

    def postings_of(self, terms: np.ndarray | slice, step: int) -> sparse.csr_array:
        """The same for some `terms`, and every `step`th chunk."""
        (words, phrases), found = self.sources, [np.empty(0, np.int32)]
        for row in self.rows[terms].tolist():
            table, row = (words, row) if row < words.shape[0] else (phrases, row - words.shape[0])
            chunks = table.indices[table.indptr[row] : table.indptr[row + 1]]
            fewer = chunks // step
            found.append(fewer[fewer * step == chunks])
        chunks, ends = np.concatenate(found), np.cumsum(list(map(len, found)))
        shape = len(ends) - 1, words.shape[1] // step + 1 if step > 1 else words.shape[1]
        return sparse.csr_array((np.ones(len(chunks), np.float32), chunks, ends), shape)


@dataclass(frozen=True, eq=False)
class Grouping:
    """Terms in regions: topics, or clusters."""

    ids: list[int]
    profiles: np.ndarray  # a row for each region; alike regions have alike rows
    homes: np.ndarray  # for each term: its region's id,
    strengths: np.ndarray  # and how much it stands out there

    @cached_property
    def members(self) -> dict[int, np.ndarray]:
        """Each region's terms, strongest first."""
        order = np.argsort(-self.strengths, kind="stable")
        homes = self.homes[order]
        return {region: order[homes == region] for region in self.ids}


@remembered
def terms_of(corpus: Corpus) -> Terms:
    phrases, size = rake(corpus.collection), len(corpus.vocabulary)
    owners, tokens = _phrase_tokens(corpus)
    shape = len(phrases.names), corpus.postings.shape[1]
    found = sparse.csr_array(
        (np.ones(len(owners), bool), (owners, corpus.chunks_of(tokens))), shape
    )
    spread = np.concatenate([np.diff(table.indptr) for table in (corpus.postings, found)])
    chunks = corpus.chunks_with_words
    # A phrase is counted in tokens, so one of two words weighs twice what a word as common does.
    counts = np.concatenate([corpus.word_counts, np.bincount(owners, minlength=shape[0])])
    scores = np.minimum(counts, _REPEATS * spread) * np.log((1 + chunks) / np.maximum(spread, 1))
    chosen = largest_first(scores, MOST_TERMS)
    chosen = chosen[scores[chosen] > 0]
    place = np.full(len(scores), -1)
    place[chosen] = np.arange(len(chosen))
    names, kept = [*corpus.vocabulary, *phrases.names], place[owners + size] >= 0
    return Terms(
        [names[term] for term in chosen.tolist()],
        2 * scores[chosen] / scores.max(),
        np.where(chosen < size, chosen, -1),
        (corpus.postings, found),
        chosen,
        spread[chosen],
        chunks,
        place[owners + size][kept],
        tokens[kept],
    )


def _phrase_tokens(corpus: Corpus) -> tuple[np.ndarray, np.ndarray]:
    """(phrase, token) for the occurrences of key phrases whose words are all still tokens."""
    phrases, curation = rake(corpus.collection), corpus.curation
    gone = curation.stopped | dict(curation.joined).keys()
    apart = np.array([n not in corpus.word_index and n not in gone for n in phrases.names], bool)
    sizes = phrases.sizes[phrases.owners]
    positions, starts = corpus.positions_of(slice(None)), phrases.starts.astype(np.int32)
    firsts = in_threads(
        lambda part: positions.searchsorted(starts[part]), len(starts), step=1 << 16
    )
    lasts = positions.take(firsts + sizes - 1, mode="clip")
    inside = firsts + sizes <= len(positions)
    whole = apart[phrases.owners] & inside & (lasts == phrases.starts + sizes - 1)
    firsts, sizes = firsts[whole], sizes[whole]
    steps = np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return np.repeat(phrases.owners[whole], sizes), np.repeat(firsts, sizes) + steps


def emphasis(model: Model) -> np.ndarray:
    """For each term, the factor by which the person has weighted it."""
    terms, weights = terms_of(model.corpus), model.state.weights()
    if weights is None:
        return np.ones(len(terms.names))
    return np.where(terms.words >= 0, weights[terms.words], 1)


@remembered
def by_topic(model: Model, relevance: float = DEFAULT_RELEVANCE) -> Grouping:
    """Each term in the topic that has most of its tokens."""
    terms, state = terms_of(model.corpus), model.state
    counts = state.word_counts[terms.words]
    profiles = np.sqrt(model.phi[:, terms.words[terms.words >= 0]])
    counts[terms.words < 0] = 0
    columns = state.column_of[state.assignments[terms.phrase_tokens]]
    tally(counts, terms.phrase_terms, columns, ONE)
    shares = counts.max(axis=1) / np.maximum(counts.sum(axis=1), 1)
    # The same trade between frequency and exclusiveness as in ranking by relevance.
    strengths = terms.weights ** max(relevance, 0.05) * shares * emphasis(model)
    homes = np.asarray(model.topic_ids)[counts.argmax(axis=1)]
    return Grouping(model.topic_ids, profiles, homes, strengths)


def key_terms(model: Model) -> pd.DataFrame:
    """By term, heaviest first: weight, documents, topic, and whether it is a RAKE phrase."""
    terms = terms_of(model.corpus)
    table = pd.DataFrame(
        {
            "weight": terms.weights * emphasis(model),
            "documents": terms.spread,
            "topic": by_topic(model).homes,
            "phrase": terms.words < 0,
        },
        pd.Index(terms.names, name="term"),
    )
    return table.sort_values("weight", ascending=False, kind="stable")
