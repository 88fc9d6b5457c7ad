"""Comparison: two models side by side, as sentences and tables."""

from collections.abc import Iterable, Sequence
from html import escape
from numbers import Integral, Real

import pandas as pd

from steer.model import Model
from steer.support.errors import SteerError

from . import alignment, buddies, clusters, documents, matching, ranks, summary, timeline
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
        """Say what became of each topic.

        Returns
        -------
        DataFrame
            By model and topic: name, share, quality, its partners in the other model, and a status,
            which is matched, split, merged or absent, always reading from a to b.
        """
        table = matching.topic_classes(self.pairing)
        return table.assign(partners=table["partners"].map(list))

    def stability(self) -> pd.DataFrame:
        """Say which topics recur, as between two seeds.

        Returns
        -------
        DataFrame
            By topic of a, the steadiest first: its match, their similarities and overlap, and
            `stable`.
        """
        return matching.stability(self.pairing).copy()

    def documents(self) -> pd.DataFrame:
        """Say where each document went.

        Returns
        -------
        DataFrame
            By id: its main topic in each model, and whether it `moved`.
        """
        return documents.moves(self.pairing)[["a", "b", "moved"]].copy()

    def flows(self) -> pd.DataFrame:
        """Count the documents that have each pair of main topics.

        Returns
        -------
        DataFrame
            A row for each pair, the largest first.
        """
        return documents.flows(self.pairing).copy()

    def similarity(self, by: str = "words") -> pd.DataFrame:
        """Give the cosine between each pair of topics.

        Parameters
        ----------
        by : {"words", "documents"}, default "words"
            What to compare topics by.

        Returns
        -------
        DataFrame
            Topics of a x topics of b, with the best matches near the diagonal.
        """
        return alignment.similarity(self.pairing, by).copy()

    def links(self, by: str = "words", weak: float = alignment.WEAK) -> pd.DataFrame:
        """List the pairs of topics that match.

        Parameters
        ----------
        by : {"words", "documents"}, default "words"
            What to compare topics by.
        weak : float, default 0.3
            The least similarity of a link that is not a best match.

        Returns
        -------
        DataFrame
            A row for each link, which is "two-way", "a to b", "b to a" or "weak".
        """
        return alignment.links(self.pairing, by, _fraction("weak", weak)).copy()

    def top_matches(self, by: str = "words") -> pd.DataFrame:
        """List each topic's five best matches.

        Parameters
        ----------
        by : {"words", "documents"}, default "words"
            What to compare topics by.

        Returns
        -------
        DataFrame
            A row for each match. Near ties share a rank.
        """
        return alignment.top_matches(self.pairing, by).copy()

    def word_ranks(
        self,
        topic: int,
        model: str = "a",
        references: Sequence[int] | None = None,
        depth: int = ranks.DEPTH,
    ) -> pd.DataFrame:
        """Show where one topic's words rank in topics of the other model.

        Parameters
        ----------
        topic : int
            The topic's id.
        model : {"a", "b"}, default "a"
            The model that has it.
        references : list of int, optional
            Topics of the other model; by default its counterparts.
        depth : int, optional
            How many words.

        Returns
        -------
        DataFrame
            A row for each word, by rank.
        """
        if references is None:
            references = ranks.counterparts(self.pairing, model, topic)
        return ranks.word_ranks(self.pairing, model, topic, references, _count("depth", depth))

    def buddies(self, document: str) -> pd.DataFrame:
        """Give every other document's distance from one document.

        Parameters
        ----------
        document : str
            Its id.

        Returns
        -------
        DataFrame
            By id: the distance and its rank, in each model.
        """
        return buddies.buddies(self.pairing, document).copy()

    def pareto_radii(
        self, document: str, nearest: int = 20, within: float | None = None
    ) -> pd.DataFrame:
        """Say how far a document's neighbours in a have scattered in b.

        Parameters
        ----------
        document : str
            Its id.
        nearest : int, default 20
            How many documents make its neighbourhood.
        within : float, optional
            Or else, the distance within which they lie.

        Returns
        -------
        DataFrame
            By proportion of the neighbourhood: the radius that holds it, in each model.
        """
        place = self.pairing.place(document)
        radii = buddies.pareto_radii(self.pairing, place, *_neighbourhood(nearest, within))
        return pd.DataFrame(radii.T, pd.Index(buddies.PROPORTIONS, name="proportion"), ["a", "b"])

    def neighbourhoods(self, nearest: int = 20, within: float | None = None) -> pd.DataFrame:
        """Say how much the neighbourhoods of up to 200 documents changed.

        Parameters
        ----------
        nearest : int, default 20
            How many documents make a neighbourhood.
        within : float, optional
            Or else, the distance within which they lie.

        Returns
        -------
        DataFrame
            By id: the mean change in distance and in rank, and the full radii.
        """
        return buddies.neighbourhoods(self.pairing, *_neighbourhood(nearest, within)).copy()

    def cluster_consistency(
        self, model: str = "a", groups: int | Iterable[int] = 5
    ) -> pd.DataFrame:
        """Say how often each pair of up to 100 documents shares a k-means cluster.

        Parameters
        ----------
        model : {"a", "b"}, default "a"
            The model whose shares are clustered.
        groups : int or list of int, default 5
            How many clusters. Given several numbers, the runs take them in turn.

        Returns
        -------
        DataFrame
            Ids x ids, from 0 to 1.
        """
        sizes = list(groups) if isinstance(groups, Iterable) else [groups]
        checked = tuple(_count("groups", size) for size in sizes or [0])
        return clusters.consistency(self.pairing, model, checked).copy()

    def timeline(self, column: str | None = None, intervals: int = 30) -> pd.DataFrame:
        """Lay both models' topics along a date or number column.

        Parameters
        ----------
        column : str, optional
            By default, the collection's date.
        intervals : int, default 30
            About how many intervals to cut it into.

        Returns
        -------
        DataFrame
            Intervals x (model, topic): how many documents' worth of each topic.
        """
        return timeline.timeline(self.pairing, column, _count("intervals", intervals)).copy()

    def disagreements(self) -> pd.DataFrame:
        """List the documents whose tokens the models tag most differently.

        Returns
        -------
        DataFrame
            By id, the most disputed first: how many tokens both model, and how many differ.
        """
        return documents.disagreements(self.pairing).copy()

    def passage(self, document: str) -> pd.DataFrame:
        """Show one text as each model tags it.

        Parameters
        ----------
        document : str
            Its id.

        Returns
        -------
        DataFrame
            A row for each token: its start, its text, its topic in each model, and whether those
            differ.
        """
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
    """Compare two versions of a project, or the models of two projects.

    Parameters
    ----------
    model_a : Model
        The first, or earlier, model.
    model_b : Model
        The second.

    Returns
    -------
    Comparison
        Its `summary` is in plain words, and its methods give tables.

    Examples
    --------
    >>> change = project.preview(steer.Merge([1, 2]))
    >>> "merged" in set(steer.compare(change.before, change.after).topics()["status"])
    True
    """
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
