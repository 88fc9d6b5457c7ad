"""Sending back some of the documents that a change moved."""

from collections.abc import Collection

from .change import Change
from .labels import LabelDocuments
from .update import update
from .words import EMPTIED


def sending_back(
    change: Change, wrong: Collection[str], right: Collection[str] = ()
) -> LabelDocuments:
    """The edit that returns the `wrong` documents of a `change` to the topics that they had.

    It confirms those that the person has judged `right`, and says nothing of any other. To send
    back a few is not to undo the change, so if nearly all the rest would follow, only those few go.
    """
    moved = change.documents()
    labels = moved.loc[list(wrong), "before"].to_dict() | moved.loc[list(right), "after"].to_dict()
    edit, rest = LabelDocuments(labels, restructure=not right), moved["after"].drop(list(labels))
    rows = change.after.corpus.ids.get_indexer(rest.index)
    if (
        len(rest) > len(wrong)
        and (update(change.after, [edit]).after.main_topics[rows] == rest).mean() < EMPTIED
    ):
        return LabelDocuments(labels, spread=False)
    return edit
