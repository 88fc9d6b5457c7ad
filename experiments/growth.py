"""A project of about a million documents: its edits, its pages, and the app's memory.

The text is generated: each further copy of 20 Newsgroups swaps some words for variants of its own, so
that the vocabulary grows as about the square root of the size. The fit takes 50 sweeps. Each kind of
edit is made several times, on a topic's first ten words or its typical documents, which cost most.
Pages are opened in Chromium as soon as the first has been drawn and edited. Memory is read after all
that: all that is resident, and that without the pages of temporary files, which the system can drop.
"""

import json
import tempfile
from collections import Counter
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from common import RESULTS, arguments, browser_tab, corpus, report, timed

import steer
from steer.edits.warming import warm_up
from steer.teach.questions import ask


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


KINDS = {
    "RemoveWord": lambda model, a, b: steer.RemoveWord(model.top_words(a)[7], a),
    "AddWord": lambda model, a, b: steer.AddWord(model.top_words(a, 50)[-1], b),
    "MoveWord": lambda model, a, b: steer.MoveWord(model.top_words(a)[8], a, b),
    "WeightWord": lambda model, a, b: steer.WeightWord(model.top_words(a)[6], 2),
    "StopWord": lambda model, a, b: steer.StopWord(model.top_words(a)[9]),
    "MoveDocument": lambda model, a, b: steer.MoveDocument(model.top_documents(a)[-1], b),
    "CannotLink": lambda model, a, b: steer.CannotLink(*model.top_documents(a)[::19]),
    "Answer": lambda model, a, b: steer.Answer(asked := ask(model), asked.anchors[b % 2 :][:1]),
    "Rename": lambda model, a, b: steer.Rename(a, f"Topic {a}"),
    "Split": lambda model, a, b: steer.Split(a),
}


def main() -> None:
    options = arguments(__doc__, copies=50, rounds=5)
    warm_up()
    with browser_tab(grown(options.data, options.copies), prepared=False) as tab:
        project, edits = tab.project, []
        print(project.model)
        tab.click(tab.page.locator(".word-item button.quiet").nth(5))
        pages = ("Map", "Teach", "Documents", "Words", "Groups", "Check", "History", "Topics")
        first = {page: timed(partial(tab.go, page))[0] for page in pages}
        report("growth, pages", pd.Series(first).to_frame("seconds"), 2)
        random = np.random.default_rng(0)
        for _ in range(options.rounds):
            edits.append({})
            for kind, make in KINDS.items():
                pair = random.choice(project.model.by_size[:18], 2, replace=False).tolist()
                edits[-1][kind] = timed(partial(project.apply, make(project.model, *pair)))[0]
        report("growth, edits", pd.DataFrame(edits).agg(["median", "max"]).T, 2)
        tab.click("Undo")
        for page in pages:
            tab.go(page)
        maps = psutil.Process().memory_maps()
        droppable = sum(m.rss for m in maps if m.path.startswith(tempfile.gettempdir()))
        resident = sum(m.rss for m in maps)
        memory = {
            "resident": resident / 1e9,
            "without temporary files": (resident - droppable) / 1e9,
        }
        report("growth, memory", pd.Series(memory).to_frame("GB"), 1)


if __name__ == "__main__":
    main()
