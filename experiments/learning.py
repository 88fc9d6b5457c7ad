"""What does each kind of edit teach, on texts that the project never saw?

Every part starts from a model of four fifths of at most 6,000 texts, and is scored on the other
fifth. The people are those of `steer.simulate`. The learner's settings were chosen on the corpora
in CHOSEN_ON; the others are reported apart.

edits     The fall in errors after 50 moves, 50 links with and without `keep`, and 30 word moves, at
          as many topics as classes. Of the followers that were mended or broken, the share mended.
splits    With a third as many topics as classes (at most 15), each large topic is split by the two most
          distinctive words of its second class. The F1 of the new part, and of a search for the words
          in that topic, on unseen texts.
mixed     100 mixed actions, one in ten mistaken, from half and from twice the right number of topics.
          The controls are no edits, and a classifier with 100 random labels.
ablation  The part "edits", and 100 answers, with one part of the learner taken out at a time.
"""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from common import TOPICS, Divided, arguments, divided, edited, over_corpora, report

import steer
from steer.experiment.oracle import truthful
from steer.experiment.people import PEOPLE, View
from steer.experiment.rival import Classifier
from steer.experiment.trial import main_topics_of
from steer.learn.settings import Settings
from steer.teach import ask

CHOSEN_ON = ["20newsgroups", "bills", "tweets", "de_10kgnad"]
OTHERS = ["banking77", "stackoverflow", "zh_sina_news"]
MOST = 6000
ACTIONS = {"moves": 50, "links": 50, "links_without_keep": 50, "words": 30}
ABLATIONS = {
    "the whole learner": {},
    "one temperature for all corpora": {"temperature": Settings.temperature},
    "no margin": {"margin": 0},
    "corrections trusted as samples": {"correction_noise": Settings.sample_noise},
    "samples doubted as corrections": {"sample_noise": Settings.correction_noise},
    "no weights for words": {"word_variance": 0},
    "no copies": {"copy_cosine": 1.5},
    "no restructuring": {"restructure": False},
}


def with_settings(model: steer.Model, **changes: float) -> steer.Model:
    prior = replace(model.state.prior, settings=replace(model.state.prior.settings, **changes))
    return steer.Model(replace(model.state, prior=prior, last_scores=None))


def acted(
    parts: Divided, model: steer.Model, person: str, count: int, seed: int, mistakes: float = 0
) -> tuple[steer.Model, int, int]:
    """The model after so many actions, and how many followers were mended and how many broken."""
    random, mended, broken = np.random.default_rng([seed, 2]), 0, 0
    for _ in range(count):
        view = View.of(model, parts.labels)
        if (edit := PEOPLE[person](view, random, random.random() < mistakes)) is None:
            break
        change = edited(model, edit)
        model, rows = change.after, change.following
        mended += (model.main_topics[rows] == view.right_topics[rows]).sum()
        broken += (change.before.main_topics[rows] == view.right_topics[rows]).sum()
    return model, mended, broken


def edits(
    data: Path, name: str, seed: int, people: tuple = tuple(ACTIONS), **changes: float
) -> dict:
    parts = divided(data, name, seed, most=MOST)
    first = with_settings(parts.model, **changes)
    found = {"errors at first": 1 - parts.accuracy(first)}
    for person in people:
        model, mended, broken = acted(parts, first, person, ACTIONS[person], seed)
        found[f"fall: {person}"] = 1 - (1 - parts.accuracy(model)) / found["errors at first"]
        found |= {f"mended: {person}": mended, f"broken: {person}": broken}
    return found


