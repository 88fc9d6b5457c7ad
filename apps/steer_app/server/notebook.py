"""The app as a Panel object, for a notebook."""

import asyncio
import base64
import re
import threading
import weakref
from contextlib import suppress
from functools import cache
from typing import Any

import panel
from bokeh.resources import Resources

from steer.project import Project
from steer.support import SteerError
from steer_app.framework.workspace import Workspace

from .assets import ASSETS, style_sheets
from .shell import Send, Shells
from .surface import Surface

_LOOK_EVERY = 0.25  # seconds


class NotebookSurface(Surface):
    """Each time that it is shown, it is like another tab."""

    _esm = (ASSETS / "in-notebook.js").read_text(encoding="utf-8")

    def __init__(self, workspace: Workspace, height: int) -> None:
        super().__init__(self._take, height=height, sizing_mode="stretch_width", margin=0)
        self._workspace, self._shells = workspace, Shells(workspace)

    def _take(self, message: dict[str, Any]) -> None:
        send = self._sender(message["tab"])
        if message["action"] == "bundle":
            send({"bundle": _bundle()})
        else:
            self._shells.receive(message, send)

    def _sender(self, tab: str) -> Send:
        loop, surface = asyncio.get_running_loop(), weakref.proxy(self)

        def send(message: dict[str, Any]) -> None:
            with suppress(
                RuntimeError, ReferenceError
            ):  # the kernel is stopping, or the view is gone
                if key := message.get("download"):
                    path = surface._workspace.downloads[key]
                    data = base64.b64encode(path.read_bytes()).decode()
                    message = {"download": {"name": path.name, "data": data}}
                loop.call_soon_threadsafe(surface._send_msg, {**message, "tab": tab})

        return send


def view(project: Project, *, height: int = 760) -> panel.viewable.Viewable:
    """Show the app on an open project, in a notebook or in any Panel layout.

    The app and your code share the project. An edit made in either is seen at once in the other, and
    the app never closes it.

    Parameters
    ----------
    project : Project
        From `Project.create` or `Project.open`.
    height : int, default 760
        In pixels. It fills the width.

    Returns
    -------
    panel.viewable.Viewable
        Make it a cell's last line.
    """
    if not isinstance(project, Project):
        raise SteerError(
            f"view takes a Project, not a {type(project).__name__}. Use steer.Project.open."
        )
    if not panel.extension._loaded:
        panel.extension(inline=True)  # or Panel would fetch its scripts from another host
    workspace = Workspace(project.path.resolve().parent, project, borrowed=True)
    surface, gone = NotebookSurface(workspace, height), threading.Event()
    weakref.finalize(surface, workspace.close)
    weakref.finalize(surface, gone.set)
    threading.Thread(target=_follow, args=[workspace, gone], daemon=True).start()
    return surface


def _follow(workspace: Workspace, gone: threading.Event) -> None:
    """Notice the edits that the notebook's own code makes."""
    with suppress(RuntimeError):  # Python is stopping
        while not gone.wait(_LOOK_EVERY):
            workspace.worker.submit(workspace.catch_up).result()


@cache
def _bundle() -> dict[str, Any]:
    """All that a tab would fetch from the server. Modules import each other through an import map."""
    icon = base64.b64encode((ASSETS / "icon.svg").read_bytes()).decode()
    styles = "\n".join(path.read_text("utf-8") for path in style_sheets())
    return {
        "styles": styles.replace("../icon.svg", f"data:image/svg+xml;base64,{icon}"),
        "modules": {
            path.name: re.sub(r'from "\./', 'from "steer/', path.read_text("utf-8"))
            for path in ASSETS.rglob("*.js")
        },
        "bokeh": Resources("inline", components=["bokeh", "bokeh-gl"]).js_raw,
    }
