"""How a word is used: its tone, its place in the sentence, its parts of speech, and where it occurs.

This follows GLANCE (Chen et al., 2014), with the collection's own metadata for its disciplines.
"""

import re
from collections.abc import Iterator
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from steer.analysis.documents.metadata import MISSING, column_kinds
from steer.analysis.english.lexicons import Sense, is_english, part_of_speech
from steer.analysis.english.tone import TONES, tone_classes, tone_of
from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.sentences import sentence_at
from steer.corpus.static import word_vectors
from steer.corpus.vectors import unit_rows
from steer.model import Model
from steer.support.caching import remembered

from .rankings import word_numbers

SAMPLE = 300  # uses
PLACES = ("first word", "early", "middle", "late", "last word")
_PIECE = re.compile(r"\w+(?:['’]\w+)?|[^\w\s]")
_NESTED = 0.95  # of the documents, whose outer value is the usual one for their inner value
_DEEPEST, _MOST_LEAVES = 3, 500


@remembered
def sampled_uses(corpus: Corpus, word: str) -> pd.DataFrame:
    """By token, a fair sample of a `word`'s uses: the `place` in its sentence, and the `sentence`.

    In English there are also the `part` of speech, and the `tone` of the rest of the sentence.
    """
    collection, english = corpus.collection, is_english(corpus.collection)
    tokens = np.random.default_rng(0).permutation(corpus.tokens_of(word_numbers(corpus, word)))[
        :SAMPLE
    ]
    stream, rows = collection.stream, []
    for row, start, end in zip(
        *(side.tolist() for side in (corpus.documents_of(tokens), *corpus.spans(tokens))),
        strict=True,
    ):
        first, last = sentence_at(text := collection.text(row), start)
        starts = stream.starts[slice(*collection.offsets[row : row + 2])]
        opening, own, following, closing = np.searchsorted(
            starts, [first, start, end, max(last, end)]
        )
        before, after = own - opening, closing - following
        place = 0 if not before else 4 if not after else 1 + min(3 * before // (before + after), 2)
        use = {"place": PLACES[place], "sentence": text[first:last]}
        if english:
            ahead, behind = (
                _PIECE.findall(text[first:start])[-3:],
                _PIECE.findall(text[end:last])[:3],
            )
            part = part_of_speech([*ahead, text[start:end].split()[-1], *behind], len(ahead))
            use |= {
                "part": part,
                "tone": TONES[tone_classes(tone_of(text[first:start] + text[end:last]))],
            }
        rows.append(use)
    columns = ["place", "sentence", *(["part", "tone"] * english)]
    return pd.DataFrame(rows, pd.Index(tokens, name="token"), columns)


def uses_in_sense(corpus: Corpus, word: str, sense: Sense) -> np.ndarray:
    """The sampled tokens of a `word`, those first whose sentences are most like a `sense`'s definition."""
    uses = sampled_uses(corpus, word)
    if uses.empty:
        return uses.index.to_numpy()
    texts = [
        sense.meaning,
        *(sentence.lower().replace(word, "") or "." for sentence in uses["sentence"]),
    ]
    vectors = unit_rows(word_vectors(texts))
    likeness = (vectors[1:] * vectors[0]).sum(axis=1) + (uses["part"] == sense.part).to_numpy()
    return np.asarray(uses.index.to_numpy()[np.argsort(-likeness, kind="stable")])


def topic_overlap(model: Model, first: str, second: str) -> float:
    """From 0 to 1: how much the mean topic shares of two words' documents have in common."""
    corpus = model.corpus
    uses = (corpus.tokens_of([corpus.word_index[word]]) for word in (first, second))
    shares = [model.theta[corpus.documents_of(own)].sum(axis=0) / max(len(own), 1) for own in uses]
    return float(np.minimum(*shares).sum())


class Nest(NamedTuple):
    """Documents in groups within groups."""

    paths: list[tuple[str, ...]]  # each innermost group's values, from the outermost in
    leaves: np.ndarray  # each document's place among those


@remembered
def nests(collection: Collection) -> dict[str, Nest]:
    """By title: chains of columns that nest, as presidents do in parties, and columns of dotted names."""
    documents = collection.documents
    kinds = column_kinds(documents)
    columns = {
        name: documents[name].astype("str").fillna(MISSING)
        for name, kind in list(kinds.items())[:30]
        if kind == "category" and 1 < documents[name].nunique() <= _MOST_LEAVES
    }
    found = {}
    for name, column in columns.items():
        codes, values = pd.factorize(column)
        for mark in "./>":
            paths = [
                tuple(part.strip() for part in value.split(mark, _DEEPEST - 1)) for value in values
            ]
            if np.mean([len(path) > 1 for path in paths]) > 0.8 and 1 < len(
                {p[0] for p in paths}
            ) < len(paths):
                found[name] = Nest(paths, codes)
    for chain in _chains(
        {name: column.iloc[:: len(column) // 5000 + 1] for name, column in columns.items()}
    ):
        codes, values = pd.MultiIndex.from_arrays([columns[name] for name in chain]).factorize()
        found[" › ".join(chain)] = Nest(list(values), codes)
    return found


def _chains(columns: dict[str, pd.Series]) -> Iterator[list[str]]:
    sizes = {name: column.nunique() for name, column in columns.items()}

    def inside(outer: str, inner: str) -> bool:
        pairs = pd.DataFrame(
            {"outer": columns[outer].array, "inner": columns[inner].array}
        ).value_counts()
        usual = pairs.groupby("inner").max().sum() / pairs.sum()
        return bool(usual >= _NESTED > columns[outer].value_counts(normalize=True).max())

    links = [(a, b) for a, b in permutations(columns, 2) if sizes[a] < sizes[b] and inside(a, b)]
    triples = [[a, b, c] for a, b in links for middle, c in links if middle == b]
    yield from triples
    yield from ([a, b] for a, b in links if not any({a, b} <= set(chain) for chain in triples))


def spread(corpus: Corpus, word: str, nest: Nest) -> pd.DataFrame:
    """By path, for every group at every level, in order: a `word`'s `uses`, and its `rate` over the usual."""
    size, tokens = len(nest.paths), corpus.tokens_of(word_numbers(corpus, word))
    uses = np.bincount(nest.leaves[corpus.documents_of(tokens)], minlength=size)
    words = np.bincount(nest.leaves, corpus.collection.stream.counts, size)
    totals: dict[tuple[str, ...], np.ndarray] = {}
    for path, *counts in zip(nest.paths, uses, words, strict=True):
        for depth in range(1, len(path) + 1):
            totals[path[:depth]] = totals.get(path[:depth], 0) + np.array(counts)
    order = sorted(
        totals, key=lambda p: [(-totals[p[:n]][0], p[n - 1]) for n in range(1, len(p) + 1)]
    )
    table = pd.DataFrame(
        [totals[path] for path in order], pd.Index(order, tupleize_cols=False), ["uses", "words"]
    )
    table["rate"] = table["uses"] / table["words"].clip(lower=1) * words.sum() / max(len(tokens), 1)
    return table.drop(columns="words").astype({"uses": int})
