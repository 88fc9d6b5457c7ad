"""What `steer demo` and `steer open` share."""

import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from .terminal import note, options

if TYPE_CHECKING:
    from steer_app.framework.workspace import Workspace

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
    click.option(
        "--prefix",
        default="",
        metavar="PATH",
        help="Serve under this path, behind a proxy that passes it on.",
    ),
    click.option(
        "--public-host",
        "public_hosts",
        multiple=True,
        metavar="NAME[:PORT]",
        help="The name by which browsers reach that proxy; repeatable.",
    ),
)


@contextmanager
def loading() -> Iterator[None]:
    """A context for the imports, which make many lasting objects and no garbage to look for."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


@contextmanager
def compiling_aside() -> Iterator[None]:
    """Meanwhile, a second process fills the cache with the sampler, which a first fit needs last."""
    import subprocess

    if (os.cpu_count() or 1) < 2:
        yield
        return
    code = "from steer.sampler.dense import compile_ahead; compile_ahead()"
    with subprocess.Popen([sys.executable, "-P", "-c", code], stderr=subprocess.DEVNULL) as child:
        try:
            yield
        finally:
            child.kill()


def run_app(workspace: "Workspace", *, host: str, no_browser: bool, **serving: Any) -> None:
    import asyncio
    import signal
    import threading
    import webbrowser

    with loading():
        from steer_app.server.guard import is_loopback
        from steer_app.server.preparing import prepare, prepare_first_page
        from steer_app.server.serving import serve

    def announce(address: str) -> None:
        click.echo(f"steer is running at {address}")
        click.echo("Press Ctrl-C to stop. Every edit is saved as it is made.", err=True)
        if not is_loopback(host):
            note(["Other machines can reach this address, and the connection is not encrypted."])
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        threading.Thread(target=prepare_first_page, args=[workspace], daemon=True).start()

    def completed() -> None:
        gc.freeze()
        threading.Thread(target=prepare, args=[workspace], daemon=True).start()

    cookies = Path(click.get_app_dir("steer"), "cookies")
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        asyncio.run(
            serve(workspace, announce, host=host, cookies=cookies, completed=completed, **serving)
        )
    except KeyboardInterrupt:
        with suppress(OSError):  # the terminal may be gone
            click.echo("Stopped.", err=True)
    finally:
        workspace.close()
