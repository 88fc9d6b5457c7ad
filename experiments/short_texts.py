"""The first fit beside BERTopic, on whole corpora with as many topics as classes.

BERTopic embeds with all-MiniLM-L6-v2, and is scored at the better of its two clusterings: HDBSCAN
reduced to that many topics with outliers reassigned, and k-means. Its time is the embedding, UMAP,
and that clustering with its topics' words. steer runs with its defaults, with the same MiniLM
vectors, and from a codebook of the classes' names, which is scored by name. Times are from raw text,
after each tool has been warmed on a small corpus. With --peer-seeds 0 no PyTorch is needed, and
with --every 4 only every fourth document is used.
"""

import re
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import LABELLED, TOPICS, arguments, corpus, report, timed

import steer
from steer.analysis.topics.scoring import agreement

ENCODER = "sentence-transformers/all-MiniLM-L6-v2"
NAMED = (
    "stackoverflow",
    "banking77",
    "20newsgroups",
    "bbc",
)  # the others' labels are not English words


def by_steer(documents: pd.DataFrame, seed: int, **options: object) -> tuple[float, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        path, texts = Path(folder, "p.steer"), documents[["text"]].reset_index(drop=True)
        seconds, project = timed(lambda: steer.Project.create(path, texts, seed=seed, **options))
        with project:
            return seconds, project.model.labels()


def by_bertopic(texts: list[str], vectors: np.ndarray, topics: int, seed: int) -> dict:
    """By kind of clustering: the seconds after embedding, and each document's topic."""
    from bertopic import BERTopic
    from bertopic.dimensionality import BaseDimensionalityReduction
    from sklearn.cluster import KMeans
    from umap import UMAP

    # BERTopic's own settings. It is run once, since both clusterings start from it.
    umap = UMAP(n_neighbors=15, n_components=5, min_dist=0, metric="cosine", random_state=seed)
    reducing, reduced = timed(lambda: umap.fit_transform(vectors))

    class Reduced(BaseDimensionalityReduction):
        def transform(self, X: np.ndarray) -> np.ndarray:
            return reduced

    def hdbscan() -> list[int]:
        model = BERTopic(umap_model=Reduced(), nr_topics=topics + 1)  # one is for the outliers
        found = model.fit_transform(texts, vectors)[0]
        if -1 not in found:
            return found
        return model.reduce_outliers(texts, found, strategy="embeddings", embeddings=vectors)

    def kmeans() -> list[int]:
        clusters = KMeans(topics, n_init=10, random_state=seed)
        return BERTopic(umap_model=Reduced(), hdbscan_model=clusters).fit_transform(texts, vectors)[
            0
        ]

    runs = {"HDBSCAN": timed(hdbscan), "k-means": timed(kmeans)}
    return {name: (reducing + seconds, np.array(found)) for name, (seconds, found) in runs.items()}


def measure(
    documents: pd.DataFrame, name: str, seeds: int, peer_seeds: int, encoder: object
) -> pd.DataFrame:
    labels, texts, rows = documents["label"].to_numpy(), documents["text"].tolist(), []

    def score(arm: str, seconds: float, topics: np.ndarray, **more: float) -> None:
        found = agreement(topics, labels) | more
        rows.append(
            {"arm": arm, "accuracy": found["accuracy"], "nmi": found["nmi"], "seconds": seconds}
        )

    def steered(arm: str, seed: int, before: float = 0, **options: object) -> None:
        seconds, found = by_steer(documents, seed, **{"topics": TOPICS[name], **options})
        named = (
            {"accuracy": (found["name"].to_numpy() == labels).mean()} if "topics" in options else {}
        )
        score(arm, before + seconds, found["topic"].fillna(-1).to_numpy(int), **named)

    for seed in range(seeds):
        steered("steer", seed)
        if name in NAMED:
            steered(
                "from names",
                seed,
                topics={n: re.sub(r"[\W_]", " ", n) for n in sorted(set(labels))},
            )
    steered("no vectors", 0, embeddings="none")
    if encoder and name not in ("de_10kgnad", "zh_sina_news"):
        embedding, vectors = timed(lambda: encoder.encode(texts))
        for seed in range(peer_seeds):
            steered("with MiniLM", seed, embedding, embeddings=vectors)
            for kind, (seconds, found) in by_bertopic(texts, vectors, TOPICS[name], seed).items():
                score(f"BERTopic, {kind}", embedding + seconds, found)
    return pd.DataFrame(rows).groupby("arm", sort=False).mean()


def main() -> None:
    options = arguments(__doc__, corpora=LABELLED, seeds=5, peer_seeds=5, every=1)
    small, encoder = corpus(options.data, "stackoverflow").iloc[::4], None
    by_steer(small, 0)
    if options.peer_seeds:
        from sentence_transformers import SentenceTransformer

        encoder, texts = SentenceTransformer(ENCODER), small["text"].tolist()
        by_bertopic(texts, encoder.encode(texts), 20, 0)
    tables = {}
    for name in options.corpora:
        documents = corpus(options.data, name).iloc[:: options.every]
        tables[name] = measure(documents, name, options.seeds, options.peer_seeds, encoder)
        report("short-texts", pd.concat(tables))


if __name__ == "__main__":
    main()
