"""Shell: joins one tab's session to its browser."""

import threading
from collections.abc import Callable
from typing import Any

import htpy as h
from htpy import Node

from steer.support import SteerError
from steer_app.dialogs.actions import Actions
from steer_app.dialogs.address import address_of
from steer_app.framework.attachments import collecting
from steer_app.framework.navigation import ALL
from steer_app.framework.session import Session, explain, log
from steer_app.framework.view import call
from steer_app.framework.workspace import Workspace
from steer_app.pages import build_page

from . import frame

Send = Callable[[dict[str, Any]], None]
_MOST_WAITING = 2
_NARROW = 1180  # pixels, as in the style sheets
_KEEP_NOTICE = ("close", "cancel", "ready")


class Shell:
    def __init__(self, workspace: Workspace) -> None:
        self.session = Session(workspace, build_page)
        self.session.redraw, self.session.report = self._redraw, self._report
        self._delivered: set[str] = set()  # the attachments that the browser has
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
        session.narrow = message["width"] <= _NARROW
        if name == "ready":
            self._shown.clear()
            self._delivered.clear()
        if name not in _KEEP_NOTICE:
            session.notice, session.refused = None, False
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
        with collecting() as session.attached[session.page]:
            regions[session.page] = _html(lambda: session.view(session.page).render())
        try:
            with collecting() as session.attached["sheet"]:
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
            "failed": isinstance(session.notice, SteerError) or session.refused,
            "address": address_of(session),
            **self._attachments(),
        }
        self._report(regions, state)
        session.workspace.drawn.set()

    def _attachments(self) -> dict[str, Any]:
        """Those that the browser lacks, and the keys of those that it no longer needs."""
        needed = {
            key: one for found in self.session.attached.values() for key, one in found.items()
        }
        fresh = {}
        for key in needed.keys() - self._delivered:
            try:
                fresh[key] = needed[key].make()
            except Exception as error:
                self.session.notice = explain(error)
        spare, self._delivered = self._delivered - needed.keys(), set(needed)
        return {"attachments": fresh, "forget": list(spare)}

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


class Shells:
    """The shells of all tabs. One whose connection has dropped waits here for the tab to come back."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._shells: dict[str, Shell] = {}
        self._waiting: dict[str, object] = {}  # with the project that was open then

    def receive(self, message: dict[str, Any], send: Send) -> None:
        """Take a browser's `message`; `send` is the way back to it."""
        tab = message["tab"]
        if message["action"] == "leave":
            return self._close(tab)
        if tab in self._waiting and self._waiting.pop(tab) is not self._workspace.project:
            self._close(tab)
        if tab not in self._shells:
            self._shells[tab] = Shell(self._workspace)
        self._shells[tab].session.attach(send)
        self._shells[tab].receive(message)

    def dropped(self, send: Send) -> None:
        """The connection that has this `send` is gone."""
        for tab, shell in self._shells.items():
            if shell.session.send is send:
                shell.session.detach()
                self._waiting[tab] = self._workspace.project
        for tab in list(self._waiting)[:-_MOST_WAITING]:
            self._close(tab)

    def _close(self, tab: str) -> None:
        self._waiting.pop(tab, None)
        if shell := self._shells.pop(tab, None):
            shell.session.close()
