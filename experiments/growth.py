"""Time and memory at several times 20 Newsgroups, from a raw file to a stored project, and edits on it.

The text is generated: each further copy of the corpus swaps some words for variants of its own, so
that the vocabulary grows as about the square root of the size. Memory is the peak of what the process
holds itself, leaving out file pages that the system can drop.
"""

import json
import multiprocessing
import tempfile
import threading
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from common import RESULTS, arguments, browser_tab, corpus, report, timed

import steer
from steer.edits.on_a_sample import first_look
from steer.edits.warming import warm_up


def generate(texts: list[str], copies: int, path: Path) -> None:
    pieces = [json.dumps(text)[1:-1].split(" ") for text in texts]
    codes, words = pd.factorize(np.array([word for piece in pieces for word in piece], object))
    counts, ends = Counter(codes.tolist()), np.cumsum([len(piece) for piece in pieces])
    rare = np.array(
        [word.isalpha() and 5 <= counts[code] <= 300 for code, word in enumerate(words)]
    )
    random = np.random.default_rng(0)
    with path.open("w", encoding="utf-8") as file:
        for copy in range(copies):
            own, varied = (
                words.copy(),
                rare & (random.random(len(words)) < (copy > 0) * 0.9 / np.sqrt(copy + 1)),
            )
            own[varied] += f"q{copy}"
            for number, part in enumerate(np.split(own[codes], ends[:-1])):
                file.write(f'{{"id": "{copy}-{number}", "text": "{" ".join(part)}"}}\n')


def grown(data: Path, copies: int) -> Path:
    """The file of a project of so many copies, kept in results/projects."""
    path = RESULTS / "projects" / f"copies-{copies}.steer"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory() as folder:
            generate(
                corpus(data, "20newsgroups")["text"].tolist(),
                copies,
                raw := Path(folder, "raw.jsonl"),
            )
            steer.Project.create(path, raw, topics=20, sweeps=50).close()
    return path


def measure(raw: Path, path: Path) -> dict[str, float]:
    process, peak = psutil.Process(), [0]

    def watch() -> None:
        while True:
            memory = process.memory_info()
            peak[0] = max(peak[0], memory.rss - getattr(memory, "shared", 0))
            time.sleep(0.02)

    threading.Thread(target=watch, daemon=True).start()
    warm_up()
    seconds, project = timed(lambda: steer.Project.create(path, raw, topics=20, sweeps=50))
    with project:
        model = project.model
        row = {
            "documents": len(model.corpus.ids),
            "M tokens": len(model.corpus.words) / 1e6,
            "words": len(model.corpus.vocabulary),
        }
        row |= {"fit s": seconds, "fit GB": peak[0] / 1e9, "file GB": path.stat().st_size / 1e9}
        edits = [
            steer.RemoveWord(model.top_words(1)[9], 1),
            steer.MoveDocument(model.top_documents(2)[0], 3),
            steer.Split(4),
            steer.StopWord(model.top_words(5)[0]),
        ]
        del model
        for edit in edits:
            row[f"{type(edit).__name__} first look s"] = timed(
                lambda: first_look(project.model, [edit])
            )[0]
            row[f"{type(edit).__name__} s"] = timed(lambda: project.apply(edit))[0]
    return row | {"peak GB": peak[0] / 1e9}


def in_the_app(path: Path) -> dict[str, float]:
    start = time.perf_counter()
    with browser_tab(path) as tab:
        row = {"open s": time.perf_counter() - start}
        tab.page.set_default_timeout(600_000)
        topics = tab.page.locator(".topic-item .link")
        clicks = [timed(lambda n=n: tab.click(topics.nth(n)))[0] for n in range(1, 6)]
        row["choose a topic s"] = float(np.median(clicks))
        for page in ("Teach", "Map", "Words", "Groups", "History", "Documents"):
            row[f"open {page} s"] = timed(lambda: tab.go(page))[0]
        word = tab.model.top_words(tab.model.topic_ids[0])[5]
        return row | {"search s": timed(lambda: tab.enter("Search the text", word))[0]}


def main() -> None:
    options = arguments(__doc__, copies=[1, 10, 50])
    texts, rows = corpus(options.data, "20newsgroups")["text"].tolist(), {}
    for copies in options.copies:
        with (
            tempfile.TemporaryDirectory() as folder,
            multiprocessing.get_context("spawn").Pool(1) as pool,
        ):
            raw, path = Path(folder, "raw.jsonl"), Path(folder, "p.steer")
            generate(texts, copies, raw)
            rows[copies] = pool.apply(measure, (raw, path))
            pool.terminate()
            report("growth", pd.DataFrame(rows), 2)
            rows[copies] |= in_the_app(path)
    report("growth", pd.DataFrame(rows), 2)


if __name__ == "__main__":
    main()
