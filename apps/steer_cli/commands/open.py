from pathlib import Path
from typing import Any

import click

from steer import SteerError
from steer.support import quoted
from steer_cli.reading import embeddings_option
from steer_cli.serving import loading, run_app, serving_options
from steer_cli.terminal import PATH, note


@click.command("open")
@click.argument("path", metavar="[FILE | PROJECT]", type=PATH, required=False)
@embeddings_option
@serving_options
def command(path: Path | None, embeddings: str | None, **serving: Any) -> None:
    """Open the app on a project, or on a file of documents.

    The app can reach the folder that holds it, or else the current folder, and nothing outside.
    """
    if path is not None and not path.exists():
        raise SteerError(f"There is no file or folder {quoted(path)}. Check the name.")
    with loading():
        from steer.project import Project
        from steer.store import is_project
        from steer_app.framework.workspace import Workspace

    if embeddings and not (path and is_project(path)):
        raise SteerError(
            "--embeddings here is for a project. Make one with `steer fit --embeddings`."
        )
    if path is None or path.resolve() == Path.cwd().resolve():
        workspace = Workspace(Path.cwd())
    elif path.suffix == ".steer" or is_project(path):
        with loading():
            project = Project.open(path, embeddings=embeddings)
        note(filter(None, [project.unwritable()]))
        workspace = Workspace(path.resolve().parent, project)
    else:
        workspace = Workspace(path.resolve().parent, source=path.resolve())
    run_app(workspace, **serving)
