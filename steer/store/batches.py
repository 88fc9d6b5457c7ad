"""Storing a collection, as the batches in which its documents came."""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np
import pandas as pd
import pyarrow as pa

from steer.corpus.collection import Collection
from steer.corpus.scanning import Stream
from steer.corpus.settings import TextSettings
from steer.corpus.spilling import concatenate, joined_texts

from . import columns
from .database import STEPS, Database
from .packing import pack_json, unpack_json

_STREAM = {"terms": "<i4", "lengths": "u1", "adjacent": "?"}
_ROWS = 20_000


def write_batch(database: Database, collection: Collection, parent: int | None) -> int:
    """Store what the collection has that its parent lacks."""
    old = collection.parent
    rows, tokens = (len(old), len(old.stream.terms)) if old else (0, 0)
    about = {
        "settings": asdict(collection.settings),
        "title": collection.title,
        "date": collection.date,
        "phrases": collection.phrases,
        "terms": collection.terms[len(old.terms) if old else 0 :],
    }
    batch = database.insert("batches", parent=parent, about=pack_json(about))
    documents = collection.documents.iloc[rows:]
    for start in range(0, len(documents), _ROWS):
        texts = documents["text"].iloc[start : start + _ROWS]
        pairs = enumerate(zip(texts.index.tolist(), texts.tolist(), strict=True), start)
        database.connection.executemany(
            "INSERT INTO documents VALUES (?, ?, ?, ?)",
            ((batch, row, *pair) for row, pair in pairs),
        )
    # Metadata is stored whole: new rows can change the kind of a column that old rows share.
    for place, (name, column) in enumerate(collection.documents.drop(columns="text").items()):
        kind, values = columns.encode(column)
        database.insert(
            "metadata", batch=batch, place=place, name=name, kind=kind, items=pack_json(values)
        )

    stream = collection.stream
    for name, dtype in _STREAM.items():
        database.put_array("batch", batch, name, getattr(stream, name)[tokens:], dtype)
    database.put_array("batch", batch, STEPS, stream.starts[tokens:], "<i4")
    database.put_array("batch", batch, "counts", stream.counts[rows:], "<i8")
    database.put_array(
        "batch", batch, "accepted", collection.accepted[len(old.accepted) if old else 0 :], "<i4"
    )
    return batch


def read_batch(database: Database, batch: int) -> Collection:
    """The collection as it stood after a batch."""
    chain: list[int] = []
    abouts: list[dict] = []
    link: int | None = batch
    while link is not None:
        chain.insert(0, link)
        link, about = database.execute(
            "SELECT parent, about FROM batches WHERE id = ?", link
        ).fetchone()
        abouts.insert(0, unpack_json(about))
        if link is not None and link >= chain[0]:
            raise ValueError("its batches form a loop")

    def array(name: str, dtype: str) -> np.ndarray:
        parts = (part for number in chain for part in database.parts("batch", number, name, dtype))
        return concatenate(parts, dtype)

    stream = Stream(
        counts=array("counts", "<i8"),
        starts=array(STEPS, "<i4"),
        **{name: array(name, dtype) for name, dtype in _STREAM.items()},
    )
    terms, about = [term for about in abouts for term in about["terms"]], abouts[-1]
    documents, accepted = _read_documents(database, chain), array("accepted", "<i4")
    sizes = {
        len(stream.terms),
        len(stream.starts),
        len(stream.lengths),
        len(stream.adjacent),
        int(stream.counts.sum()),
    }
    in_range = all(
        len(a) == 0 or (a.min() >= 0 and a.max() < len(terms)) for a in (stream.terms, accepted)
    )
    if (
        len(sizes) > 1
        or len(stream.counts) != len(documents)
        or not in_range
        or stream.counts.min() < 0
    ):
        raise ValueError("its words do not match its documents")
    settings, phrases = (
        TextSettings(**{"rules": 1, **about["settings"]}),
        tuple(map(tuple, about["phrases"])),
    )
    return Collection(
        documents, settings, terms, stream, accepted, phrases, about["title"], about["date"]
    )


def _read_documents(database: Database, chain: list[int]) -> pd.DataFrame:
    ids: list[str] = []

    def texts() -> Iterator[pd.Series]:
        for batch in chain:
            query = "SELECT id, text FROM documents WHERE batch = ? ORDER BY row"
            cursor = database.execute(query, batch)
            while rows := cursor.fetchmany(_ROWS):
                ids.extend(name for name, _ in rows)
                yield pd.Series([text for _, text in rows], dtype="str")

    text = joined_texts(texts())
    pa.default_memory_pool().release_unused()
    index = pd.Index(ids, "str", name="id")
    query = "SELECT name, kind, items FROM metadata WHERE batch = ? ORDER BY place"
    stored = database.execute(query, chain[-1]).fetchall()
    metadata = {
        name: columns.decode(kind, unpack_json(items)).set_axis(index)
        for name, kind, items in stored
    }
    return pd.DataFrame({"text": text, **metadata}, index, copy=False)
