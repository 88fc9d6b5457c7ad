"""Storing the document space with the version that made it, or that added to it."""

import numpy as np

from steer.corpus.space import Projection, Space

from .database import Database
from .packing import pack_json, unpack_json

_OWNER = "space"


def write_space(database: Database, version: int, space: Space, before: Space | None) -> None:
    """Store what the `space` of a `version` has that the one `before` lacks."""
    new = space.projection
    if space is before or new is None or (before and space.vectors is before.vectors):
        return
    rows = terms = 0
    if (
        before
        and before.projection
        and new.embedding_weights is before.projection.embedding_weights
    ):
        rows, terms = len(before.vectors), len(before.projection.terms)
    about = {
        "whole": not rows,
        "dimensions": space.vectors.shape[1],
        "terms": new.terms[terms:],
        "source": new.source,
        "ignored": sorted(new.ignored),
        "model": new.model_name,
    }
    database.insert(
        "arrays", owner=_OWNER, number=version, name="about", part=0, data=pack_json(about)
    )
    database.put_array(_OWNER, version, "vectors", space.vectors[rows:], "i1")
    database.put_array(_OWNER, version, "lengths", space.lengths[rows:], "<f2")
    database.put_array(_OWNER, version, "idf", new.idf[terms:], "<f4")
    database.put_array(_OWNER, version, "term weights", new.term_weights[terms:], "<f2")
    if not rows:
        database.put_array(_OWNER, version, "embedding weights", new.embedding_weights, "<f4")


def space_versions(database: Database, path: list[int]) -> list[int]:
    """The versions on a `path` that changed the space. Two paths with the same list share it."""
    query = "SELECT number FROM arrays WHERE owner = ? AND name = 'about'"
    return sorted({number for (number,) in database.execute(query, _OWNER)} & set(path))


def read_space(database: Database, versions: list[int], batch: int, rows: int) -> Space:
    """The space that these `versions` built, for the `rows` documents there were after a `batch`."""
    if not versions:
        return Space(
            _format_1_vectors(database, batch).reshape(rows, -1), np.ones(rows, np.float16), None
        )
    abouts: dict[int, dict] = {}
    for version in versions:
        query = "SELECT data FROM arrays WHERE owner = ? AND number = ? AND name = 'about'"
        about = unpack_json(database.one(query, _OWNER, version))
        abouts = {version: about} if about["whole"] else {**abouts, version: about}

    def array(name: str, dtype: str) -> np.ndarray:
        return np.concatenate([database.array(_OWNER, number, name, dtype) for number in abouts])

    terms, width = [term for one in abouts.values() for term in one["terms"]], about["dimensions"]
    projection = Projection(
        terms,
        array("idf", "<f4").reshape(len(terms)),
        array("term weights", "<f2").reshape(len(terms), width),
        array("embedding weights", "<f4").reshape(-1, width),
        about["source"],
        frozenset(about["ignored"]),
        about["model"],
    )
    lengths = array("lengths", "<f2").reshape(rows)
    added = rows - len(database.array(_OWNER, next(iter(abouts)), "lengths", "<f2"))
    return Space(array("vectors", "i1").reshape(rows, width), lengths, projection, added)


def _format_1_vectors(database: Database, batch: int) -> np.ndarray:
    """Format 1 kept the documents' vectors with the batches in which they came."""
    parts: list[np.ndarray] = []
    link: int | None = batch
    while link is not None:  # reading the collection has shown that there is no loop
        parts.insert(0, database.array("batch", link, "space", "i1"))
        link = database.one("SELECT parent FROM batches WHERE id = ?", link)
    return np.concatenate(parts)
