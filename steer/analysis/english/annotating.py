"""The names and the tone of a whole collection, which take a while to find and are then kept."""

import hashlib
from base64 import b64decode, b64encode
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.util import find_spec
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse, special

from steer.corpus.cleaning import blank_out
from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.sentences import sentence_spans
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.thinning import thinned

from . import names
from .lexicons import is_english
from .names import Mention
from .tone import tone_of

KINDS = ("people", "places", "organisations")  # in the order of their numbers in names.py
BUILT_IN = "capital letters and word vectors"
_MENTION = np.dtype(
    [("row", "<i4"), ("start", "<i4"), ("end", "<i4"), ("name", "<i4"), ("tone", "<f2")]
)
_SPACY_KINDS = {"PERSON": 0, "PER": 0, "GPE": 1, "LOC": 1, "FAC": 1, "ORG": 2}
_SPACY_OTHERS = ("NORP", "MISC", "EVENT", "WORK_OF_ART", "PRODUCT", "LAW", "LANGUAGE")
_SPACY_CHARACTERS = 100_000
_MOSTLY = 0.5  # of a word's uses
Spans = list[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Annotations:
    """Estimates for the first documents of a collection, as many as there are `tones`."""

    fingerprint: str  # of those documents
    method: str  # by which the names were found
    tones: np.ndarray  # of each document: the mean of its sentences'; NaN outside English
    names: list[str]
    kinds: np.ndarray  # of each name: a place in KINDS, or beyond them for any other kind
    mentions: np.ndarray  # records of _MENTION, in reading order; the tone is the sentence's

    def fits(self, collection: Collection) -> bool:
        """Whether these are of the `collection`, perhaps before it grew."""
        return self.fingerprint == _fingerprint(collection, len(self.tones))

    @cached_property
    def table(self) -> pd.DataFrame:
        """By name's number, the most used first: its `name`, `kind`, `documents` and mean `tone`."""
        return self.table_within(np.ones(len(self.tones), bool))

    def table_within(self, documents: np.ndarray) -> pd.DataFrame:
        """The same for a mask of `documents`."""
        mentions = self.mentions[documents[self.mentions["row"]]]
        found = pd.DataFrame({field: mentions[field] for field in ("row", "name")})
        found["tone"] = mentions["tone"].astype(float)
        table = (
            found.groupby(["name", "row"])
            .mean()
            .groupby("name")["tone"]
            .agg(documents="size", tone="mean")
        )
        table.insert(0, "kind", np.array([*KINDS, "other"])[self.kinds[table.index]])
        table.insert(0, "name", np.array(self.names, object)[table.index])
        return table.rename_axis("number").sort_values("documents", ascending=False, kind="stable")

    def openings(self) -> np.ndarray:
        """Like `mentions`, with one of no length at the start of each document, in its whole tone."""
        rows = np.flatnonzero(np.isfinite(self.tones))
        found = np.zeros(len(rows), _MENTION)
        found["row"], found["tone"] = rows, self.tones[rows]
        return found

    def columns(self, ids: pd.Index) -> pd.DataFrame:
        """For the documents with these `ids`: their `tone`, and a list of names for each of the KINDS."""
        size, columns = len(self.tones), dict[str, Any]()
        if np.isfinite(self.tones).any():
            columns["tone"] = self.tones.astype(float).round(3)
        for number, kind in enumerate(KINDS):
            own = self.mentions[self.kinds[self.mentions["name"]] == number]
            lists: list[list[str]] = [[] for _ in range(size)]
            for row, name in dict.fromkeys(
                zip(own["row"].tolist(), own["name"].tolist(), strict=True)
            ):
                lists[row].append(self.names[name])
            columns[kind] = pd.Series(lists, dtype=object).array
        return pd.DataFrame(columns).reindex(range(len(ids))).set_axis(ids)

    def to_json(self) -> dict[str, Any]:
        arrays = self.tones.astype("<f2"), self.kinds.astype("u1"), self.mentions
        packed = [b64encode(array.tobytes()).decode() for array in arrays]
        return {
            "of": self.fingerprint,
            "method": self.method,
            "names": self.names,
            "arrays": packed,
        }

    @staticmethod
    def from_json(data: dict[str, Any]) -> "Annotations":
        """It raises a ValueError, TypeError or LookupError for `data` that are damaged."""
        tones, kinds, mentions = map(b64decode, data["arrays"])
        found = Annotations(
            data["of"],
            data["method"],
            np.frombuffer(tones, "<f2"),
            data["names"],
            np.frombuffer(kinds, "u1"),
            np.frombuffer(mentions, _MENTION),
        )
        sizes = {"row": len(found.tones), "name": min(len(found.names), len(found.kinds))}
        if any((found.mentions[field] >= size).any() for field, size in sizes.items()):
            raise ValueError("a mention is of no document or of no name")
        return found


def _fingerprint(collection: Collection, size: int) -> str:
    ids = collection.ids[:size][:: size // 1000 + 1]
    return hashlib.sha256(
        collection.stream.counts[:size].tobytes() + "\n".join(ids).encode()
    ).hexdigest()[:24]


def _spacy_model(collection: Collection) -> str | None:
    """The name of an installed spaCy model for the collection's language, the largest if there are several."""
    start = f"{collection.settings.language}_core_{'web' if collection.settings.language in ('en', 'zh') else 'news'}"
    found = (f"{start}_{size}" for size in ("lg", "md", "sm"))
    return next(
        (name for name in found if name.isidentifier() and find_spec(name) and find_spec("spacy")),
        None,
    )


def can_annotate(collection: Collection) -> bool:
    return is_english(collection) or _spacy_model(collection) is not None


def _by_spacy(name: str) -> Callable[[str, Spans], Iterable[Mention]]:
    import spacy

    try:
        model = spacy.load(name, exclude=["parser", "lemmatizer", "tagger", "attribute_ruler"])
    except (OSError, ValueError) as error:
        raise SteerError(
            f"spaCy cannot load {name} ({error}). Install it again, or remove it."
        ) from None

    def find(text: str, spans: Spans) -> Iterable[Mention]:
        for first in range(0, len(text), _SPACY_CHARACTERS):
            for found in model(text[first : first + _SPACY_CHARACTERS]).ents:
                written = found.text.removesuffix("'s").removesuffix("’s").rstrip()
                bare = written.removeprefix("the ").removeprefix("The ").lstrip()
                if bare and (found.label_ in _SPACY_KINDS or found.label_ in _SPACY_OTHERS):
                    end, kind = (
                        first + found.start_char + len(written),
                        _SPACY_KINDS.get(found.label_, names.OTHER),
                    )
                    yield Mention(end - len(bare), end, " ".join(bare.split()), kind)

    return find


def own_words(collection: Collection, row: int) -> str:
    """A document's text, with full stops over what it quotes from other messages and other clutter."""
    return blank_out(collection.text(row), ("quotes", "urls", *collection.settings.strip))


def annotate(collection: Collection, progress: Progress = silent) -> Annotations:
    """Find the names in a `collection`, and the tone of its sentences."""
    if not can_annotate(collection):
        raise SteerError(
            "Names and tone are for English. For names in another language, install spaCy and its model for it."
        )
    stage, size, model = "Finding names and tone", len(collection), _spacy_model(collection)
    progress(stage, 0)
    if model:
        find = _by_spacy(model)
    else:
        finder = names.Finder(
            [own_words(collection, row)[:20_000] for row in thinned(np.arange(size), 10_000)]
        )

        def find(text: str, spans: Spans) -> Iterable[Mention]:
            return (mention for span in spans for mention in finder(text, *span))

    tones, numbers = np.full(size, np.nan, np.float16), dict[str, int]()
    parts, signs = [np.empty(0, _MENTION)], Counter[tuple[int, int]]()
    for row in range(size):
        progress(stage, row / size)
        if not (spans := sentence_spans(text := own_words(collection, row))):
            continue
        own = [tone_of(text[slice(*span)]) if is_english(collection) else np.nan for span in spans]
        tones[row], starts, records = np.mean(own), [start for start, _ in spans], []
        for start, end, name, kind in _with_full_names(list(find(text, spans))):
            number = numbers.setdefault(name, len(numbers))
            first, last = spans[place := max(bisect_right(starts, start) - 1, 0)]
            # "United States" and "Great Britain" are not praise.
            loaded = is_english(collection) and tone_of(text[start:end])
            tone = tone_of(text[first:start] + text[end:last]) if loaded else own[place]
            records.append((row, start, end, number, tone))
            signs[number, kind] += 1
        parts.append(np.array(records, _MENTION))
    votes = np.zeros((len(numbers), names.NO_SIGN + 1))
    for cell, count in signs.items():
        votes[cell] = count
    kinds = votes.argmax(axis=1) if model else names.kinds_of(list(numbers), votes, finder.is_plain)
    method = f"spaCy’s {model}" if model else BUILT_IN
    return Annotations(
        _fingerprint(collection, size), method, tones, list(numbers), kinds, np.concatenate(parts)
    )


def _with_full_names(mentions: list[Mention]) -> Iterable[Mention]:
    """One document's `mentions`, with a surname alone taken as the full name that came before it."""
    full: dict[str, str] = {}
    for mention in mentions:
        words = mention.name.split()
        if (
            len(words) == 1
            and mention.name in full
            and mention.kind in (names.NO_SIGN, names.PERSON)
        ):
            mention = mention._replace(name=full[mention.name])
        elif (
            1 < len(words) < 4
            and mention.kind in (names.NO_SIGN, names.PERSON)
            and names.may_be_a_person(mention.name)
        ):
            full[words[-1]] = mention.name
        yield mention


def people_words(corpus: Corpus, annotations: Annotations) -> list[str]:
    """The model's words that are mostly used in people's names, the commonest first."""
    collection, mentions = corpus.collection, annotations.mentions
    mentions = mentions[annotations.kinds[mentions["name"]] == names.PERSON]
    inside: Counter[int] = Counter()
    for own in (
        np.split(mentions, np.flatnonzero(np.diff(mentions["row"])) + 1) if len(mentions) else ()
    ):
        tokens = np.arange(*corpus.offsets[own["row"][0] : own["row"][0] + 2])
        starts = collection.stream.starts[corpus.positions_of(tokens)]
        within = np.searchsorted(own["start"], starts, "right") > np.searchsorted(
            own["end"], starts, "right"
        )
        inside.update(corpus.words[tokens[within]].tolist())
    return [
        corpus.vocabulary[word]
        for word, count in inside.most_common()
        if count >= _MOSTLY * corpus.word_counts[word]
    ]


def tone_by_group(mentions: np.ndarray, groups: tuple[list[str], sparse.csr_array]) -> pd.DataFrame:
    """The tone of some `mentions` in each of some `groups`, with Student's interval. A document counts once."""
    tones = pd.Series(mentions["tone"].astype(float)).groupby(mentions["row"]).mean()
    places, columns = groups[1][:, tones.index.to_numpy()].nonzero()
    by_group = pd.Series(tones.to_numpy()[columns]).groupby(places)
    table = by_group.agg(["mean", "sem", "size"]).reindex(range(len(groups[0]))).fillna({"size": 0})
    margin = special.stdtrit(table["size"] - 1, 0.975) * table["sem"]
    low, high = ((table["mean"] + sign * margin).clip(-1, 1) for sign in (-1, 1))
    return pd.DataFrame(
        {"value": table["mean"], "low": low, "high": high, "documents": table["size"].astype(int)}
    ).set_axis(groups[0])
