"""Prior: all that a version's learner knows. Every score follows from it and the corpus."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeVar

from .centres import Centre
from .settings import Settings

K = TypeVar("K")


class Observation(NamedTuple):
    """What the person said of one document, or of the average document that uses a word.

    Its score is 1 for the topics in `yes`, and then 0 for all others but those left `unjudged`.
    Without any in `yes`, its score is 0 for those in `no`, and nothing is said of the rest.
    """

    yes: tuple[int, ...]
    no: tuple[int, ...]
    unjudged: tuple[int, ...]
    noise: float
    edit: int
    documents: int = 0  # for a word: only this many first documents count, so later ones move none
    fair: bool = (
        False  # for a document: it is a fair sample of its topic, and no report of an error
    )


@dataclass(frozen=True)
class Prior:
    """With no centres, the model is plain LDA."""

    centres: Mapping[int, Centre] = field(default_factory=dict)
    documents: Mapping[int, Observation] = field(default_factory=dict)  # by row
    words: Mapping[tuple[str, int], Observation] = field(default_factory=dict)  # by word and edit
    given: Mapping[tuple[str, int], int] = field(default_factory=dict)  # (word, topic): its edit
    settings: Settings = field(default_factory=Settings)

    def with_centres(self, centres: Iterable[Centre]) -> "Prior":
        """With more `centres`, numbered after its own."""
        first = max(self.centres, default=-1) + 1
        return replace(self, centres={**self.centres, **dict(enumerate(centres, first))})

    def reassigned(self, topic: int, heir: int | None) -> "Prior":
        """With all that a `topic` has given to its `heir`, or dropped if there is none."""

        def renamed(topics: Iterable[int]) -> tuple[int, ...]:
            return tuple(
                sorted({t for old in topics if (t := {topic: heir}.get(old, old)) is not None})
            )

        def carried(observations: Mapping[K, Observation]) -> dict[K, Observation]:
            found = {
                key: o._replace(yes=renamed(o.yes), no=renamed(o.no), unjudged=renamed(o.unjudged))
                for key, o in observations.items()
            }
            return {key: o for key, o in found.items() if o.yes or o.no}

        centres = {
            n: c._replace(topic=t) for n, c in self.centres.items() for t in renamed([c.topic])
        }
        given = {
            (word, t): edit for (word, old), edit in self.given.items() for t in renamed([old])
        }
        return Prior(
            _rejoined(centres), carried(self.documents), carried(self.words), given, self.settings
        )


def _rejoined(centres: dict[int, Centre]) -> dict[int, Centre]:
    """With one whole centre wherever all the copies that splits made now have the same topic."""
    copies: dict[tuple[bytes, float], list[int]] = {}
    for number in sorted(centres):
        if centres[number].cuts:
            copies.setdefault((centres[number].vector, centres[number].bias), []).append(number)
    for first, *others in copies.values():
        if all(centres[number].topic == centres[first].topic for number in others):
            centres[first] = centres[first]._replace(cuts=())
            for number in others:
                del centres[number]
    return centres
