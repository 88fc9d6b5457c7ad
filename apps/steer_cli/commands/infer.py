from pathlib import Path
from typing import Any

import click

from steer import SteerError
from steer.support import counted
from steer_cli.reading import embeddings_option, read, reading_options
from steer_cli.terminal import PATH, note, overwrite_option, progress_line, say, scheduler_option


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
@click.option(
    "--labels",
    is_flag=True,
    help="Write each document's topic, name, confidence and whether it fits any topic, in place "
    "of its shares.",
)
@embeddings_option
@reading_options
@scheduler_option
@overwrite_option
def command(
    project: Path,
    file: Path,
    output: Path,
    scheduler: str | None,
    overwrite: bool,
    labels: bool,
    embeddings: str | None,
    **given: Any,
) -> None:
    """Give new documents their topics, without changing the project.

    From Parquet (a file or a folder) to Parquet it streams, so the collection can be of any size.
    """
    from steer.cluster import label_parquet, parquet_files
    from steer.corpus import embedder_of
    from steer.exchange import check_target, write_table
    from steer.model import flat
    from steer.project import Project

    check_target(output, overwrite)
    embedder = embedder_of(embeddings)
    with Project.open(project, read_only=True, embeddings=embedder) as opened:
        labeller = opened.model.labeller()
    vectors = None if embedder else embeddings
    if output.suffix.lower() == ".parquet" and parquet_files(file) and vectors is None:
        if embedder and labeller.projection:
            labeller.projection.own_vectors([], None, embedder)  # refused if the project takes none
        with progress_line() as progress:
            chosen = {"text": given["text"], "id": given["id"], "scheduler": scheduler}
            chosen["labels"] = labels
            rows = label_parquet(
                labeller, file, output, overwrite=overwrite, progress=progress, **chosen
            )
    elif scheduler:
        raise SteerError(
            "On a cluster, the documents must be Parquet and the output a .parquet file, "
            "and any embeddings must come from a model."
        )
    else:
        shares, judged = labeller.results(read(file, given).documents["text"], embeddings)
        note(write_table(judged if labels else flat(shares), output, overwrite=overwrite))
        rows, unplaced = len(judged), int(judged["topic"].isna().sum())
        if misfits := int((~judged["fits"]).sum()) - unplaced:
            where = "They have fits set to false." if labels else "--labels marks them."
            note([f"No topic fits {counted(misfits, 'document')} well. {where}"])
        if unplaced:
            note(
                [
                    f"The model knows no word of {counted(unplaced, 'document')}, whose topics are left blank."
                ]
            )
    say(f"Wrote the topics of {counted(rows, 'document')} to {output}.")
