"""A space in which similar documents lie close, and the projection that puts any text in it.

Good places are first found for the project's own documents, by averaging each with its neighbours.
A new text has no neighbours, so a ridge regression then learns those places from words and
embeddings alone. Own documents and new texts both get their vectors from that regression.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse

from steer.sampler.counting import frequencies, ranges
from steer.support.errors import SteerError
from steer.support.wording import quoted

from . import neighbours, static
from .collection import Collection
from .corpus import Corpus
from .embeddings import Embedder, PretrainedModel, vectors_for
from .encoding import count_matrix
from .replies import with_parents
from .scanning import Stream
from .scripts import KANJI
from .vectors import (
    as_bytes,
    centred,
    inverse_frequency,
    latent,
    one_blas_thread,
    principal,
    ridge,
    tfidf,
    times,
    unit_rows,
)

# Where embeddings come from. "idle" static vectors give typed words a meaning, but place no text.
Source = Literal["none", "static", "idle", "own"]
_LATENT_DIMENSIONS, _DIMENSIONS = 100, 128
_SAMPLE = 50_000  # documents or chunks from which the projection is learned
_BATCH_WORDS, _BATCH_ROWS = 4_000_000, 50_000
_MOST_WEIGHT = 3.5  # of embeddings, beside 1 for the collection's own words
_SHORT = 12  # tokens in a document; above this the embeddings' weight falls
_LEAST_WEIGHT = {"static": 0.6, "own": 0.7}
_TABLE_DIMENSIONS = 64


class Placed(NamedTuple):
    """Texts in the space."""

    vectors: np.ndarray  # a direction for each, in bytes
    lengths: np.ndarray  # before scaling: near 1 for a text like those of the project, else less


@dataclass(frozen=True, eq=False)
class Projection:
    """A linear map from a text's tf-idf and embedding to the space. It holds no document."""

    terms: list[str]
    idf: np.ndarray
    term_weights: np.ndarray  # terms x dimensions
    embedding_weights: np.ndarray  # a row for each dimension of the embeddings, and an intercept
    source: Source  # of the embeddings
    ignored: frozenset[str] = frozenset()  # words that static vectors pass over
    model_name: str = ""  # of the pretrained model that made the person's own, if that is known
    embedder: Embedder | None = None  # makes those for new texts; never stored

    @cached_property
    def _index(self) -> dict[str, int]:
        return dict(zip(self.terms, range(len(self.terms)), strict=True))

    def alphabetical(self) -> "Projection":
        """With its terms sorted, so that their order tells nothing of the texts that they came from."""
        order = sorted(range(len(self.terms)), key=self.terms.__getitem__)
        terms = [self.terms[place] for place in order]
        return replace(
            self, terms=terms, idf=self.idf[order], term_weights=self.term_weights[order]
        )

    def place(
        self,
        terms: Sequence[str],
        stream: Stream,
        bounds: np.ndarray,
        own: np.ndarray | None = None,
        workers: int | None = None,
    ) -> Placed:
        """The place of each stretch of the `stream` between two `bounds`.

        The stream indexes `terms`. `own` has each stretch's embedding, if the person gave those.
        A stretch with nothing that the projection knows gets zeros.
        """
        columns = np.array([self._index.get(term, -1) for term in terms], np.int32)
        term_weights, dense = self.term_weights.astype(np.float32), self.embedding_weights
        placed = np.empty((len(bounds) - 1, dense.shape[1]), np.int8)
        lengths = np.empty(len(placed), np.float16)
        cuts = np.searchsorted(bounds, np.arange(bounds[0], bounds[-1], _BATCH_WORDS))
        cuts = np.unique([*cuts, *range(0, len(placed), _BATCH_ROWS), len(placed)]).astype(int)
        for first, last in zip(cuts, cuts[1:], strict=False):  # noqa: RUF007
            starts, ends = bounds[first:last], bounds[first + 1 : last + 1]
            counts = _counts(stream, starts, ends, columns, len(self.terms))
            given = None if own is None else own[first:last]
            embedded = _embedded(self.source, terms, stream, starts, ends, self.ignored, given)
            vectors = times(tfidf(counts, self.idf), term_weights, workers) + dense[-1]
            # In double precision, so that a text's bytes do not depend on the batch that it is in.
            vectors = vectors + embedded.astype(np.float64) @ dense[:-1]
            vectors[(np.diff(counts.indptr) == 0) & ~embedded.any(axis=1)] = 0
            placed[first:last] = as_bytes(vectors)
            lengths[first:last] = np.linalg.norm(vectors, axis=1)
        return Placed(placed, lengths)

    def own_vectors(
        self, texts: Sequence[str], ids: pd.Index | None = None, given: object = None
    ) -> np.ndarray | None:
        """The person's kind of embedding for new `texts`; None if the project uses none.

        They come from what is `given`, matched to `ids` if it names its rows, or from the embedder.
        """
        if self.source != "own":
            if given is not None and not (isinstance(given, str) and given == "auto"):
                raise SteerError(
                    "This project was made without embeddings of your own, so it cannot use any. "
                    "Leave them out, or start a new project with them."
                )
            return None
        size = len(self.embedding_weights) - 1
        if not len(texts):
            return np.empty((0, size), np.float32)
        if given is None and self.embedder is None:
            name = self.model_name or "MODEL"
            raise SteerError(
                f"This project was made with your own embeddings"
                f"{f', from {quoted(name)}' if self.model_name else ''}, so new texts need "
                "theirs too. Give embeddings= (the same function or model, or an array with a row "
                f"for each text) here or to Project.open; in a command, --embeddings {name}."
            )
        vectors = vectors_for(texts, ids, self.embedder if given is None else given)
        if vectors.shape[1] != size:
            raise SteerError(
                f"These embeddings have {vectors.shape[1]:,} dimensions, and the project's have "
                f"{size:,}. Use the model that the project was made with."
            )
        return vectors


