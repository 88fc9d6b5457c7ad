"""What a person waits for: the command, the first demo, and an edit in the browser.

Also the memory of the app's process over a sitting of 500 edits.
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from common import arguments, browser_tab, fitted, report, timed

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from driver import Tab, command_server, launch
from playwright.sync_api import sync_playwright


def until_usable(*command: object, folder: str | Path, **environment: str) -> float:
    with sync_playwright() as playwright:
        browser, start = launch(playwright), time.perf_counter()
        with command_server(
            [sys.executable, "-m", "steer_cli", *command], folder, os.environ | environment
        ) as address:
            Tab(browser, address)
            return time.perf_counter() - start


def edit_once(tab: Tab, number: int) -> float:
    """One of six edits, by clicks. Returns the seconds from the last click to the repainted page."""
    page, topics = tab.page, tab.page.locator(".topic-item")
    tab.click(topics.nth(number % 7).locator(".link"))
    kind = number % 6
    if kind == 0:
        return timed(lambda: tab.click(page.locator(".word-item button.quiet").nth(5)))[0]
    if kind == 1:
        return timed(lambda: tab.click(page.locator(".document-item button.quiet").first))[0]
    if kind == 2:
        return timed(lambda: tab.drag(page.locator(".word-item .meter").nth(4), topics.nth(7)))[0]
    for box in (
        [topics, page.locator(".document-item"), page.locator(".word-item")][kind - 3]
        .get_by_role("checkbox")
        .all()[2:4]
    ):
        tab.click(box)
    return timed(lambda: tab.click(["Merge", "Keep apart", "Split off"][kind - 3]))[0]


def sitting(tab: Tab, edits: int) -> pd.Series:
    memory = {}
    for number in range(1, edits + 1):
        tab.enter("Add a word or phrase", tab.model.corpus.vocabulary[number * 7])
        if number % (edits // 5) == 0:
            gc.collect()
            memory[number] = psutil.Process().memory_info().rss / 1e6
    return pd.Series(memory, name="MB")


def main() -> None:
    options = arguments(__doc__, clicks=30, edits=500)
    news = fitted(options.data, "20newsgroups")
    helps = [
        timed(
            lambda: subprocess.run(
                [sys.executable, "-m", "steer_cli", "--help"], capture_output=True, check=True
            )
        )[0]
        for _ in range(9)
    ]
    seconds = {"steer --help": np.median(helps)}
    with tempfile.TemporaryDirectory() as folder:
        seconds["first demo, compiling included"] = until_usable(
            "demo", folder=folder, NUMBA_CACHE_DIR=folder
        )
    with browser_tab(news) as tab:
        clicks = [edit_once(tab, number) for number in range(options.clicks)]
        assert tab.project.version == options.clicks, tab.strip
    seconds |= {
        "click to repaint, median": np.median(clicks),
        "click to repaint, slowest": max(clicks),
    }
    report("waiting", pd.Series(seconds).to_frame("seconds"), 2)
    if options.edits:
        with browser_tab(fitted(options.data, "bbc", 20)) as tab:
            report("sitting", sitting(tab, options.edits).to_frame(), 0)


if __name__ == "__main__":
    main()
