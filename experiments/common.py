"""What the experiments share: the corpora, fitted projects, timing and tables."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from joblib import Parallel, delayed
from scipy.optimize import linear_sum_assignment

import steer
from steer.analysis.topics.scoring import accuracy
from steer.edits.update import update
from steer.experiment.trial import held_out, main_topics_of

T = TypeVar("T")
RESULTS = Path("results")
TOPICS = {
    "20newsgroups": 20,
    "mix3": 3,
    "comp5": 5,
    "bbc": 5,
    "bills": 8,
    "reuters": 20,
    "titles": 8,
    "demo": 20,
    "stackoverflow": 20,
    "banking77": 77,
    "tweets": 89,
    "de_10kgnad": 9,
    "zh_sina_news": 8,
}
LABELLED = "20newsgroups bbc stackoverflow banking77 tweets de_10kgnad zh_sina_news".split()  # noqa: SIM905


def arguments(description: str | None, **defaults: Any) -> argparse.Namespace:
    """--data, and an option for each default given; a list takes several values."""
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "--data",
        type=Path,
        required=True,
        help="the folder with 20newsgroups.jsonl.gz and the rest",
    )
    for name, default in defaults.items():
        many = isinstance(default, list)
        kind = type(default[0] if many else default)
        parser.add_argument(
            f"--{name.replace('_', '-')}",
            type=kind,
            default=default,
            nargs="+" if many else None,
            help=f"default: {default}",
        )
    RESULTS.mkdir(exist_ok=True)
    return parser.parse_args()


@cache
def corpus(data: Path, name: str) -> pd.DataFrame:
    """A corpus file by name, or mix3, comp5, titles (Reuters' eight commonest single topics) or demo."""
    if name == "demo":
        from steer_app.demo import demo_documents

        return demo_documents()
    if name in ("mix3", "comp5"):
        news = corpus(data, "20newsgroups")
        pattern = r"rec\.sport\.|sci\.space" if name == "mix3" else r"comp\."
        return news[news["label"].str.match(pattern)]
    if name == "titles":
        wires = corpus(data, "reuters")
        wires = wires[wires["topics"].str.len() == 1]
        titles = pd.DataFrame(
            {"id": wires["id"], "text": wires["title"].fillna(""), "label": wires["topics"].str[0]}
        )
        return titles[
            titles["label"].isin(titles["label"].value_counts().index[: TOPICS["titles"]])
        ]
    return pd.read_json(data / f"{name}.jsonl.gz", lines=True, dtype=False, convert_dates=False)


def fitted(data: Path, name: str, topics: int | None = None, seed: int = 0, **options: Any) -> Path:
    """The file of a fitted project, kept in results/projects. Delete that folder to fit afresh."""
    topics = topics or TOPICS[name]
    path = (
        RESULTS
        / "projects"
        / f"{'-'.join(map(str, [name, topics, seed, *options.values()]))}.steer"
    )
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        steer.Project.create(
            path, corpus(data, name), "text", "id", topics, seed, **options
        ).close()
    return path


@dataclass(frozen=True)
class Divided:
    """A model of four fifths of a corpus, the labels that it never sees, and the other fifth."""

    model: steer.Model
    labels: pd.Series
    new: pd.DataFrame

    def accuracy(self, model: steer.Model) -> float:
        """On the other fifth, through `infer`."""
        return accuracy(main_topics_of(model, self.new["text"]), self.new["label"].to_numpy())

    def agreement(self, model: steer.Model) -> float:
        """How often `infer` gives up to 3,000 of the model's own texts the table's main topic."""
        rows = np.flatnonzero(model.corpus.lengths)
        rows = rows[:: len(rows) // 3000 + 1]
        inferred = main_topics_of(model, model.corpus.collection.documents["text"].iloc[rows])
        return float((inferred == model.main_topics[rows]).mean())

    def topic_of_class(self, model: steer.Model) -> pd.Series:
        """The best one-to-one match, by class."""
        crossed = pd.crosstab(self.labels.to_numpy(), model.main_topics)
        crossed = crossed.reindex(columns=model.topic_ids, fill_value=0)
        classes, topics = linear_sum_assignment(crossed, maximize=True)
        return pd.Series(crossed.columns[topics], crossed.index[classes])


def divided(data: Path, name: str, seed: int, topics: int | None = None, most: int = 0) -> Divided:
    """The seed chooses the fifth, and seeds the fit. The project is kept in results/projects.

    With `most`, only a sample of so many texts is used.
    """
    documents, topics = corpus(data, name).set_index("id"), topics or TOPICS[name]
    if 0 < most < len(documents):
        chosen = np.random.default_rng([seed, 4]).permutation(len(documents))[:most]
        documents, name = documents.iloc[np.sort(chosen)], f"{name}-{most}"
    aside = held_out(len(documents), seed)
    path = RESULTS / "projects" / f"{name}-fifths-{topics}-{seed}.steer"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        texts = documents.loc[~aside, ["text"]]
        steer.Project.create(path, texts, topics=topics, seed=seed, workers=1).close()
    with steer.Project.open(path, read_only=True) as project:
        return Divided(project.model, documents.loc[~aside, "label"], documents[aside])


def edited(model: steer.Model, *edits: steer.Edit) -> steer.Change:
    """What `Project.apply` does, on one thread and with nothing stored."""
    return update(model, edits, workers=1)


def over_corpora(
    measure: Callable[[Path, str, int], dict], options: argparse.Namespace
) -> pd.DataFrame:
    """The mean over the seeds of measure(data, corpus, seed), with a column for each corpus."""
    jobs = [(name, seed) for name in options.corpora for seed in range(options.seeds)]
    rows = Parallel(2)(delayed(measure)(options.data, *job) for job in jobs)
    return pd.DataFrame(rows, [name for name, _ in jobs]).groupby(level=0, sort=False).mean().T


@contextmanager
def scratch_copy(path: Path) -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(shutil.copy(path, folder))


@contextmanager
def browser_tab(path: Path, prepared: bool = True) -> Iterator[Any]:
    """A copy of a project, open in the real app in Chromium. See Tab in tests/driver.py.

    If it is `prepared`, the work that `steer open` does in its first seconds has been done.
    """
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
    from driver import Tab, launch, serving
    from playwright.sync_api import sync_playwright

    from steer_app.server.preparing import prepare

    with scratch_copy(path) as copy, serving(copy) as served, sync_playwright() as playwright:
        tab = Tab(launch(playwright), *served)
        if prepared:
            prepare(tab.workspace)
        yield tab


def timed(work: Callable[[], T]) -> tuple[float, T]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def report(name: str, table: pd.DataFrame, digits: int = 3) -> None:
    """Print a table, and keep it as results/<name>.csv."""
    table.to_csv(RESULTS / f"{name}.csv")
    print(f"\n{name}\n{table.round(digits).to_string()}", flush=True)
