"""The words that tie a question's target to its anchors or part them, and where to read them."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.vectors import inverse_frequency, tfidf
from steer.model import Model
from steer.model.state import largest_first

_RARE = 0.03  # of the documents; a commoner word ties two only if it is typical of a topic
_TYPICAL = 0.5  # p(topic | word)
_LEAD = 80  # characters before a passage's first word in which to look for its sentence's start


def telling_words(model: Model, target: str, anchors: Sequence[str], most: int = 6) -> pd.DataFrame:
    """Rows of document, role, word and weight, with the heaviest first for each document and role.

    An anchor's words have the role "ties" if the target has them too, and "parts" if it does not.
    The target's own "parts" words are in no anchor.
    """
    corpus, names = model.corpus, [target, *anchors]
    rows = np.array([corpus.collection.row(name) for name in names])
    rarity = inverse_frequency(corpus.document_frequencies, len(corpus.ids))
    weights = tfidf(corpus.counts_of(rows), rarity)
    words = np.unique(weights.indices)
    own, *others = table = weights[:, words].toarray()
    topic_of_word = model.phi[:, words] * model.shares[:, None]
    topic_of_word /= np.maximum(topic_of_word.sum(axis=0), 1e-30)
    rare = rarity[words] >= -np.log(_RARE)
    familiar = np.log1p(corpus.word_counts[words])  # or names and misprints would lead

    alone = ~table[1:].any(axis=0)
    scores = {(target, "parts"): own * topic_of_word.max(axis=0) * familiar * alone}
    for anchor, row, theirs in zip(anchors, rows[1:], others, strict=True):
        typical = topic_of_word[model.theta[row].argmax()]
        scores[anchor, "ties"] = own * theirs * (rare | (typical >= _TYPICAL))
        scores[anchor, "parts"] = theirs * typical * familiar * (own == 0)
    found = [
        (document, role, corpus.vocabulary[words[place]], float(values[place]))
        for (document, role), values in scores.items()
        for place in largest_first(values, most)
        if values[place] > 0
    ]
    return pd.DataFrame(found, columns=["document", "role", "word", "weight"])


def word_starts(corpus: Corpus, row: int, words: Iterable[str]) -> np.ndarray:
    """The characters at which a document's tokens of some modelled words start."""
    tokens = corpus.tokens_in([row])
    wanted = np.isin(corpus.words[tokens], [corpus.word_index[word] for word in words])
    return corpus.collection.stream.starts[corpus.positions_of(tokens[wanted])]


def term_spans(collection: Collection, row: int, terms: Iterable[str]) -> np.ndarray:
    """The (start, end) characters of some terms in a document, whether modelled or not."""
    stream, part = collection.stream, slice(*collection.offsets[row : row + 2])
    wanted = np.isin(stream.terms[part], [collection.term_index.get(term, -1) for term in terms])
    starts = stream.starts[part][wanted].astype(np.int64)
    return np.column_stack([starts, starts + stream.lengths[part][wanted]])


def passage_around(
    text: str, starts: np.ndarray, length: int, *, sight: int | None = None
) -> tuple[int, int]:
    """About `length` characters, of which the first `sight` hold many of the ascending `starts`.

    The text's opening is taken unless another stretch holds clearly more.
    """
    start, sight = 0, sight or length
    if len(starts) and len(text) > length:
        held = np.searchsorted(starts, starts + max(sight - _LEAD, 1)) - np.arange(len(starts))
        if held.max() > 1.5 * np.searchsorted(starts, sight):
            first = int(starts[held.argmax()])
            lead = max(first - _LEAD, 0)
            stop = max(text.rfind(mark, lead, first) for mark in (". ", "? ", "! ", "\n\n", "。"))
            cut = stop if stop >= 0 else text.find(" ", lead, first)
            start = 0 if lead == 0 else cut + 1 if cut >= 0 else lead
    space = text.find(" ", start + length, start + length + 20)
    return start, min(space if space >= 0 else start + length, len(text))