@dataclass(frozen=True, eq=False)
class Space:
    """The documents' byte vectors, and the projection that gave them, which format 1 did not store."""

    vectors: np.ndarray
    lengths: np.ndarray  # see Placed
    projection: Projection | None
    added: int = 0  # how many of the last documents came after it was learned
    alone: np.ndarray | None = None  # the vectors before replies borrowed; not stored

    def extended(self, corpus: Corpus, own: np.ndarray | None, seed: int) -> "Space":
        """With the later documents of a `corpus` that has grown; `own` is their embeddings.

        A new word gets a random direction, so that documents on a new subject lie close together.
        """
        old, collection, first = self.projection, corpus.collection, len(self.vectors)
        assert old is not None
        bounds = collection.offsets[first:]
        used = np.unique(collection.stream.terms[bounds[0] :])
        earlier = frequencies(collection.stream.terms[: bounds[0]], len(collection.terms))
        used = used[(corpus.word_of_term[used] >= 0) & (2 * earlier < collection.term_counts)[used]]
        new = [term for term in used.tolist() if collection.terms[term] not in old._index]
        shape = len(new), self.vectors.shape[1]
        directions = unit_rows(np.random.default_rng([seed, first]).standard_normal(shape))
        idf = inverse_frequency(np.minimum(collection.term_counts[new], first), len(collection))
        projection = replace(
            old,
            terms=old.terms + [collection.terms[term] for term in new],
            idf=np.concatenate([old.idf, idf]),
            term_weights=np.concatenate([old.term_weights, directions.astype(np.float16)]),
        )
        later = projection.place(collection.terms, collection.stream, bounds, own)
        vectors, lengths = map(
            np.concatenate, zip((self.vectors, self.lengths), later, strict=True)
        )
        vectors = with_parents(vectors, corpus, first)
        return Space(vectors, lengths, projection, self.added + len(vectors) - first)

    def with_embedder(self, embedder: Embedder | None) -> "Space":
        """The same space, with a way to embed new texts as the person embedded the documents."""
        if self.projection is None or self.projection.source != "own":
            return self
        name = embedder.name if isinstance(embedder, PretrainedModel) else ""
        name = name or self.projection.model_name
        return replace(
            self, projection=replace(self.projection, embedder=embedder, model_name=name)
        )


