"""Sending back some of the documents that a change moved."""

from collections.abc import Collection

from .change import Change
from .labels import LabelDocuments
from .update import update

_ROUNDS = 3


def sending_back(change: Change, wrong: Collection[str], right: Collection[str]) -> LabelDocuments:
    """The edit that returns the `wrong` documents of a `change` to the topics that they had.

    What the model learns from them could take some of the `right` ones back as well, so it confirms those.
    """
    moved = change.documents()
    labels, kept = moved.loc[list(wrong), "before"].to_dict(), moved.loc[list(right), "after"]
    rows = change.after.corpus.ids.get_indexer(kept.index)
    for _ in range(_ROUNDS * bool(len(rows))):
        lost = update(change.after, [LabelDocuments(labels)]).after.main_topics[rows] != kept
        if not lost.any():
            break
        labels |= kept[lost].to_dict()
    return LabelDocuments(labels)
