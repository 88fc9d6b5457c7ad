from pathlib import Path

import click

from steer_cli.terminal import PATH, note, overwrite_option, progress_line, say


@click.command("export")
@click.argument("project", type=PATH)
@click.option(
    "-o", "--output", metavar="OUT", type=PATH, required=True, help="The file or folder to write."
)
@click.option(
    "--what",
    multiple=True,
    metavar="PART",
    help="One of documents, topics, words, vocabulary, sets, corpus, counts, by-topic, mallet, ldavis, "
    "script, report, interactive and charts; repeatable for a workbook or a folder. Default: by the ending.",
)
@click.option("--no-texts", is_flag=True, help="Leave the documents' texts and titles out.")
@overwrite_option
def command(
    project: Path, output: Path, what: tuple[str, ...], no_texts: bool, overwrite: bool
) -> None:
    """Write a project's results. The ending of OUT chooses the format.

    \b
    .csv .tsv .parquet .jsonl   every document, with its topic shares
    .xlsx                       every table, a sheet each
    .html                       the report; with --what interactive, one to search and read
    .gz                         MALLET's state
    .json                       pyLDAvis's inputs
    .zip, or no ending          everything, in an archive or a folder
    """
    from steer.project import Project, export

    with Project.open(project, read_only=True) as opened, progress_line() as progress:
        notes = export(
            opened,
            output,
            what=what or None,
            texts=not no_texts,
            overwrite=overwrite,
            progress=progress,
        )
    note(notes)
    say(f"Saved {output}.")
