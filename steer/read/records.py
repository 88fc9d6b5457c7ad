"""JSON, JSON Lines and Parquet."""

import io
import json
import re
from collections.abc import Iterator
from typing import Any

import pandas as pd
import pyarrow as pa

from steer.support import limits
from steer.support.errors import SteerError
from steer.support.wording import quoted

from . import names
from .exports import chats, posts
from .source import STAGE, Source, check_expansion
from .table import Table, check_size, frame_of, unique_names
from .values import mended

_DECODER = json.JSONDecoder(strict=False)  # a raw tab or line break in a text is harmless
_STRING_OR_SLACK = re.compile(r'("(?:[^"\\]|\\.)*+"?)|//[^\n]*|,(?=\s*+[\]}])', re.DOTALL)
_SLACK_NOTE = "Ignored comments or spare commas, which JSON does not allow."
_SPACE = re.compile(r"\s*")
_MOST_SPREAD = 50  # keys of an object that becomes columns


def has_json_lines(head: list[str]) -> bool:
    lines = [line for line in head if line.strip()][:2]
    try:
        return len(lines) == 2 and isinstance(_DECODER.decode(lines[0]), dict | str | list)
    except (ValueError, RecursionError):
        return False


def read_json_lines(source: Source) -> Table:
    notes: list[str] = []

    def records() -> Iterator[dict[str, Any]]:
        for number, line in enumerate(source.lines(), 1):
            try:
                yield _record(_DECODER.decode(line))
            except json.JSONDecodeError as error:
                if line.strip():
                    notes[:] = [_SLACK_NOTE]
                    values = _without_slack(line.rstrip().removesuffix(","), source, number, error)
                    yield from map(_record, values)

    return Table(_spread(frame_of(records())), notes=notes)


def read_json(source: Source) -> Table:
    text, notes = source.text(), []
    if archive := posts.ASSIGNMENT.match(text):
        text = text[archive.end() :].rstrip().removesuffix(";")
    try:
        values = _values(text)
    except json.JSONDecodeError as error:
        values, notes = _without_slack(text, source, error.lineno, error), [_SLACK_NOTE]
    del text
    if archive and len((tweets := posts.archive_table(values)).frame):
        return tweets
    if values and chats.is_slack(values[0]):
        return chats.slack_table([(source.path.parent.name or "channel", values[0])])
    if values and (found := chats.telegram_chats(values[0])):
        return chats.telegram_table(found)
    records = _records(values[0], notes) if len(values) == 1 else values
    return Table(_spread(frame_of(map(_record, records))), notes=notes)


def read_parquet(source: Source) -> Table:
    from pyarrow import parquet

    with source.path.open("rb") as raw:
        file = parquet.ParquetFile(raw if raw.read(4) == b"PAR1" else io.BytesIO(source.data()))
        about = file.metadata
        check_size(about.num_rows, len(file.schema_arrow))
        declared = sum(
            about.row_group(group).total_byte_size for group in range(about.num_row_groups)
        )
        check_expansion(source.name, source.size, declared)
        batches, size, rows = [], 0, 0
        for batch in file.iter_batches(1000):
            batches.append(batch)
            size, rows = size + batch.nbytes, rows + len(batch)
            check_expansion(source.name, source.size, size)
            source.progress(STAGE, rows / max(about.num_rows, 1))
    return arrow_table(pa.Table.from_batches(batches, file.schema_arrow))


def arrow_table(table: pa.Table) -> Table:
    """Rows that were read from Parquet."""
    columns = {}
    for name, column in zip(unique_names(table.column_names), table.columns, strict=True):
        if pa.types.is_nested(column.type):
            columns[name] = pd.Series([mended(value) for value in column.to_pylist()], dtype=object)
        else:
            columns[name] = pd.Series(pd.array(_as_strings(column), dtype="str"))
    frame = _spread(pd.DataFrame(columns, copy=False))
    index = "__index_level_0__"  # where pandas puts an index that has no name
    return Table(frame.rename(columns={index: "index" if "id" in frame else "id"}))


