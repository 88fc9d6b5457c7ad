from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from steer_app import DEMO_FILE
from steer_cli.serving import compiling_aside, loading, run_app, serving_options
from steer_cli.terminal import progress_line


@click.command("demo")
@serving_options
def command(**serving: Any) -> None:
    """Open the app on the State of the Union addresses.

    The project is kept as demo.steer in the current folder. Delete it to start afresh.
    """
    path = Path(DEMO_FILE)
    with nullcontext() if path.exists() else compiling_aside():
        with loading():
            import steer_app.server  # noqa: F401  (now, while the sampler compiles)
            from steer_app.demo import open_demo
            from steer_app.framework.workspace import Workspace

        with progress_line() as progress:
            project = open_demo(path, progress)
    run_app(Workspace(Path.cwd(), project), **serving)
