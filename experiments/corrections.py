"""What do corrections by hand teach the model?

Every part starts from a model of four fifths of a corpus. The person knows the labels of those
documents, and takes each class to be the topic that the best one-to-one match gives it.

agreement  Two rounds of one edit of every kind, sensible and random by turns, and 20 answers, at as
           many topics as classes and at four times that. Does `infer` give the table's main topic?
words      The person knows a word's class if 60% of its documents have it. The word is misplaced
           if another topic has more of its tokens than the class's does. The word with most tokens
           in such a topic is moved, 20 times over. The control moves known words to random topics.
followers  Each of 100 misplaced documents is moved to its class's topic, or linked to a random
           document of its class there. Do the others that move with it belong there?
splits     The five largest topics are split, at 12 topics (5 for BBC). Do their documents stay in
           the parts?
seeds      With half as many topics as classes, a topic is created from the three most telling words
           of each of up to five classes that have none, and the model is trained. Then a topic is
           created from the next such class's words and the first one's best seed.
"""

from pathlib import Path

import numpy as np
import pandas as pd
from common import LABELLED, TOPICS, Divided, arguments, divided, edited, over_corpora, report
from simulated_user import KINDS, Tables, User

import steer
from steer.edits import MoveTerm
from steer.experiment.trial import Trial


def agreement(data: Path, name: str, seed: int) -> dict:
    found = {}
    for times in (1, 4):
        parts = divided(data, name, seed, times * TOPICS[name])
        model, labels, least = parts.model, parts.labels.to_dict(), 1.0
        trial, random = Trial("informative", seed, 0), np.random.default_rng(seed)
        for sensible in (True, False):
            user = User(parts.labels, seed, sensible=sensible)
            for kind in user.random.permutation(KINDS):
                model = edited(model, user.edit(kind, Tables(model))).after
            for _ in range(10):
                model = trial.step(model, labels, random)[0]
            least = min(least, parts.agreement(model))
        found[f"K = {times} x classes"] = least
    return found


def classes_of_words(parts: Divided) -> pd.DataFrame:
    """Words x classes: in how many documents of each class each word is."""
    corpus, members = parts.model.corpus, pd.get_dummies(parts.labels, dtype=float)
    return pd.DataFrame(corpus.postings @ members.to_numpy(), corpus.vocabulary, members.columns)


def words(data: Path, name: str, seed: int) -> dict:
    parts, random = divided(data, name, seed), np.random.default_rng(seed)
    spread, first = classes_of_words(parts), parts.model
    known = (spread.max(axis=1) >= 0.6 * spread.sum(axis=1)).to_numpy()
    homes = parts.topic_of_class(first)[spread.idxmax(axis=1)].to_numpy()
    errors, found = 1 - parts.accuracy(first), {}
    for arm in ("MoveWord", "MoveTerm", "random moves"):
        model, waiting = first, known.copy()
        for _ in range(20):
            counts = model.state.word_counts
            misplaced = counts.max(axis=1) > counts[np.arange(len(counts)), homes]
            word = int((counts.max(axis=1) * (waiting & misplaced)).argmax())
            source, target = int(counts[word].argmax()), int(homes[word])
            if arm == "random moves":
                word = random.choice(np.flatnonzero(waiting & (counts.sum(axis=1) >= 5)))
                source = int(counts[word].argmax())
                target = int(random.choice([t for t in first.topic_ids if t != source]))
            waiting[word], text = False, first.corpus.vocabulary[word]
            if source != target:
                edit = (
                    MoveTerm(text, target)
                    if arm == "MoveTerm"
                    else steer.MoveWord(text, source, target)
                )
                model = edited(model, edit).after
        found[f"fall in errors: {arm}"] = 1 - (1 - parts.accuracy(model)) / errors
    return {"errors at first": errors, **found}


def followers(data: Path, name: str, seed: int) -> dict:
    parts, random = divided(data, name, seed), np.random.default_rng(seed)
    model, ids, main = parts.model, parts.labels.index, parts.model.main_topics
    homes = parts.labels.map(parts.topic_of_class(model)).fillna(-1).to_numpy(int)
    wrong = np.flatnonzero((main != homes) & (main >= 0) & np.isin(homes, main[main == homes]))
    wrong, tallies = random.permutation(wrong)[:100], np.zeros((2, 2))
    for turn, row in enumerate(wrong):
        other = random.choice(np.flatnonzero((homes == homes[row]) & (main == homes)))
        edits = steer.MoveDocument(ids[row], homes[row]), steer.MustLink(ids[row], ids[other])
        after = edited(model, edits[turn % 2]).after.main_topics
        moved = np.setdiff1d(np.flatnonzero(after != main), [row, other])
        tallies[turn % 2] += len(moved), (after[moved] == homes[moved]).sum()
    names = "followers of a move", "right, of a move", "followers of a link", "right, of a link"
    return dict(zip(names, tallies.ravel() / (len(wrong) / 2), strict=True))


def splits(data: Path, name: str, seed: int) -> dict:
    model = divided(data, name, seed, 5 if name == "bbc" else 12).model
    main, kept = model.main_topics, []
    for topic in pd.Series(main[main >= 0]).value_counts().index[:5]:
        change = edited(model, steer.Split(topic))
        parts = [topic, *change.new_topics]
        kept.append(np.isin(change.after.main_topics[main == topic], parts).mean())
    return {"stay in the parts": np.mean(kept), "worst split": min(kept)}


def seeds(data: Path, name: str, seed: int) -> dict:
    parts = divided(data, name, seed, TOPICS[name] // 2)
    spread, labels, model = classes_of_words(parts), parts.labels.to_numpy(), parts.model
    telling = spread**2 / spread.sum(axis=1).to_numpy()[:, None]
    classes = parts.labels.value_counts().index.drop(parts.topic_of_class(model).index)[:6]
    chosen, topics = [list(telling[label].nlargest(3).index) for label in classes], []
    for own in chosen[:-1]:
        change = edited(model, steer.CreateTopic(own))
        model, topics = change.after, topics + change.new_topics

    def precision(model: steer.Model) -> np.ndarray:
        members = [labels[model.main_topics == topic] for topic in topics]
        return np.array(
            [(m == c).sum() / max(len(m), 1) for m, c in zip(members, classes, strict=False)]
        )

    before, after = precision(model), precision(edited(model, steer.Train(200)).after)
    recall = [
        (model.main_topics[labels == c] == t).mean() for t, c in zip(topics, classes, strict=False)
    ]
    rival = edited(model, steer.CreateTopic([chosen[0][0], *chosen[-1][:2]]))
    own = (model.main_topics == topics[0]) & (labels == classes[0])
    return {
        "precision": before.mean(),
        "recall": np.mean(recall),
        "share of it kept after Train(200)": after.mean() / before.mean(),
        "taken by a topic that shares a seed": np.isin(
            rival.after.main_topics[own], rival.new_topics
        ).mean(),
    }


PARTS = {part.__name__: part for part in (agreement, words, followers, splits, seeds)}


def main() -> None:
    options = arguments(__doc__, corpora=LABELLED, seeds=5, parts=list(PARTS))
    for part in options.parts:
        table = over_corpora(PARTS[part], options)
        table["mean"] = table.mean(axis=1)
        if part == "followers":
            for kind in ("move", "link"):
                share = table.loc[f"right, of a {kind}"] / table.loc[f"followers of a {kind}"]
                table.loc[f"right, of a {kind}"] = share
        report(f"corrections-{part}", table)


if __name__ == "__main__":
    main()
