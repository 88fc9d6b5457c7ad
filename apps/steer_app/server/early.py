"""The first seconds of a launch, in which a tab works over a plain socket while Panel is imported.

Importing Bokeh and Panel takes as long as all else that the first page needs. When they are ready,
the tab is told, loads their scripts, and moves to their connection (see early.js).
"""

import asyncio
import json
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from tornado.web import RequestHandler
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from steer_app.framework.workspace import Workspace

from .assets import head, icon
from .shell import Shells

_PATIENCE = 2  # seconds; with no tab in sight by then, nothing is kept waiting


@dataclass
class Launch:
    shells: Shells
    # Two threads must not import Bokeh at once, so messages wait while this is held.
    importing: asyncio.Lock = field(default_factory=asyncio.Lock)
    complete: asyncio.Event = field(default_factory=asyncio.Event)

    async def import_panel(self, workspace: Workspace) -> None:
        """Once the first page of the `workspace` is drawn, import all that the server lacks."""
        loop = asyncio.get_running_loop()
        deadline = loop.time() + _PATIENCE
        while not workspace.drawn.is_set() and (workspace.sessions or loop.time() < deadline):
            await asyncio.sleep(0.05)
        await asyncio.sleep(0.1)  # for that page to go out
        async with self.importing:
            await asyncio.to_thread(import_module, "bokeh.plotting")
        await asyncio.to_thread(import_module, "steer_app.server.panel_app")


class EarlyPage(RequestHandler):
    def initialize(self, prefix: str) -> None:
        self._prefix = prefix

    def get(self) -> None:
        script = f'<script type="module" src="{self._prefix}/assets/early.js"></script>'
        self.set_header("Cache-Control", "no-store")
        self.finish(
            '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><title>steer</title>'
            f"{icon(self._prefix)}{head(self._prefix)}{script}</head><body></body></html>"
        )


class EarlySocket(WebSocketHandler):
    def initialize(self, launch: Launch) -> None:
        self._launch, loop = launch, asyncio.get_running_loop()

        def send(message: dict[str, Any]) -> None:
            loop.call_soon_threadsafe(self._write, message)

        self._send = send

    def check_origin(self, origin: str) -> bool:
        return True  # the guard has checked it by then

    def open(self, *args: str, **kwargs: str) -> None:
        self._waiting = asyncio.ensure_future(self._launch.complete.wait())
        self._waiting.add_done_callback(lambda _: self._write({"complete": True}))

    async def on_message(self, message: str | bytes) -> None:
        async with self._launch.importing:
            self._launch.shells.receive(json.loads(message), self._send)

    def on_close(self) -> None:
        self._waiting.cancel()
        self._launch.shells.dropped(self._send)

    def _write(self, message: dict[str, Any]) -> None:
        with suppress(WebSocketClosedError):
            self.write_message(message).add_done_callback(
                lambda sent: sent.cancelled() or sent.exception()
            )
