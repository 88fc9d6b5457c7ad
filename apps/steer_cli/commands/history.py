from pathlib import Path

import click

from steer_cli.terminal import PATH, print_table


@click.command("history")
@click.argument("project", type=PATH)
@click.option(
    "--script",
    is_flag=True,
    help="Print the edits that lead to the current version, for `steer apply`.",
)
@click.option(
    "--standing",
    is_flag=True,
    help="List the edits that bind the model, with the numbers that Lift takes.",
)
@click.option("--checkout", metavar="VERSION", help="Go to this version first, by number or name.")
def command(project: Path, script: bool, standing: bool, checkout: str | None) -> None:
    """List a project's versions. A star marks the current one."""
    from steer.project import Project

    with Project.open(project, read_only=checkout is None) as opened:
        if checkout is not None:
            opened.checkout(int(checkout) if checkout.isdecimal() else checkout)
        if script:
            click.echo(opened.script(), nl=False)
        elif standing:
            print_table(["number", "edit"], opened.standing()["description"].items())
        else:
            print_table(
                ["version", "from", "time (UTC)", "topics", "coherence", "description"],
                (
                    [
                        f"{'*' if row.current else ' '} {row.Index}",
                        row.parent if row.Index else "",
                        f"{row.time:%Y-%m-%d %H:%M}",
                        row.topics,
                        f"{row.coherence:.3f}",
                        f"[{row.name}] " * bool(row.name) + row.description,
                    ]
                    for row in opened.history().itertuples()
                ),
            )
