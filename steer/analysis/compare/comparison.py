"""Comparison: two models side by side, as sentences and tables."""

from collections.abc import Iterable, Sequence
from html import escape
from numbers import Integral, Real

import pandas as pd

from ...errors import SteerError
from ...model import Model
from . import alignment, buddies, clusters, documents, kinship, ranks, summary, timeline
from .pairing import Pairing


class Comparison:
    """What differs between models `a` and `b`. Each table is worked out when first asked for.

    In the tables, "a" and "b" name the models, and topic -1 stands for "not modelled there".
    Those about documents raise SteerError if the models have none in common.
    """

    def __init__(self, a: Model, b: Model) -> None:
        self.a, self.b = a, b
        self.pairing = Pairing(a, b)

    @property
    def sentences(self) -> list[str]:
        return list(summary.sentences(self.pairing))

    @property
    def summary(self) -> str:
        return " ".join(self.sentences)

    @property
    def common_documents(self) -> pd.Index:
        """The ids of the documents that both model."""
        return self.pairing.ids.copy()

    def topics(self) -> pd.DataFrame:
        """By model and topic: name, share, quality, status, and partners in the other model.

        The status is matched, split, merged or absent, always reading from a to b.
        """
        table = kinship.topic_classes(self.pairing)
        return table.assign(partners=table["partners"].map(list))

    def stability(self) -> pd.DataFrame:
        """By topic of a, steadiest first: its match, their similarities and overlap, and `stable`."""
        return kinship.stability(self.pairing).copy()

    def documents(self) -> pd.DataFrame:
        """By id: the main topic in each model, and whether the document moved."""
        return documents.moves(self.pairing)[["a", "b", "moved"]].copy()

    def flows(self) -> pd.DataFrame:
        """How many documents have each pair of main topics, largest first."""
        return documents.flows(self.pairing).copy()

    def similarity(self, by: str = "words") -> pd.DataFrame:
        """Cosines by "words" or "documents", topics of a x topics of b, best near the diagonal."""
        return alignment.similarity(self.pairing, by).copy()

    def links(self, by: str = "words", weak: float = alignment.WEAK) -> pd.DataFrame:
        """Best matches ("two-way", "a to b", "b to a"), and "weak" ones at least this similar."""
        return alignment.links(self.pairing, by, _fraction("weak", weak)).copy()

    def top_matches(self, by: str = "words") -> pd.DataFrame:
        """Each topic's five best matches. Near ties share a rank."""
        return alignment.top_matches(self.pairing, by).copy()

    def word_ranks(
        self,
        topic: int,
        model: str = "a",
        references: Sequence[int] | None = None,
        depth: int = ranks.DEPTH,
    ) -> pd.DataFrame:
        """A topic's words by rank, with their ranks in reference topics of the other model."""
        if references is None:
            references = ranks.counterparts(self.pairing, model, topic)
        return ranks.word_ranks(self.pairing, model, topic, references, _count("depth", depth))

    def buddies(self, document: str) -> pd.DataFrame:
        """By id: every other document's distance from this one, and its rank, in each model."""
        return buddies.buddies(self.pairing, document).copy()

    def pareto_radii(
        self, document: str, nearest: int = 20, within: float | None = None
    ) -> pd.DataFrame:
        """By proportion: the radius, in each model, that holds so much of a neighbourhood in a.

        The neighbourhood is the `nearest` documents, or else all `within` a distance.
        """
        place = self.pairing.place(document)
        radii = buddies.pareto_radii(self.pairing, place, *_neighbourhood(nearest, within))
        return pd.DataFrame(radii.T, pd.Index(buddies.PROPORTIONS, name="proportion"), ["a", "b"])

    def neighbourhoods(self, nearest: int = 20, within: float | None = None) -> pd.DataFrame:
        """For a sample of up to 200 documents: mean change in distance and rank, and full radii."""
        return buddies.neighbourhoods(self.pairing, *_neighbourhood(nearest, within)).copy()

    def cluster_consistency(
        self, model: str = "a", groups: int | Iterable[int] = 5
    ) -> pd.DataFrame:
        """For a sample of up to 100 documents: how often each pair shares a k-means cluster.

        Given several numbers of groups, the runs take them in turn.
        """
        sizes = list(groups) if isinstance(groups, Iterable) else [groups]
        checked = tuple(_count("groups", size) for size in sizes or [0])
        return clusters.consistency(self.pairing, model, checked).copy()

    def timeline(self, column: str | None = None, intervals: int = 30) -> pd.DataFrame:
        """Intervals of a date or number column x (model, topic): documents' worth of each topic."""
        return timeline.timeline(self.pairing, column, _count("intervals", intervals)).copy()

    def disagreements(self) -> pd.DataFrame:
        """By id, most disputed first: tokens that both model, and how many are tagged differently."""
        return documents.disagreements(self.pairing).copy()

    def passage(self, document: str) -> pd.DataFrame:
        """A document's tokens: start, text, the topic in each model, and whether those differ."""
        return documents.passage(self.pairing, document).copy()

    def __repr__(self) -> str:
        return f"<Comparison: {self.summary}>"

    def _repr_html_(self) -> str:
        table = self.topics()
        table = table[table["status"] != "matched"]
        formats = {"share": "{:.1%}".format, "quality": "{:.2f}".format}
        changed = table.to_html(formatters=formats, justify="left", max_rows=60)
        return f"<p>{escape(self.summary)}</p>{changed if len(table) else ''}"


def compare(model_a: Model, model_b: Model) -> Comparison:
    """Compare two versions of a project, or the models of two projects."""
    for model in (model_a, model_b):
        if not isinstance(model, Model):
            raise SteerError(
                f"compare takes two models, not a {type(model).__name__}. "
                "Pass project.model, project.model_at(version), or a change's before and after."
            )
    return Comparison(model_a, model_b)


def _count(name: str, value: object) -> int:
    if not isinstance(value, Integral) or int(value) < 1:
        raise SteerError(f"{name} must be a whole number, 1 or more, not {value!r}.")
    return int(value)


def _fraction(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise SteerError(f"{name} must be a number from 0 to 1, not {value!r}.")
    return float(value)


def _neighbourhood(nearest: int, within: float | None) -> tuple[int, float | None]:
    return _count("nearest", nearest), None if within is None else _fraction("within", within)
