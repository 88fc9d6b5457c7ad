"""A project's names and tone: found on request, kept in its file, and shown as columns."""

import warnings

import pandas as pd

from .analysis.english.annotating import Annotations, annotate
from .corpus.collection import Collection
from .exchange.tables import distinct_names
from .store.database import Damaged
from .store.saved import SavedItems
from .support.progress import Progress

KIND, NAME = "annotations", "names and tone"


class Annotated:
    """What is among a project's `saved` items, read once."""

    def __init__(self, saved: SavedItems) -> None:
        self._saved = saved
        try:
            kept = saved.get(KIND, NAME)
            self._annotations = kept and Annotations.from_json(kept)
        except (Damaged, ValueError, TypeError, LookupError):
            self._annotations = None
            warnings.warn(
                "The names and tone in this project's file are damaged, and were left out. "
                "Find them again to mend that.",
                stacklevel=2,
            )
        self._last: tuple[Collection, Annotations | None, pd.DataFrame] | None = None

    def find(self, collection: Collection, progress: Progress) -> None:
        found = annotate(collection, progress)
        self._saved.put(KIND, NAME, found.to_json())
        self._annotations, self._last = found, None
        self.prepare(collection)

    def prepare(self, collection: Collection) -> None:
        """Work out the tables that the pages will want, while nobody waits for them."""
        if found := self.of(collection)[0]:
            found.table  # noqa: B018

    def of(self, collection: Collection) -> tuple[Annotations | None, pd.DataFrame]:
        """The annotations, if there are any for this `collection`, and their columns under free names."""
        if not (last := self._last) or last[0] is not collection:
            own = (
                self._annotations
                if self._annotations and self._annotations.fits(collection)
                else None
            )
            columns = own.columns(collection.ids) if own else pd.DataFrame(index=collection.ids)
            columns.columns = distinct_names(list(columns), list(collection.documents))
            last = self._last = collection, own, columns
        return last[1:]
