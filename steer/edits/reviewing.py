"""Sending back some of the documents that a change moved."""

from collections.abc import Collection

from .change import Change
from .labels import LabelDocuments


def sending_back(
    change: Change, wrong: Collection[str], right: Collection[str] = ()
) -> LabelDocuments:
    """The edit that returns the `wrong` documents of a `change` to the topics that they had.

    It confirms those that the person has judged `right`, and says nothing of any other.
    """
    moved = change.documents()
    labels = moved.loc[list(wrong), "before"].to_dict() | moved.loc[list(right), "after"].to_dict()
    return LabelDocuments(labels, restructure=not right)
