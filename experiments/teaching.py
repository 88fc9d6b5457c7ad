"""Do answers reach texts that the model has never seen?

Each seed sets a fifth of a corpus aside. A model of the rest, with as many topics as classes, gets
100 answers from an oracle that knows the labels. Accuracy is on that fifth, through `infer`. The
control refits the model as answers do, with none. The published cLDA is the arm "clda".
"""

from functools import partial
from pathlib import Path

import numpy as np
from common import LABELLED, TOPICS, Divided, arguments, divided, edited, over_corpora, report
from scipy import sparse
from sklearn.svm import LinearSVC

import steer
from steer.corpus.vectors import as_vectors, inverse_frequency, tfidf
from steer.teach.oracle import mistaken, truthful
from steer.teach.trial import BURN_OUT, Trial, without_answers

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


def with_every_label(parts: Divided) -> float:
    """For scale: a linear support vector machine on tf-idf and the space, given all the labels."""
    corpus, space, encoder = (
        parts.model.corpus,
        parts.model.state.space,
        parts.model.corpus.encoder(),
    )
    terms, stream = encoder.scan(parts.new["text"].tolist())
    placed = space.projection.place(terms, stream, np.cumsum([0, *stream.counts])).vectors
    idf = inverse_frequency(corpus.document_frequencies, len(corpus.ids))
    own, new = (
        sparse.csr_matrix(
            sparse.hstack([tfidf(counts, idf), sparse.csr_array(as_vectors(vectors))])
        )
        for counts, vectors in (
            (corpus.matrix, space.vectors),
            (encoder.encode(terms, stream)[0], placed),
        )
    )
    return float(LinearSVC(C=0.5).fit(own, parts.labels).score(new, parts.new["label"]))


def measure(data: Path, name: str, seed: int, arms: list[str], questions: int) -> dict:
    parts = divided(data, name, seed)
    found = {
        "first fit": parts.accuracy(parts.model),
        "no answers": parts.accuracy(without_answers(parts.model)),
    }
    if "random" in arms:
        found["a classifier with every label"] = with_every_label(parts)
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
