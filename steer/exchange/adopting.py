"""Making a first version from another tool's model."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection, collect
from steer.corpus.corpus import Corpus
from steer.corpus.language import normal_form
from steer.corpus.scanning import Stream
from steer.corpus.scripts import folded
from steer.corpus.settings import TextSettings
from steer.model import Model
from steer.model.fitting import assemble, check_corpus, check_settings
from steer.read import Reading
from steer.sampler.fitting import first_alpha
from steer.sampler.inference import fold_in
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent, within
from steer.support.wording import counted, quoted_list

from .foreign import MatrixModel, TokenModel
from .pairing import paired

_LEAST_FOUND = 0.1  # of the matrix's probability, on words that the documents have
_MOST_PHRASES = 2000
_CELLS = 4_000_000  # tokens x topics drawn at once
_UNNAMED = re.compile(r"(topic|t|v|x|k)?[ _#.]*[0-9]*", re.IGNORECASE)
_FIRST_UNSPACED = "\u0e00"  # from Thai on, a letter next to a word need not be part of it


def from_tokens(foreign: TokenModel, reading: Reading | None) -> tuple[Model, list[str]]:
    """The same tokens with the same topics, and notes. `reading` gives ids, metadata and texts."""
    _check_tokens(foreign)
    documents, rows, notes = paired(foreign, reading) if reading else _bare(foreign)
    order = np.argsort(rows, kind="stable")
    words = foreign.words[order].astype(np.int32)
    counts = np.bincount(rows, minlength=len(documents))
    documents, stream, rewritten = _place(documents, foreign.vocabulary, words, counts)
    if reading and rewritten:
        notes.append(
            f"The model's words were not found, in order, in {counted(rewritten, 'text')}. Those "
            "documents show the words instead, and keep their text in the column “original text”."
        )
    collection = collect(
        documents,
        TextSettings(verbatim=True),
        title=reading.title if reading else None,
        date=reading.date if reading else None,
        scanned=(foreign.vocabulary, stream),
    )
    corpus = Corpus(collection)
    model = assemble(corpus, foreign.topics[order], foreign.alpha, seed=0, beta=foreign.beta)
    return model, [*foreign.notes, *notes]


def _check_tokens(foreign: TokenModel) -> None:
    if not len(foreign.words):
        raise SteerError(f"The {foreign.tool} model has no tokens. Train it and save it again.")
    check_settings(len(foreign.alpha), 0)
    priors = np.append(foreign.alpha, foreign.beta)
    if not np.isfinite(priors).all() or (priors <= 0).any():
        raise SteerError("The model's alpha and beta must be above zero. Save it again.")
    if foreign.topics.min() < 0 or foreign.topics.max() >= len(foreign.alpha):
        raise SteerError(
            f"The model has {counted(len(foreign.alpha), 'topic')} by its alpha, but some tokens "
            "are in other topics. Save it again."
        )


def _bare(foreign: TokenModel) -> tuple[pd.DataFrame, np.ndarray, list[str]]:
    """Documents with no text yet, each token's row, and notes."""
    numbers = sorted(foreign.names)
    names = [foreign.names[number] for number in numbers]
    usable = all(names) and len(set(names)) == len(names)
    ids = pd.Index(names if usable else list(map(str, numbers)), name="id")
    documents = pd.DataFrame({"text": ""}, ids)
    if any(names) and not usable:
        documents["source"] = names
    gaps = numbers[-1] + 1 - len(numbers)
    notes = [f"The model lists no tokens for {counted(gaps, 'document')}, left out here."] * bool(
        gaps
    )
    return documents, np.searchsorted(numbers, foreign.documents), notes


def _place(
    documents: pd.DataFrame, vocabulary: list[str], words: np.ndarray, counts: np.ndarray
) -> tuple[pd.DataFrame, Stream, int]:
    """Find each token in its text. A text that lacks them is replaced by them, and is counted."""
    sizes = np.array([len(word) for word in vocabulary])[words]
    starts, texts = np.empty(len(words), np.int32), documents["text"].tolist()
    replaced, lowered = np.zeros(len(texts), bool), [word.lower() for word in vocabulary]
    for row, end in enumerate(np.cumsum(counts).tolist()):
        part = slice(end - counts[row], end)
        own = words[part].tolist()
        found = _find_in_order(texts[row], [lowered[word] for word in own])
        if found is None:
            texts[row], replaced[row] = " ".join(vocabulary[word] for word in own), True
            found = (np.cumsum(sizes[part] + 1) - sizes[part] - 1).tolist()
        starts[part] = found
    originals = documents["text"].where(replaced & (documents["text"] != ""))
    documents = documents.assign(text=pd.Series(texts, documents.index, "str"))
    if originals.notna().any():
        documents["original text"] = originals
    adjacent = np.ones(len(words), bool)
    adjacent[(np.cumsum(counts) - counts)[counts > 0]] = False
    stream = Stream(counts, words, starts, np.minimum(sizes, 255).astype(np.uint8), adjacent)
    return documents, stream, int(replaced.sum())


