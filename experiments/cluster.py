"""A fit on a local Dask cluster of two worker processes, beside the same fit on one machine."""

import tempfile
from pathlib import Path

import pandas as pd
from common import arguments, corpus, report, timed
from distributed import LocalCluster

import steer
from steer.analysis.topics.quality import log_likelihood
from steer_cli.main import main as steer_command


def main() -> None:
    documents, rows = corpus(arguments(__doc__).data, "20newsgroups")[["id", "text"]], {}
    with (
        tempfile.TemporaryDirectory() as name,
        LocalCluster(
            n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster,
    ):
        folder = Path(name)
        documents.to_parquet(folder / "in.parquet", row_group_size=2000)
        for place, scheduler in (("one machine", None), ("cluster", cluster.scheduler_address)):
            steer.Project.create(
                folder / f"warm {place}", documents[:500], scheduler=scheduler
            ).close()
            seconds, project = timed(
                lambda: steer.Project.create(folder / place, documents, scheduler=scheduler)
            )
            with project:
                command = [
                    "infer",
                    folder / place,
                    folder / "in.parquet",
                    "-o",
                    folder / f"{place}.parquet",
                ]
                command += ["--scheduler", scheduler] if scheduler else []
                labelling = timed(lambda: steer_command(list(map(str, command))))[0]
                rows[place] = {
                    "fit seconds": seconds,
                    "likelihood": log_likelihood(project.model),
                    "documents labelled a second": len(documents) / labelling,
                }
    report("cluster", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
