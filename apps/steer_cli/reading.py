"""The options of every command that reads documents."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .terminal import note, options

if TYPE_CHECKING:
    from steer.read import Reading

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
_PASSED_ON = (
    "id",
    "answers",
    "title",
    "date",
    "day_first",
    "format",
    "encoding",
    "separator",
    "header_row",
    "sheet",
)


def read(path: Path, given: dict[str, Any]) -> "Reading":
    """Read a file by the reading options, which are taken out of `given`, and print the notes."""
    from steer.read import read_documents

    chosen = {name: given.pop(name) for name in _PASSED_ON}
    if given.pop("number_rows"):
        if chosen["id"]:
            raise click.UsageError("Give --id or --number-rows, not both.")
        chosen["id"] = ""
    reading = read_documents(path, text=given.pop("text") or None, **chosen)
    note(reading.notes)
    return reading
