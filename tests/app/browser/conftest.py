import logging
import os
from contextlib import ExitStack

import pytest
from driver import Tab, find_browser, launch, serving


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        reason = "no Chromium or Chrome on PATH; install one, or name it in STEER_BROWSER"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture
def open_app(browser, caplog):
    """open_app(project file or folder): a Tab. A script error or a server fault fails the test."""
    tabs = []
    with ExitStack() as stack:

        def start(path, **options):
            tabs.append(Tab(browser, *stack.enter_context(serving(path)), **options))
            stack.callback(tabs[-1].close)
            return tabs[-1]

        yield start
        assert [error for tab in tabs for error in tab.errors] == []
    assert [
        record.getMessage()
        for record in caplog.get_records("call")
        if record.levelno >= logging.ERROR
    ] == []
