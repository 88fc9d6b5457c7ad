"""Storing a version's state as its difference from the version before."""

from collections.abc import Iterator
from dataclasses import astuple
from typing import Any

import numpy as np

from ..corpus.collection import Collection
from ..corpus.corpus import Corpus
from ..rules import Rule, curation_of
from ..sampler.priors import Leans
from ..state import State
from .database import STEPS, Database
from .packing import pack_json, unpack_json

_SLICE = 1 << 20
_PLAIN = ("topic_ids", "beta", "seed", "next_topic", "edits_made", "rules_made")
_MAPPINGS = ("names", "rules", "standing", "boosts", "locks")
_LEANS = {"keys": "<i8", "values": "<f4", "owners": "<i4"}


def describe(state: State, before: State | None) -> bytes:
    """Everything but the arrays. Mappings are stored as the items set and the keys dropped."""
    about: dict[str, Any] = {name: getattr(state, name) for name in _PLAIN}
    about["alpha"] = state.alpha.tolist()
    for name in _MAPPINGS:
        old, new = getattr(before, name) if before else {}, getattr(state, name)
        changed = [
            (key, value)
            for key, value in new.items()
            if old.get(key) is not value and old.get(key) != value
        ]
        about[name] = {
            "set": [(key, astuple(value) if name == "rules" else value) for key, value in changed],
            "drop": [key for key in old if key not in new],
        }
    return pack_json(about)


def _by_position(state: State, start: int, end: int) -> np.ndarray:
    """Assignments laid along part of the stream of all words, which every later version shares."""
    topics, positions = np.full(end - start, -1, np.int16), state.corpus.positions
    tokens = slice(*np.searchsorted(positions, np.array([start, end], np.int32)))
    topics[positions[tokens] - start] = state.assignments[tokens]
    return topics


def _changes(state: State, before: State) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Positions that changed and their topics, a slice at a time."""
    alike = before.corpus is state.corpus
    size = len(state.assignments if alike else state.corpus.collection.stream.terms)
    for start in range(0, size, _SLICE):
        end = min(start + _SLICE, size)
        now, then = (
            side.assignments[start:end] if alike else _by_position(side, start, end)
            for side in (state, before)
        )
        changed = np.flatnonzero(now != then)
        positions = state.corpus.positions[start + changed] if alike else start + changed
        yield positions.astype(np.int32), now[changed]


def assignment_difference(
    state: State, before: State | None
) -> tuple[np.ndarray | None, np.ndarray]:
    """The positions that changed and their topics; or None and every position's, if that is less."""
    if before is not None:
        positions, topics = map(np.concatenate, zip(*_changes(state, before), strict=True))
        if len(positions) < len(state.assignments) / 2:
            return positions, topics
    return None, _by_position(state, 0, len(state.corpus.collection.stream.terms))


def write_arrays(
    database: Database,
    version: int,
    state: State,
    before: State | None,
    difference: tuple[np.ndarray | None, np.ndarray],
) -> None:
    positions, topics = difference
    if positions is not None:
        database.put_array("version", version, STEPS, positions, "<i4")
    database.put_array("version", version, "topics", topics, "<i2")
    old, new = before.leans if before else Leans(), state.leans
    _, here, there = np.intersect1d(new.keys, old.keys, assume_unique=True, return_indices=True)
    changed = np.ones(len(new.keys), bool)
    changed[here] = (new.values[here] != old.values[there]) | (
        new.owners[here] != old.owners[there]
    )
    for name, dtype in _LEANS.items():
        database.put_array("version", version, f"lean {name}", getattr(new, name)[changed], dtype)
    database.put_array("version", version, "leans dropped", np.delete(old.keys, there), "<i8")


def read_state(
    database: Database,
    path: list[int],
    collection: Collection,
    space: np.ndarray,
    known: list[Corpus],
) -> State:
    """The state at the end of a path from the first version. A fitting corpus in `known` is reused."""
    mappings: dict[str, Any] = {name: {} for name in _MAPPINGS}
    leans, start, about = Leans(), 0, {}
    for step, version in enumerate(path):
        whole, blob = database.execute(
            "SELECT whole, state FROM versions WHERE id = ?", version
        ).fetchone()
        start, about = step if whole else start, unpack_json(blob)
        for name, mapping in mappings.items():
            for key in about[name]["drop"]:
                del mapping[_key(key)]
            mapping.update(
                {
                    _key(key): Rule(*value) if name == "rules" else value
                    for key, value in about[name]["set"]
                }
            )
        if len(dropped := database.array("version", version, "leans dropped", "<i8")):
            leans = leans.only(~np.isin(leans.keys, dropped))
        changed = Leans(
            *(
                database.array("version", version, f"lean {name}", dtype)
                for name, dtype in _LEANS.items()
            )
        )
        leans = leans.updated(changed) if len(changed.keys) else leans

    topics = np.full(len(collection.stream.terms), -1, np.int16)
    first = database.array("version", path[start], "topics", "<i2")
    topics[: len(first)] = first
    for version in path[start + 1 :]:
        positions = database.array("version", version, STEPS, "<i4")
        topics[positions] = database.array("version", version, "topics", "<i2")

    curation = curation_of(mappings["rules"].values(), mappings["locks"])
    fitting = (c for c in known if c.collection is collection and c.curation == curation)
    corpus = next(fitting, None) or Corpus(collection, curation)
    plain = {name: about[name] for name in _PLAIN}
    state = State(
        corpus,
        space,
        topics[corpus.positions],
        alpha=np.array(about["alpha"], float),
        leans=leans,
        **plain,
        **mappings,
    )
    _check(state)
    state.recount()
    return state


def _key(key: Any) -> Any:
    return tuple(key) if isinstance(key, list) else key


def _check(state: State) -> None:
    """The kernels trust their indices, so nothing from a file reaches them unchecked."""
    ids = state.topic_ids
    if not (
        ids == sorted(set(ids))
        and len(ids) == len(state.alpha)
        and 0 <= ids[0] <= ids[-1] < state.next_topic < 2**15
    ):
        raise ValueError("its topics are inconsistent")
    for topics in (state.assignments, state.leans.topics):
        if len(topics) and (
            topics.min() < 0 or not np.isin(np.flatnonzero(np.bincount(topics)), ids).all()
        ):
            raise ValueError("it assigns words to topics that it does not have")
    if not (np.isfinite(state.alpha).all() and state.alpha.min() > 0 and 0 < state.beta < np.inf):
        raise ValueError("its priors are not positive numbers")
