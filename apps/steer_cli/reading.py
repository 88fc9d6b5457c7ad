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
    click.option("--id", metavar="COL", help="The id column. Default: detect."),
)


def read(path: Path, given: dict[str, Any]) -> "Reading":
    """Read a file by the reading options, which are taken out of `given`, and print the notes."""
    from steer.read import read_documents

    reading = read_documents(path, text=given.pop("text") or None, id=given.pop("id"))
    note(reading.notes)
    return reading
