"""Words that say who wrote a document and not what it is about."""

import numpy as np

from steer.corpus.corpus import Corpus
from steer.sampler.counting import frequencies
from steer.support.caching import remembered

_LONG = 100  # words in a document whose ends can be told from its middle
_OPENING, _CLOSING = 20, 30  # words
_AT_THE_ENDS = 0.65  # of a word's uses; by chance it is about 0.2
_FEWEST_USES = 5
_SAMPLE = 4_000_000  # tokens


@remembered
def signature_words(corpus: Corpus) -> np.ndarray:
    """A mask of the words that are used mostly at the very start or end of long documents.

    In mail and forum posts those are names, addresses and signatures, in any language.
    """
    collection, size = corpus.collection, len(corpus.vocabulary)
    tokens = slice(None, None, len(corpus.words) // _SAMPLE + 1)
    rows, words = corpus.documents_of(tokens), corpus.words[tokens]
    lengths = collection.stream.counts.astype(np.int32)[rows]
    places = corpus.positions_of(tokens) - collection.offsets.astype(np.int32)[rows]
    long = lengths >= _LONG
    uses = frequencies(words[long], size)
    outer = frequencies(words[long & ((places < _OPENING) | (places >= lengths - _CLOSING))], size)
    return np.asarray((uses >= _FEWEST_USES) & (outer >= _AT_THE_ENDS * uses))
