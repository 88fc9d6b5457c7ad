"""Do long documents stay mixtures under the learned prior?

At 20 topics, on four fifths of a corpus: the NPMI coherence of the topics, the mean share of a
document's main topic, and the log-likelihood of the second halves of the other fifth's texts, given
their first. Beside the default is plain LDA, from a random start.
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, corpus, over_corpora, report

import steer


def completion_likelihood(model: steer.Model, texts: list[str], words: pd.Index) -> float:
    """Log-likelihood per token of each text's second half, given its first, over these words."""
    halves = [
        (" ".join(parts[: len(parts) // 2]), parts[len(parts) // 2 :])
        for parts in map(str.split, texts)
    ]
    shares = model.infer([first for first, _ in halves]).fillna(1 / len(model.topics())).to_numpy()
    phi = model.topic_words()[words].to_numpy()
    chances = []
    for share, (_, rest) in zip(shares, halves, strict=True):
        found = words.get_indexer([word.lower().strip(".,;:!?\"'()") for word in rest])
        chances.append(share @ phi[:, found[found >= 0]] / (share @ phi.sum(axis=1)))
    return float(np.log(np.maximum(np.concatenate(chances), 1e-12)).mean())


def measure(data: Path, name: str, seed: int, starts: list[str]) -> dict:
    texts, found = corpus(data, name)[["text"]].reset_index(drop=True), {}
    aside = texts.sample(frac=0.2, random_state=seed)
    for start in starts:
        with (
            tempfile.TemporaryDirectory() as folder,
            steer.Project.create(
                Path(folder, "p.steer"), texts.drop(aside.index), seed=seed, start=start, workers=1
            ) as project,
        ):
            model = project.model
        words = model.topic_words().columns
        found[f"{start}: NPMI"] = model.topics()["quality"].mean()
        found[f"{start}: main topic's share"] = model.document_topics().max(axis=1).mean()
        found[f"{start}: likelihood"] = completion_likelihood(model, aside["text"].tolist(), words)
    return found


def main() -> None:
    options = arguments(
        __doc__, corpora=["20newsgroups", "demo"], seeds=5, starts=["clusters", "random"]
    )
    report("mixtures", over_corpora(partial(measure, starts=options.starts), options))


if __name__ == "__main__":
    main()
