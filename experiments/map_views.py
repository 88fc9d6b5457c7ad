"""How long the Map's Distances, Relations and Subtopics take to draw, in a real browser.

`first` runs from the click on the view's tab until it is drawn, with any subtopics that it fits.
`after an edit` runs from the moment a merge is stored until the view shows it, and `complete`
until any new subtopics are in too; `edit` is the merge itself. The targets are 3 s and 1 s. The divergences are also timed against SciPy's.
"""

import time
from functools import partial
from typing import Any

import pandas as pd
from common import arguments, browser_tab, fitted, report, timed
from scipy.spatial.distance import pdist, squareform

import steer
from steer.analysis.map.distances import jensen_shannon
from steer.analysis.map.divisions import forget


def drawn(tab: Any) -> None:
    tab.page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")


def measure(tab: Any, view: str) -> dict[str, float]:
    """Open a view, then merge the smallest topic into the one in hand."""
    first, _ = timed(lambda: (tab.click(view), drawn(tab)))
    session, model = tab.workspace.sessions[0], tab.model
    others = model.topics()["share"].drop(session.selection.topic)
    edit = steer.Merge([session.selection.topic, others.idxmin()])
    stored: list[float] = []

    def merge() -> None:
        session.seen = session.shown
        session.apply(edit, done=lambda change: stored.append(time.perf_counter()))

    start = time.perf_counter()
    session.later(merge)
    gone = f'.map-panel option[value="{edit.topics[1]}"]'
    tab.page.wait_for_function("(gone) => !document.querySelector(gone)", arg=gone)
    drawn(tab)
    shown = time.perf_counter()
    tab.settle()
    return {
        "first": first,
        "edit": stored[0] - start,
        "after an edit": shown - stored[0],
        "complete": time.perf_counter() - stored[0],
    }


def main() -> None:
    options = arguments(__doc__, corpus="20newsgroups", topics=[20, 100])
    views, divergences = {}, {}
    for topics in options.topics:
        forget()
        with browser_tab(fitted(options.data, options.corpus, topics)) as tab:
            phi = tab.model.phi
            tab.go("Map")
            for view in ("Distances", "Relations", "Subtopics"):
                views[topics, view] = measure(tab, view)
        ours, table = timed(partial(jensen_shannon, phi))
        theirs, pairs = timed(partial(pdist, phi, "jensenshannon"))
        divergences[topics] = {
            "steer": ours,
            "SciPy": theirs,
            "ratio": ours / theirs,
            "largest difference": abs(table - squareform(pairs) ** 2).max(),
        }
    report("map_views", pd.DataFrame(views).T.rename_axis(["topics", "view"]))
    report("map_views_divergences", pd.DataFrame(divergences).T.rename_axis("topics"), 6)


if __name__ == "__main__":
    main()
