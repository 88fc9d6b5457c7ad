"""The sampler beside tomotopy, on the same tokens: tokens a second, and peak memory.

Both take the same burn-in from a random start, learning alpha. They are then timed in alternation,
with alpha held still, and the medians are compared. On two threads tomotopy runs both of its
parallel schemes, and its better one counts. "Machine" is the gain from running two unrelated chains
at once, which is all that a second core can give here.
"""

import gc
import multiprocessing
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from common import RESULTS, arguments, fitted, report, timed
from peers import SCHEMES, tomotopy_model

import steer
from steer.sampler.chain import Chain
from steer.sampler.fitting import BETA, converge, first_alpha

BURN_IN = 20


def chain_of(
    documents: np.ndarray,
    words: np.ndarray,
    topics: int,
    first: np.ndarray | None = None,
    alpha: np.ndarray | None = None,
    workers: int = 2,
) -> Chain:
    if first is None:
        first = np.random.default_rng(0).integers(topics, size=len(words), dtype=np.int16)
    shape = int(documents[-1]) + 1, int(words.max()) + 1, topics
    alpha = first_alpha(topics) if alpha is None else alpha
    return Chain(
        documents, words, first, shape=shape, alpha=alpha, beta=BETA, seed=0, workers=workers
    )


def rates(model: steer.Model, topics: int, repeats: int) -> dict[str, float]:
    tokens = model.corpus.documents, model.corpus.words
    burnt = converge(chain_of(*tokens, topics), first_alpha(topics), BETA, sweeps=BURN_IN)
    peer = tomotopy_model(model.tokens(), topics)
    peer.train(BURN_IN, workers=2)
    peer.optim_interval = 0
    singles = [chain_of(*tokens, topics, burnt.topics, burnt.alpha, 1) for _ in range(2)]

    def side_by_side(sweeps: int) -> None:
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda chain: chain.sweep(sweeps), singles))

    runs = {
        "steer 1": singles[0].sweep,
        "tomotopy 1": partial(peer.train, workers=1),
        "steer 2": chain_of(*tokens, topics, burnt.topics, burnt.alpha, 2).sweep,
        "side by side": side_by_side,
        **{scheme.name: partial(peer.train, workers=2, parallel=scheme) for scheme in SCHEMES},
    }
    sweeps = int(np.clip(3e8 / len(tokens[1]) / topics, 2, 12))
    seconds = pd.DataFrame(
        [
            {name: timed(partial(run, sweeps))[0] for name, run in runs.items()}
            for _ in range(repeats)
        ]
    )
    rate = sweeps * len(tokens[1]) / 1e6 / seconds.median()
    rate["tomotopy 2"] = max(rate.pop(scheme.name) for scheme in SCHEMES)
    ratios = {f"ratio {n}": rate[f"steer {n}"] / rate[f"tomotopy {n}"] for n in (1, 2)}
    machine = 2 * rate.pop("side by side") / rate["steer 1"]
    return {**rate, **ratios, "2 over 1": rate["steer 2"] / rate["steer 1"], "machine": machine}


def sweep_twice(path: Path, topics: int, library: str, ready: Connection) -> None:
    def run(limit: int | None) -> None:
        with np.load(path) as arrays:
            documents, words = arrays["documents"][:limit], arrays["words"][:limit]
        if library == "steer":
            converge(chain_of(documents, words, topics), first_alpha(topics), BETA, sweeps=2)
        else:
            texts = np.split(words, np.flatnonzero(np.diff(documents)) + 1)
            peer = tomotopy_model((list(map(str, part.tolist())) for part in texts), topics)
            del documents, words, texts
            peer.train(2, workers=2)

    run(500)  # to load the code
    gc.collect()
    ready.send(psutil.Process().memory_info().rss)
    run(None)


def peak_megabytes(path: Path, topics: int, library: str) -> float:
    """How much a fresh process grows while it reads the tokens and sweeps, watched from outside."""
    context = multiprocessing.get_context("spawn")
    heard, ready = context.Pipe(duplex=False)
    child = context.Process(target=sweep_twice, args=(path, topics, library, ready))
    child.start()
    process, seen = psutil.Process(child.pid), [heard.recv()]
    with suppress(psutil.Error):
        while child.is_alive():
            seen.append(process.memory_info().rss)
            time.sleep(0.002)
    return (max(seen) - seen[0]) / 1e6


def main() -> None:
    options = arguments(
        __doc__, corpora=["20newsgroups", "demo"], topics=[20, 100, 500], repeats=5, memory=1
    )
    rows = {}
    for name in options.corpora:
        with steer.Project.open(fitted(options.data, name), read_only=True) as project:
            model = project.model
        np.savez(
            tokens := RESULTS / "tokens.npz",
            documents=model.corpus.documents,
            words=model.corpus.words,
        )
        for topics in options.topics:
            rows[name, topics] = rates(model, topics, options.repeats) if options.repeats else {}
            for library in ("steer", "tomotopy") * options.memory:
                rows[name, topics][f"{library} MB"] = peak_megabytes(tokens, topics, library)
    report("speed", pd.DataFrame(rows).T, 2)


if __name__ == "__main__":
    main()
