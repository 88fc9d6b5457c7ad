"""From what a person typed to a direction in the document space, and to the documents there."""

from collections.abc import Iterable

import numpy as np

from steer.corpus import static
from steer.corpus.corpus import Corpus
from steer.corpus.scanning import Scanner
from steer.corpus.space import Space, embed_rows
from steer.corpus.vectors import (
    BYTE_LENGTH,
    inverse_frequency,
    one_blas_thread,
    tfidf,
    unit_rows,
)
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.thinning import thinned
from steer.support.threads import in_threads
from steer.support.wording import quoted

from .patterns import is_pattern, matches
from .state import largest_first

_NEAREST = 30  # words of the vocabulary that stand in for a typed one
_RELATED, _MEANINGFUL = 0.3, 0.4  # cosines between static vectors
_MOST_VOCABULARY = 50_000
_MOST_WORDS = 8  # a text with more speaks for itself, and its single words count for less
_DOCUMENTS_EACH = 2000
_SHORTLIST = 1000


def _uses_static(corpus: Corpus, space: Space) -> bool:
    wanted = space.projection is None or space.projection.source != "none"
    return wanted and corpus.collection.settings.language == static.LANGUAGE


@remembered
def _commonest(corpus: Corpus) -> tuple[np.ndarray, np.ndarray]:
    """The commonest words of the vocabulary, and their static vectors."""
    counts = corpus.word_counts
    words = np.sort(largest_first(counts, min(_MOST_VOCABULARY, int((counts > 0).sum()))))
    return words, unit_rows(static.word_vectors([corpus.vocabulary[w] for w in words.tolist()]))


def stand_ins(corpus: Corpus, space: Space, words: Iterable[str]) -> dict[str, dict[int, float]]:
    """For each of some typed `words` that means anything here: vocabulary words like it, with weights.

    A word of the vocabulary stands for itself. In English, so do those near it in meaning.
    """
    index, counts, words = corpus.word_index, corpus.word_counts, list(dict.fromkeys(words))
    found = {w: {index[w]: 1.0} for w in words if w in index and counts[index[w]]}
    if not words or not _uses_static(corpus, space):
        return found
    common, known = _commonest(corpus)
    with one_blas_thread():
        nearness = unit_rows(static.word_vectors(words)) @ known.T
    # The smaller the vocabulary, the less near a meaningless word comes to any of it by chance.
    by_chance = np.sqrt(2 * np.log(len(known) + 10) / known.shape[1])
    for word, cosines in zip(words, nearness, strict=True):
        if cosines.max() >= min(_MEANINGFUL, 1.5 * by_chance):
            related = min(_RELATED, cosines.max() - 0.1)
            nearest = largest_first(cosines, min(_NEAREST, int((cosines > related).sum())))
            weights = (cosines[nearest] - related) * np.minimum(counts[common[nearest]], 50)
            weights *= cosines.max() / weights.sum()
            found[word] = dict(zip(common[nearest].tolist(), weights.tolist(), strict=True))
    return found


def direction_of(corpus: Corpus, space: Space, text: str) -> np.ndarray:
    """The unit vector of a description or a query; zeros if nothing in it means anything here.

    It joins the text's own place with the places of the documents that use its words, or words
    like them. With the person's own embeddings but nothing to embed a text with, only those count.
    """
    collection, projection = corpus.collection, space.projection
    words = [
        w for w in collection.split(text) if w in corpus.word_index or not collection.unwanted(w)
    ]
    words = [word for word in words if word not in corpus.curation.stopped]
    total = np.zeros(space.vectors.shape[1], np.float32)
    for weights in stand_ins(corpus, space, words[: 10 * _MOST_WORDS]).values():
        for word, weight in weights.items():
            chunks = corpus.postings_of([word]).indices
            rows = corpus.chunk_documents[thinned(chunks, _DOCUMENTS_EACH)]
            total += weight * space.vectors[rows].sum(axis=0, dtype=np.float32) / (len(rows) + 3)
    own = projection is not None and projection.source == "own"
    total = unit_rows(total[None])[0] * min(_MOST_WORDS / max(len(words), 1), 1) ** 2
    if projection and (projection.embedder and text.strip() if own else total.any()):
        scanner = Scanner(collection.settings)
        stream = scanner.scan([text])
        bounds, embedded = np.array([0, len(stream.terms)]), projection.own_vectors([text])
        total += projection.place(scanner.terms, stream, bounds, embedded).vectors[0] / BYTE_LENGTH
    return np.asarray(unit_rows(total[None])[0])


def described(corpus: Corpus, space: Space, description: str) -> np.ndarray:
    """Like `direction_of`, but a description that means nothing here is an error."""
    spelt = [" ".join(matches(corpus, w)) if is_pattern(w) else w for w in description.split(" ")]
    direction = direction_of(corpus, space, " ".join(spelt))
    if not direction.any():
        like = ", or like any," if _uses_static(corpus, space) else ""
        raise SteerError(
            f"No word of {quoted(description[:80])} is one that the model uses{like} so there is "
            "nothing to start from. Describe it with words that the documents might use."
        )
    return direction


def nearness(space: Space, direction: np.ndarray) -> np.ndarray:
    """Every document's cosine to a unit `direction`."""
    scaled = direction.astype(np.float32) / BYTE_LENGTH
    with one_blas_thread():
        return in_threads(lambda rows: space.vectors[rows] @ scaled, len(space.vectors), 1)


def like_documents(space: Space, rows: np.ndarray) -> np.ndarray:
    """Every document's cosine to the mean of those in `rows`."""
    return nearness(space, unit_rows(space.vectors[rows].sum(axis=0, dtype=np.float32)[None])[0])


def like_text(corpus: Corpus, space: Space, text: str, count: int = _SHORTLIST) -> np.ndarray:
    """How near each document is in meaning to a `text`, up to 1; minus infinity if that cannot be told.

    The space tells subjects apart but blurs the documents within one, so the nearest `count` or
    more are told apart by their own words and static vectors as well.
    """
    direction, collection = direction_of(corpus, space, text), corpus.collection
    if not direction.any():
        if space.projection and text.strip():
            space.projection.own_vectors([text])  # says how to give the encoder, if that is lacking
        return np.full(len(collection), -np.inf, np.float32)
    scores = np.where(
        space.vectors.any(axis=1) & ~corpus.excluded, nearness(space, direction), -np.inf
    )
    rows = np.sort(largest_first(scores, max(count, _SHORTLIST)))
    encoder = corpus.encoder()
    terms, stream = encoder.scan([text])
    query = encoder.encode(terms, stream)[0]
    idf = inverse_frequency(corpus.document_frequencies, len(collection))
    closer = [(tfidf(corpus.counts_of(rows), idf) @ tfidf(query, idf).T).toarray().max(axis=1)]
    if space.projection and space.projection.source == "static" and len(stream.terms):
        own = unit_rows(static.word_vectors(terms)[stream.terms].sum(axis=0, keepdims=True))[0]
        closer.append(
            2 * np.maximum(embed_rows(collection, rows, space.projection.ignored) @ own, 0)
        )
    scores[rows] += np.sum(closer, axis=0)
    return np.asarray(scores / (2 * len(closer)), np.float32)