def _find_in_order(text: str, words: list[str]) -> list[int] | None:
    lowered, starts, at = text.replace("İ", "i").lower(), [], 0

    def letter(place: int) -> bool:
        return 0 <= place < len(text) and text[place].isalpha() and text[place] < _FIRST_UNSPACED

    for word in words:
        at = lowered.find(word, at)
        while at >= 0 and (letter(at - 1) or letter(at + len(word))):
            at = lowered.find(word, at + 1)
        if at < 0:
            return None
        starts.append(at)
        at += len(word)
    return starts


def from_matrix(
    foreign: MatrixModel, reading: Reading, progress: Progress = silent
) -> tuple[Model, list[str]]:
    """A model of the matrix's words in these documents, each token's topic drawn under it."""
    topics = len(foreign.weights)
    check_settings(topics, 0)
    collection = collect(
        reading.documents,
        TextSettings(verbatim=reading.verbatim),
        title=reading.title,
        date=reading.date,
        progress=within(progress, 0, 0.4),
    )
    phi = foreign.weights / np.maximum(foreign.weights.sum(axis=1, keepdims=True), 1e-300)
    mass = phi.sum(axis=0) / phi.sum()
    corpus, places = _shared_words(collection, foreign.words, mass)
    found = places >= 0
    lost = [foreign.words[word] for word in np.argsort(-mass, kind="stable") if not found[word]]
    if mass[found].sum() < _LEAST_FOUND:
        raise SteerError(
            f"The documents have few of the model's words: they lack {quoted_list(lost)}. Check the "
            "text column, and give the documents as the model saw them (stemmed, if it was)."
        )
    check_corpus(corpus, topics)
    table = np.full((len(corpus.vocabulary), topics), 1e-12, np.float32)
    np.add.at(table, places[found], phi.T[found])
    table /= table.sum(axis=0)
    alpha = first_alpha(topics) if foreign.alpha is None else np.maximum(foreign.alpha, 1e-4)
    assignments = _draw(corpus, table, alpha, within(progress, 0.4, 0.7))
    progress("Finding similar documents", 0.7)
    state = assemble(corpus, assignments, alpha, seed=0).state
    labels = enumerate(label.strip() for label in foreign.labels or [])
    names = {topic: label for topic, label in labels if not _UNNAMED.fullmatch(label)}
    note = (
        f"The documents lack {len(lost):,} of the model's {counted(len(places), 'word')} "
        f"({mass[~found].sum():.1%} of its probability), such as {quoted_list(lost[:3])}."
    )
    return Model(replace(state, names=names)), [note] if lost else []


def _shared_words(
    collection: Collection, words: list[str], mass: np.ndarray
) -> tuple[Corpus, np.ndarray]:
    """A corpus of just these words and phrases, and the place of each in it; -1 if it is absent."""
    index, verbatim = collection.term_index, collection.settings.verbatim
    forms = [word if verbatim else folded(normal_form(word)).replace("_", " ") for word in words]
    accepted = np.array([index[form] for form in sorted(set(forms) & index.keys())], np.int32)
    runs = (forms[word].split(" ") for word in np.argsort(-mass, kind="stable"))
    phrases = dict.fromkeys(
        tuple(index[term] for term in run)
        for run in runs
        if len(run) > 1 and all(term in index for term in run)
    )
    corpus = Corpus(replace(collection, accepted=accepted, phrases=tuple(phrases)[:_MOST_PHRASES]))
    return corpus, np.array([corpus.word_index.get(form, -1) for form in forms])


def _draw(corpus: Corpus, phi: np.ndarray, alpha: np.ndarray, progress: Progress) -> np.ndarray:
    """One topic for each token, with odds p(word | topic) p(topic | document)."""
    theta = fold_in(corpus.matrix, phi, alpha) + alpha.astype(np.float32)
    random, step = np.random.default_rng(0), _CELLS // len(alpha)
    assignments = np.empty(len(corpus.words), np.int16)
    for start in range(0, len(assignments), step):
        progress("Sorting words into topics", start / len(assignments))
        part = slice(start, start + step)
        totals = np.cumsum(phi[corpus.words[part]] * theta[corpus.documents_of(part)], axis=1)
        points = random.random(len(totals)) * totals[:, -1]
        assignments[part] = (totals[:, :-1] < points[:, None]).sum(axis=1)
    return assignments
