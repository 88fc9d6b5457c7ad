"""Change: what some edits did."""

from dataclasses import dataclass, field, replace
from html import escape
from typing import NamedTuple

import pandas as pd

from steer.analysis.compare.movers import moves
from steer.model import Model

from .base import Edit


class Takeover(NamedTuple):
    """A change of structure: one topic, the `heir`, has taken most `documents` of another `topic`."""

    topic: int
    heir: int
    documents: int


@dataclass(frozen=True)
class Change:
    """What some edits did, or would do.

    Attributes
    ----------
    before : Model
        The version that they started from.
    after : Model
        The version that they made.
    edits : list of Edit
        The edits, as they are recorded.
    new_topics : list of int
        The ids of the topics that they made.
    touched : list of int
        The topics named, made or removed, and any other whose first 20 words changed or whose size
        changed by over 2%.
    honoured : bool
        Whether all was done as asked.
    description : str
        What was done.
    summary : str
        That, and all that came of it, in plain words.
    moved : int
        How many documents have a new main topic.
    followers : int
        How many of those were not named, and went where the edits pointed.
    others : int
        How many of those were not named, and went elsewhere.
    refused : bool
        Whether every edit was refused, so that nothing changed.
    takeovers : list of tuple
        A `topic`, an `heir` and a number of `documents`, for each topic that lost most of its
        documents to one other without having been split.
    """

    before: Model
    after: Model
    edits: list[Edit]  # as recorded
    new_topics: list[int]
    touched: list[int]  # named, made or removed, or changed in their first 20 words or their size
    honoured: bool
    description: str  # what was done
    summary: str  # that, and all that came of it
    moved: int  # documents with a different main topic
    followers: int
    notes: list[str] = field(default_factory=list)
    twins: list[list[int]] = field(default_factory=list)  # see Draft
    strays: list[str] = field(default_factory=list)
    others: int = 0
    refused: bool = False
    takeovers: list[Takeover] = field(default_factory=list)
    following: list[int] = field(default_factory=list)  # the followers' rows

    def documents(self) -> pd.DataFrame:
        """List every document whose main topic changed, the least sure first.

        To send some back, apply `LabelDocuments` with their `before`. The model learns from that.

        Returns
        -------
        DataFrame
            By id: the topic `before` and `after`, `why` it moved, the `confidence` that it now has
            the right topic, and its `text`.

        Examples
        --------
        >>> change = project.preview(steer.CreateTopic(["gold", "silver"]))
        >>> list(change.documents()), len(change.documents()) == change.moved
        (['before', 'after', 'why', 'confidence', 'text'], True)
        """
        return moves(self.before, self.after)

    def without_restructuring(self) -> list[Edit]:
        """The edits, made so as to refuse their `takeovers`; none if only an undo can do that."""
        free = [getattr(edit, "restructure", False) for edit in self.edits]
        if not (self.takeovers and any(free)):
            return []
        return [
            replace(edit, restructure=False) if may else edit  # type: ignore[call-arg]
            for edit, may in zip(self.edits, free, strict=True)
        ]

    def __repr__(self) -> str:
        return f"<Change: {self.summary}>"

    def _repr_html_(self) -> str:
        def words(model: Model, topic: int) -> str:
            return escape(", ".join(model.top_words(topic, 8))) if topic in model.topic_ids else "—"

        cell = '<td style="text-align:left">{}</td>'.format
        rows = [
            f"<tr><th>{topic}</th>{cell(words(self.before, topic))}{cell(words(self.after, topic))}</tr>"
            for topic in self.touched
        ]
        head = "<tr><th>Topic</th><th>Before</th><th>After</th></tr>"
        return f"<p>{escape(self.summary)}</p><table>{head}{''.join(rows)}</table>"
