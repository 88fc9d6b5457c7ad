"""How good each topic is, in figures and in plain words."""

import numpy as np
import pandas as pd

from ..corpus.cooccurrence import umass
from ..model import COHERENCE_WORDS, Model
from ..sampler.chain import Chain
from ..sampler.fitting import likelihood
from .memo import remembered

_CLEAR, _LOOSE = 0.2, 0.07  # NPMI
_SHARED = 0.25  # exclusivity below which a topic's words are mostly other topics' too
_BLAND = 0.55  # of the median topic's distance from the corpus's word frequencies
_SAMPLE = 50_000  # documents
_TINY = 0.1  # of an even share


@remembered
def topic_quality(model: Model) -> pd.DataFrame:
    """By topic id: npmi, umass, exclusivity, share, documents, distance, reach, verdict and reason.

    Exclusivity is the mean share of its first ten words' tokens that the topic has. Distance is the
    Kullback-Leibler divergence of its words from the whole corpus's. Reach is the share of
    documents that have any of it.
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
                "npmi": model.coherences[column],
                "umass": umass(corpus, words),
                "exclusivity": float(
                    np.mean(counts[words, column] / np.maximum(corpus.word_counts[words], 1))
                ),
                "share": model.shares[column],
                "documents": int(np.count_nonzero(model.main_topics == topic)),
                "distance": float(phi @ np.log(phi / background[own])),
                "reach": reach[column],
            }
        )
    table = pd.DataFrame(rows, index=pd.Index(model.topic_ids, name="topic"))
    table[["verdict", "reason"]] = [_judge(row, table) for _, row in table.iterrows()]
    return table


def _judge(row: pd.Series, table: pd.DataFrame) -> tuple[str, str]:
    if row["share"] * len(table) < _TINY:
        return "Tiny", "It covers very little of the text."
    if row["documents"] <= 0.05 * table["documents"].mean() and row["npmi"] > 2 * _CLEAR:
        return "Narrow", "Its words come from a handful of documents."
    leads = row["documents"] / table["documents"].sum()
    if row["reach"] > max(0.5, 2 * table["reach"].median()) and leads < row["share"]:
        return "Background", "It gathers words that most documents use, so that others need not."
    if row["distance"] < _BLAND * table["distance"].median() and row["npmi"] < _CLEAR:
        return "General", "Its words are used all through the collection."
    if row["npmi"] < _LOOSE and row["umass"] < table["umass"].median():
        return "Mixed", "Its main words seldom appear in the same document."
    if row["exclusivity"] < _SHARED and row["npmi"] < _CLEAR:
        return "Overlapping", "Most uses of its main words go to other topics."
    if row["npmi"] >= _CLEAR:
        return "Clear", "Its main words often appear together."
    return "Fair", "Its main words appear together fairly often."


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
