from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from steer import SteerError
from steer.support import counted
from steer_cli.reading import embeddings_option, read, reading_options, taken
from steer_cli.terminal import PATH, note, overwrite_option, progress_line, say, scheduler_option

if TYPE_CHECKING:
    import pandas as pd

    from steer.cluster import ParquetCollection, TextCollection
    from steer.model import Labeller
    from steer.read import Reading

_LARGE_PARQUET = 16_000_000  # bytes; less is read whole, with all that the reader can detect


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
@click.option(
    "--counts",
    metavar="OUT",
    type=PATH,
    help="Also write how many documents each topic has. With --by, the default is the output's name with -counts.csv.",
)
@click.option("--by", metavar="COL", help="Count each topic for each value of this column too.")
@embeddings_option
@reading_options
@scheduler_option
@overwrite_option
def command(
    project: Path,
    file: Path,
    output: Path,
    counts: Path | None,
    by: str | None,
    scheduler: str | None,
    overwrite: bool,
    labels: bool,
    embeddings: str | None,
    **given: Any,
) -> None:
    """Give new documents their topics, without changing the project.

    Parquet (a file or a folder), CSV and JSON Lines can be of any size. If a run on a large
    collection is interrupted, the same command carries on where it stopped.
    """
    from steer.cluster import counts_of, labelled
    from steer.corpus import embedder_of
    from steer.exchange import check_target, write_parts, write_table
    from steer.project import Project

    counts = counts or (output.with_name(f"{output.stem}-counts.csv") if by else None)
    if counts and counts.resolve() == output.resolve():
        raise click.UsageError("--counts and --output need different files.")
    for target in filter(None, [output, counts]):
        check_target(target, overwrite)
    embedder = embedder_of(embeddings)
    with Project.open(project, read_only=True, embeddings=embedder) as opened:
        labeller, made = opened.model.labeller(), opened.history().loc[opened.version]
    version = [
        str(project.resolve()),
        int(made.name),
        str(made["time"]),
        made["coherence"],
        embeddings,
    ]
    del opened
    vectors = (
        embeddings and not embedder
    )  # a file of them, which is matched to the texts as a whole
    collection = None if vectors else _streamed(file, output, by, scheduler, dict(given))
    if collection is None and scheduler:
        raise SteerError(
            "On a cluster, the documents must be Parquet, and any embeddings must come from a model."
        )
    if collection is None:
        table, tally = _at_once(labeller, read(file, given), by, labels, embeddings)
        note(write_table(table, output, overwrite=overwrite))
    else:
        if embedder and labeller.projection:
            labeller.projection.own_vectors([], None, embedder)  # refused if the project takes none
        options: dict[str, Any] = {"version": version, "labels": labels, "scheduler": scheduler}
        with (
            progress_line() as progress,
            labelled(labeller, collection, output, progress=progress, **options) as results,
        ):
            progress("Writing", 1)
            tally = results.tally()
            notes = [*results.notes, *write_parts(results.tables(), output, overwrite=overwrite)]
        note(notes)
    if unplaced := int(tally[tally.index.get_level_values("topic") < 0].sum()):
        note(
            [
                f"The model knows no word of {counted(unplaced, 'document')}, whose topics are left blank."
            ]
        )
    say(f"Wrote the topics of {counted(int(tally.sum()), 'document')} to {output}.")
    if counts:
        note(write_table(counts_of(tally, labeller.names, by), counts, overwrite=overwrite))
        say(f"Wrote their counts to {counts}.")


def _streamed(
    file: Path, output: Path, by: str | None, scheduler: str | None, given: dict[str, Any]
) -> "ParquetCollection | TextCollection | None":
    """The collection in a `file`, if it is to be read a part at a time."""
    from steer.cluster import ParquetCollection, TextCollection
    from steer.read import is_streamed, parquet_files

    layout, parts = taken(given)
    columns, files = (parts["text"] or (), parts["id"], by), parquet_files(file)
    large = sum(path.stat().st_size for path in files) > _LARGE_PARQUET
    if files and (large or scheduler or output.suffix.lower() == ".parquet"):
        return ParquetCollection(file, *columns)
    if not scheduler and parts["answers"] in (None, "one") and is_streamed(file, layout):
        return TextCollection(file, layout, *columns)
    return None


def _at_once(
    labeller: "Labeller", reading: "Reading", by: str | None, labels: bool, embeddings: str | None
) -> "tuple[pd.DataFrame, pd.Series]":
    """The table to write, and its documents by group and topic."""
    from steer.cluster import tallied
    from steer.model import flat
    from steer.read import find_column

    documents = reading.documents
    groups = documents[find_column(documents, by)] if by else None
    shares, judged = labeller.results(documents["text"], embeddings)
    if misfits := int((~judged["fits"] & judged["topic"].notna()).sum()):
        where = "They have fits set to false." if labels else "--labels marks them."
        note([f"No topic fits {counted(misfits, 'document')} well. {where}"])
    return judged if labels else flat(shares), tallied(judged["topic"], groups)
