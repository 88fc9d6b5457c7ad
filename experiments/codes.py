"""Sampling strategy by batch size for codes, as in McCracken, Liew and Crowston, on Reuters.

Each run holds out a tenth of the stories that have a subject, starts from 3 stories with the code
and 3 without, and corrects batches until `budget` stories have been corrected. F2 is on the tenth.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from common import RESULTS, arguments, corpus, fitted, report

import steer
from steer.teach.coder import (
    SAMPLINGS,
    WORD_WEIGHT,
    Classifier,
    Features,
    Score,
    choose_batch,
    features_of,
)
from steer.teach.codes import LEAST_MARKS

CONTROL_SIZE = 20  # the batch size at which the classifier is also run on words alone
Curve = list[tuple[int, float]]


def learn(
    pool: Features,
    correct: Callable[[np.ndarray], np.ndarray],
    first: np.ndarray,
    sampling: str,
    size: int,
    budget: int,
    seed: int,
) -> Iterator[tuple[int, Classifier]]:
    """The classifier after each batch. It learns a label only by asking `correct` for it."""
    random = np.random.default_rng(seed)
    rows, labels = first, correct(first)
    unmarked = np.ones(len(pool.space), bool)
    while True:
        classifier, spent = Classifier(pool.take(rows), labels), len(rows) - len(first)
        yield spent, classifier
        unmarked[rows] = False
        if spent >= budget or not len(left := np.flatnonzero(unmarked)):
            return
        scores = classifier.scores(pool)[left]
        batch = left[choose_batch(scores, min(size, budget - spent), sampling, random)]
        rows, labels = np.append(rows, batch), np.append(labels, correct(batch))


def curves(
    features: Features, truth: np.ndarray, sizes: list[int], budget: int, seed: int
) -> Iterator[tuple[str, int, Curve]]:
    """Every strategy and size starts from the same split and the same six stories."""
    random = np.random.default_rng(seed)
    held, rest = np.split(random.permutation(len(truth)), [len(truth) // 10])
    pool, test, gold = features.take(rest), features.take(held), truth[rest]
    first = np.concatenate(
        [random.choice(np.flatnonzero(gold == side), LEAST_MARKS, False) for side in (True, False)]
    )
    for sampling in SAMPLINGS:
        for size in sizes:
            steps = learn(pool, gold.take, first, sampling, size, budget, seed)
            curve = [(n, Score.of(truth[held], svm.scores(test) > 0).f2) for n, svm in steps]
            yield sampling, size, curve


def main() -> None:
    options = arguments(
        __doc__,
        codes=["earn", "acq", "crude", "trade", "interest", "ship", "sugar", "gold"],
        sizes=[5, 10, 20, 40, 50, 60, 80, 100],
        budget=200,
        seeds=3,
    )
    with steer.Project.open(fitted(options.data, "reuters"), read_only=True) as project:
        features, ids = features_of(project.model), project.model.corpus.ids
    stories = corpus(options.data, "reuters")
    subjects = stories.set_index("id")["topics"].reindex(ids)
    # A story with no subject at all was often never indexed, so it is no sure negative.
    rows = np.flatnonzero((subjects.str.len() > 0) & features.readable)
    features, subjects = features.take(rows), subjects.iloc[rows]
    variants = {
        "words and space": (features, options.sizes),
        "words only": (
            Features(features.words / WORD_WEIGHT, features.space[:, :0]),
            [CONTROL_SIZE],
        ),
    }

    records, counts = [], {}
    for code in options.codes:
        truth = np.array([code in names for names in subjects])
        counts[code] = int(truth.sum())
        for name, (variant, sizes) in variants.items():
            for seed in range(options.seeds):
                for sampling, size, curve in curves(variant, truth, sizes, options.budget, seed):
                    records += [(name, code, seed, sampling, size, *point) for point in curve]
    run = ["features", "code", "seed", "sampling", "size"]
    table = pd.DataFrame(records, columns=[*run, "corrected", "f2"])
    table.to_csv(RESULTS / "codes-curves.csv", index=False)

    final = table.groupby(run, sort=False).tail(1)
    usual = final[final["features"] == "words and space"]
    print(f"{len(rows):,} stories; F2 after {options.budget} corrections")
    report("codes-by-size", usual.pivot_table("f2", "sampling", "size"), 2)
    by_code = usual.pivot_table("f2", "code", "sampling", sort=False)
    report(
        "codes-by-code", by_code.assign(best=by_code.idxmax(axis=1), stories=pd.Series(counts)), 2
    )
    by_seed = usual.pivot_table("f2", "seed", "sampling")
    report("codes-by-seed", by_seed, 2)
    control = final[final["size"] == CONTROL_SIZE]
    report("codes-by-features", control.pivot_table("f2", "sampling", "features"), 2)


if __name__ == "__main__":
    main()
