"""Accuracy after 100 questions, beside plain LDA, the published cLDA and the controls.

K is the number of classes, and the defaults are the same for every corpus. Accuracy is on documents
never shown. Finished trials are kept in results/teaching, so an interrupted run resumes.
"""

from pathlib import Path

import pandas as pd
from common import RESULTS, TOPICS, arguments, corpus, report
from joblib import Parallel, delayed

from steer.teach.oracle import mistaken, truthful
from steer.teach.trial import Trial, run_trial

ARMS = {
    "default": ("informative", truthful),
    "random": ("random", truthful),
    "mistakes": ("informative", mistaken(0.1)),
    "clda": ("clda:max_entropy", truthful),
}


def trials(data: Path, name: str, seed: int, arms: list[str]) -> pd.DataFrame:
    documents, first, tables = corpus(data, name).set_index("id"), None, []
    for arm in arms:
        path, (strategy, oracle) = RESULTS / "teaching" / f"{name}-{arm}-{seed}.csv", ARMS[arm]
        if not path.exists():
            trial = Trial(strategy, seed, TOPICS[name], oracle=oracle)
            if not trial.published:
                first = first or trial.first_model(documents["text"])
            table = run_trial(
                trial, documents["text"], documents["label"], None if trial.published else first
            )
            table.to_csv(path, index=False)
        tables.append(pd.read_csv(path).assign(corpus=name, arm=arm))
    return pd.concat(tables)


def main() -> None:
    options = arguments(
        __doc__,
        corpora=["mix3", "bbc", "comp5", "titles", "20newsgroups"],
        seeds=5,
        arms=list(ARMS),
        workers=2,
        control_seeds=5,
        clda_seeds=5,
    )
    (RESULTS / "teaching").mkdir(exist_ok=True)
    seeds = dict.fromkeys(ARMS, options.control_seeds) | {
        "default": options.seeds,
        "clda": options.clda_seeds,
    }
    jobs = [
        (
            options.data,
            name,
            seed,
            [arm for arm in options.arms if seed < seeds[arm]],
        )
        for name in options.corpora
        for seed in range(options.seeds)
    ]
    rows = pd.concat(Parallel(options.workers)(delayed(trials)(*job) for job in jobs))
    means = rows.groupby(["arm", "questions", "corpus"]).mean(numeric_only=True)
    columns = {
        "plain LDA": ("clda", 0),
        "published cLDA": ("clda", 100),
        "default fit": ("default", 0),
        "random questions": ("random", 100),
        "one in ten wrong": ("mistakes", 100),
        "100 questions": ("default", 100),
    }
    for measure in ("accuracy", "coherence"):
        table = pd.DataFrame(
            {
                title: means.loc[key, measure]
                for title, key in columns.items()
                if key[0] in options.arms
            }
        )
        if measure == "accuracy":
            table["no answers"] = means.loc[("default", 100), "accuracy_without_answers"]
        report(f"teaching-{measure}", table.loc[options.corpora])


if __name__ == "__main__":
    main()
