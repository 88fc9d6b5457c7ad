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
from steer.support.wording import counted, listed

from .base import Edit
from .documents import MoveDocument, about_documents


@dataclass(frozen=True)
class LabelDocuments(Edit):
    """Confirm or correct the main topics of several documents.

    They stay put as after `MoveDocument`. A batch that confirms some documents is taken for a fair
    sample, and teaches as widely as answers do. One that only corrects teaches as moves do.
    A document with no modelled word keeps its label, which takes effect once it has such a word.

    Parameters
    ----------
    labels : dict or Series
        Each document's id, and its topic's id.
    spread : bool, default True
        Whether the model learns from them.
    restructure : bool, default True
        Whether the topics themselves may shift to fit a fair sample, as in `Answer`.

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
    restructure: bool = True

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
        lengths, row = draft.corpus.lengths, draft.corpus.collection.row
        earlier = about_documents(draft, *(name for name in labels if lengths[row(name)]))
        changed = [name for name in earlier if labels[name] != earlier[name]]
        maker = Maker.LABEL if len(changed) < len(earlier) else Maker.CORRECTION
        for topic in topics:
            names = [name for name in labels if labels[name] == topic]
            pin_all(draft, names, topic, maker if self.spread else Maker.HAND_ALONE)
        if self.spread and self.restructure and maker == Maker.LABEL:
            draft.refit |= {side[name] for name in changed for side in (earlier, labels)}
        draft.towards.update(topics)
        if waiting := [title(draft, name) for name in labels if name not in earlier]:
            draft.notes.append(
                f"The model has no words from {listed(waiting, 3)}, so "
                f"{'that label is' if len(waiting) == 1 else 'those labels are'} kept for when it has."
            )
        if len(topics) > 1:
            return f"Checked {counted(len(labels), 'document')} and corrected {len(changed):,}"
        which = title(draft, names[0]) if len(names) == 1 else counted(len(names), "document")
        return (
            f"{'Put' if changed or waiting else 'Confirmed'} {which} in {draft.called(topics[0])}"
        )
