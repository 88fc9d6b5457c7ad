from pathlib import Path

import click

from steer import SteerError
from steer.support import counted, listed
from steer_cli.terminal import PATH, overwrite_option, progress_line, say


@click.command("check")
@click.argument("project", type=PATH)
@click.option(
    "-o",
    "--copy-to",
    metavar="NEW",
    type=PATH,
    help="Copy all that is whole into this new project file.",
)
@overwrite_option
def command(project: Path, copy_to: Path | None, overwrite: bool) -> int:
    """Verify every version of a project file, which is not changed. The exit code is 1 if any of it is damaged."""
    from steer.store import check_project

    with progress_line() as progress:
        found = check_project(project, copy_to=copy_to, overwrite=overwrite, progress=progress)
    for reason in dict.fromkeys(found.lost.values()):
        lost = [version for version, why in found.lost.items() if why == reason]
        say(f"Damaged: version{'s' * (len(lost) > 1)} {listed(lost, 20)} ({reason}).")
    for fault in found.faults:
        say(fault)
    if not found.whole:
        raise SteerError(
            "No version can be read, so nothing can be copied. Open a copy from a backup."
        )
    whole = counted(len(found.whole), "version")
    say(
        f"Nothing is damaged. Read {whole}."
        if found.sound
        else f"Whole: {whole}, the last of which is {found.whole[-1]}."
    )
    if copy_to:
        say(f"Copied all that is whole to {copy_to}.")
    elif not found.sound:
        say("--copy-to NEW copies all that is whole into a new file.")
    return 0 if found.sound else 1
