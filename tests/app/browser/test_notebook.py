"""The manual's notebook, in a real JupyterLab."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from driver import free_port

NOTEBOOK = Path(__file__).parents[3] / "docs" / "guides" / "notebook.ipynb"


@contextmanager
def jupyter_lab(folder):
    port = free_port()
    options = [
        f"--port={port}",
        "--ip=127.0.0.1",
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
    ]
    options += [
        "--IdentityProvider.token=test",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
    ]
    options += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    own = {f"JUPYTER_{kind}_DIR": str(folder / kind) for kind in ("CONFIG", "DATA", "RUNTIME")}
    environment = {**os.environ, **own, "IPYTHONDIR": str(folder / "ipython")}
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=environment) as server:
        try:
            while server.poll() is None:
                with socket.socket() as probe:
                    if not probe.connect_ex(("127.0.0.1", port)):
                        break
                time.sleep(0.2)
            yield f"http://127.0.0.1:{port}"
        finally:
            server.terminate()


def test_the_app_and_the_code_share_a_project(browser, tmp_path):
    shutil.copy(NOTEBOOK, tmp_path)
    with jupyter_lab(tmp_path) as address:
        page, requests = browser.new_page(viewport={"width": 1500, "height": 2600}), []
        page.set_default_timeout(120_000)
        page.on("request", lambda request: requests.append(request.url))
        page.goto(f"{address}/lab/tree/notebook.ipynb?token=test")
        page.get_by_text("| Idle").wait_for()

        def run(cell):
            page.locator(".jp-CodeCell .jp-InputPrompt").nth(cell).click()
            page.keyboard.press("Control+Enter")
            return page.locator(".jp-CodeCell").nth(cell).locator(".jp-OutputArea")

        run(0)
        app = page.frame_locator('iframe[title="steer"]')
        app.get_by_text("8 topics", exact=True).wait_for()
        run(1).get_by_text("confidence").wait_for()
        app.get_by_text("9 topics", exact=True).wait_for()

        app.get_by_label("Name of the topic").fill("Named in the app")
        page.keyboard.press("Enter")
        app.locator(".topic-item", has_text="Named in the app").wait_for()
        run(3).get_by_text("Named in the app").wait_for()
        run(2).locator("canvas").first.wait_for()

        app.get_by_role("button", name="Groups", exact=True).click()
        app.locator(".plotted canvas").first.wait_for()
        app.get_by_role("button", name="Export", exact=True).first.click()
        with page.expect_download() as download:
            app.get_by_label("Names and counts: CSV").click()
        assert "Named in the app" in download.value.path().read_text("utf-8")
        assert page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').count() == 0
        assert [
            url for url in requests if url.startswith("http") and not url.startswith(address)
        ] == []
        page.close()
