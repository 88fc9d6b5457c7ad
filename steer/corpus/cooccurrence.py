"""How often words share a document, and the coherence scores built on that."""

from collections.abc import Sequence

import numpy as np

from steer.sampler.counting import plain
from steer.sampler.selecting import set_bits
from steer.support.caching import remembered

from .corpus import Corpus

Words = Sequence[int] | np.ndarray
# Most edits leave the first words of most topics as they were.
_remembered = remembered(most=5000, key=lambda words: tuple(map(int, words)))


def together(corpus: Corpus, words: Words) -> np.ndarray:
    """For each pair, the number of documents with both; the diagonal is each word's own."""
    postings = corpus.postings_of(words)
    bits = np.zeros((len(words), -(-postings.shape[1] // 64)), np.uint64)
    for word, row in enumerate(bits):
        set_bits(plain(postings.indices[slice(*postings.indptr[word : word + 2])], np.int32), row)
    counts = [np.bitwise_count(bits & row).sum(axis=1) for row in bits]
    return np.array(counts, np.float64).reshape(len(bits), len(bits))


def npmi(corpus: Corpus, words: Words) -> np.ndarray:
    """Normalised pointwise mutual information of each pair: -1 never together, 1 always."""
    joint = together(corpus, words) / corpus.chunks_with_words
    alone = np.diag(joint)
    with np.errstate(divide="ignore", invalid="ignore"):
        scores = np.log(joint / np.outer(alone, alone)) / -np.log(joint)
    return np.where(joint <= 0, -1.0, np.where(joint >= 1, 1.0, scores))


@_remembered
def mean_npmi(corpus: Corpus, words: Words) -> float:
    """A topic's coherence, from its top words."""
    pairs = npmi(corpus, sorted(map(int, words)))[np.triu_indices(len(words), 1)]
    return float(pairs.mean()) if len(pairs) else 0.0


@_remembered
def umass(corpus: Corpus, words: Words) -> float:
    """The coherence of Mimno et al. (2011), summed over pairs; `words` go commonest first."""
    counts = together(corpus, words)
    later, earlier = np.tril_indices(len(counts), -1)
    return float(
        np.log((counts[later, earlier] + 1) / np.maximum(np.diag(counts)[earlier], 1)).sum()
    )