def embedding_weight(corpus: Corpus, source: Source) -> float:
    """How much embeddings count beside the collection's own words: most, where texts are short."""
    length = len(corpus.words) / corpus.chunks_with_words
    weight = _MOST_WEIGHT * min(_SHORT / length, 1)
    if source == "own":
        return max(weight, _LEAST_WEIGHT[source])
    english = corpus.collection.settings.language == static.LANGUAGE
    return weight if source == "static" and english and weight >= _LEAST_WEIGHT[source] else 0


def learn_space(
    corpus: Corpus,
    seed: int,
    *,
    source: Source = "static",
    own: np.ndarray | None = None,
    topics: np.ndarray | None = None,
    workers: int | None = None,
) -> Space:
    """The space of a corpus.

    `source` says which embeddings may join the words, and `own` has the person's, by document.
    `topics` is each document's main topic in a model made without a space. The space is then also
    made to keep those topics apart, so that a prior in it can agree with that model's table.
    """
    collection, random = corpus.collection, np.random.default_rng(seed)
    weight = embedding_weight(corpus, source)
    source = "idle" if source == "static" and not weight else source
    units = np.flatnonzero(np.diff(corpus.chunk_offsets))
    units = np.sort(random.choice(units, _SAMPLE, False)) if len(units) > _SAMPLE else units
    bounds, rows = collection.chunk_offsets, corpus.chunk_documents[units]
    stretches = collection.stream, bounds[units], bounds[units + 1]
    columns = np.where(_telling(corpus), np.arange(len(collection.terms), dtype=np.int32), -1)
    counts = _counts(*stretches, columns, len(columns))
    used = np.flatnonzero(spread := frequencies(counts.indices, len(columns)))
    idf = inverse_frequency(spread[used], len(units))
    words = tfidf(counts[:, used], idf)
    del counts
    ignored = corpus.curation.stopped | collection.own_stop_words
    given = None if own is None else own[rows]
    embedded = _embedded(source, collection.terms, *stretches, ignored, given)

    with one_blas_thread():
        places = _places(words, embedded, weight, random, workers)
        if topics is not None:
            places = unit_rows(np.hstack([places, _marks(topics[rows], random)]))
        mean = embedded.mean(axis=0)
        scale = np.float32(max(np.linalg.norm(embedded - mean) / len(units) ** 0.5, 1e-3))
        features = np.hstack([(embedded - mean) / scale, np.ones((len(units), 1), np.float32)])
        penalty, steps = (0.3, 6) if topics is None else (0.02, 25)
        term_weights, dense = ridge(
            words, features, places, penalty=penalty, steps=steps, workers=workers
        )
        dense[:-1] /= scale
        dense[-1] -= mean @ dense[:-1]
        terms = [collection.terms[term] for term in used.tolist()]
        weights = term_weights.astype(np.float16)
        projection = Projection(terms, idf, weights, dense, source, ignored).alphabetical()
        everything = collection.terms, collection.stream, collection.offsets
        vectors, lengths = projection.place(*everything, own, workers)
    blended = with_parents(vectors, corpus) if topics is None else vectors
    return Space(blended, lengths, projection, alone=vectors)


def _telling(corpus: Corpus) -> np.ndarray:
    """A mask of the terms that place a text: those in use, and Chinese words of one character.

    Those are too often pieces of names to be listed in a topic, but they tell what a text is about.
    """
    collection, telling = corpus.collection, corpus.in_use
    if collection.settings.language == "zh":
        for term in np.flatnonzero(collection.term_counts > 1).tolist():
            word = collection.terms[term]
            if KANJI.fullmatch(word) and word not in corpus.curation.stopped:
                telling[term] |= collection.unwanted(word) == "too short"
    return telling


