"""Documents that may not belong in the model. Each list is a DataFrame by row."""

import numpy as np
import pandas as pd

from steer.corpus import language
from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.model.rules import ExcludedDocument
from steer.support.caching import remembered

_SHORT = 5  # tokens
_FEWEST_TO_IDENTIFY = 6  # words
_ALWAYS_CHECKED = 1000  # documents
_GRAMMAR = 0.2  # the share of stop words that shows a text to be prose in a language
_WEAK = 0.25  # of the median fit
_BACKGROUND = 0.1  # of each word's probability, so that one stray word cannot decide a fit
_CELLS = 8_000_000  # words x topics at a time


def exclusions(model: Model) -> pd.DataFrame:
    """The excluded documents, latest first: id and reason."""
    rules = model.state.rules_of(ExcludedDocument)[::-1]
    ids, reasons = [rule.document for rule in rules], [rule.reason for rule in rules]
    rows = pd.Index(model.corpus.ids.get_indexer(ids), name="row")
    return pd.DataFrame({"id": ids, "reason": reasons}, rows, dtype="str")


def short_limit(corpus: Corpus) -> int:
    """Five tokens, or fewer where most documents are short themselves."""
    return int(np.clip(np.median(corpus.lengths[corpus.lengths > 0]) // 3, 1, _SHORT))


def short_documents(corpus: Corpus, under: int | None = None) -> pd.DataFrame:
    """Documents with fewer than `under` modelled tokens, shortest first: tokens."""
    under = short_limit(corpus) if under is None else under
    rows = np.flatnonzero((corpus.lengths < under) & ~corpus.excluded)
    table = pd.DataFrame({"tokens": corpus.lengths[rows]}, pd.Index(rows, name="row"))
    return table.sort_values("tokens", kind="stable")


def other_languages(corpus: Corpus) -> pd.DataFrame:
    """Documents that are not in the collection's language: language, as an ISO 639 code."""
    table = _languages(corpus.collection)
    return table[~corpus.excluded[table.index]]


@remembered
def _languages(collection: Collection) -> pd.DataFrame:
    """Identifying a language is slow, so only documents that are poor in stop words are tried."""
    own, stream, found = collection.settings.language or language.NO_LANGUAGE, collection.stream, {}
    rows = np.flatnonzero(stream.counts >= _FEWEST_TO_IDENTIFY)
    if own != language.NO_LANGUAGE and len(rows):
        stops = language.stop_words(own)
        is_stop = np.array([term in stops for term in collection.terms])
        totals = np.zeros(len(collection))
        for first, last in collection.stretches():
            bounds = collection.offsets[first : last + 1]
            running = np.cumsum(is_stop[stream.terms[bounds[0] : bounds[-1]]])
            totals[first:last] = np.diff(np.append(0, running)[bounds - bounds[0]])
        shares = totals[rows] / stream.counts[rows]
        suspects = max(_ALWAYS_CHECKED, int((shares < np.median(shares) / 2).sum()))
        latin = _latin(
            [collection.terms[t] for t in stream.terms[:: 1 + len(stream.terms) // 2000]]
        )
        for row in np.sort(rows[np.argsort(shares, kind="stable")[:suspects]]).tolist():
            start = collection.offsets[row]
            terms = stream.terms[start : start + min(stream.counts[row], 300)].tolist()
            if code := _other_language([collection.terms[t] for t in terms], own, latin):
                found[row] = code
    index = pd.Index(list(found), int, name="row")
    return pd.DataFrame({"language": list(found.values())}, index, dtype="str")


def _latin(words: list[str]) -> bool:
    letters = [word[0] for word in words if word[:1].isalpha()]
    return sum(letter < "\u0250" for letter in letters) >= len(letters) / 2


def _other_language(words: list[str], own: str, latin: bool) -> str | None:
    """Tables and code are taken for all sorts of languages, so the script or the grammar must agree."""
    words = [word for word in words if word[:1].isalpha()]
    if len(words) < _FEWEST_TO_IDENTIFY:
        return None
    code = language.identify(" ".join(words))
    code = {"nb": "no", "nn": "no", "wuu": "zh", "yue": "zh"}.get(code, code)
    if code == own:
        return None
    if _latin(words) != latin:
        return code
    if code not in language.languages():
        return None
    theirs, ours = (
        [word for word in words if word in stops and (len(word) > 1 or not word.isascii())]
        for stops in (language.stop_words(code), language.stop_words(own))
    )
    prose = len(set(theirs)) >= 3 and len(theirs) >= _GRAMMAR * len(words)
    return code if prose and len(theirs) > 1.2 * len(ours) else None


@remembered
def document_fit(model: Model) -> np.ndarray:
    """How much better a document's topics predict its words than the collection's word counts do.

    The mean log ratio for each token; NaN where there is none. A document's own tokens are left
    out of both, or a long, odd one would explain itself.
    """
    corpus, state, theta = model.corpus, model.state, model.theta
    size, total = len(corpus.vocabulary), len(corpus.words)
    sizes = np.maximum(state.topic_counts, 1).astype(np.float32)
    rates = (state.word_counts / sizes).astype(np.float32)
    gains = np.zeros(len(corpus.ids))
    for first, last in corpus.collection.stretches(_CELLS // len(sizes)):
        tokens = slice(corpus.offsets[first], corpus.offsets[last])
        keys = corpus.documents_of(tokens).astype(np.int64) * size + corpus.words[tokens]
        keys, pairs, counts = np.unique(keys, return_inverse=True, return_counts=True)
        rows, words = np.divmod(keys, size)
        columns = state.column_of[state.assignments[tokens]]
        own = np.bincount(pairs, theta[corpus.documents_of(tokens), columns] / sizes[columns])
        mixed = np.einsum("ij,ij->i", theta[rows], rates[words])
        plain = (corpus.word_counts[words] - counts) / total
        topical = (1 - _BACKGROUND) * np.maximum(mixed - own, 0) + _BACKGROUND * plain
        ratios = np.log((topical + 0.5 / total) / (plain + 0.5 / total))
        gains[first:last] = np.bincount(rows - first, counts * ratios, last - first)
    return np.asarray(gains / np.where(corpus.lengths > 0, corpus.lengths, np.nan))


def unexplained_documents(model: Model) -> pd.DataFrame:
    """Documents that fit under a quarter as well as the median one, worst first: fit, as that share."""
    fits, lengths = document_fit(model), model.corpus.lengths
    typical = float(np.nanmedian(fits))
    shares = fits / typical if typical > 0.01 else np.ones(len(fits))
    rows = np.flatnonzero((shares < _WEAK) & (lengths >= 2 * short_limit(model.corpus)))
    table = pd.DataFrame({"fit": shares[rows]}, pd.Index(rows, name="row"))
    return table.sort_values("fit", kind="stable")
