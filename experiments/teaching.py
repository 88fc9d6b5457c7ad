"""Do answers reach texts that the model has never seen?

Each seed sets a fifth of a corpus aside. A model of the rest, with as many topics as classes, gets
100 answers from an oracle that knows the labels. Accuracy is on that fifth, through `infer`. The
control refits the model as answers do, with none. The published cLDA is the arm "clda".
"""

from functools import partial
from pathlib import Path

import numpy as np
from common import LABELLED, TOPICS, Divided, arguments, divided, edited, over_corpora, report

import steer
from steer.experiment.oracle import mistaken, truthful
from steer.experiment.rival import Classifier
from steer.experiment.trial import BURN_OUT, Trial, without_answers

ARMS = {
    "chosen": ("informative", truthful),
    "random": ("random", truthful),
    "mistakes": ("informative", mistaken(0.1)),
    "clda": ("clda:max_entropy", truthful),
}


def calibration_error(parts: Divided, model: steer.Model) -> float:
    """The expected calibration error of `labels` on the other fifth, in ten equal bins."""
    found = model.labels(parts.new["text"]).dropna()
    homes = parts.new["label"].map(parts.topic_of_class(model))[found.index]
    gaps = found["confidence"] - (found["topic"] == homes).fillna(False).astype(float)
    return float(
        gaps.groupby((found["confidence"] * 10).clip(0, 9.5) // 1).sum().abs().sum() / len(found)
    )


def measure(data: Path, name: str, seed: int, arms: list[str], questions: int) -> dict:
    parts = divided(data, name, seed)
    found = {
        "first fit": parts.accuracy(parts.model),
        "no answers": parts.accuracy(without_answers(parts.model)),
    }
    if "random" in arms:
        found["a classifier with every label"] = Classifier(
            parts.model, parts.new["text"]
        ).accuracy(np.arange(len(parts.labels)), parts.labels, parts.new["label"])
    for arm in arms:
        trial, model = Trial(ARMS[arm][0], seed, TOPICS[name], oracle=ARMS[arm][1]), parts.model
        if trial.published:
            model = trial.first_model(model.corpus.collection.documents["text"])
            found["plain LDA"] = parts.accuracy(model)
        random, labels = np.random.default_rng([seed, 2]), parts.labels.to_dict()
        for _ in range(questions):
            model = trial.step(model, labels, random)[0]
        if trial.published:
            model = edited(model, steer.Train(BURN_OUT)).after
        found[arm] = parts.accuracy(model)
        if arm == "chosen":
            found["infer agrees with the table"] = parts.agreement(model)
            found["calibration error"] = calibration_error(parts, model)
    return found


def main() -> None:
    options = arguments(
        __doc__, corpora=LABELLED, seeds=5, arms=["chosen", "random"], questions=100
    )
    table = over_corpora(partial(measure, arms=options.arms, questions=options.questions), options)
    report(f"teaching-{'-'.join(options.arms)}", table.assign(mean=table.mean(axis=1)))


if __name__ == "__main__":
    main()
