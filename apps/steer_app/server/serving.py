"""The server: Panel's, behind the guard."""

import asyncio
import logging
import mimetypes
import re
import socket
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.netutil import bind_sockets
from tornado.routing import Router
from tornado.web import Application

from steer.support import SteerError, quoted
from steer_app.framework.workspace import Workspace

from .assets import ASSETS, TYPES, Assets
from .cookies import KeptCookie
from .early import EarlyPage, EarlySocket, Launch
from .guard import Guard, is_loopback
from .shell import Shells
from .transfers import Download, Upload

USUAL_PORT = 5177


class _Switch(Router):
    """Hands each request to whichever application is in charge by then."""

    application: Application

    def find_handler(self, request: Any, **options: Any) -> Any:
        return self.application.find_handler(request, **options)


def _listen(host: str, port: int | None) -> list[socket.socket]:
    try:
        return bind_sockets(USUAL_PORT if port is None else port, host)
    except (OSError, OverflowError) as error:
        if port is None:
            return _listen(host, 0)
        raise SteerError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another with --port."
        ) from None


def checked_prefix(prefix: str) -> str:
    """A path under which to serve, with a slash before it and none after."""
    parts = [part for part in prefix.split("/") if part]
    if not all(re.fullmatch(r"[\w~@%-][\w.~@%-]*", part, re.ASCII) for part in parts):
        raise SteerError(f"{quoted(prefix)} cannot be a prefix. Give a path such as /tools/steer.")
    return "".join(f"/{part}" for part in parts)


async def serve(
    workspace: Workspace,
    announce: Callable[[str], object],
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    prefix: str = "",
    public_hosts: Sequence[str] = (),
    cookies: Path | None = None,
    until: asyncio.Event | None = None,
    completed: Callable[[], object] | None = None,
) -> None:
    """Serve until cancelled, or until the event is set. `announce` gets the address to open.

    Behind a proxy, `prefix` is the path that it passes on, and `public_hosts` the names by which
    browsers reach it. `cookies` is a folder in which the cookie is kept for the next launch.
    With `completed`, serving begins before Panel is imported, and that is called when it has been.
    """
    prefix = checked_prefix(prefix)
    for ending, kind in TYPES.items():  # for the files that Bokeh serves
        mimetypes.add_type(kind, ending)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)  # it would print the token
    sockets = _listen(host, port)
    port = sockets[0].getsockname()[1]
    kept = KeptCookie(cookies, f"{workspace.folder} {host} {port} {prefix}")
    guard = Guard(port, kept.value, loopback=is_loopback(host), prefix=prefix, hosts=public_hosts)
    launch, switch = Launch(Shells(workspace)), _Switch()
    routes: list[Any] = [
        (r"/assets/(.*)", Assets, {"path": str(ASSETS)}),
        (r"/download/(\w+)", Download, {"workspace": workspace}),
        (r"/upload", Upload, {"workspace": workspace}),
        (r"/early", EarlySocket, {"launch": launch}),
    ]
    early = [(r"/?", EarlyPage, {"prefix": prefix}), *routes]
    switch.application = Application(
        [(prefix + path, handler, given) for path, handler, given in early]
    )
    guard.protect(switch.application)
    http = HTTPServer(switch)
    http.add_sockets(sockets)
    shown = (
        socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    )
    address = f"http://{shown}:{port}{prefix}/?token={guard.token}"
    renewing = PeriodicCallback(kept.renew, 60_000)
    renewing.start()
    try:
        if completed:
            workspace.starting = True
            announce(address)
            await launch.import_panel(workspace)
            workspace.starting = False
        from bokeh.server.server import BaseServer

        from .panel_app import application

        switch.application = whole = application(launch.shells, prefix, routes)
        guard.protect(whole)
        BaseServer(IOLoop.current(), whole, http).start()
        launch.complete.set()
        if completed:
            completed()
        else:
            announce(address)
        await (until or asyncio.Event()).wait()
    finally:
        renewing.stop()
        http.stop()
