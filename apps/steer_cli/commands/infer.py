from pathlib import Path
from typing import Any

import click

from steer import SteerError
from steer.wording import counted

from ..reading import read, reading_options
from ..terminal import PATH, note, overwrite_option, progress_line, say, scheduler_option


@click.command("infer")
@click.argument("project", type=PATH)
@click.argument("file", type=PATH)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    type=PATH,
    required=True,
    help="A .csv, .tsv, .xlsx, .parquet or .jsonl file.",
)
@reading_options
@scheduler_option
@overwrite_option
def command(
    project: Path, file: Path, output: Path, scheduler: str | None, overwrite: bool, **given: Any
) -> None:
    """Give new documents their topics, without changing the project.

    From Parquet (a file or a folder) to Parquet it streams, so the collection can be of any size.
    """
    from steer.cluster.labelling import label_parquet, parquet_files
    from steer.exchange.tables import check_target, write_table
    from steer.labeller import flat
    from steer.project import Project

    check_target(output, overwrite)
    with Project.open(project, read_only=True) as opened:
        labeller = opened.model.labeller()
    if output.suffix.lower() == ".parquet" and parquet_files(file):
        with progress_line() as progress:
            chosen = {"text": given["text"], "id": given["id"], "scheduler": scheduler}
            rows = label_parquet(
                labeller, file, output, overwrite=overwrite, progress=progress, **chosen
            )
    elif scheduler:
        raise SteerError(
            "On a cluster, the documents must be Parquet and the output a .parquet file."
        )
    else:
        table = flat(labeller(read(file, given).documents["text"]))
        note(write_table(table, output, overwrite=overwrite))
        rows = len(table)
        if unplaced := int(table["main_topic"].isna().sum()):
            note(
                [
                    f"The model knows no word of {counted(unplaced, 'document')}, whose topics are left blank."
                ]
            )
    say(f"Wrote the topics of {counted(rows, 'document')} to {output}.")
