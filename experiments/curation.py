"""Adding a tenth more documents, beside a fresh fit of them all.

Targets: under a fifth of the fresh fit's time, and top-20 instability of at most 0.05. Instability
is the share of a topic's first twenty words that are replaced, averaged over the topics.

The second table is for the suggestion of a new topic: one label at a time is kept back and added
among other documents. "none" adds only other documents, and should suggest nothing.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import TOPICS, arguments, corpus, report, timed

import steer
from steer.analysis.curation.novelty import suggested_topic


def create(path: Path, documents: pd.DataFrame, topics: int, seed: int) -> steer.Project:
    return steer.Project.create(path, documents, "text", "id", topics, seed, overwrite=True)


def adding(path: Path, documents: pd.DataFrame, topics: int, seed: int) -> dict[str, float]:
    new = documents.sample(frac=1 / 11, random_state=seed)
    with create(path, documents.drop(new.index), topics, seed) as project:
        project.preview(steer.AddDocuments(new[:5], text=["text"], id="id"))  # loads the kernels
        seconds, change = timed(
            lambda: project.apply(steer.AddDocuments(new, text=["text"], id="id"))
        )
    fresh, project = timed(lambda: create(path, documents, topics, seed))
    project.close()
    replaced = [
        len(set(change.before.top_words(topic)) - set(change.after.top_words(topic))) / 20
        for topic in change.before.topic_ids
    ]
    return {
        "added": len(new),
        "adding (s)": seconds,
        "fresh fit (s)": fresh,
        "ratio": seconds / fresh,
        "instability": float(np.mean(replaced)),
        "worst topic": max(replaced),
        "false suggestion": int(suggested_topic(change.after, len(new)) is not None),
    }


def suggesting(path: Path, documents: pd.DataFrame, topics: int, held: int) -> pd.DataFrame:
    labels = documents["label"].drop_duplicates().sample(held, random_state=0).tolist()
    known = documents[~documents["label"].isin(labels)]
    others = known.sample(frac=1 / 11, random_state=0)
    rows = {}
    with create(path, known.drop(others.index), max(topics - held, 1), 0) as project:
        for label in ["none", *labels]:
            subject = documents[documents["label"] == label].head(len(others) // 3)
            new = pd.concat([others, subject])
            after = project.preview(steer.AddDocuments(new, text=["text"], id="id")).after
            found = suggested_topic(after, len(new))
            right = after.corpus.ids[found.rows].isin(subject["id"]) if found else np.zeros(0)
            rows[label] = {
                "of the label": len(subject),
                "documents named": len(right),
                "rightly": int(right.sum()),
                "words": " ".join(found.words) if found else "",
            }
    return pd.DataFrame.from_dict(rows, orient="index")


def main() -> None:
    given = arguments(__doc__, corpus="20newsgroups", seeds=[0], held=3)
    documents, topics = corpus(given.data, given.corpus), TOPICS[given.corpus]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "project.steer")
        rows = {seed: adding(path, documents, topics, seed) for seed in given.seeds}
        report("curation-adding", pd.DataFrame.from_dict(rows, orient="index").rename_axis("seed"))
        if given.held and "label" in documents:
            report("curation-suggesting", suggesting(path, documents, topics, given.held))


if __name__ == "__main__":
    main()