def splits(data: Path, name: str, seed: int) -> dict:
    parts = divided(data, name, seed, int(np.clip(round(TOPICS[name] / 3), 3, 15)), MOST)
    model, names = parts.model, pd.factorize(parts.labels)[1]
    view, before, scores = (
        View.of(model, parts.labels),
        main_topics_of(model, parts.new["text"]),
        [],
    )
    encoder = model.corpus.encoder()
    counts = encoder.encode(*encoder.scan(parts.new["text"].tolist()))[0]
    for topic, row in zip(model.topic_ids, view.table, strict=True):
        second = int(np.argsort(-row, kind="stable")[1])
        wanted = (before == topic) & (parts.new["label"] == names[second]).to_numpy()
        if row[second] < 10 or not wanted.any():
            continue
        words = view.distinctive_words(topic, second)
        change = edited(model, steer.Split(topic, words))
        part = main_topics_of(change.after, parts.new["text"]) == change.new_topics[0]
        using = counts[:, [model.corpus.word_index[word] for word in words]].sum(axis=1) > 0
        both = part, using & (before == topic)
        scores.append([2 * (got & wanted).sum() / (got.sum() + wanted.sum()) for got in both])
    return dict(zip(("split", "search"), np.mean(scores, axis=0), strict=True)) if scores else {}


def mixed(data: Path, name: str, seed: int) -> dict:
    found = {}
    for start, topics in (("half", TOPICS[name] // 2), ("twice", 2 * TOPICS[name])):
        parts = divided(data, name, seed, topics, MOST)
        found[f"{start}: no edits"] = parts.accuracy(parts.model)
        found[f"{start}: mixed"] = parts.accuracy(
            acted(parts, parts.model, "mixed", 100, seed, 0.1)[0]
        )
    rows = np.random.default_rng([seed, 4]).permutation(len(parts.labels))[:100]
    rival = Classifier(parts.model, parts.new["text"])
    return found | {"classifier": rival.accuracy(rows, parts.labels, parts.new["label"])}


def answers(data: Path, name: str, seed: int, restructure: bool = True, **changes: float) -> dict:
    parts = divided(data, name, seed, most=MOST)
    model, labels = with_settings(parts.model, **changes), parts.labels.to_dict()
    for _ in range(100):
        question = ask(model)
        same = truthful(question, labels, np.random.default_rng())
        model = edited(model, steer.Answer(question, same, restructure=restructure)).after
    return {"fall: answers": 1 - (1 - parts.accuracy(model)) / (1 - parts.accuracy(parts.model))}


def ablated(data: Path, name: str, seed: int, changes: dict) -> dict:
    """Each arm that the `changes` can affect."""
    if changes.keys() & {"restructure", "sample_noise"}:
        return answers(data, name, seed, **changes)
    if "word_variance" in changes:
        return edits(data, name, seed, ("words",), **changes)
    if "correction_noise" in changes:
        return edits(data, name, seed, ("moves", "links"), **changes)
    by_hand = edits(data, name, seed, ("moves", "links", "words"), **changes)
    return by_hand | answers(data, name, seed, **changes)


def with_means(table: pd.DataFrame) -> pd.DataFrame:
    groups = {"chosen on": CHOSEN_ON, "others": OTHERS, "mean": list(table)}
    return table.assign(**{name: table.filter(of).mean(axis=1) for name, of in groups.items()})


def with_shares(table: pd.DataFrame) -> pd.DataFrame:
    """With the share mended, of the followers mended or broken, in place of the number broken."""
    for row in [row for row in table.index if row.startswith("broken: ")]:
        mended = table.loc[row.replace("broken", "mended")]
        table.loc[row] = mended / (mended + table.loc[row])
    return table.rename(index=lambda row: row.replace("broken", "share mended"))


def main() -> None:
    parts = {part.__name__: part for part in (edits, splits, mixed)}
    options = arguments(__doc__, corpora=CHOSEN_ON + OTHERS, seeds=3, parts=[*parts, "ablation"])
    for part in options.parts:
        if part in parts:
            table = with_means(over_corpora(parts[part], options))
        else:
            tables = (
                over_corpora(partial(ablated, changes=c), options) for c in ABLATIONS.values()
            )
            table = pd.DataFrame([one.mean(axis=1) for one in tables], list(ABLATIONS)).T
        report(f"learning-{part}", with_shares(table))


if __name__ == "__main__":
    main()
