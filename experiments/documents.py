"""How long the Documents page takes to answer, in a real browser. The target is one second.

Each interaction is timed from the gesture until the page has been updated, the first time that it
is made, so with nothing remembered. The reader is also timed on one text of --words words.
"""

import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from common import arguments, browser_tab, corpus, fitted, report, timed

import steer
from steer.analysis.documents.metadata import column_kinds

Step = tuple[str, Callable[[], object]]


def click_at(tab: Any, x: float) -> None:
    tab.page.mouse.click(*tab.point(tab.page.locator(".plotted"), x, 0.01))
    tab.settle()


def browsing(tab: Any) -> Iterator[Step]:
    kinds, topic = column_kinds(tab.project.documents()), tab.model.topic_ids[0]
    column = next(name for name, kind in kinds.items() if kind in ("category", "list"))

    def first(selector: str) -> Callable[[], object]:
        return partial(tab.click, tab.page.locator(selector).first)

    yield "open the page", partial(tab.go, "Documents")
    yield "next page", partial(tab.click, "Next", ".documents-main")
    yield "search", partial(tab.enter, "Search the text", f"the {tab.model.top_words(topic)[0]}")
    yield "filter by a facet", first(".facet-value")
    yield "tick all found", partial(tab.click, "Tick all")
    yield "save a set", partial(tab.enter, "Name for a set", "found")
    yield "clear the filters", partial(tab.click, "Show all")
    yield "open the reader", first(".found-item .document")
    yield "close the reader", partial(tab.click, "← All found")
    yield "matrix", partial(tab.click, "Matrix")
    for order in ("topic", "nth", f"column:{column}", "similar"):
        yield f"documents by {order.split(':')[0]}", partial(tab.choose, "Documents by", order)
    yield "several centres", partial(tab.choose, "Taken as", 3)
    yield "aggregate", partial(tab.choose, "Rows", f"column:{column}")
    for order in ("documents", "variance", "within", "anova", "contrast", "similar"):
        yield f"topics by {order}", partial(tab.choose, "Topics by", order)
    tab.page.locator(".documents-advanced summary").last.click()
    yield "topics by rank correlation", partial(tab.choose, "Likeness", "spearman")
    yield "map", partial(tab.click, "On a map")
    yield "colour the map", partial(tab.choose, "Coloured by", f"column:{column}")
    tab.lasso(0.1, 0.1, 0.5, 0.9, release=False)
    yield "let go of a lasso", tab.release
    yield "clusters", partial(tab.click, "Clusters")


def reading(tab: Any) -> Iterator[Step]:
    tab.go("Documents")
    yield "open", partial(tab.click, tab.document("book"))
    yield "jump by the graph", partial(click_at, tab, 80)
    yield "next page", partial(tab.click, "Next", ".reader-text")
    yield "tag every topic", partial(tab.click, "All", ".reader-page")
    yield "find a word", partial(tab.enter, "Find in this document", "the")


def measure(path: Path, steps: Callable[[Any], Iterator[Step]]) -> pd.Series:
    with browser_tab(path) as tab:
        seconds = pd.Series({name: timed(step)[0] for name, step in steps(tab)})
        if tab.errors:
            raise RuntimeError(tab.errors)
    return seconds


def main() -> None:
    options = arguments(__doc__, corpora=["20newsgroups", "reuters"], words=500_000)
    times = {name: measure(fitted(options.data, name), browsing) for name in options.corpora}
    table = pd.DataFrame(times)
    table.loc["slowest"] = table.max()
    report("documents-interactions", table)

    texts = corpus(options.data, options.corpora[0])["text"]
    lengths = texts.str.split().str.len()
    book = "\n\n".join(texts.iloc[: lengths.cumsum().searchsorted(options.words) + 1])
    others = texts.iloc[:: max(len(texts) // 500, 1)]
    source = pd.DataFrame({"id": ["book", *map(str, range(len(others)))], "text": [book, *others]})
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "book.steer"
        steer.Project.create(path, source, "text", "id", 20, chunk=300, sweeps=30).close()
        report("documents-reader", measure(path, reading).to_frame(f"{len(book.split()):,} words"))


if __name__ == "__main__":
    main()
