"""A version's prior as a file has it: some mappings, each with a way to JSON and back."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping
from dataclasses import asdict
from math import isfinite
from typing import Any

from steer.learn import format_2
from steer.learn.centres import Centre, Side
from steer.learn.prior import Observation, Prior
from steer.learn.settings import Settings

_PARTS = {"topic centres": "centres", "judged documents": "documents"}
_PARTS |= {"judged words": "words", "given words": "given"}
_FORMAT_2_PARTS = ("centres", "examples", "words")


def _plain(value: Any) -> Any:
    if isinstance(value, bytes):
        return b64encode(value).decode()
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _centre(fields: list[Any]) -> Centre:
    vector, topic, bias, edit, cuts = fields

    def side(vector: str, bias: float, words: list[str]) -> Side:
        return Side(b64decode(vector), bias, tuple(map(str, words)))

    sides = tuple((side(*own), side(*other)) for own, other in cuts)
    return Centre(b64decode(vector), topic, bias, int(edit), sides)


def _observation(fields: list[Any]) -> Observation:
    yes, no, unjudged, noise, edit, documents, fair = fields
    return Observation(
        tuple(yes), tuple(no), tuple(unjudged), noise, int(edit), int(documents), bool(fair)
    )


MAPPINGS: dict[str, tuple[Callable[[Any], Any], Callable[[Any], Any]]] = {
    "topic centres": (_plain, _centre),
    "judged documents": (_plain, _observation),
    "judged words": (_plain, _observation),
    "given words": (int, int),
    "learner": (float, float),
    "centres": (_plain, lambda fields: format_2.Centre(b64decode(fields[0]), *fields[1:])),
    "examples": (int, int),
    "words": (float, float),
}


def mapping_of(prior: Prior | format_2.Prior, name: str) -> Mapping[Any, Any]:
    """The part of a `prior` that is stored under a `name`. It is empty if it is the other format's."""
    if isinstance(prior, format_2.Prior):
        return getattr(prior, name) if name in _FORMAT_2_PARTS else {}
    if name == "learner":
        return asdict(prior.settings) if prior.centres else {}
    return getattr(prior, _PARTS[name]) if name in _PARTS else {}


def prior_from(mappings: dict[str, Any]) -> Prior | format_2.Prior:
    """The prior that has these `mappings`, by their stored names."""
    if mappings["centres"]:
        examples = {format_2.Example(*key): weight for key, weight in mappings["examples"].items()}
        return format_2.Prior(mappings["centres"], examples, mappings["words"])
    parts = {part: mappings[name] for name, part in _PARTS.items()}
    return Prior(**parts, settings=Settings(**mappings["learner"]))


def fits(prior: Prior | format_2.Prior, topics: list[int], rows: int, dimensions: int) -> bool:
    """Whether a `prior` from a file suits these `topics`, and a space of this many `rows` and `dimensions`."""
    if isinstance(prior, format_2.Prior):
        return _format_2_fits(prior, topics, rows, dimensions)
    centres, observations = (
        prior.centres.values(),
        [*prior.documents.values(), *prior.words.values()],
    )
    sides: list[Centre | Side] = [side for c in centres for cut in c.cuts for side in cut]
    named = {centre.topic for centre in centres} | {topic for _, topic in prior.given}
    named |= {topic for o in observations for topic in (*o.yes, *o.no, *o.unjudged)}
    return (
        all(len(c.vector) == dimensions and isfinite(c.bias) for c in [*centres, *sides])
        and named <= set(topics)
        and all(isinstance(row, int) and 0 <= row < rows for row in prior.documents)
        and all(isfinite(o.noise) and o.noise > 0 for o in observations)
        and all(isfinite(value) and value >= 0 for value in asdict(prior.settings).values())
        and prior.settings.temperature > 0
    )


def _format_2_fits(prior: format_2.Prior, topics: list[int], rows: int, dimensions: int) -> bool:
    parents = {-1, *(number for number, centre in prior.centres.items() if centre.topic < 0)}
    return (
        all(
            len(c.vector) == dimensions and c.topic in (-1, *topics) and isfinite(c.bias)
            for c in prior.centres.values()
        )
        and all(c.parent in parents and c.parent < number for number, c in prior.centres.items())
        and all(
            0 <= e.row < rows and e.reach in format_2.REACHES and e.topic in topics
            for e in prior.examples
        )
        and all(topic in topics and isfinite(weight) for (_, topic), weight in prior.words.items())
    )
