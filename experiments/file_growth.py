"""How much a thousand edits add to a project's file.

They are, by turns, an answer, a moved document, an added word and a moved word, from a person who
knows the labels and takes a word's second topic for its right one.
"""

import numpy as np
import pandas as pd
from common import arguments, corpus, fitted, report, scratch_copy, timed

import steer
from steer.experiment.oracle import truthful


def next_edit(
    project: steer.Project, labels: pd.Series, turn: int, random: np.random.Generator
) -> steer.Edit:
    model = project.model
    if turn % 4 == 0:
        question = project.ask()
        return steer.Answer(question, truthful(question, labels, random))
    if turn % 4 == 1:
        row = random.choice(np.flatnonzero(model.corpus.lengths))
        alike = model.main_topics[(labels == labels.iloc[row]).to_numpy()]
        return steer.MoveDocument(labels.index[row], np.bincount(alike[alike >= 0]).argmax())
    topic = int(random.choice(model.main_topics[model.main_topics >= 0]))
    word = str(random.choice(model.top_words(topic, 40)))
    if turn % 4 == 2:
        return steer.AddWord(word, topic)
    chances = pd.Series(model.phi[:, model.corpus.word_index[word]], model.topic_ids)
    return steer.MoveWord(word, topic, chances.drop(topic).idxmax())


def main() -> None:
    options, rows = arguments(__doc__, corpora=["banking77", "bbc"], edits=1000), {}
    for name in options.corpora:
        labels, random = (
            corpus(options.data, name).set_index("id")["label"],
            np.random.default_rng(0),
        )
        with (
            scratch_copy(fitted(options.data, name, 20)) as path,
            steer.Project.open(path) as project,
        ):
            first, times = path.stat().st_size, []
            for turn in range(options.edits):
                edit = next_edit(project, labels, turn, random)
                times.append(timed(lambda: project.apply(edit))[0])
            project.close()
            rows[name] = {
                "MB at first": first / 1e6,
                "growth": path.stat().st_size / first - 1,
                "kB an edit": (path.stat().st_size - first) / options.edits / 1e3,
                "median seconds, last hundred": np.median(times[-100:]),
                "seconds to open": timed(lambda: steer.Project.open(path).close())[0],
            }
        report("file-growth", pd.DataFrame(rows))


if __name__ == "__main__":
    main()
