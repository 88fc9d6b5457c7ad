"""Steering on a sample and labelling the rest, through the `steer` command, on generated documents.

Each document is a StackOverflow title with one word left out and two taken from another title of its
tag, so it has a known tag. `steer fit --sample` draws from a folder of Parquet; `steer infer` is killed
part of the way, and run again. Accuracy is by the one match of topics to tags that suits the sample.
It is then run whole on a Dask cluster of two local workers, whose labels must be the same.
Memory is the peak resident size of the command and of any workers. Documents are made from only 20,000 titles, so this shows
that labelling loses nothing to scale, and not how a model does on new subjects: see teaching.py.
"""

import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq
from common import arguments, corpus, report
from distributed import LocalCluster
from scipy.optimize import linear_sum_assignment

import steer
from steer.sampler.counting import ranges

FILE_ROWS = 500_000


def generate(titles: pd.DataFrame, count: int, folder: Path) -> None:
    titles, random = titles.sort_values("label", kind="stable"), np.random.default_rng(0)
    split = pc.utf8_split_whitespace(pa.array(titles["text"].tolist()))
    words, ends, tags = split.values, split.offsets.to_numpy(), titles["label"].astype("str")
    codes = pd.factorize(tags)[0]
    tag_starts, sizes = np.searchsorted(codes, codes), np.bincount(codes)[codes]
    for first in range(0, count, FILE_ROWS):
        own = random.integers(len(titles), size=min(FILE_ROWS, count - first))
        other = tag_starts[own] + random.integers(sizes[own])
        lengths = np.diff(ends)[own] + 1
        places, bounds = ranges(ends[own], ends[own] + lengths), np.append(0, np.cumsum(lengths))
        for changed in (bounds[:-1] + random.integers(lengths - 1), bounds[1:] - 1):
            places[changed] = random.integers(ends[other], ends[other + 1])
        texts = pc.binary_join(pa.ListArray.from_arrays(bounds, words.take(places)), " ")
        table = pa.table(
            {"id": first + np.arange(len(own)), "text": texts, "tag": tags.array.take(own)}
        )
        pq.write_table(table, folder / f"{first:011}.parquet", row_group_size=100_000)


def run(
    *command: object, kill_after: float = np.inf, workers: Sequence[psutil.Process] = ()
) -> dict[str, float]:
    start, peak = time.perf_counter(), 0
    with psutil.Popen(
        [sys.executable, "-m", "steer_cli", *map(str, command)], stdout=subprocess.DEVNULL
    ) as process:
        while process.poll() is None and time.perf_counter() - start < kill_after:
            peak = max(peak, sum(one.memory_info().rss for one in (process, *workers)))
            time.sleep(0.05)
        assert not process.poll()
        if process.poll() is None:
            process.kill()
    return {"seconds": time.perf_counter() - start, "peak GB": peak / 1e9}


def main() -> None:
    options = arguments(__doc__, documents=10_000_000, sample=50_000, kill_after=30)
    with tempfile.TemporaryDirectory() as name:
        (source := Path(name, "texts")).mkdir()
        path, output = Path(name, "p.steer"), Path(name, "labels.parquet")
        generate(corpus(options.data, "stackoverflow"), options.documents, source)
        infer = "infer", path, source, "-o", output, "--labels", "--by", "tag"
        runs = {
            "fit --sample": run("fit", source, "-o", path, "--sample", options.sample),
            "infer, killed": run(*infer, kill_after=options.kill_after),
            "infer, resumed": run(*infer, "--overwrite"),
        }
        labels = pq.read_table(output, columns=["id", "topic"])
        with LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            workers = [psutil.Process(worker.pid) for worker in cluster.workers.values()]
            address = "--scheduler", cluster.scheduler_address
            runs["infer, on Dask"] = run(*infer, "--overwrite", *address, workers=workers)
        assert labels.equals(pq.read_table(output, columns=["id", "topic"]))
        with steer.Project.open(path) as project:
            own = pd.crosstab(
                project.documents()["tag"].astype("str"), project.model.labels()["topic"]
            )
        counts = pd.read_csv(Path(name, "labels-counts.csv"), dtype={"value": "str"}).query(
            "by == 'tag'"
        )
        everything = counts.pivot_table("documents", "value", "topic").reindex_like(own)
    assert np.array_equal(labels["id"].cast(pa.int64()).to_numpy(), np.arange(options.documents))
    match, seconds = (
        linear_sum_assignment(own, maximize=True),
        runs["infer, killed"]["seconds"] + runs["infer, resumed"]["seconds"],
    )
    report("beyond memory", pd.DataFrame(runs).T, 2)
    figures = {
        "accuracy of the sample's table": own.to_numpy()[match].sum() / options.sample,
        "accuracy of all labels": everything.to_numpy()[match].sum() / options.documents,
        "documents labelled a second": options.documents / seconds,
        "hours for a billion": 1e9 / options.documents * seconds / 3600,
    }
    report("beyond memory, figures", pd.Series(figures).to_frame("value"))


if __name__ == "__main__":
    main()
