"""The server: Panel's, behind the guard."""

import asyncio
import logging
import mimetypes
import re
import socket
import warnings
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.netutil import bind_sockets
from tornado.web import StaticFileHandler

from steer.support import SteerError, quoted
from steer_app.framework.workspace import Workspace

from .cookies import KeptCookie
from .guard import Guard, is_loopback
from .shell import Shells
from .surface import ASSETS, Surface, style_sheets
from .transfers import Download, Upload

USUAL_PORT = 5177
_YEAR = 365 * 24 * 3600
# Python takes these from Windows' registry, where other programs leave wrong ones that browsers refuse.
_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".html": "text/html",
    ".json": "application/json",
}
_PAGE = """
{% block preamble %}<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="steer-base" content="{{ prefix }}"><link rel="icon" href="{{ prefix }}/assets/icon.svg">{% endblock %}
{% block postamble %}{% for name in styles %}<link rel="stylesheet" href="{{ prefix }}/assets/styles/{{ name }}">{% endfor %}
{% endblock %}"""


class _Assets(StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # another version may have had this port

    def get_content_type(self) -> str:
        return _TYPES.get(Path(self.path).suffix) or super().get_content_type()


def _listen(host: str, port: int | None) -> list[socket.socket]:
    try:
        return bind_sockets(USUAL_PORT if port is None else port, host)
    except (OSError, OverflowError) as error:
        if port is None:
            return _listen(host, 0)
        raise SteerError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another with --port."
        ) from None


def _fill(shells: Shells, prefix: str, document: Document) -> None:
    """Fill the Bokeh document of a new connection."""

    def send(message: dict[str, Any]) -> None:
        if document.session_context is not None:
            document.add_next_tick_callback(lambda: surface._send_msg(message))

    surface = Surface(lambda message: shells.receive(message, send))
    surface.server_doc(document, title="steer", location=False)
    document.on_session_destroyed(lambda context: shells.dropped(send))
    document.config.update(reconnect_session=False, notifications=None)  # see in-tab.js
    document.template = _PAGE
    document.template_variables.update(prefix=prefix, styles=[path.name for path in style_sheets()])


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
) -> None:
    """Serve until cancelled, or until the event is set. `announce` gets the address to open.

    Behind a proxy, `prefix` is the path that it passes on, and `public_hosts` the names by which
    browsers reach it. `cookies` is a folder in which the cookie is kept for the next launch.
    """
    prefix = checked_prefix(prefix)
    for ending, kind in _TYPES.items():  # for the files that Bokeh serves
        mimetypes.add_type(kind, ending)
    for name in ("bokeh", "tornado.access"):  # the access log would print the token
        logging.getLogger(name).setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "reference already known")  # Bokeh's, at each reconnection
    sockets = _listen(host, port)
    port = sockets[0].getsockname()[1]
    kept = KeptCookie(cookies, f"{workspace.folder} {host} {port} {prefix}")
    guard = Guard(port, kept.value, loopback=is_loopback(host), prefix=prefix, hosts=public_hosts)
    application = BokehTornado(
        {"/": Application(FunctionHandler(partial(_fill, Shells(workspace), prefix)))},
        extra_websocket_origins=["*"],  # the guard has checked the origin by then
        extra_patterns=[
            (r"/assets/(.*)", _Assets, {"path": str(ASSETS)}),
            (r"/download/(\w+)", Download, {"workspace": workspace}),
            (r"/upload", Upload, {"workspace": workspace}),
        ],
        prefix=prefix,
        session_token_expiration=_YEAR,  # this is Bokeh's token, which lets nobody in
        include_cookies=[],
        include_headers=[],
    )
    guard.protect(application)
    http = HTTPServer(application)
    http.add_sockets(sockets)
    server = BaseServer(IOLoop.current(), application, http)
    server.start()
    shown = (
        socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    )
    renewing = PeriodicCallback(kept.renew, 60_000)
    renewing.start()
    try:
        announce(f"http://{shown}:{port}{prefix}/?token={guard.token}")
        await (until or asyncio.Event()).wait()
    finally:
        renewing.stop()
        http.stop()
