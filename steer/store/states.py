"""Storing a version's state as its difference from the version before."""

from collections.abc import Callable
from copy import copy
from typing import Any

import numpy as np

from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.space import Space
from steer.model.rules import curation_of
from steer.model.state import State
from steer.sampler.offsets import AlphaOffsets
from steer.sampler.selecting import differing_without
from steer.support.sharing import differing

from . import priors
from .database import STEPS, Database
from .records import read_record
from .rules import decode_rule, encode_rule

_SLICE = 1 << 20
_PLAIN = ("topic_ids", "beta", "seed", "next_topic", "edits_made", "rules_made")
# For each mapping: how a value becomes JSON, and how it comes back.
_MAPPINGS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "names": (str, str),
    "rules": (encode_rule, decode_rule),
    "standing": (str, str),
    "boosts": (float, float),
    "locks": (dict, dict),
    **priors.MAPPINGS,
}
_ATTRIBUTES = {"boosts": "beta_offsets"}  # where the stored name is not the State's
_OFFSETS = ("keys", "values", "owners")


def describe(state: State, before: State | None) -> dict[str, Any]:
    """Everything but the arrays. What did not change is left out, and a mapping has the items set and the keys dropped."""
    about: dict[str, Any] = {name: getattr(state, name) for name in _PLAIN}
    about["alpha"] = state.alpha.tolist()
    if before is not None:
        kept = {**{name: getattr(before, name) for name in _PLAIN}, "alpha": before.alpha.tolist()}
        about = {name: value for name, value in about.items() if value != kept[name]}
    for name, (encode, _) in _MAPPINGS.items():
        old, new = _mapping(before, name) if before else {}, _mapping(state, name)
        changed = [
            (key, encode(value))
            for key, value in (() if old is new else new.items())
            if old.get(key) is not value and old.get(key) != value
        ]
        dropped = [] if old is new else [key for key in old if key not in new]
        if changed or dropped:
            about[name] = {"set": changed, "drop": dropped}
    return about


def _mapping(state: State, name: str) -> Any:
    if name in priors.MAPPINGS:
        return priors.mapping_of(state.prior, name)
    return getattr(state, _ATTRIBUTES.get(name, name))


def _by_position(state: State) -> np.ndarray:
    """Assignments laid along the stream of all words, which every later version shares."""
    topics = np.full(len(state.corpus.collection.stream.terms), -1, np.int16)
    for start in range(0, len(state.assignments), _SLICE):
        part = slice(start, start + _SLICE)
        topics[state.corpus.positions_of(part)] = state.assignments[part]
    return topics


def _assignment_difference(
    state: State, before: State | None
) -> tuple[np.ndarray | None, np.ndarray]:
    """The positions that changed and their topics; or None and every position's, if that is less.

    A position that is no longer modelled needs no entry, since it gets a new one if it comes back.
    """
    if before is not None:
        lost = state.corpus.lost_since(before.corpus)
        tokens = (
            differing(state.assignments, before.assignments_in(state.corpus))
            if lost is None or not len(lost)
            else differing_without(before.assignments, lost, state.assignments)
        )
        if len(tokens) < len(state.assignments) / 2:
            return state.corpus.positions_of(tokens), state.assignments[tokens]
    return None, _by_position(state)


def arrays_of(state: State, before: State | None) -> dict[str, np.ndarray]:
    """The arrays of a record. If it has no STEPS, its topics are those of every position."""
    positions, topics = _assignment_difference(state, before)
    arrays = {"topics": topics} if positions is None else {STEPS: positions, "topics": topics}
    old, new = before.alpha_offsets if before else AlphaOffsets(), state.alpha_offsets
    _, here, there = np.intersect1d(new.keys, old.keys, assume_unique=True, return_indices=True)
    changed = np.ones(len(new.keys), bool)
    changed[here] = (new.values[here] != old.values[there]) | (
        new.owners[here] != old.owners[there]
    )
    arrays |= {f"lean {name}": getattr(new, name)[changed] for name in _OFFSETS}
    return arrays | {"leans dropped": np.delete(old.keys, there)}


def read_state(
    database: Database,
    path: list[int],
    collection: Collection,
    space: Space,
    known: list[Corpus],
) -> State:
    """The state at the end of a path from the first version. A fitting corpus in `known` is reused."""
    mappings: dict[str, Any] = {name: {} for name in _MAPPINGS}
    alpha_offsets, start, about = AlphaOffsets(), 0, dict[str, Any]()
    records = [read_record(database, version) for version in path]
    for step, record in enumerate(records):
        if database.one("SELECT whole FROM versions WHERE id = ?", record.version):
            start = step
        changes = record.state
        about |= changes
        for name in mappings.keys() & changes.keys():
            mapping, decode = mappings[name], _MAPPINGS[name][1]
            for key in changes[name]["drop"]:
                del mapping[_key(key)]
            mapping.update({_key(key): decode(value) for key, value in changes[name]["set"]})
        if len(dropped := record.array("leans dropped")):
            alpha_offsets = alpha_offsets.only(~np.isin(alpha_offsets.keys, dropped))
        changed = AlphaOffsets(*(record.array(f"lean {name}") for name in _OFFSETS))
        alpha_offsets = alpha_offsets.updated(changed) if len(changed.keys) else alpha_offsets

    topics = np.full(len(collection.stream.terms), -1, np.int16)
    first = records[start].array("topics")
    topics[: len(first)] = first
    for record in records[start + 1 :]:
        topics[record.array(STEPS)] = record.array("topics")

    curation = curation_of(mappings["rules"].values(), mappings["locks"])
    fitting = (c for c in known if c.collection is collection and c.curation == curation)
    corpus = next(fitting, None) or Corpus(collection, curation)
    plain = {name: copy(about[name]) for name in _PLAIN}
    prior = priors.prior_from({name: mappings.pop(name) for name in priors.MAPPINGS})
    state = State(
        corpus,
        space,
        topics[corpus.positions],
        alpha=np.array(about["alpha"], float),
        alpha_offsets=alpha_offsets,
        prior=prior,
        **plain,
        **{_ATTRIBUTES.get(name, name): mapping for name, mapping in mappings.items()},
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
    for topics in (state.assignments, state.alpha_offsets.topics):
        if len(topics) and (
            topics.min() < 0 or not np.isin(np.flatnonzero(np.bincount(topics)), ids).all()
        ):
            raise ValueError("it assigns words to topics that it does not have")
    if not (np.isfinite(state.alpha).all() and state.alpha.min() > 0 and 0 < state.beta < np.inf):
        raise ValueError("its priors are not positive numbers")
    if not priors.fits(state.prior, ids, *state.space.vectors.shape) or (
        state.space.projection is None and state.learns
    ):
        raise ValueError("its learned prior does not fit its topics and documents")
