from pathlib import Path
from typing import Any

import click

from ..serving import run_app, serving_options
from ..terminal import progress_line


@click.command("demo")
@serving_options
def command(**serving: Any) -> None:
    """Open the app on the State of the Union addresses.

    The project is kept as demo.steer in the current folder. Delete it to start afresh.
    """
    from steer_app.demo import DEMO_FILE, open_demo
    from steer_app.workspace import Workspace

    with progress_line() as progress:
        project = open_demo(Path(DEMO_FILE), progress)
    run_app(Workspace(Path.cwd(), project), **serving)
