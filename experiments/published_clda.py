"""The Mix3 protocol of Yang, Pan, Downey and Zhang (2014): their Figure 2, Table 1 and tests.

From a random start: 500 sweeps; 100 more with one question each; then 400 more. Every strategy
continues the same burnt-in chain for a seed, so the tests are paired. Coherence is that of Mimno et
al. (2011) on each topic's first ten words, averaged over the topics.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import RESULTS, arguments, corpus, report
from joblib import Parallel, delayed
from scipy import stats

import steer
from steer.analysis.topics.scoring import accuracy
from steer.corpus.cooccurrence import umass
from steer.edits.update import update
from steer.experiment.trial import BURN_IN, BURN_OUT, Trial
from steer.plots import Lines, Series, print_chart

STRATEGIES = {
    "LDA": None,
    "Random": "random",
    "MaxEntropy": "max_entropy",
    "MinLikelihood": "min_likelihood",
}
QUESTIONS, STEP = 100, 50


def one_seed(data: Path, seed: int) -> pd.DataFrame:
    documents = corpus(data, "mix3").set_index("id")
    burnt_in, rows = Trial("clda:random", seed, 3).first_model(documents["text"]), []
    for name, strategy in STRATEGIES.items():
        trial, model, random = (
            Trial(f"clda:{strategy}", seed, 3),
            burnt_in,
            np.random.default_rng(seed),
        )
        for sweep in range(0, QUESTIONS + BURN_OUT + 1, STEP):
            rows.append(
                {
                    "seed": seed,
                    "strategy": name,
                    "iteration": BURN_IN + sweep,
                    "coherence": np.mean(
                        [umass(model.corpus, model.ranking(topic, 10)) for topic in model.topic_ids]
                    ),
                    "accuracy": accuracy(model.main_topics, documents["label"].to_numpy()),
                    "words": [" ".join(model.top_words(topic, 10)) for topic in model.topic_ids],
                }
            )
            if strategy and sweep < QUESTIONS:
                for _ in range(STEP):
                    model = trial.step(model, documents["label"].to_dict(), random)[0]
            elif sweep < QUESTIONS + BURN_OUT:
                model = update(model, [steer.Train(STEP)], workers=1).after
    return pd.DataFrame(rows)


def main() -> None:
    options = arguments(__doc__, seeds=10, workers=2)
    rows = pd.concat(
        Parallel(options.workers)(
            delayed(one_seed)(options.data, seed) for seed in range(options.seeds)
        )
    )
    rows.to_csv(RESULTS / "clda-runs.csv", index=False)
    half_width = stats.t.ppf(0.975, options.seeds - 1)
    series = []
    for name, part in rows.groupby("strategy", sort=False):
        mean, error = (part.groupby("iteration")["coherence"].agg(how) for how in ("mean", "sem"))
        band = {"low": mean - half_width * error, "high": mean + half_width * error}
        series.append(Series(name, mean.to_frame("value").assign(**band)))
    chart = Lines(
        "Coherence, with 95% confidence bands", "Iteration", "UMass", series, from_zero=False
    )
    print_chart(chart, RESULTS / "clda-figure-2.svg")

    start, end = (rows[rows["iteration"] == at] for at in (BURN_IN, rows["iteration"].max()))
    words = [
        part.query("seed == 0 and strategy == 'MaxEntropy'")["words"].iloc[0]
        for part in (start, end)
    ]
    report(
        "clda-table-1",
        pd.DataFrame(dict(zip(("before", "after"), words, strict=True))).stack().to_frame("words"),
    )
    tests = {}
    for measure in ("coherence", "accuracy"):
        final = end.pivot(index="seed", columns="strategy", values=measure)[list(STRATEGIES)]
        final.insert(0, "LDA at 500", start[start["strategy"] == "LDA"].set_index("seed")[measure])
        tests[measure] = final.mean()
        for rival in ("LDA", "MaxEntropy"):
            others = final.drop(columns=rival)
            tests[f"{measure}: p against {rival}"] = others.apply(
                lambda values, to=final[rival]: stats.ttest_rel(values, to).pvalue
            )
    report("clda-tests", pd.DataFrame(tests).loc[["LDA at 500", *STRATEGIES]].T)


if __name__ == "__main__":
    main()
