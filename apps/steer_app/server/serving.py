"""The server: Panel's, behind the guard."""

import asyncio
import logging
import socket
from collections.abc import Callable
from functools import partial

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.netutil import bind_sockets
from tornado.web import StaticFileHandler

from steer.support import SteerError
from steer_app.framework.workspace import Workspace

from .guard import Guard, is_loopback
from .shell import ASSETS, connect
from .transfers import Download, Upload

USUAL_PORT = 5177
_PAGE = """
{% block preamble %}<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="/assets/icon.svg">{% endblock %}
{% block postamble %}{% for name in styles %}<link rel="stylesheet" href="/assets/styles/{{ name }}">{% endfor %}
{% endblock %}"""


class _Assets(StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # another version may have had this port

    def get_content_type(self) -> str:
        """Windows can have .js registered as plain text, which a browser will not import."""
        return "text/javascript" if self.path.endswith(".js") else super().get_content_type()


def _listen(host: str, port: int | None) -> list[socket.socket]:
    try:
        return bind_sockets(USUAL_PORT if port is None else port, host)
    except (OSError, OverflowError) as error:
        if port is None:
            return _listen(host, 0)
        raise SteerError(
            f"Cannot listen on {host}, port {port} ({error}). Choose another with --port."
        ) from None


def _fill(workspace: Workspace, document: Document) -> None:
    connect(workspace, document)
    styles = sorted(
        (path.name for path in (ASSETS / "styles").glob("*.css")),
        key=lambda name: (name != "base.css", name),
    )
    document.template = _PAGE
    document.template_variables["styles"] = styles


async def serve(
    workspace: Workspace,
    announce: Callable[[str], object],
    *,
    host: str = "127.0.0.1",
    port: int | None = None,
    until: asyncio.Event | None = None,
) -> None:
    """Serve until cancelled, or until the event is set. `announce` gets the address to open."""
    for name in ("bokeh", "tornado.access"):  # the access log would print the token
        logging.getLogger(name).setLevel(logging.ERROR)
    sockets = _listen(host, port)
    port = sockets[0].getsockname()[1]
    guard = Guard(port, loopback=is_loopback(host))
    application = BokehTornado(
        {"/": Application(FunctionHandler(partial(_fill, workspace)))},
        extra_websocket_origins=["*"],  # the guard has checked the origin by then
        extra_patterns=[
            (r"/assets/(.*)", _Assets, {"path": str(ASSETS)}),
            (r"/download/(\w+)", Download, {"workspace": workspace}),
            (r"/upload", Upload, {"workspace": workspace}),
        ],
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
    try:
        announce(f"http://{shown}:{port}/?token={guard.token}")
        await (until or asyncio.Event()).wait()
    finally:
        http.stop()
