"""Labelling a collection of any size, here or on a cluster, in a way that survives an interruption.

Each batch's labels are kept in a folder beside the output. The same job, started again, goes on from them.
"""

import hashlib
import json
import shutil
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from filelock import FileLock, Timeout

from steer.model.labeller import Labeller, flat
from steer.support.errors import SteerError
from steer.support.files import new_file
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted

from .batches import ParquetCollection, RowGroup, TextCollection
from .connection import connected, held

_AHEAD = 4  # row groups in flight for each worker thread


class Labelled:
    """The labels of a whole collection, in the `folder` of a job."""

    def __init__(self, folder: Path) -> None:
        self._folder, self.notes = folder, list[str]()
        self.rows = sum(pq.read_metadata(part).num_rows for part in self._parts())

    def _parts(self) -> list[Path]:
        return sorted(self._folder.glob("[0-9]*.parquet"))

    def add(self, table: pa.Table) -> None:
        with new_file(self._folder / f"{self.rows:015}.parquet") as scratch:
            pq.write_table(table, scratch)
        self.rows += len(table)

    def tables(self) -> Iterator[pa.Table]:
        """The rows to write out, in order."""
        for part in self._parts():
            table = pq.read_table(part)
            yield table.drop_columns(["group"]) if "group" in table.column_names else table

    def tally(self) -> pd.Series:
        """Documents by group and topic, as `tallied` counts them."""
        total = None
        for part in self._parts():
            wanted = [
                n for n in pq.read_schema(part).names if n in ("topic", "main_topic", "group")
            ]
            frame = pq.read_table(part, columns=wanted).to_pandas()
            counts = tallied(frame[wanted[0]], frame.get("group"))
            total = counts if total is None else total.add(counts, fill_value=0)
        assert total is not None
        return total


@contextmanager
def labelled(
    labeller: Labeller,
    collection: ParquetCollection | TextCollection,
    output: Path,
    *,
    version: object,
    labels: bool = False,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Iterator[Labelled]:
    """Give each row of a `collection` its topic shares, or its `labels`, to be written to `output`.

    `version` tells this model from any other. The kept batches are deleted when the block ends well.
    """
    folder = output.with_name(f"{output.name}.unfinished")
    files = [
        (str(path.resolve()), path.stat().st_size, path.stat().st_mtime_ns)
        for path in collection.files
    ]
    job = json.dumps([version, labels, collection.options, files])
    with _claimed(folder, hashlib.sha256(job.encode()).hexdigest()) as notes:
        results = Labelled(folder)
        results.notes, done = notes, results.rows
        if done:
            notes.append(f"Carried on after the {counted(done, 'document')} of an earlier run.")
        if scheduler and isinstance(collection, ParquetCollection):
            tables = _on_cluster(
                scheduler, labeller, collection.remaining(done, progress), done, labels
            )
        else:
            tables = (
                _table(labeller, batch, labels) for batch in collection.batches(done, progress)
            )
        for table in tables:
            results.add(table)
        notes += collection.notes
        yield results
    shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _claimed(folder: Path, job: str) -> Iterator[list[str]]:
    """Hold the `folder` for a `job`, emptied of any other job's batches. Yields notes."""
    mark, notes, ours = folder / "job", list[str](), False
    try:
        folder.mkdir(exist_ok=True)
        if not mark.exists() and any(path.name != "lock" for path in folder.iterdir()):
            raise SteerError(f"{quoted(folder)} is in the way. Move it, or choose another output.")
        with FileLock(folder / "lock", timeout=0):
            if mark.exists() and mark.read_text() != job:
                for part in folder.glob("[0-9]*.parquet"):
                    part.unlink()
                    notes[:] = [
                        "An unfinished run had another model, input or options, so this one began afresh."
                    ]
            mark.write_text(job)
            ours = True
            yield notes
    except Timeout:
        raise SteerError(f"Another run is writing {quoted(folder.stem)}. Wait for it.") from None
    except OSError as error:
        raise SteerError(
            f"Could not write in {quoted(folder)}: {error.strerror or error}."
        ) from error
    finally:
        if ours and not any(folder.glob("[0-9]*.parquet")):
            shutil.rmtree(folder, ignore_errors=True)


def _table(labeller: Labeller, batch: pd.DataFrame, labels: bool) -> pa.Table:
    table = labeller.results(batch["text"])[1] if labels else flat(labeller(batch["text"]))
    if "group" in batch:
        table["group"] = batch["group"].array
    return pa.Table.from_pandas(table.rename_axis("id").reset_index(), preserve_index=False)


def _label_group(labeller: Labeller, group: RowGroup, done: int, labels: bool) -> pa.Table:
    return pa.concat_tables(_table(labeller, batch, labels) for batch in group.batches(done))


def _on_cluster(
    address: str, labeller: Labeller, groups: Iterable[RowGroup], done: int, labels: bool
) -> Iterator[pa.Table]:
    with connected(address) as client:
        model, window = held(client, labeller), _AHEAD * sum(client.nthreads().values())
        running: deque = deque()
        for group in groups:
            running.append(client.submit(_label_group, model, group, done, labels, pure=False))
            if len(running) > window:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


def tallied(topics: pd.Series, groups: pd.Series | None) -> pd.Series:
    """How many documents have each of the `topics` in each of the `groups`. No topic is -1; no group, ""."""
    group = "" if groups is None else groups.astype("str").fillna("").array
    return pd.DataFrame(
        {"topic": topics.fillna(-1).astype(int).array, "group": group}
    ).value_counts(["group", "topic"])


def counts_of(tally: pd.Series, names: dict[int, str], by: str | None) -> pd.DataFrame:
    """A `tally` as a table: the whole collection's rows, then those of each value of the column `by`."""
    wide = tally.unstack(fill_value=0).astype(int)
    wide = wide.reindex(columns=[*names, *([-1] if -1 in wide else [])], fill_value=0)
    scopes = [("all", wide.sum().to_frame("").T), *([(by, wide)] if by else [])]
    tables = []
    for scope, counts in scopes:
        long = (
            counts.rename_axis(index="value", columns="topic")
            .stack()
            .rename("documents")
            .reset_index()
        )
        long.insert(2, "name", long["topic"].map({**names, -1: "(no known word)"}))
        long["share"] = long["documents"] / long.groupby("value")["documents"].transform("sum")
        long["topic"] = long["topic"].astype("Int64").where(long["topic"] >= 0)
        tables.append(long.set_axis(pd.Index([scope] * len(long), name="by")))
    table = pd.concat(tables)
    return table if by else table.drop(columns="value").set_index("topic")
