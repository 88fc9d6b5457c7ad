"""From a raw file to a stored model, beside tomotopy, gensim and scikit-learn, at K = 20.

The peers are given steer's reader and tokeniser, and charged for them, so all model the same tokens.
tomotopy runs 500 sweeps on its faster parallel scheme, gensim 10 passes, scikit-learn its defaults;
each may use both cores. Also: the time that steer takes to reach the likelihood that tomotopy ends with.
"""

import pickle
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import tomotopy
from common import arguments, corpus, report, timed
from gensim.matutils import Sparse2Corpus
from gensim.models import LdaMulticore
from peers import SCHEMES, tomotopy_model
from sklearn.decomposition import LatentDirichletAllocation

import steer
from steer.analysis.topics.scoring import accuracy
from steer.corpus.collection import collect
from steer.corpus.cooccurrence import mean_npmi
from steer.corpus.corpus import Corpus
from steer.corpus.settings import TextSettings
from steer.corpus.space import learn_space
from steer.model.starting import at_random, from_clusters
from steer.read import read_documents
from steer.sampler.chain import Chain
from steer.sampler.fitting import BETA, Histograms, first_alpha, improve_alpha, likelihood

TOPICS = 20
MOST_SWEEPS = 1000


def by_tomotopy(tokens: Corpus, path: Path) -> tuple[float, list, np.ndarray, float, float]:
    def fresh() -> tomotopy.LDAModel:
        words = np.split(np.array(tokens.vocabulary, object)[tokens.words], tokens.offsets[1:-1])
        return tomotopy_model((part.tolist() for part in words), TOPICS)

    trial = fresh()
    trial.train(2, workers=2)
    scheme = min(SCHEMES, key=lambda s: timed(lambda: trial.train(10, workers=2, parallel=s))[0])
    start, peer = time.perf_counter(), fresh()
    training = timed(lambda: peer.train(500, workers=2, parallel=scheme))[0]
    peer.save(str(path))
    seconds = time.perf_counter() - start
    tops = [
        [tokens.word_index[word] for word, _ in peer.get_topic_words(k, 10)] for k in range(TOPICS)
    ]
    return (
        seconds,
        tops,
        np.array([np.argmax(d.get_topic_dist()) for d in peer.docs]),
        training,
        peer.ll_per_word,
    )


def by_gensim(tokens: Corpus, path: Path) -> tuple[float, list, np.ndarray]:
    start, bags = (
        time.perf_counter(),
        list(Sparse2Corpus(tokens.matrix[tokens.lengths > 0], documents_columns=False)),
    )
    peer = LdaMulticore(
        bags,
        TOPICS,
        dict(enumerate(tokens.vocabulary)),
        workers=2,
        passes=10,
        eval_every=None,
        random_state=0,
    )
    peer.save(str(path))
    seconds = time.perf_counter() - start
    return (
        seconds,
        list(np.argsort(-peer.get_topics())[:, :10]),
        peer.inference(bags)[0].argmax(axis=1),
    )


def by_sklearn(tokens: Corpus, path: Path) -> tuple[float, list, np.ndarray]:
    start, counts = time.perf_counter(), tokens.matrix[tokens.lengths > 0]
    peer = LatentDirichletAllocation(TOPICS, n_jobs=2, random_state=0).fit(counts)
    path.write_bytes(pickle.dumps(peer))
    seconds = time.perf_counter() - start
    return (
        seconds,
        list(np.argsort(-peer.components_)[:, :10]),
        peer.transform(counts).argmax(axis=1),
    )


OTHERS = {"gensim": by_gensim, "scikit-learn": by_sklearn}


def time_to_reach(tokens: Corpus, goal: float, start: str) -> tuple[float, float]:
    """Seconds, and the likelihood reached; NaN seconds if MOST_SWEEPS fall short."""
    began, alpha = time.perf_counter(), first_alpha(TOPICS)
    first, offsets = at_random(tokens, TOPICS, 0), None
    if start == "clusters":
        space = learn_space(tokens, 0)
        first = from_clusters(tokens, space, TOPICS, 0)
        offsets = first.offsets(tokens, space, TOPICS)
    shape = len(tokens.ids), len(tokens.vocabulary), TOPICS
    chain = Chain(
        tokens.documents,
        tokens.words,
        first.assignments,
        shape=shape,
        alpha=alpha if offsets is None else alpha + offsets,
        beta=BETA,
        seed=0,
        workers=2,
    )
    for _ in range(MOST_SWEEPS // 10):
        chain.sweep(10)
        alpha, reached = improve_alpha(chain, alpha, BETA, offsets)
        if offsets is not None:
            # Judged as plain LDA, as the peer is, so that the learned prior earns nothing.
            counted = Histograms.of(chain.by_document[:, :TOPICS] - offsets, alpha)
            reached = likelihood(chain, counted.best_alpha(alpha, 20), BETA, counted)
        if reached >= goal:
            return time.perf_counter() - began, reached
    return np.nan, reached


def measure(
    documents: pd.DataFrame, folder: Path, peers: list[str]
) -> tuple[pd.DataFrame, dict[str, float]]:
    documents.to_json(raw := folder / "raw.jsonl", orient="records", lines=True)
    steer.Project.create(folder / "warm.steer", documents[:300], topics=TOPICS).close()
    seconds, project = timed(lambda: steer.Project.create(folder / "p.steer", raw, topics=TOPICS))
    project.close()
    tokenising, tokens = timed(
        lambda: Corpus(collect(read_documents(raw).documents, TextSettings()))
    )
    model, present = project.model, tokens.lengths > 0
    *by_peer, training, goal = by_tomotopy(tokens, folder / "tomotopy")
    fits = {
        "steer": (
            seconds - tokenising,
            [model.ranking(k, 10) for k in model.topic_ids],
            model.main_topics[present],
        ),
        "tomotopy": by_peer,
        **{name: OTHERS[name](tokens, folder / name) for name in peers},
    }
    labels = documents["label"].to_numpy()[present] if "label" in documents else None
    table = pd.DataFrame(
        {
            name: {
                "seconds": spent + tokenising,
                "over steer": (spent + tokenising) / seconds,
                "accuracy": np.nan if labels is None else accuracy(main, labels),
                "npmi": np.mean([mean_npmi(tokens, top) for top in tops]),
                "median npmi": np.median([mean_npmi(tokens, top) for top in tops]),
            }
            for name, (spent, tops, main) in fits.items()
        }
    )
    race = {"tomotopy seconds": training, "tomotopy likelihood": goal}
    for start in ("clusters", "random"):
        race[f"{start} seconds"], race[f"{start} likelihood"] = time_to_reach(tokens, goal, start)
    return table.T, race


def main() -> None:
    options = arguments(__doc__, corpora=["20newsgroups", "demo"], peers=list(OTHERS))
    for name in options.corpora:
        with tempfile.TemporaryDirectory() as folder:
            table, race = measure(corpus(options.data, name), Path(folder), options.peers)
        report(f"first-fit-{name}", table)
        report(f"likelihood-{name}", pd.Series(race).to_frame(name))


if __name__ == "__main__":
    main()
