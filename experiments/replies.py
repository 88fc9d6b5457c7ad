"""Whether a short reply should borrow from its parent, on 20 Newsgroups; and how long the views of language take.

The same documents are fitted with and without their `parent_id`, as they are and with quotations ignored.
The views are timed in Chromium, from a click to the repainted page, once their analysis is stored.
"""

import tempfile
from pathlib import Path

import pandas as pd
from common import accuracy, arguments, browser_tab, corpus, fitted, report, timed
from joblib import Parallel, delayed

import steer
from steer.corpus.replies import SHORT_REPLY


def measure(news: pd.DataFrame, strip: list[str], borrows: bool, seed: int) -> dict:
    columns = ["id", "text", *["parent_id"] * borrows]
    with (
        tempfile.TemporaryDirectory() as folder,
        steer.Project.create(
            Path(folder, "p"), news[columns], seed=seed, strip=strip, workers=1
        ) as project,
    ):
        model, labels = project.model, news["label"].to_numpy()
    lengths = model.corpus.lengths
    short = news["parent_id"].isin(news["id"]).to_numpy() & (lengths > 0) & (lengths < SHORT_REPLY)
    return {
        "quotations": "ignored" if strip else "kept",
        "borrows": borrows,
        "all": accuracy(model.main_topics, labels),
        "short replies": accuracy(model.main_topics[short], labels[short]),
        "how many": short.sum(),
    }


def views(data: Path) -> None:
    with browser_tab(fitted(data, "20newsgroups")) as tab:
        tab.project.find_names_and_tone()
        seconds = {}

        def click(name: str) -> None:
            seconds[name] = timed(lambda: tab.click(name))[0]

        seconds["Documents, with names"] = timed(lambda: tab.go("Documents"))[0]
        click("Conversations")
        click("Next conversation")
        tab.go("Groups")
        click("Names and tone")
        click("Clinton")
        tab.go("Words")
        tab.enter("Find a word", "drive, car")
        click("Profile")
        click("Word lists")
        tab.page.get_by_label("Name of the list").fill("Teams")
        seconds["A first list (its analysis)"] = timed(
            lambda: tab.enter("Words to start from", "bruins, leafs, yankees")
        )[0]
        tab.click("New list")
        tab.page.get_by_label("Name of the list").fill("Cars")
        seconds["A second list"] = timed(
            lambda: tab.enter("Words to start from", "ford, honda, toyota")
        )[0]
        click("Patterns")
        click("Grow again")
    report("views of language", pd.Series(seconds).to_frame("seconds"), 2)


def main() -> None:
    options = arguments(__doc__, seeds=5, parts=["borrowing", "views"])
    if "borrowing" in options.parts:
        news = corpus(options.data, "20newsgroups")
        jobs = [
            (s, b, seed)
            for s in ([], ["quotes"])
            for b in (False, True)
            for seed in range(options.seeds)
        ]
        rows = Parallel(2)(delayed(measure)(news, *job) for job in jobs)
        report("replies", pd.DataFrame(rows).groupby(["quotations", "borrows"]).mean())
    if "views" in options.parts:
        views(options.data)


if __name__ == "__main__":
    main()
