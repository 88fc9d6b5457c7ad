"""Are effects and audited counts as right as they claim? Seeded simulations on real texts.

alarms    A coin is tossed once for each president of the demo. How often does a topic get p < 0.05?
planted   Clusters of documents are drawn from a labelled corpus. Each cluster has a taste of its own
          for the classes, and treated ones draw one class more often. The true effect on every
          topic's share follows from the classes' mean shares. How often does an interval hold it?
audit     100 random documents get their true topics: each class's is the one that the best one-to-one
          match gives it. Hand counting is Wilson's interval on the same labels.
gadarian  Gadarian and Albertson's experiment, at three topics.
speed     Effects on the demo, in a new process, beside statsmodels' plain sandwich for every topic.
"""

import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import statsmodels.api as sm
from common import arguments, divided, fitted, report
from statsmodels.stats.proportion import proportion_confint

import steer
from steer.teach.estimates import corrected_counts, share_interval


def opened(path: Path) -> steer.Model:
    with steer.Project.open(path, read_only=True) as project:
        return project.model


def alarms(data: Path, trials: int) -> pd.DataFrame:
    model, random = opened(fitted(data, "demo")), np.random.default_rng(0)
    documents, rows = model.corpus.collection.documents, []
    presidents = pd.factorize(documents["president"])[0]
    for _ in range(trials):
        table = documents.assign(coin=random.integers(2, size=presidents.max() + 1)[presidents])
        row = {}
        for name, formula, cluster in (
            ("steer", "coin", "president"),
            ("steer, allowing for year", "coin + bs(year, 5)", "president"),
            ("no clusters", "coin", None),
        ):
            found = steer.effects(model, formula, cluster, data=table).query("term == 'coin'")
            row |= {
                (name, "p < 0.05"): (found["p"] < 0.05).mean(),
                (name, "any q < 0.05"): (found["q"] < 0.05).any(),
            }
        design = sm.add_constant(table["coin"].to_numpy())
        fits = (
            sm.OLS(y, design).fit(cov_type="cluster", cov_kwds={"groups": presidents})
            for y in model.theta.T[::4]
        )
        rows.append(
            row
            | {
                ("statsmodels' sandwich", "p < 0.05"): np.mean(
                    [fit.pvalues[1] < 0.05 for fit in fits]
                )
            }
        )
    return pd.Series(pd.DataFrame(rows).astype(float).mean().to_dict()).unstack()


def planted(data: Path, trials: int) -> pd.DataFrame:
    found = {}
    for name in ("20newsgroups", "bbc", "stackoverflow"):
        parts, random = divided(data, name, 0), np.random.default_rng(0)
        model, classes = parts.model, pd.factorize(parts.labels)[0]
        pools = [
            np.flatnonzero((classes == c) & (model.corpus.lengths > 0))
            for c in range(classes.max() + 1)
        ]
        means, even = (
            np.array([model.theta[pool].mean(axis=0) for pool in pools]),
            np.full(len(pools), 1 / len(pools)),
        )
        for count in (12, 40):
            covered, own = [], []
            for _ in range(trials):
                favoured = random.integers(len(pools))
                mixes, rows, columns = (
                    [even, 0.8 * even + 0.2 * np.eye(len(pools))[favoured]],
                    [],
                    [],
                )
                for cluster, size in enumerate(random.integers(5, 60, count)):
                    drawn = random.choice(
                        len(pools), size, p=random.dirichlet(20 * mixes[cluster % 2])
                    )
                    rows += [random.choice(pools[c]) for c in drawn]
                    columns += [(cluster % 2, cluster)] * size
                table = pd.DataFrame(columns, model.corpus.ids[rows], ["treated", "cluster"])
                effect = steer.effects(model, "treated", "cluster", data=table).query(
                    "term == 'treated'"
                )
                truth = (mixes[1] - mixes[0]) @ means
                covered.append(((effect["low"] <= truth) & (truth <= effect["high"])).to_numpy())
                own.append(covered[-1][truth.argmax()])
            found[name, f"{count} clusters"] = {
                "every topic": np.mean(covered),
                "the planted topic": np.mean(own),
            }
    return pd.DataFrame(found).T


