"""How good each topic is, in figures and in plain words."""

import numpy as np
import pandas as pd

from steer.corpus.cooccurrence import umass
from steer.model import Model
from steer.model.model import COHERENCE_WORDS
from steer.sampler.chain import Chain
from steer.sampler.fitting import likelihood
from steer.support.caching import remembered

from .signatures import signature_words

_CLEAR, _MIXED = 0.72, 0.55  # clarity
_COHERENT = 0.2  # NPMI
_SHARED = 0.25  # exclusivity below which a topic's words are mostly other topics' too
_NAMES = 4  # of a topic's first ten words
_BLAND = 0.55  # of the median topic's distance from the corpus's word frequencies
_SAMPLE = 50_000  # documents
_TINY = 0.1  # of an even share


@remembered
def topic_quality(model: Model) -> pd.DataFrame:
    """By topic id: clarity, npmi, umass, exclusivity, share, documents, distance, reach, names, verdict and reason.

    Exclusivity is the mean share of its first ten words' tokens that the topic has. Distance is the
    Kullback-Leibler divergence of its words from the whole corpus's. Reach is the share of
    documents that have any of it. Names counts the first ten words that open or sign documents.
    """
    corpus, counts = model.corpus, model.state.word_counts
    background = np.maximum(corpus.word_counts, 1) / len(corpus.words)
    step = -(-len(corpus.ids) // _SAMPLE)
    counted = model.state.document_counts[::step][corpus.lengths[::step] > 0]
    reach = (counted > 0).sum(axis=0) / max(len(counted), 1)
    rows = []
    for column, topic in enumerate(model.topic_ids):
        words, own = model.ranking(topic, COHERENCE_WORDS), np.flatnonzero(counts[:, column])
        phi = model.phi[column, own].clip(1e-30)
        rows.append(
            {
                "clarity": model.clarities[column],
                "npmi": model.coherences[column],
                "umass": umass(corpus, words),
                "exclusivity": float(
                    np.sum(counts[words, column] / np.maximum(corpus.word_counts[words], 1))
                    / max(len(words), 1)
                ),
                "share": model.shares[column],
                "documents": int(model.sizes[column]),
                "distance": float(phi @ np.log(phi / background[own])),
                "reach": reach[column],
                "names": int(signature_words(corpus)[words].sum()),
            }
        )
    table = pd.DataFrame(rows, index=pd.Index(model.topic_ids, name="topic"))
    table[["verdict", "reason"]] = [_judge(row, table) for _, row in table.iterrows()]
    return table


def _judge(row: pd.Series, table: pd.DataFrame) -> tuple[str, str]:
    if row["share"] * len(table) < _TINY:
        return "Tiny", "It covers very little of the text."
    if row["documents"] <= 0.05 * table["documents"].mean() and row["npmi"] > 2 * _COHERENT:
        return "Narrow", "Its words come from a handful of documents."
    leads = row["documents"] / table["documents"].sum()
    if row["reach"] > max(0.5, 2 * table["reach"].median()) and leads < row["share"]:
        return "Background", "It gathers words that most documents use, so that others need not."
    if row["names"] >= _NAMES:
        return "Names", "It is led by words from the writers’ names, addresses or signatures."
    if row["clarity"] >= _CLEAR:
        return "Clear", "Its documents are plainly unlike those of other topics."
    if row["distance"] < _BLAND * table["distance"].median() or not row["documents"]:
        return "General", "Its words are used all through the collection."
    if row["exclusivity"] < _SHARED:
        return "Overlapping", "Most uses of its main words go to other topics."
    if row["clarity"] < _MIXED:
        return "Mixed", "Many of its documents could as well belong to another topic."
    return "Fair", "Most of its documents belong, and some are close calls."


@remembered
def cv_coherence(model: Model) -> pd.Series:
    """The c_v coherence of Röder et al. (2015), as tomotopy computes it. It takes some seconds."""
    from tomotopy.coherence import Coherence
    from tomotopy.utils import Corpus

    texts = Corpus()
    for tokens in model.tokens():
        if tokens:
            texts.add_doc(words=tokens)
    tops = [model.top_words(topic, COHERENCE_WORDS) for topic in model.topic_ids]
    tops = [
        [word for word in top if model.corpus.word_counts[model.corpus.word_index[word]]]
        for top in tops
    ]
    scorer = Coherence(
        texts, coherence="c_v", targets=sorted({word for top in tops for word in top})
    )
    scores = [scorer.get_score(words=top) if len(top) > 1 else np.nan for top in tops]
    return pd.Series(scores, pd.Index(model.topic_ids, name="topic"), name="c_v")


def log_likelihood(model: Model) -> float:
    """log p(words, assignments) per token, under the global alpha and beta alone."""
    state, corpus = model.state, model.corpus
    shape = len(corpus.chunk_documents), len(corpus.vocabulary), len(state.alpha)
    columns = state.column_of[state.assignments]
    chain = Chain(
        corpus.chunks,
        corpus.words,
        columns,
        shape=shape,
        alpha=state.alpha,
        beta=state.beta,
        seed=0,
    )
    return likelihood(chain, state.alpha, state.beta)
