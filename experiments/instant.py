"""The paths that people run, each beside its peer in the same run, on 20 Newsgroups and two threads.

train   `project.apply(Train(50))`, storing included, beside 50 sweeps of tomotopy on its better scheme.
        Both start from a fitted model, and the medians of the repeats are compared.
fit     From the file to a stored project, beside tomotopy's 500 sweeps alone.
infer   `model.infer` from raw text, beside tomotopy's `infer` with its defaults from ready tokens.
scale   Small edits, and `Project.open` to `topics()`, on ten generated copies and on one (see growth.py).
reopen  From starting `steer open` to a page of topics, and to the answer to a click on it,
        beside importing the libraries that it uses.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, corpus, fitted, report, scratch_copy, timed
from growth import grown
from peers import SCHEMES, tomotopy_model

import steer

LIBRARIES = (
    "import numpy, pandas, pyarrow, scipy.sparse, scipy.special, numba, bokeh.server.server, panel"
)


def median_seconds(runs: dict[str, Callable[[], object]], repeats: int) -> pd.Series:
    """The runs take turns, so that a drift in the machine's speed falls on all alike."""
    rounds = [{name: timed(run)[0] for name, run in runs.items()} for _ in range(repeats)]
    return pd.DataFrame(rounds).median()


def burnt_in(model: steer.Model, sweeps: int) -> tuple[object, object]:
    """tomotopy on the same tokens after some sweeps, and its faster scheme."""
    peer = tomotopy_model(model.tokens(), len(model.topic_ids))
    peer.train(sweeps, workers=2)
    return peer, min(SCHEMES, key=lambda s: timed(lambda: peer.train(5, workers=2, parallel=s))[0])


def train(data: Path, topics: list[int], repeats: int) -> None:
    rows = {}
    for count in topics:
        with (
            scratch_copy(fitted(data, "20newsgroups", count)) as copy,
            steer.Project.open(copy, workers=2) as project,
        ):
            peer, scheme = burnt_in(project.model, 30)
            project.apply(steer.Train(1))
            runs = {
                "steer": partial(project.apply, steer.Train(50)),
                "tomotopy": partial(peer.train, 50, workers=2, parallel=scheme),
            }
            rows[count] = median_seconds(runs, repeats)
    report("train", pd.DataFrame(rows).T.assign(ratio=lambda t: t["tomotopy"] / t["steer"]), 2)


def fit_and_infer(data: Path, parts: list[str], repeats: int) -> None:
    with tempfile.TemporaryDirectory() as folder:

        def create() -> steer.Model:
            source = data / "20newsgroups.jsonl.gz"
            with steer.Project.create(
                Path(folder, "p.steer"), source, overwrite=True, workers=2
            ) as project:
                return project.model

        model, rows = create(), {}
        peer, scheme = burnt_in(model, 30)
        if "fit" in parts:
            fresh = tomotopy_model(model.tokens(), 20)
            sweeps = partial(fresh.train, 500, workers=2, parallel=scheme)
            rows["fit"] = pd.concat(
                [
                    median_seconds({"steer": create}, repeats),
                    median_seconds({"tomotopy": sweeps}, 1),
                ]
            )
    if "infer" in parts:
        texts, tokens = (
            corpus(data, "20newsgroups")["text"][::2],
            [own for own in model.tokens()[::2] if own],
        )
        runs = {
            "steer": partial(model.infer, texts),
            "tomotopy": lambda: peer.infer([peer.make_doc(own) for own in tokens], workers=2),
        }
        rows["infer"] = median_seconds(runs, repeats)
    report(
        "fit and infer", pd.DataFrame(rows).T.assign(ratio=lambda t: t["tomotopy"] / t["steer"]), 2
    )


def small_edits(model: steer.Model, turn: int) -> dict[str, steer.Edit]:
    """A word with about ten tokens is removed, a document moved, and a topic named."""
    topic, other = model.topic_ids[turn], model.topic_ids[turn + 1]
    rare = (model.corpus.word_counts <= 12) * model.state.word_counts[:, model.column(topic)]
    return {
        "a rare word": steer.RemoveWord(model.corpus.vocabulary[int(np.argmax(rare))], topic),
        "one document": steer.MoveDocument(model.top_documents(topic)[-1], other),
        "a name": steer.Rename(topic, f"Name {turn}"),
    }


def opening(path: Path) -> float:
    start = time.perf_counter()
    with steer.Project.open(path) as project:
        project.model.topics()
        return time.perf_counter() - start


def scale(data: Path, repeats: int) -> None:
    """The two sizes take turns, like the runs of `median_seconds`."""
    with ExitStack() as stack:
        paths = {n: stack.enter_context(scratch_copy(grown(data, n))) for n in (1, 10)}
        rows = [("open to topics", n, opening(paths[n])) for _ in range(repeats) for n in paths]
        projects = {n: stack.enter_context(steer.Project.open(path)) for n, path in paths.items()}
        for turn, (copies, project) in product(range(16), projects.items()):
            for name, edit in small_edits(project.model, turn).items():
                seconds = timed(partial(project.apply, edit))[0]
                rows += [(name, copies, seconds)] * (turn > 0)  # the first turn reads the arrays
    table = pd.DataFrame(rows).groupby([0, 1])[2].median().unstack().rename_axis(None)
    report("scale", table.assign(ratio=table[10] / table[1]))


def reopen(data: Path, repeats: int) -> None:
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from driver import Tab, command_server, launch
    from playwright.sync_api import sync_playwright

    with scratch_copy(fitted(data, "20newsgroups")) as copy, sync_playwright() as playwright:
        browser = launch(playwright)

        def to_a_page() -> dict[str, float]:
            start, command = time.perf_counter(), [sys.executable, "-m", "steer_cli", "open", copy]
            with command_server(command, copy.parent) as address:
                tab = Tab(browser, address)
                seconds = {"a page": time.perf_counter() - start}
                assert tab.page.locator(".topic-item").count() == 20
                tab.click(tab.page.locator(".topic-item .link").nth(3))
                seconds["a click answered"] = time.perf_counter() - start
            tab.close()
            imports = [sys.executable, "-c", f"{LIBRARIES}; import os; os._exit(0)"]
            return seconds | {"imports": timed(partial(subprocess.run, imports, check=True))[0]}

        seconds = pd.DataFrame([to_a_page() for _ in range(repeats + 1)][1:]).median()
    report("reopen", pd.DataFrame({"seconds": seconds, "ratio": seconds / seconds["imports"]}), 2)


def main() -> None:
    options = arguments(
        __doc__,
        parts=["train", "fit", "infer", "scale", "reopen"],
        topics=[20, 100, 500],
        repeats=5,
    )
    if "train" in options.parts:
        train(options.data, options.topics, options.repeats)
    if {"fit", "infer"} & set(options.parts):
        fit_and_infer(options.data, options.parts, options.repeats)
    if "scale" in options.parts:
        scale(options.data, options.repeats)
    if "reopen" in options.parts:
        reopen(options.data, options.repeats)


if __name__ == "__main__":
    main()
