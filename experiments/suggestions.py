"""Can the model's own judgements be believed?

On a model of four fifths of each corpus, with as many topics as classes:

- the rank correlation of topics' clarity, and of their NPMI, with their purity, over the topics that
  lead five documents or more;
- purity on the other fifth before and after the top ten suggestions, taken in order. Any split raises
  purity by chance, so the control gives as many random topics a split, with each new text's part
  drawn at random. A suggestion that no longer applies is passed over;
- the share of that fifth, and of another corpus, that is said to fit no topic.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import LABELLED, arguments, corpus, divided, edited, over_corpora, report

import steer
from steer.analysis.topics.scoring import agreement
from steer.experiment.trial import main_topics_of
from steer.teach.suggestions import suggest


def measure(data: Path, name: str, seed: int) -> dict:
    parts, random = divided(data, name, seed), np.random.default_rng(seed)
    first = advised = parts.model
    crossed = pd.crosstab(first.main_topics, parts.labels.to_numpy())
    topics = first.topics().query("documents >= 5")
    purities = (crossed.max(axis=1) / crossed.sum(axis=1))[topics.index]
    accepted, waiting = 0, list(suggest(first))
    while waiting and accepted < 10:
        try:
            advised, accepted = edited(advised, *waiting.pop(0).edits).after, accepted + 1
        except steer.SteerError:
            continue
    before, after = (main_topics_of(model, parts.new["text"]) for model in (first, advised))
    more = np.clip(len(advised.topic_ids) - len(first.topic_ids), 0, len(topics))
    halved = np.isin(before, random.choice(topics.index, more, replace=False))
    chance = before + len(first.topic_ids) * (halved & (random.random(len(before)) < 0.5))
    labels = parts.new["label"].to_numpy()
    strangers = corpus(data, "tweets" if name == "banking77" else "banking77")["text"].iloc[::10]
    return {
        "clarity against purity": topics["clarity"].corr(purities, method="spearman"),
        "NPMI against purity": topics["quality"].corr(purities, method="spearman"),
        "purity at first": agreement(before, labels)["purity"],
        "after random splits": agreement(chance, labels)["purity"],
        "after the suggestions": agreement(after, labels)["purity"],
        "fit no topic: the other fifth": 1 - first.labels(parts.new["text"])["fits"].mean(),
        "fit no topic: another corpus": 1 - first.labels(strangers)["fits"].mean(),
    }


def main() -> None:
    report("suggestions", over_corpora(measure, arguments(__doc__, corpora=LABELLED, seeds=5)))


if __name__ == "__main__":
    main()
