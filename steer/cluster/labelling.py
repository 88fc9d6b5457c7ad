"""Labelling a Parquet collection of any size, a row group at a time, here or on a cluster."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from steer.model.labeller import Labeller, flat
from steer.support.errors import SteerError
from steer.support.files import check_free, new_file
from steer.support.progress import Progress, silent
from steer.support.wording import quoted, quoted_list

from .connection import connected, held

_ROWS = 20_000
_AHEAD = 4  # row groups in flight for each worker thread


@dataclass(frozen=True)
class _Piece:
    path: Path
    group: int
    first: int  # the number of its first row in the whole collection, from 1
    text: tuple[str, ...]
    id: str | None
    labels: bool  # whether to give labels in place of shares


def parquet_files(source: Path) -> list[Path]:
    """The files of a Parquet collection; none if the source is something else."""
    found = sorted(source.rglob("*")) if source.is_dir() else [source]
    return [
        p.resolve()
        for p in found
        if p.suffix.lower() in (".parquet", ".pq") and p.name[0] not in "._" and p.is_file()
    ]


def label_parquet(
    labeller: Labeller,
    source: Path,
    output: Path,
    *,
    text: Sequence[str] = (),
    id: str | None = None,
    labels: bool = False,
    scheduler: str | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> int:
    """Write each row's id and topic shares, or its `labels`, to one Parquet file, in order. Returns the number of rows."""
    check_free(output, overwrite)
    pieces, rows = _pieces(source, text, id, labels), 0
    empty = _table(labeller, pd.Series([], dtype="str", index=pd.Index([], dtype="str")), labels)
    with (
        new_file(output, overwrite=overwrite) as scratch,
        pq.ParquetWriter(scratch, empty.schema) as writer,
    ):
        tables = (
            _on_cluster(scheduler, labeller, pieces)
            if scheduler
            else (_label(labeller, piece) for piece in pieces)
        )
        for done, table in enumerate(tables, 1):
            writer.write_table(table.cast(empty.schema))
            rows += len(table)
            progress(f"Labelled {rows:,} documents", done / len(pieces))
    return rows


def _pieces(source: Path, text: Sequence[str], id: str | None, labels: bool) -> list[_Piece]:
    pieces, first = [], 1
    for path in parquet_files(source):
        try:
            file = pq.ParquetFile(path)
            names = file.schema_arrow.names
            text = text or [_text_column(file)]
        except (pa.ArrowException, OSError) as error:
            raise SteerError(f"{quoted(path.name)} cannot be read as Parquet: {error}") from None
        id = id or next((name for name in names if name.lower() == "id"), None)
        if missing := [name for name in [*text, id] if name and name not in names]:
            raise SteerError(
                f"{quoted(path.name)} has no column {quoted_list(missing)}. It has {quoted_list(names, 12)}."
            )
        for group in range(file.num_row_groups):
            pieces.append(_Piece(path, group, first, tuple(text), id, labels))
            first += file.metadata.row_group(group).num_rows
    if not pieces:
        raise SteerError(
            f"{quoted(source)} has no Parquet rows. Give a .parquet file, or a folder of them."
        )
    return pieces


def _text_column(file: pq.ParquetFile) -> str:
    """The column called "text", or else the one with the longest strings."""
    sample = next(file.iter_batches(200), file.schema_arrow.empty_table()).to_pydict()
    sizes = {
        name: sum(len(value) for value in values if isinstance(value, str))
        for name, values in sample.items()
    }
    return str(max(sizes, key=lambda name: (name.lower() == "text", sizes[name])))


def _label(labeller: Labeller, piece: _Piece) -> pa.Table:
    columns, tables, first = (
        list(dict.fromkeys([*piece.text, *filter(None, [piece.id])])),
        [],
        piece.first,
    )
    try:
        for batch in pq.ParquetFile(piece.path).iter_batches(_ROWS, [piece.group], columns):
            cells = [batch[name].cast(pa.large_string()).to_pylist() for name in piece.text]
            ids = batch[piece.id] if piece.id else pa.array(range(first, first + len(batch)))
            texts = ["\n\n".join(filter(None, parts)) for parts in zip(*cells, strict=True)]
            index = pd.Index(ids.cast(pa.large_string()).to_pylist(), dtype="str")
            tables.append(_table(labeller, pd.Series(texts, index, dtype=object), piece.labels))
            first += len(batch)
    except (pa.ArrowException, OSError) as error:
        raise SteerError(
            f"Cannot read {quoted(piece.path)}: {error}. Every worker must see it at that path."
        ) from None
    return (
        pa.concat_tables(tables)
        if tables
        else _table(
            labeller, pd.Series([], index=pd.Index([], dtype="str"), dtype="str"), piece.labels
        )
    )


def _table(labeller: Labeller, texts: pd.Series, labels: bool) -> pa.Table:
    table = labeller.results(texts)[1] if labels else flat(labeller(texts))
    return pa.Table.from_pandas(table.rename_axis("id").reset_index(), preserve_index=False)


def _on_cluster(address: str, labeller: Labeller, pieces: list[_Piece]) -> Iterator[pa.Table]:
    with connected(address) as client:
        model, window = held(client, labeller), _AHEAD * sum(client.nthreads().values())
        running: deque = deque()
        for piece in pieces:
            running.append(client.submit(_label, model, piece, pure=False))
            if len(running) > window:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