def audit(data: Path, trials: int) -> pd.DataFrame:
    found = {}
    for name in (
        "20newsgroups",
        "bbc",
        "stackoverflow",
        "banking77",
        "tweets",
        "de_10kgnad",
        "zh_sina_news",
    ):
        parts, random = divided(data, name, 0), np.random.default_rng(0)
        model, known = parts.model, parts.model.main_topics >= 0
        truth, size = (
            parts.labels.map(parts.topic_of_class(model)).to_numpy(int)[known],
            len(model.topic_ids),
        )
        for setting in ("as fitted", "at accuracy 0.8"):
            predicted = model.main_topics[known].copy()
            if setting != "as fitted":  # some errors are mended, or some right ones are spoiled
                wrong, surplus = (
                    predicted != truth,
                    round(len(truth) * ((predicted == truth).mean() - 0.8)),
                )
                rows = random.choice(
                    np.flatnonzero(wrong == (surplus < 0)), abs(surplus), replace=False
                )
                predicted[rows] = (
                    truth[rows]
                    if surplus < 0
                    else (truth[rows] + random.integers(1, size, len(rows))) % size
                )
            counts, results = np.bincount(truth, minlength=size), []
            for _ in range(trials):
                rows = random.choice(len(truth), 100, replace=False)
                _, low, high = corrected_counts(
                    np.bincount(predicted, minlength=size), predicted[rows], truth[rows]
                ).T
                least, most = proportion_confint(
                    np.bincount(truth[rows], minlength=size), 100, method="wilson"
                )
                shown = share_interval((predicted == truth)[rows].sum(), 100)
                results.append(
                    (
                        shown["low"] <= (predicted == truth).mean() <= shown["high"],
                        ((low <= counts) & (counts <= high)).mean(),
                        (high - low).mean() / (len(truth) * (most - least).mean()),
                    )
                )
            figures = dict(
                zip(
                    ("accuracy covered", "counts covered", "width"),
                    np.mean(results, axis=0),
                    strict=True,
                )
            )
            found[setting, name] = {"accuracy": (predicted == truth).mean(), **figures}
    return pd.DataFrame(found).T.sort_index()


def gadarian(data: Path, trials: int) -> pd.DataFrame:
    rows = []
    for seed in range(5):
        model = opened(fitted(data, "gadarian", 3, seed))
        topic = int(model.topic_words()[["jobs", "taxes", "welfare"]].sum(axis=1).idxmax())
        found = (
            steer.effects(model, "treatment")
            .query(f"term == 'treatment' and topic == {topic}")
            .iloc[0]
        )
        rows.append(
            {
                "words": " ".join(model.top_words(topic, 7)),
                **found[["estimate", "low", "high", "q"]],
            }
        )
    return pd.DataFrame(rows).rename_axis("seed")


def speed(data: Path, trials: int) -> pd.DataFrame:
    start = f"import steer, time; model = steer.Project.open({str(fitted(data, 'demo'))!r}, read_only=True).model; "
    calls = {
        "steer": "steer.effects(model, 'party + bs(year, 5)', 'president')",
        "statsmodels": "import statsmodels.formula.api as smf; d = model.corpus.collection.documents; "
        "[smf.ols('y ~ party + bs(year, df=5)', d.assign(y=y)).fit(cov_type='cluster', "
        "cov_kwds={'groups': d.president.factorize()[0]}).pvalues for y in model.theta.T]",
    }
    found = {}
    for name, call in calls.items():
        code = start + f"now = time.perf_counter(); {call}; print(time.perf_counter() - now)"
        runs = [
            subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
            for _ in range(3)
        ]
        found[name] = np.median([float(run.stdout) for run in runs])
    return pd.Series(found).to_frame("seconds, with imports")


PARTS = {part.__name__: part for part in (alarms, planted, audit, gadarian, speed)}


def main() -> None:
    options = arguments(__doc__, parts=list(PARTS), trials=300)
    warnings.simplefilter("ignore")
    for name in options.parts:
        report(f"findings-{name}", PARTS[name](options.data, options.trials))


if __name__ == "__main__":
    main()
