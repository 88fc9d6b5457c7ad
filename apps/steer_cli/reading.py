"""The options of every command that reads documents."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .terminal import note, options, progress_line

if TYPE_CHECKING:
    from steer.read import Layout, Reading

reading_options = options(
    click.option(
        "--text",
        multiple=True,
        metavar="COL",
        help="The text column; repeat to join several. Default: detect.",
    ),
    click.option(
        "--answers",
        type=click.Choice(["one", "joined", "each"]),
        help="With several open questions: take one, join them, or make a document of each answer.",
    ),
    click.option("--id", metavar="COL", help="The id column. Default: detect."),
    click.option("--number-rows", is_flag=True, help="Use row numbers as ids."),
    click.option("--title", metavar="COL", help="The title column. Default: detect."),
    click.option("--date", metavar="COL", help="The date or year column. Default: detect."),
    click.option(
        "--day-first/--month-first", default=None, help="How to read a date like 01/02/2024."
    ),
    click.option(
        "--format",
        metavar="NAME",
        help="Such as csv, jsonl, mail, nexis or lines. Default: detect.",
    ),
    click.option("--encoding", metavar="NAME", help="Such as utf-8 or cp1252. Default: detect."),
    click.option("--separator", metavar="CHAR", help="One character, or tab. Default: detect."),
    click.option(
        "--header-row",
        metavar="N",
        type=int,
        help="The row of column names, from 1; 0 for none. Default: detect.",
    ),
    click.option(
        "--sheet", metavar="NAME", help="A workbook's sheet. Default: the one with most text."
    ),
)
embeddings_option = click.option(
    "--embeddings",
    metavar="SOURCE",
    help="For a project made with your own embeddings, those of the new texts: the model's name or "
    "folder. `steer infer` also takes a .npy or Parquet file.",
)
_PARTS = ("id", "answers", "title", "date", "day_first")
_LAYOUT = ("format", "encoding", "separator", "header_row", "sheet")


def taken(given: dict[str, Any]) -> tuple["Layout", dict[str, Any]]:
    """The reading options, taken out of `given`: the file's layout, and the parts that columns play."""
    from steer.read import Layout

    layout = Layout(**{name: given.pop(name) for name in _LAYOUT})
    parts = {name: given.pop(name) for name in _PARTS} | {"text": given.pop("text") or None}
    if given.pop("number_rows"):
        if parts["id"]:
            raise click.UsageError("Give --id or --number-rows, not both.")
        parts["id"] = ""
    return layout, parts


def read(path: Path, given: dict[str, Any], sample: int | None = None) -> "Reading":
    """Read a file, or a `sample` of it, by the reading options in `given`, and print the notes."""
    from steer.read import read_documents, read_sample

    layout, parts = taken(given)
    if sample is None:
        reading = read_documents(path, **vars(layout), **parts)
    else:
        with progress_line() as progress:
            reading = read_sample(path, sample, given["seed"], layout, progress, **parts)
    note(reading.notes)
    return reading
