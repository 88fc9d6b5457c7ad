"""How long a comparison and each of its views take, and how much edits grow the project file.

Targets on 20 Newsgroups: the summary in under 1 s, each view in under 2 s from click to screen,
and under 25% growth after a hundred word or document edits.
"""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, browser_tab, fitted, report, scratch_copy, timed

import steer
from steer_app.pages.history.views import TABS


def summary_seconds(first: Path, second: Path, version: int | None = None) -> float:
    """From models fresh off the disk, so that nothing is cached."""
    with steer.Project.open(first, read_only=True) as project:
        a = project.model if version is None else project.model_at(version)
    with steer.Project.open(second, read_only=True) as project:
        b = project.model
    return timed(lambda: steer.compare(a, b).summary)[0]


def view_seconds(edited: Path, reseeded: Path) -> pd.DataFrame:
    with browser_tab(edited) as tab:
        shutil.copy(reseeded, tab.workspace.folder / "other.steer")

        def choose(label: str, value: str) -> float:
            return timed(lambda: tab.choose(label, value))[0]

        def views(opening: float) -> dict[str, float]:
            times = {"Overview, with reading the models": opening}
            for label in list(TABS.values())[1:]:
                times[label] = timed(lambda name=label: tab.click(name, ".history-page .tabs"))[0]
                if label == "Matches":
                    times["Heat map"] = choose("Draw", "heat")
                    tab.choose("Draw", "links")
                if label == "Neighbours":
                    times["Parallel neighbours"] = choose("Plot", "parallel")
                    tab.choose("Plot", "single")
            tab.click("Overview", ".history-page .tabs")
            return times

        edit = views(timed(lambda: tab.go("History"))[0])
        seeds = views(choose("Compare with another project", "other.steer"))
    return pd.DataFrame({"one edit": edit, "two seeds": seeds})


def growth(path: Path, kind: str, count: int) -> dict[str, float]:
    random = np.random.default_rng(0)
    with scratch_copy(path) as copy:
        before = copy.stat().st_size
        with steer.Project.open(copy) as project:
            for _ in range(count):
                model = project.model
                source, target = random.choice(model.topic_ids, 2, replace=False).tolist()
                if kind == "word":
                    word = model.top_words(source)[random.integers(20)]
                    project.apply(steer.MoveWord(word, source, target))
                else:
                    document = model.top_documents(source, 50)[random.integers(50)]
                    project.apply(steer.MoveDocument(document, target))
        after = copy.stat().st_size
    return {"before, MB": before / 1e6, "after, MB": after / 1e6, "growth": after / before - 1}


def main() -> None:
    options = arguments(__doc__, corpus="20newsgroups", edits=100)
    path, reseeded = (fitted(options.data, options.corpus, seed=seed) for seed in (0, 1))
    with scratch_copy(path) as edited:
        with steer.Project.open(edited) as project:
            project.apply(steer.Split(int(project.model.topics()["share"].idxmax())))
        summaries = {
            "one edit": summary_seconds(edited, edited, 0),
            "two seeds": summary_seconds(path, reseeded),
        }
        times = view_seconds(edited, reseeded)
    times.loc["Summary, in Python"] = summaries
    report("compare-seconds", times)
    sizes = {kind: growth(path, kind, options.edits) for kind in ("word", "document")}
    report("compare-growth", pd.DataFrame(sizes).T)


if __name__ == "__main__":
    main()
