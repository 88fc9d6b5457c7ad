"""Do corrections by hand hold? What they teach is measured by learning.py.

Every part starts from a model of four fifths of a corpus. The person knows the labels of those
documents, and takes each class to be the topic that the best one-to-one match gives it.

agreement  Two rounds of one edit of every kind, sensible and random by turns, and 20 answers, at as
           many topics as classes and at four times that. Does `infer` give the table's main topic?
splits     The five largest topics are split, at 12 topics (5 for BBC). Do their documents stay in
           the parts?
seeds      With half as many topics as classes, a topic is created from the three most telling words
           of each of up to five classes that have none, and the model is trained. Then a topic is
           created from the next such class's words and the first one's best seed.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import LABELLED, TOPICS, Divided, arguments, divided, edited, over_corpora, report
from simulated_user import KINDS, Tables, User

import steer
from steer.experiment.trial import Trial


def agreement(data: Path, name: str, seed: int) -> dict:
    found = {}
    for times in (1, 4):
        parts = divided(data, name, seed, times * TOPICS[name])
        model, labels, least = parts.model, parts.labels.to_dict(), 1.0
        trial, random = Trial("informative", seed, 0), np.random.default_rng(seed)
        for sensible in (True, False):
            user = User(parts.labels, seed, sensible=sensible)
            for kind in user.random.permutation(KINDS):
                model = edited(model, user.edit(kind, Tables(model))).after
            for _ in range(10):
                model = trial.step(model, labels, random)[0]
            least = min(least, parts.agreement(model))
        found[f"K = {times} x classes"] = least
    return found


def classes_of_words(parts: Divided) -> pd.DataFrame:
    """Words x classes: in how many documents of each class each word is."""
    corpus, members = parts.model.corpus, pd.get_dummies(parts.labels, dtype=float)
    return pd.DataFrame(corpus.postings @ members.to_numpy(), corpus.vocabulary, members.columns)


def splits(data: Path, name: str, seed: int) -> dict:
    model = divided(data, name, seed, 5 if name == "bbc" else 12).model
    main, kept = model.main_topics, []
    for topic in pd.Series(main[main >= 0]).value_counts().index[:5]:
        change = edited(model, steer.Split(topic))
        parts = [topic, *change.new_topics]
        kept.append(np.isin(change.after.main_topics[main == topic], parts).mean())
    return {"stay in the parts": np.mean(kept), "worst split": min(kept)}


def seeds(data: Path, name: str, seed: int) -> dict:
    parts = divided(data, name, seed, TOPICS[name] // 2)
    spread, labels, model = classes_of_words(parts), parts.labels.to_numpy(), parts.model
    telling = spread**2 / spread.sum(axis=1).to_numpy()[:, None]
    classes = parts.labels.value_counts().index.drop(parts.topic_of_class(model).index)[:6]
    chosen, topics = [list(telling[label].nlargest(3).index) for label in classes], []
    for own in chosen[:-1]:
        change = edited(model, steer.CreateTopic(own))
        model, topics = change.after, topics + change.new_topics

    def precision(model: steer.Model) -> np.ndarray:
        members = [labels[model.main_topics == topic] for topic in topics]
        return np.array(
            [(m == c).sum() / max(len(m), 1) for m, c in zip(members, classes, strict=False)]
        )

    before, after = precision(model), precision(edited(model, steer.Train(200)).after)
    recall = [
        (model.main_topics[labels == c] == t).mean() for t, c in zip(topics, classes, strict=False)
    ]
    rival = edited(model, steer.CreateTopic([chosen[0][0], *chosen[-1][:2]]))
    own = (model.main_topics == topics[0]) & (labels == classes[0])
    return {
        "precision": before.mean(),
        "recall": np.mean(recall),
        "share of it kept after Train(200)": after.mean() / before.mean(),
        "taken by a topic that shares a seed": np.isin(
            rival.after.main_topics[own], rival.new_topics
        ).mean(),
    }


PARTS = {part.__name__: part for part in (agreement, splits, seeds)}


def main() -> None:
    options = arguments(__doc__, corpora=LABELLED, seeds=5, parts=list(PARTS))
    for part in options.parts:
        table = over_corpora(PARTS[part], options)
        table["mean"] = table.mean(axis=1)
        report(f"corrections-{part}", table)


if __name__ == "__main__":
    main()
