"""A large collection as batches of texts to label, from any row on.

A batch is a DataFrame by id, with the `text` and, if counts by a column are wanted, its `group`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from steer.read.parts import find_column
from steer.read.reading import documents_in
from steer.read.streaming import parquet_batches, parquet_files, tables_in
from steer.read.table import Layout
from steer.read.values import as_texts
from steer.support.errors import SteerError
from steer.support.progress import Progress
from steer.support.wording import quoted, quoted_list


@dataclass(frozen=True)
class RowGroup:
    """One row group of a Parquet file, which any worker can read for itself."""

    path: Path
    number: int
    first: int  # how many rows of the collection come before it
    size: int
    text: tuple[str, ...]
    id: str | None
    by: str | None

    def batches(self, done: int) -> Iterator[pd.DataFrame]:
        """Its rows, but for those among the first `done` of the collection."""
        columns, first = (
            list(dict.fromkeys(filter(None, [*self.text, self.id, self.by]))),
            self.first,
        )
        try:
            for whole in parquet_batches(self.path, [self.number], columns):
                batch, first = (
                    whole.slice(min(max(done - first, 0), len(whole))),
                    first + len(whole),
                )
                if len(batch):
                    yield self._frame(batch, range(first - len(batch) + 1, first + 1))
        except (pa.ArrowException, OSError) as error:
            raise SteerError(
                f"Cannot read {quoted(self.path)}: {error}. Every worker must see it at that path."
            ) from None

    def _frame(self, batch: pa.RecordBatch, numbers: range) -> pd.DataFrame:
        def strings(column: pa.Array) -> pd.api.extensions.ExtensionArray:
            return pd.array(column.cast(pa.large_string()), "str")

        cells = [batch[name].cast(pa.large_string()).to_pylist() for name in self.text]
        texts = ["\n\n".join(filter(None, parts)) for parts in zip(*cells, strict=True)]
        index = pd.Index(strings(batch[self.id] if self.id else pa.array(numbers)), name="id")
        frame = pd.DataFrame({"text": pd.Series(texts, index, object)})
        return frame.assign(group=strings(batch[self.by])) if self.by else frame


class ParquetCollection:
    """The Parquet file or folder at `source`. `text` and `id` are detected if None; an `id` of "" numbers the rows."""

    def __init__(
        self, source: Path, text: Sequence[str] = (), id: str | None = None, by: str | None = None
    ) -> None:
        self.files, self.groups, self.notes, self.size = (
            parquet_files(source),
            list[RowGroup](),
            list[str](),
            0,
        )
        for path in self.files:
            try:
                file = pq.ParquetFile(path)
                names = file.schema_arrow.names
                text = text or [_text_column(file)]
            except (pa.ArrowException, OSError) as error:
                raise SteerError(
                    f"{quoted(path.name)} cannot be read as Parquet: {error}"
                ) from None
            id = next((name for name in names if name.lower() == "id"), None) if id is None else id
            if missing := [name for name in [*text, id, by] if name and name not in names]:
                raise SteerError(
                    f"{quoted(path.name)} has no column {quoted_list(missing)}. It has {quoted_list(names, 12)}."
                )
            for number in range(file.num_row_groups):
                size = file.metadata.row_group(number).num_rows
                self.groups.append(RowGroup(path, number, self.size, size, tuple(text), id, by))
                self.size += size
        if not self.size:
            raise SteerError(
                f"{quoted(source)} has no Parquet rows. Give a .parquet file, or a folder of them."
            )
        self.options = [list(text), id, by]

    def remaining(self, done: int, progress: Progress) -> Iterator[RowGroup]:
        for group in self.groups:
            if group.size and group.first + group.size > done:
                progress("Labelling", group.first / self.size)
                yield group

    def batches(self, done: int, progress: Progress) -> Iterator[pd.DataFrame]:
        for group in self.remaining(done, progress):
            yield from group.batches(done)


def _text_column(file: pq.ParquetFile) -> str:
    """The column called "text", or else the one with the longest strings."""
    sample = next(file.iter_batches(200), file.schema_arrow.empty_table()).to_pydict()
    sizes = {
        name: sum(len(value) for value in values if isinstance(value, str))
        for name, values in sample.items()
    }
    return str(max(sizes, key=lambda name: (name.lower() == "text", sizes[name])))


class TextCollection:
    """A large CSV, JSON Lines or text file with this `layout`. Its first part decides which column is which."""

    def __init__(
        self, source: Path, layout: Layout, text: Sequence[str], id: str | None, by: str | None
    ) -> None:
        self.files, self.notes, self._layout = [source], list[str](), layout
        self._text, self._id, self._by = text, id, by
        self.options = [list(text), id, by, repr(layout)]

    def batches(self, done: int, progress: Progress) -> Iterator[pd.DataFrame]:
        text, id, first = self._text, self._id, 0
        for table in tables_in(
            self.files[0], self._layout, lambda _, share: progress("Labelling", share)
        ):
            frame, start, first = table.frame, first, first + len(table.frame)
            if start == 0:
                found = documents_in(table, text=text or None, id=id, title="", date="")
                text, id = found.text_columns, found.id_column or ""
                by = self._by and find_column(frame, self._by)
            notes = found.notes if start == 0 else table.notes
            self.notes += [note for note in notes if note not in self.notes][: 50 - len(self.notes)]
            if first <= done:
                continue
            # In JSON Lines, a whole part may lack a column.
            frame = frame.reindex(columns=list(dict.fromkeys(filter(None, [*text, id, by]))))
            own = replace(table, frame=frame[[*text, *filter(None, [id])]], parts={})
            batch = documents_in(own, text=text, id=id, title="", date="").documents[["text"]]
            if not id:
                batch.index = pd.RangeIndex(start + 1, first + 1, name="id").astype("str")
            if by:
                batch["group"] = as_texts(frame[by]).array
            yield batch.iloc[max(done - start, 0) :]