def _as_strings(column: pa.ChunkedArray) -> pa.ChunkedArray:
    if pa.types.is_duration(column.type):
        return pa.chunked_array([pa.array(column.to_pandas().astype("str"), pa.large_string())])
    try:
        return column.cast(pa.large_string())
    except pa.ArrowException:  # bytes that are not text, such as images
        sizes = [
            None if value is None else f"({len(value):,} bytes)" for value in column.to_pylist()
        ]
        return pa.chunked_array([pa.array(sizes, pa.large_string())])


def _without_slack(text: str, source: Source, line: int, error: json.JSONDecodeError) -> list[Any]:
    """The values in text that is JSON but for comments and spare commas."""
    try:
        return _values(_STRING_OR_SLACK.sub(lambda match: match[1] or "", text))
    except json.JSONDecodeError:
        raise SteerError(
            f"Line {line:,} of {quoted(source.name)} is not valid JSON at character {error.colno:,} "
            f"({error.msg.removesuffix(' at').lower()}). Mend or remove it, and check that the "
            "file is whole."
        ) from None


def _values(text: str) -> list[Any]:
    """One JSON value, or several in a row."""
    values, place = [], 0
    while (place := _SPACE.match(text, place).end()) < len(text):  # type: ignore[union-attr]
        value, place = _DECODER.raw_decode(text, place)
        values.append(value)
    return values


def _record(value: Any) -> dict[str, Any]:
    return value if isinstance(value, dict) else {"text": value}


def _records(value: Any, notes: list[str], depth: int = 0) -> list[Any]:
    """The documents in a JSON value, in any of the shapes in which programs save a table."""
    if not isinstance(value, dict):
        return value if isinstance(value, list) else [value]
    items = list(value.values())
    if isinstance(header := value.get("columns"), list) and isinstance(value.get("data"), list):
        return [dict(zip(map(str, header), row, strict=True)) for row in value["data"]]
    if any(names.key(name) in names.TEXT and isinstance(item, str) for name, item in value.items()):
        return [value]
    if nested := {name: size for name, item in value.items() if (size := _holds(item, depth))}:
        name = max(nested, key=nested.__getitem__)
        by_id = len(nested) == len(value) > 1 and all(isinstance(item, dict) for item in items)
        if not by_id and not any(names.key(other) in names.TEXT for other in value):
            if others := [other for other in nested if other != name]:
                notes.append(
                    f"Read the list {quoted(name)}, and not {', '.join(map(quoted, others[:5]))}."
                )
            return _records(value[name], notes, depth + 1)
    if items and all(isinstance(item, list) and len(item) == len(items[0]) for item in items):
        return [dict(zip(value, row, strict=True)) for row in zip(*items, strict=True)]
    if items and all(isinstance(item, dict) for item in items):
        if any(names.key(name) in names.KNOWN for name in value) or all(map(str.isdigit, items[0])):
            rows = dict.fromkeys(row for item in items for row in item)
            check_size(len(rows), len(items))
            value = {row: {name: item.get(row) for name, item in value.items()} for row in rows}
        return [{"id": name, **item} for name, item in value.items()]
    return [{"id": name, "text": item} for name, item in value.items()]


def _holds(value: Any, depth: int) -> int:
    """The length of the longest list of objects in a value."""
    if isinstance(value, list):
        return len(value) if value and isinstance(value[0], dict) else 0
    if isinstance(value, dict) and depth < limits.MOST_NESTING:
        return max((_holds(item, depth + 1) for item in value.values()), default=0)
    return 0


def _spread(frame: pd.DataFrame) -> pd.DataFrame:
    """With a column of objects as a column for each key: "user.name", or just "name" for metadata."""
    parts = []
    for name, column in frame.items():
        if column.dtype == object and all(isinstance(value, dict) for value in column.dropna()):
            records = [value or {} for value in column]
            if 0 < len({key for record in records for key in record}) <= _MOST_SPREAD:
                inner = _spread(frame_of(records))
                plain = name in ("metadata", "meta") and not inner.columns.isin(frame.columns).any()
                parts.append(inner if plain else inner.add_prefix(f"{name}."))
                continue
        parts.append(column.to_frame())
    if not parts:
        return frame
    spread = pd.concat(parts, axis=1)
    check_size(*spread.shape)
    return spread.set_axis(unique_names(spread.columns), axis=1)