def relearned(
    space: Space, corpus: Corpus, seed: int, topics: np.ndarray | None, workers: int | None
) -> Space:
    """A `space` learned afresh for a curated `corpus`, as by `learn_space`.

    One made from the person's own embeddings stays, since only its own vectors are stored.
    """
    source = space.projection.source if space.projection else "static"
    if source == "own":
        return space
    source = "static" if source == "idle" else source
    return learn_space(corpus, seed, source=source, topics=topics, workers=workers)


def _places(
    words: sparse.csr_array,
    embedded: np.ndarray,
    weight: float,
    random: np.random.Generator,
    workers: int | None,
) -> np.ndarray:
    """Where the documents should lie, given their tf-idf, their embeddings and the `weight` of those.

    Latent semantic analysis blurs rare words, which are the best sign that two documents concern
    the same thing. So each document is averaged with the neighbours that share its rare words.
    """
    alone = unit_rows(latent(words, _LATENT_DIMENSIONS, random, workers))
    graph = neighbours.by_rare_words(words, alone, workers)
    places = unit_rows(centred(neighbours.smoothed(graph, alone, workers)) + 0.5 * centred(alone))
    if not weight:
        return places
    places = unit_rows(np.hstack([places, weight * principal(embedded, _DIMENSIONS)]))
    if weight > 1:
        graph = neighbours.by_vectors(places, random)
        places = centred(neighbours.smoothed(graph, places, workers)) + 0.3 * places
    return principal(unit_rows(places), _DIMENSIONS)


def _marks(topics: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """A unit vector for each document that depends only on its topic."""
    distinct, columns = np.unique(topics, return_inverse=True)
    if len(distinct) <= _TABLE_DIMENSIONS:
        return np.eye(len(distinct), dtype=np.float32)[columns]
    return unit_rows(random.standard_normal((len(distinct), _TABLE_DIMENSIONS)))[columns]


def _counts(
    stream: Stream, starts: np.ndarray, ends: np.ndarray, columns: np.ndarray, size: int
) -> sparse.csr_array:
    """Term counts in stretches of the stream. `columns` has each term's column, or -1 for none."""
    whole = np.array_equal(starts[1:], ends[:-1])
    found = columns[stream.terms[slice(starts[0], ends[-1]) if whole else ranges(starts, ends)]]
    kept = np.flatnonzero(found >= 0)
    return count_matrix(found[kept], np.searchsorted(kept, np.cumsum([0, *ends - starts])), size)


def _embedded(
    source: Source,
    terms: Sequence[str],
    stream: Stream,
    starts: np.ndarray,
    ends: np.ndarray,
    ignored: frozenset[str],
    own: np.ndarray | None,
) -> np.ndarray:
    """A unit embedding for each stretch of the stream; they have no dimensions if there is no source."""
    if source == "static":
        counts = _counts(stream, starts, ends, np.arange(len(terms), dtype=np.int32), len(terms))
        return static.text_vectors(counts, terms, ignored)
    return np.zeros((len(starts), 0), np.float32) if own is None else unit_rows(own)


def chunk_vectors(space: Space, collection: Collection, own: np.ndarray | None) -> np.ndarray:
    """A byte vector for each chunk. `own` has the person's embeddings, by document."""
    if collection.settings.chunk is None or space.projection is None:
        return space.vectors
    given = None if own is None else np.repeat(own, collection.chunk_counts, axis=0)
    return space.projection.place(
        collection.terms, collection.stream, collection.chunk_offsets, given
    ).vectors


def embed_rows(collection: Collection, rows: np.ndarray, ignored: frozenset[str]) -> np.ndarray:
    """The static vectors of the documents in some `rows`, without the `ignored` words."""
    stretches = collection.stream, collection.offsets[rows], collection.offsets[rows + 1]
    return _embedded("static", collection.terms, *stretches, ignored, None)
