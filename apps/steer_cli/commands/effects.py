from pathlib import Path

import click

from steer_cli.terminal import PATH, note, overwrite_option, print_table, say


@click.command("effects")
@click.argument("project", type=PATH)
@click.argument("formula")
@click.option(
    "--cluster", metavar="COLUMN", help="Documents that share its value are not independent."
)
@click.option(
    "-o",
    "--output",
    metavar="OUT",
    type=PATH,
    help="Write the table: .csv, .xlsx, .docx, .tex and others.",
)
@overwrite_option
def command(
    project: Path, formula: str, cluster: str | None, output: Path | None, overwrite: bool
) -> None:
    """Regress topics' shares on metadata and codes.

    \b
    steer effects demo.steer "party + bs(year, 5)" --cluster president

    The screen leaves out the intercept and the pieces of splines. A file has every term.
    """
    from steer.analysis.groups import estimate
    from steer.exchange import cells, write_for_print
    from steer.project import Project

    with Project.open(project, read_only=True) as opened:
        table, notes = estimate(opened.model, formula, cluster, opened.documents())
    note(notes)
    if output is not None:
        title = f"Topics' shares of a document by {formula}" + f", clustered by {cluster}" * bool(
            cluster
        )
        note(write_for_print(table.set_index("topic"), output, title, overwrite=overwrite))
        return say(f"Saved {output}.")
    plain = table[~table["term"].str.match(r"Intercept$|(bs|cr)\([^:]*$")]
    head, *rows = cells(plain if len(plain) else table)
    print_table(head, rows)
