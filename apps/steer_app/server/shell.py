"""Shell: joins one tab's session to its browser, through one Panel component."""

import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import htpy as h
from bokeh.document import Document
from htpy import Node
from panel.custom import JSComponent

from steer.support import SteerError
from steer_app.dialogs.actions import Actions
from steer_app.framework.navigation import ALL
from steer_app.framework.session import Session, explain, log
from steer_app.framework.view import call
from steer_app.framework.workspace import Workspace
from steer_app.pages import build_page

from . import frame

ASSETS = Path(__file__).parents[1] / "assets"
_KEEP_NOTICE = ("close", "cancel", "ready")


class Surface(JSComponent):
    """Carries HTML to the browser and actions back."""

    _esm = (ASSETS / "surface.js").read_text(encoding="utf-8")

    def __init__(self, receive: Callable[[dict[str, Any]], None]) -> None:
        super().__init__()
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        self._receive(data)


class Shell:
    def __init__(self, workspace: Workspace, send: Callable[[dict[str, Any]], None]) -> None:
        self.session = Session(workspace, build_page)
        self.session.redraw, self.session.report, self.session.send = (
            self._redraw,
            self._report,
            send,
        )
        self._actions = Actions(self.session)
        self._shown: dict[str, str] = {}
        self._sending = threading.RLock()
        self._handled = 0  # the number of the browser's last action

    def receive(self, message: dict[str, Any]) -> None:
        if message.get("action") == "cancel":
            self._actions.on_cancel()  # at once, not behind whatever the session is doing
        self.session.later(lambda: self._handle(message))

    def _handle(self, message: dict[str, Any]) -> None:
        session, name = self.session, message["action"]
        self._handled, session.seen = message["number"], message["revision"]
        if name == "ready":
            self._shown.clear()
        if name not in _KEEP_NOTICE:
            session.notice = None
            session.retry = session.retry if name == "restore_word" else ()
        view = (
            session.sheet if message["region"] == "sheet" else session.pages.get(message["region"])
        )
        handler = getattr(view, f"on_{name}", None) or getattr(self._actions, f"on_{name}", None)
        if handler:
            call(handler, message["args"])
        elif not self._has_closed(message["region"], name):
            raise LookupError(f"Nothing handles the action {name!r} of {message['region']!r}.")

    def _has_closed(self, region: str, action: str) -> bool:
        """Whether the view that offered an action has gone since the person chose it."""
        if region == "sheet":
            return f'data-action="{action}"' not in self._shown.get(region, "")
        return region in ALL and region not in self.session.pages

    def _redraw(self) -> None:
        session = self.session
        regions = {"header": _html(lambda: frame.header(session))}
        regions[session.page] = _html(lambda: session.view(session.page).render())
        try:
            regions["sheet"] = str(h.fragment[frame.sheet(session.sheet)])
        except Exception as error:
            gone = isinstance(error, SteerError)  # its word or document is not in this version
            session.sheet, regions["sheet"], session.notice = (
                None,
                "",
                session.notice if gone else explain(error),
            )
        state = {
            "page": session.page,
            "revision": session.shown,
            "number": self._handled,
            "working": session.pending > 0,
            "failed": isinstance(session.notice, SteerError),
        }
        self._report(regions, state)
        session.workspace.drawn.set()

    def _report(
        self, regions: dict[str, str] | None = None, state: dict[str, Any] | None = None
    ) -> None:
        """Send the strip and any other regions, if they differ from what the browser has."""
        with self._sending:
            regions = {**(regions or {}), "strip": _html(lambda: frame.strip(self.session))}
            changed = {
                name: html for name, html in regions.items() if self._shown.get(name) != html
            }
            self._shown.update(changed)
            self.session.send({"regions": changed, **(state or {})})


def _html(draw: Callable[[], Node]) -> str:
    try:
        return str(h.fragment[draw()])
    except Exception as error:
        if isinstance(error, SteerError):  # a view must show what it expects to go wrong by itself
            log.error("A view failed to draw", exc_info=error)
        return str(h.div(".empty", role="alert")[str(explain(error))])


def connect(workspace: Workspace, document: Document) -> None:
    """Fill a new tab's Bokeh document."""

    def send(message: dict[str, Any]) -> None:
        if document.session_context is not None:
            document.add_next_tick_callback(lambda: surface._send_msg(message))

    shell = Shell(workspace, send)
    surface = Surface(shell.receive)
    surface.server_doc(document, title="steer", location=False)
    document.on_session_destroyed(lambda context: shell.session.close())
