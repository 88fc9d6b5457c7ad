from pathlib import Path

import click

from steer import SteerError
from steer.support import counted, quoted
from steer_cli.reading import embeddings_option
from steer_cli.terminal import PATH, progress_line, say


@click.command("apply")
@click.argument("project", type=PATH)
@click.argument("script", metavar="EDITS.jsonl", type=PATH)
@click.option("--preview", is_flag=True, help="Say what would change, and store nothing.")
@click.option(
    "--as-one", is_flag=True, help="Make one version of all the lines, or none if any fails."
)
@embeddings_option
def command(
    project: Path, script: Path, preview: bool, as_one: bool, embeddings: str | None
) -> None:
    """Apply edits from a JSON Lines file, a version for each line.

    A line looks like {"edit": "Merge", "topics": [3, 7]}.
    """
    from steer.edits import read_script
    from steer.project import Project

    try:
        data = script.read_bytes()
        text = data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except OSError as error:
        raise SteerError(f"Cannot read {quoted(script)}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise SteerError(f"{quoted(script)} is not Unicode text. Save it as UTF-8.") from None
    steps = read_script(text)
    if steps and (preview or as_one):
        steps = [(0, [edit for _, edits in steps for edit in edits])]
    with Project.open(project, read_only=preview, embeddings=embeddings) as opened:
        for done, (line, edits) in enumerate(steps):
            try:
                with progress_line() as progress:
                    change = (opened.preview if preview else opened.apply)(
                        *edits, progress=progress
                    )
            except SteerError as error:
                kept = (
                    f"The {counted(done, 'line')} before it stay applied."
                    if done
                    else "Nothing was applied."
                )
                raise SteerError(f"{f'Line {line}: ' if line else ''}{error} {kept}") from None
            label = "Preview" if preview else f"Version {opened.version}"
            say(f"{label}{'' if change.honoured else ', not fully honoured'}: {change.summary}")
    if not steps:
        say(f"{quoted(script)} has no edits in it, so nothing was changed.")
