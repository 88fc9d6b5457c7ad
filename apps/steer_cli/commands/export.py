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
    help="One of documents, topics, words, vocabulary, sets, corpus, mallet, ldavis, script, "
    "report and charts; repeatable for a workbook or a folder. Default: by the ending.",
)
@overwrite_option
def command(project: Path, output: Path, what: tuple[str, ...], overwrite: bool) -> None:
    """Write a project's results. The ending of OUT chooses the format.

    \b
    .csv .tsv .parquet .jsonl   every document, with its topic shares
    .xlsx                       every table, a sheet each
    .html                       the report
    .gz                         MALLET's state
    .json                       pyLDAvis's inputs
    .zip, or no ending          everything, in an archive or a folder
    """
    from steer.project import Project, export

    with Project.open(project, read_only=True) as opened, progress_line() as progress:
        notes = export(opened, output, what=what or None, overwrite=overwrite, progress=progress)
    note(notes)
    say(f"Saved {output}.")
