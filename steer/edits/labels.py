"""Giving many documents their topics at once."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import Any

import pandas as pd

from steer.constraints.draft import Draft
from steer.constraints.linking import pin_all, title
from steer.model.rules import Maker
from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import counted

from .base import Edit
from .documents import MoveDocument, about_documents


@dataclass(frozen=True)
class LabelDocuments(Edit):
    """Confirm or correct the main topics of several documents.

    They stay put as after `MoveDocument`, but each also teaches as widely as an answer does. So use
    it for documents that are fair examples of their topics, and move an odd one by itself.

    Parameters
    ----------
    labels : dict or Series
        Each document's id, and its topic's id.
    spread : bool, default True
        Whether the model learns from them.

    Examples
    --------
    >>> first, second = model.top_documents(0, 2)
    >>> change = project.preview(steer.LabelDocuments({first: 0, second: 1}))
    >>> change.after.labels().loc[[first, second], "topic"].tolist()
    [0, 1]
    """

    labels: Any  # kept as pairs of a document and a topic
    _: KW_ONLY
    spread: bool = True

    def check(self) -> None:
        given = self.labels.items() if isinstance(self.labels, Mapping | pd.Series) else self.labels
        try:
            moves = [MoveDocument(document, topic) for document, topic in given]
        except (TypeError, ValueError, SteerError):
            moves = []
        if not 0 < len(moves) <= limits.MOST_LABELS:
            raise SteerError(
                f"LabelDocuments needs from 1 to {limits.MOST_LABELS:,} documents' ids, each with a "
                'topic\'s id, such as {"a": 3, "b": 0}.'
            )
        object.__setattr__(self, "labels", tuple({m.document: m.topic for m in moves}.items()))

    def run(self, draft: Draft) -> str:
        labels: dict[str, int] = dict(self.labels)
        topics = list(dict.fromkeys(labels.values()))
        draft.about(*topics)
        earlier = about_documents(draft, *labels)
        for topic in topics:
            names = [name for name in labels if labels[name] == topic]
            pin_all(draft, names, topic, Maker.LABEL if self.spread else Maker.HAND_ALONE)
        changed = [name for name in labels if labels[name] != earlier[name]]
        if self.spread:
            draft.refit |= {side[name] for name in changed for side in (earlier, labels)}
        draft.leads = True
        if len(topics) > 1:
            return f"Checked {counted(len(labels), 'document')} and corrected {len(changed):,}"
        which = title(draft, names[0]) if len(names) == 1 else counted(len(names), "document")
        return f"{'Put' if changed else 'Confirmed'} {which} in {draft.called(topics[0])}"
