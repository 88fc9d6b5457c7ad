"""Change: what some edits did."""

from dataclasses import dataclass, field
from html import escape

import numpy as np
import pandas as pd

from steer.analysis.compare.movers import moved_rows, moves
from steer.model import Model
from steer.support.wording import counted

from .base import Edit

_TOUCHED_WORDS = 20
_NOTICEABLE = 0.05  # a change in clarity
_TOUCHED_SHARE = 0.02  # of a topic's tokens, gained or lost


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
        How many of those moved because they resemble a document, or have a word, that was named.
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
    followers: int  # documents that moved because they resemble one that the edits named
    notes: list[str] = field(default_factory=list)
    twins: list[list[int]] = field(default_factory=list)  # see Draft
    strays: list[str] = field(default_factory=list)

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


def touched_topics(before: Model, after: Model, named: set[int]) -> list[int]:
    common = set(before.topic_ids) & set(after.topic_ids)
    sizes = [model.shares * len(model.corpus.words) for model in (before, after)]

    def differs(topic: int) -> bool:
        old, new = sizes[0][before.column(topic)], sizes[1][after.column(topic)]
        words = [set(model.top_words(topic, _TOUCHED_WORDS)) for model in (before, after)]
        return words[0] != words[1] or bool(abs(new - old) > _TOUCHED_SHARE * old)

    either = {*before.topic_ids, *after.topic_ids}
    return sorted(
        topic for topic in either if topic in named or topic not in common or differs(topic)
    )


def _clarity(model: Model, topics: list[int]) -> float:
    """The mean over the documents of some topics; NaN if they have none."""
    sizes = model.sizes * np.isin(model.topic_ids, topics) * np.isfinite(model.clarities)
    return float(np.nan_to_num(model.clarities) @ sizes / sizes.sum()) if sizes.any() else np.nan


def outcome(before: Model, after: Model, touched: list[int], moved: int, followers: int) -> str:
    rows = moved_rows(before, after)
    stirred = np.union1d(before.main_topics[rows], after.main_topics[rows]).tolist()
    if before.corpus is not after.corpus:  # documents may have come or gone as well
        sizes = dict(zip(before.topic_ids, before.sizes, strict=True))
        stirred += [
            t for t, n in zip(after.topic_ids, after.sizes, strict=True) if sizes.get(t) != n
        ]
    still = len(set(after.topic_ids).difference(touched, stirred))
    rest = f", {counted(still, 'topic')} unchanged" if still else ""
    parts = [f"{counted(moved, 'document')} moved{rest}."]
    if not set(before.topic_ids) & set(after.topic_ids):
        parts = []  # a fresh fit: every id is new, which says nothing of how much has changed
    if followers:
        parts.insert(0, f"{counted(followers, 'similar document')} followed.")
    # Any new boundary lowers clarity and any merge raises it, so it compares only the same topics.
    if moved and before.topic_ids == after.topic_ids:
        old, new = (_clarity(model, touched) for model in (before, after))
        if abs(new - old) >= _NOTICEABLE:
            how = "easier" if new > old else "harder"
            parts.append(
                f"These topics are now {how} to tell apart (clarity {old:.0%} → {new:.0%})."
            )
    return " ".join(parts)
