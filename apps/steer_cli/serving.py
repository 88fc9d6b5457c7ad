"""What `steer demo` and `steer open` share."""

from typing import TYPE_CHECKING

import click

from .terminal import note, options

if TYPE_CHECKING:
    from steer_app.workspace import Workspace

serving_options = options(
    click.option(
        "--port",
        type=click.IntRange(0, 65535),
        metavar="N",
        help="Default: 5177, or any free port.",
    ),
    click.option("--no-browser", is_flag=True, help="Only print the address."),
    click.option(
        "--host",
        default="127.0.0.1",
        metavar="ADDRESS",
        help="Listen beyond this machine. The token is still needed.",
    ),
)


def run_app(workspace: "Workspace", *, host: str, port: int | None, no_browser: bool) -> None:
    import asyncio
    import signal
    import threading
    import webbrowser

    from steer.edits.warming import warm_up
    from steer_app.guard import is_loopback
    from steer_app.server import serve

    def announce(address: str) -> None:
        click.echo(f"steer is running at {address}")
        click.echo("Press Ctrl-C to stop. Every edit is saved as it is made.", err=True)
        if not is_loopback(host):
            note(["Other machines can reach this address, and the connection is not encrypted."])
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        threading.Thread(target=warm_up, daemon=True).start()

    signal.signal(signal.SIGTERM, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        asyncio.run(serve(workspace, announce, host=host, port=port))
    except KeyboardInterrupt:
        click.echo("Stopped.", err=True)
    finally:
        workspace.close()
