import json
from pathlib import Path
from typing import Any

import click

from steer_cli.reading import read, reading_options
from steer_cli.terminal import PATH


@click.command("inspect")
@click.argument("file", type=PATH)
@reading_options
def command(file: Path, **given: Any) -> None:
    """Print the documents as read, as JSON Lines: id, text, metadata."""
    from steer.store import encode

    documents = read(file, given).documents
    metadata = {name: encode(documents[name])[1] for name in sorted(documents.columns.drop("text"))}
    for row, (name, text) in enumerate(documents["text"].items()):
        record = {
            "id": name,
            "text": text,
            "metadata": {key: values[row] for key, values in metadata.items()},
        }
        click.echo(json.dumps(record, ensure_ascii=False))
