"""A real server and a real browser, for tests and experiments."""

import asyncio
import os
import queue
import re
import shutil
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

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
def command_server(command, folder, environment=None):
    """Run `steer demo` or `steer open` as a person would. Yields the address that it prints."""
    command = [*map(str, command), "--port", "0", "--no-browser"]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.kill()  # not a polite stop: whatever was shown as done must already be saved


class Tab:
    """One browser tab. `page` is Playwright's; the methods wait until the app has answered."""

    def __init__(self, browser, address, workspace=None, *, size=(1280, 800), dark=False):
        viewport = {"width": size[0], "height": size[1]}
        self.context = browser.new_context(
            viewport=viewport, color_scheme="dark" if dark else "light"
        )
        self.page, self.workspace = self.context.new_page(), workspace
        self.errors, self.requests = [], []
        self.page.set_default_timeout(60_000)
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on(
            "console", lambda entry: entry.type == "error" and self.errors.append(entry.text)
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

    def close(self):
        self.context.close()
