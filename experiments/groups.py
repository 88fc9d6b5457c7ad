"""DiTop's check on random halves, and how long the Words and Groups pages take to answer.

The check (Oelke et al., 2014, section 3.5.1): two random halves of one class should have no
strongly discriminative topic, and two real classes should have some. "Strongly" is a factor of 6,
the threshold in the paper's first figure. Rows with a p-value leave out the topics that the page
marks as perhaps chance.
"""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from common import arguments, browser_tab, fitted, report, timed

import steer
from steer.analysis.groups.differences import CHANCE, compare_groups, from_sets

STRONG = 6
REGIONS = [("A1",), ("A2",), ("B",), ("A1", "B"), ("A2", "B"), ("A1", "A2")]


def discriminative(model: steer.Model, **sets: np.ndarray) -> pd.DataFrame:
    table = compare_groups(model, from_sets(model.corpus, sets), threshold=1)
    return table[table["kind"] == "discriminative"]


def trials(path: Path, repeats: int) -> Iterator[tuple[dict[str, float], pd.DataFrame]]:
    """Each class in turn is halved, and meets a random half of another class."""
    with steer.Project.open(path, read_only=True) as project:
        model, labels = project.model, project.documents()["label"]
    random = np.random.default_rng(0)
    classes = [members.index.to_numpy() for _, members in labels.groupby(labels)]
    for place in list(range(len(classes))) * repeats:
        other = classes[(place + random.integers(1, len(classes))) % len(classes)]
        first, second = np.array_split(random.permutation(classes[place]), 2)
        third = random.permutation(other)[: len(other) // 2]
        swapped = len(first) // 20
        tests = {
            "two halves": second,
            "5% from another class": np.concatenate([second[swapped:], third[:swapped]]),
            "another class": third,
        }
        greatest = {}
        for name, documents in tests.items():
            table = discriminative(model, A=first, B=documents)
            greatest[name] = table["factor"].max()
            greatest[f"{name}, p < {CHANCE}"] = max(table["factor"][table["p"] < CHANCE], default=1)
        yield greatest, discriminative(model, A1=first, A2=second, B=third)


def halves(path: Path, repeats: int) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The greatest factor in each two-way trial, and the paper's Table 1 over three-way trials."""
    pairs, triples = zip(*trials(path, repeats), strict=True)
    greatest, topics = pd.DataFrame(pairs), pd.concat(triples)
    two = pd.DataFrame(
        {
            "median of greatest factor": greatest.median(),
            "greatest factor": greatest.max(),
            "share of trials with a strong topic": (greatest >= STRONG).mean(),
        }
    )
    rows = {}
    for region in REGIONS:
        factors = topics["factor"][topics["groups"].map(region.__eq__).to_numpy()]
        rows[",".join(region)] = {
            "topics a trial": len(factors) / len(triples),
            "mean factor": factors.mean(),
            "strong topics a trial": (factors >= STRONG).sum() / len(triples),
        }
    return two, pd.DataFrame(rows).T


def interactions(tab: Any) -> dict[str, Callable[[], object]]:
    page, word = tab.page, tab.model.top_words(tab.model.topic_ids[0], 1)[0]

    def click(selector: str) -> Callable[[], object]:
        return lambda: tab.click(page.locator(selector).locator("visible=true").last)

    def drag() -> None:
        area = page.locator(".cells svg").bounding_box()
        page.mouse.move(area["x"] + 0.4 * area["width"], area["y"] + 20)
        page.mouse.down()
        page.mouse.move(area["x"] + 0.9 * area["width"], area["y"] + 120)
        page.mouse.up()
        tab.settle()

    return {
        "open Words": partial(tab.go, "Words"),
        "follow a word": partial(tab.enter, "Find a word", word),
        "rank by another measure": partial(tab.choose, "Best words", "information gain"),
        "contexts and associated words": partial(tab.click, "In context"),
        "sort the contexts": partial(tab.choose, "Order", "after"),
        "the other form of PMI": partial(tab.choose, "Its documents", "frequency"),
        "a word over time": partial(tab.click, "Over time and groups"),
        "open Groups": partial(tab.go, "Groups"),
        "pick a coin": click(".coin"),
        "pick a period": lambda: tab.tap(page.locator(".groups-page .plotted").last, 1),
        "another column": partial(tab.choose, "Compare by", "document length"),
        "topics over time": partial(tab.click, "Over time"),
        "two axes": partial(tab.click, "Words of a selection"),
        "brush": drag,
        "Venncloud": partial(tab.click, "Word clouds"),
        "a cloud's word in context": click("g[data-word]"),
        "padded boxes": lambda: tab.click(page.get_by_label("Boxes that even out word length")),
    }


def seconds(path: Path) -> pd.Series:
    """From the gesture to the finished page, the first time that each is done."""
    with browser_tab(path) as tab:
        return pd.Series({name: timed(step)[0] for name, step in interactions(tab).items()})


def main() -> None:
    options = arguments(
        __doc__, labelled=["20newsgroups", "bbc"], timed=["20newsgroups", "reuters"], repeats=3
    )
    paths = {name: fitted(options.data, name) for name in {*options.labelled, *options.timed}}
    two, three = zip(*(halves(paths[n], options.repeats) for n in options.labelled), strict=True)
    report("groups-halves", pd.concat(two, keys=options.labelled), 2)
    report("groups-triples", pd.concat(three, keys=options.labelled), 2)
    report("groups-seconds", pd.DataFrame({name: seconds(paths[name]) for name in options.timed}))


if __name__ == "__main__":
    main()
