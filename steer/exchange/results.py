"""A model's results as the tables and arrays that other tools take."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from steer.analysis.curation.checks import exclusions
from steer.analysis.topics.quality import topic_quality
from steer.model import Model
from steer.model.labeller import headed

from .mallet import numbering_note
from .tables import distinct_names

NO_TOPIC = "(no topic)"
_TOPIC_WORDS = 20
_LEAST_PROBABILITY = 1e-12  # pyLDAvis takes logarithms, and a forbidden word has none


def _beside(documents: pd.DataFrame, ours: pd.DataFrame) -> pd.DataFrame:
    """Both tables. Metadata that has one of our headings is kept, with a number after it."""
    names = distinct_names(list(documents.columns), ["id", *ours.columns])
    return pd.concat([documents.set_axis(names, axis=1), ours], axis=1)


def document_table(model: Model, documents: pd.DataFrame) -> pd.DataFrame:
    """Every document: its text and metadata as given, then status, main topic and topic shares."""
    corpus = model.corpus
    main = pd.Series(model.main_topics, corpus.ids, "Int64").mask(model.main_topics < 0)
    reasons = exclusions(model).set_index("id")["reason"]
    ours = pd.DataFrame(
        {
            "status": corpus.status,
            "reason_excluded": reasons.reindex(corpus.ids).astype("str"),
            "main_topic": main,
            "main_topic_name": main.map({t: model.name(t) for t in model.topic_ids}).astype("str"),
        },
        corpus.ids,
    )
    shares = headed(model.document_topics())
    return _beside(documents, pd.concat([ours, shares], axis=1))


def topic_table(model: Model) -> pd.DataFrame:
    quality = topic_quality(model)
    return pd.DataFrame(
        {
            "name": [model.name(topic) for topic in model.topic_ids],
            "share": quality["share"],
            "documents": quality["documents"],
            "coherence": quality["npmi"],
            "verdict": quality["verdict"],
            "locked": quality.index.isin(list(model.state.locks)),
            "words": [", ".join(model.top_words(t, _TOPIC_WORDS)) for t in model.topic_ids],
        },
        quality.index,
    )


def count_table(model: Model) -> pd.DataFrame:
    """For people: each topic's name and documents, the largest first. The rows add up to all documents."""
    topics, total = model.by_size, len(model.corpus.ids)
    rows: list[tuple[Any, ...]] = [
        (model.name(t), model.sizes[model.column(t)], ", ".join(model.top_words(t, 10)), t)
        for t in topics
    ]
    if rest := total - model.sizes.sum():
        rows.append((NO_TOPIC, rest, "", None))
    table = pd.DataFrame(rows, columns=["Topic", "Documents", "Main words", "Topic number"])
    table.insert(2, "Per cent of documents", (100 * table["Documents"] / total).round(1))
    return table.astype({"Topic number": "Int64"}).set_index("Topic")


def reading_table(model: Model) -> pd.DataFrame:
    """For people: the documents under their topics' names, in the order of `count_table`, the surest first."""
    documents, labels = model.corpus.collection.documents, model.labels()
    ours = pd.DataFrame(
        {
            "Topic": labels["name"].fillna(NO_TOPIC),
            "Text": documents["text"],
            "Confidence": labels["confidence"].astype(float).round(2),
            "Document id": documents.index,
            "Topic number": labels["topic"],
        }
    )
    metadata = documents.drop(columns="text")
    metadata = metadata.set_axis(distinct_names(list(metadata), list(ours)), axis=1)
    places = pd.Index([*model.by_size, -1]).get_indexer(model.main_topics)
    order = np.lexsort((-np.nan_to_num(model.confidences), places))
    return pd.concat([ours, metadata], axis=1).iloc[order].set_index("Topic")


def word_table(model: Model) -> pd.DataFrame:
    """Words x topics, which suits a spreadsheet better than the reverse. Columns sum to 1."""
    return headed(model.topic_words().T)


def corpus_table(model: Model, documents: pd.DataFrame) -> pd.DataFrame:
    """The documents that are not excluded, each with the words that the model counts in it."""
    corpus = model.corpus
    words = np.array([word.replace(" ", "_") for word in corpus.vocabulary], object)[corpus.words]
    tokens = [" ".join(part) for part in np.split(words, corpus.offsets[1:-1])]
    return _beside(documents, pd.DataFrame({"tokens": tokens}, corpus.ids))[~corpus.excluded]


def set_table(sets: Mapping[str, Mapping[str, Any]]) -> pd.DataFrame:
    """A row for each member of each saved set."""
    rows = [(name, saved["kind"], item) for name, saved in sets.items() for item in saved["items"]]
    return pd.DataFrame(rows, columns=["set", "kind", "member"], dtype="str").set_index("set")


def ldavis_inputs(model: Model) -> dict[str, np.ndarray]:
    """The arguments of `pyLDAvis.prepare`. Documents with no word are left out, as it demands."""
    corpus = model.corpus
    phi = np.maximum(model.topic_words().to_numpy(), _LEAST_PROBABILITY)
    return {
        "topic_term_dists": phi / phi.sum(axis=1, keepdims=True),
        "doc_topic_dists": model.document_topics().to_numpy()[corpus.lengths > 0],
        "doc_lengths": corpus.lengths[corpus.lengths > 0],
        "vocab": np.array(corpus.vocabulary, str),
        "term_frequency": corpus.word_counts,
    }


def write_ldavis(model: Model, path: Path) -> list[str]:
    """As JSON or, by the ending, as NumPy's .npz. Returns notes."""
    inputs = ldavis_inputs(model)
    if path.suffix.lower() == ".npz":
        with path.open("wb") as file:
            np.savez_compressed(file, allow_pickle=False, **inputs)
    else:
        path.write_text(json.dumps({key: array.tolist() for key, array in inputs.items()}), "utf-8")
    notes = numbering_note("pyLDAvis's inputs", model)
    if empty := int((model.corpus.lengths == 0).sum()):
        notes.append(f"pyLDAvis's inputs leave out the empty and excluded documents ({empty:,}).")
    return notes
