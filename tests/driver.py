"""A real server and a real browser, for tests and experiments."""

import asyncio
import os
import queue
import re
import shutil
import socket
import subprocess
import threading
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import steer
from steer_app.framework.workspace import Workspace
from steer_app.server.serving import serve

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def find_browser():
    names = [
        os.environ.get("STEER_BROWSER", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
        "chrome",
        "msedge",
    ]
    return next(filter(None, map(shutil.which, names)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_browser(), args=_QUIET)


@contextmanager
def serving(path):
    """Serve a project file, or a folder with none open, on a thread. Yields (address, workspace)."""
    path = Path(path)
    workspace = (
        Workspace(path) if path.is_dir() else Workspace(path.parent, steer.Project.open(path))
    )
    started = queue.Queue()

    async def run():
        stop, loop = asyncio.Event(), asyncio.get_running_loop()
        await serve(
            workspace, lambda address: started.put((address, loop, stop)), port=0, until=stop
        )

    thread = threading.Thread(target=lambda: asyncio.run(run()), daemon=True)
    thread.start()
    address, loop, stop = started.get(timeout=60)
    try:
        yield address, workspace
    finally:
        loop.call_soon_threadsafe(stop.set)
        thread.join(10)
        workspace.close()


@contextmanager
def command_server(command, folder, environment=None, port=0):
    """Run `steer demo` or `steer open` as a person would. Yields the address that it prints."""
    command = [*map(str, command), "--port", str(port), "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.kill()  # not a polite stop: whatever was shown as done must already be saved


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


class Relay:
    """A proxy on another loopback port, in front of a test's own server. It can cut all connections."""

    def __init__(self, address):
        self._port, self._sockets, self._open = urlsplit(address).port, [], True
        self._server = socket.create_server(("127.0.0.1", 0))
        self.address = address.replace(f":{self._port}/", f":{self._server.getsockname()[1]}/")
        threading.Thread(target=self._accept, daemon=True).start()

    def _accept(self):
        with suppress(OSError):
            while near := self._server.accept()[0]:
                if not self._open:
                    near.close()
                    continue
                far = socket.create_connection(("127.0.0.1", self._port))
                self._sockets += near, far
                for ends in ((near, far), (far, near)):
                    threading.Thread(target=self._pass, args=ends, daemon=True).start()

    def _pass(self, source, target):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                target.sendall(data)
            target.shutdown(socket.SHUT_WR)

    def cut(self):
        self._open = False
        while self._sockets:
            with suppress(OSError), self._sockets.pop() as one:
                one.shutdown(socket.SHUT_RDWR)

    def mend(self):
        self._open = True

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.cut()
        self._server.close()


class Tab:
    """One browser tab. `page` is Playwright's; the methods wait until the app has answered."""

    def __init__(self, browser, address, workspace=None, *, size=(1280, 800), dark=False):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(
            viewport=viewport, color_scheme="dark" if dark else "light"
        )
        self.page, self.workspace = self.context.new_page(), workspace
        self.errors, self.requests = [], []
        self.page.set_default_timeout(int(os.environ.get("STEER_PATIENCE", 60)) * 1000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on(
            "console",
            lambda entry: (
                entry.type == "error"
                and self.errors.append(f"{entry.text} {entry.location['url']}")
            ),
        )
        self.page.on("request", lambda request: self.requests.append(request.url))
        self.page.goto(address)
        self.settle()

    @property
    def project(self):
        return self.workspace.project

    @property
    def model(self):
        return self.project.model

    @property
    def strip(self):
        return self.page.locator("footer").inner_text()

    def settle(self):
        """Looks on every frame: `wait_for_selector` backs off to half a second between looks."""
        self.page.wait_for_function(
            "() => document.getElementById('steer')?.dataset.busy == 'false'"
        )

    def button(self, name, within="body"):
        """The first visible button with exactly this name, in the sheet if one is open."""
        scope = self.page.locator(
            ".sheet" if within == "body" and self.page.locator(".sheet").count() else within
        )
        return scope.get_by_role("button", name=name, exact=True).first

    def click(self, target, within="body"):
        """Click a locator, or the button with this name."""
        (self.button(target, within) if isinstance(target, str) else target).click()
        self.settle()

    def document(self, name, within=".documents-main"):
        """The link to the listed document with this id."""
        return self.page.locator(f'{within} [data-document="{name}"] .link.document').first

    def go(self, page):
        self.click(page, "header.masthead, .masthead")

    def enter(self, label, text):
        """Type into the visible field with this label, and press Enter."""
        field = self.page.get_by_label(label, exact=True).locator("visible=true").last
        field.fill(text)
        field.press("Enter")
        self.settle()

    def choose(self, label, value):
        self.page.get_by_label(label).and_(self.page.locator("select:visible")).last.select_option(
            str(value)
        )
        self.settle()

    def drag(self, source, target):
        source.drag_to(target)
        self.settle()

    def point(self, chart, x, y):
        """Where on the page a Bokeh `chart` has these values."""
        widget = (
            chart.locator("[data-widget]") if chart.get_attribute("data-widget") is None else chart
        )
        widget.scroll_into_view_if_needed()
        script = """(node, [x, y]) => {
            const { left, top } = node.view.el.getBoundingClientRect();
            return [left + node.view.frame.x_scale.compute(x), top + node.view.frame.y_scale.compute(y)];
        }"""
        return widget.evaluate(script, [x, y])

    def data(self, chart, name):
        """The columns of a `chart`'s data source with this `name`."""
        widget = (
            chart.locator("[data-widget]") if chart.get_attribute("data-widget") is None else chart
        )
        script = """(node, name) => {
            const { data, selected } = node.view.model.document.get_model_by_name(name);
            const columns = Object.entries({ ...data, selected: selected.indices });
            return Object.fromEntries(columns.map(([key, values]) => [key, Array.from(values)]));
        }"""
        return widget.evaluate(script, name)

    def tap(self, chart, mark):
        """Click the middle of a `chart`'s `mark`, which is a place or a name."""
        marks = self.data(chart, "marks")
        at = marks["name"].index(mark) if isinstance(mark, str) else mark
        x, y = (
            (marks[a][at] + marks[b][at]) / 2 for a, b in (("left", "right"), ("bottom", "top"))
        )
        self.page.mouse.click(*self.point(chart, x, y))
        self.settle()

    def lasso(self, left, bottom, right, top, release=True):
        """Draw round a part of the map of documents."""
        chart, mouse = self.page.locator(".document-map"), self.page.mouse
        mouse.move(*self.point(chart, left, bottom))
        mouse.down()
        for corner in ((right, bottom), (right, top), (left, top)):
            mouse.move(*self.point(chart, *corner), steps=3)
        if release:
            self.release()

    def release(self):
        self.page.mouse.up()
        self.settle()

    def close(self):
        self.context.close()
