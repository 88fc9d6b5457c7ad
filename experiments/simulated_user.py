"""A simulated user, and the tests of whether an edit was obeyed. Both see only the public tables."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import pandas as pd

import steer

KINDS = (
    "AddWord", "MoveWord", "RemoveWord", "RankWord", "LinkWords", "SeparateWords", "WeightWord", "StopWord",
    "Split", "Merge", "CreateTopic", "DeleteTopic", "MoveDocument", "RemoveDocument", "MustLink", "CannotLink",
)  # fmt: skip


class Tables:
    """One version, as read from topic_words() and document_topics(); or from its token counts alone."""

    def __init__(self, model: steer.Model, *, counts: bool = False) -> None:
        self.words, self.documents = model.topic_words(), model.document_topics()
        if counts:
            for name, table in (
                ("words", model.state.word_counts.T),
                ("documents", model.state.document_counts),
            ):
                like = getattr(self, name)
                frame = pd.DataFrame(table.astype(float), like.index, like.columns)
                setattr(self, name, frame.div(frame.sum(axis=1), axis=0))
        self.words, self.documents = self.words.fillna(0), self.documents.dropna()
        self.main = self.documents.idxmax(axis=1)
        self._tops: dict[int, list[str]] = {}

    def top(self, topic: int, n: int) -> list[str]:
        if topic not in self._tops:
            order = np.argsort(-self.words.loc[topic].to_numpy(), kind="stable")[:200]
            self._tops[topic] = list(self.words.columns[order])
        return self._tops[topic][:n]

    @cached_property
    def similarity(self) -> pd.DataFrame:
        roots = np.sqrt(self.words)
        return roots @ roots.T - np.eye(len(roots))


class User:
    """A sensible user edits as the labels and the tables suggest; a random one picks anything."""

    def __init__(self, labels: pd.Series, seed: int, *, sensible: bool) -> None:
        self.labels, self.random, self.sensible = labels, np.random.default_rng(seed), sensible
        self.weighted: set[str] = set()

    def unweighted(self, words: Iterable[str]) -> str:
        """The first of the words that has no weight yet, since a second weight replaces the first."""
        word = next(word for word in words if word not in self.weighted)
        self.weighted.add(word)
        return word

    def one(self, items: object) -> object:
        options = list(items)
        return options[self.random.integers(len(options))]

    def edit(self, kind: str, tables: Tables) -> steer.Edit:
        make = self._sensible if self.sensible else self._random
        return getattr(steer, kind)(*make(kind, tables))

    def _random(self, kind: str, t: Tables) -> tuple:
        a, b = self.random.choice(t.words.index, 2, replace=False).tolist()
        first, second = self.random.choice(t.documents.index, 2, replace=False)
        leading = self.random.choice(t.top(a, 20), 3, replace=False).tolist()
        anything = self.random.choice(t.words.columns, 3, replace=False).tolist()
        if kind == "WeightWord":
            leading = [self.unweighted([*leading, *t.top(a, 100)]), *leading]
        return {
            "AddWord": (anything[0], a),
            "MoveWord": (leading[0], a, b),
            "RemoveWord": (leading[0], a),
            "RankWord": (leading[0], a, int(self.random.integers(1, 21))),
            "LinkWords": ([leading[0], self.one(w for w in t.top(b, 20) if w != leading[0])],),
            "SeparateWords": tuple(leading[:2]),
            "WeightWord": (leading[0], self.one([0.25, 0.5, 2])),
            "StopWord": (leading[0],),
            "Split": (a, leading),
            "Merge": ([a, b],),
            "CreateTopic": (anything,),
            "DeleteTopic": (a,),
            "MoveDocument": (first, b),
            "RemoveDocument": (first, int(t.main[first])),
            "MustLink": (first, second),
            "CannotLink": (
                first,
                self.one(
                    t.main.index[(t.main == t.main[first]) & (t.main.index != first)].append(
                        pd.Index([second])
                    )
                ),
            ),
        }[kind]

    def _sensible(self, kind: str, t: Tables) -> tuple:
        labels = self.labels[t.main.index]
        crossed = pd.crosstab(t.main, labels)
        topic = int(self.one(crossed.index))
        own = t.words.loc[topic] / t.words.sum()  # how much each word is this topic's
        leading = own[t.top(topic, 20)].sort_values().index
        lesser = own[t.top(topic, 100)[20:]].sort_values(ascending=False).index
        wrong = self.one(labels.index[labels != crossed.idxmax(axis=1)[t.main].to_numpy()])
        home = int(crossed[labels[wrong]].idxmax())

        def typical(of: int) -> str:
            fits = (t.main == of) & (labels == crossed.loc[of].idxmax()) & (labels.index != wrong)
            return str(t.documents[of].where(fits, -1).idxmax())

        twins = t.similarity.stack().idxmax()
        largest = int(crossed.sum(axis=1).sub(crossed.max(axis=1)).idxmax())
        return {
            "AddWord": lambda: (lesser[0], topic),
            "MoveWord": lambda: (leading[0], topic, int(t.words[leading[0]].drop(topic).idxmax())),
            "RemoveWord": lambda: (leading[0], topic),
            "RankWord": lambda: (
                (leading[-1], topic, 1) if self.random.random() < 0.5 else (leading[0], topic, 20)
            ),
            "LinkWords": lambda: ([leading[-1], lesser[0]],),
            "SeparateWords": lambda: (leading[-1], leading[0]),
            "WeightWord": lambda: (self.unweighted(leading), 0.5),
            "StopWord": lambda: (leading[0],),
            "Split": lambda: (largest, self._seeds(t, largest)),
            "Merge": lambda: (list(map(int, twins)),),
            "CreateTopic": lambda: (self._seeds(t, topic),),
            "DeleteTopic": lambda: (int(t.documents.mean().idxmin()),),
            "MoveDocument": lambda: (wrong, home),
            "RemoveDocument": lambda: (wrong, int(t.main[wrong])),
            "MustLink": lambda: (wrong, typical(home)),
            "CannotLink": lambda: (wrong, typical(int(t.main[wrong]))),
        }[kind]()

    def _seeds(self, t: Tables, topic: int) -> list[str]:
        """Three of the topic's lesser words that are most its own."""
        own = (t.words.loc[topic] / t.words.sum())[t.top(topic, 60)[10:]]
        return list(own.nlargest(3).index)


def obeyed(edit: steer.Edit, new_topics: list[int], before: Tables, after: Tables) -> bool:
    """Whether the tables `after` an edit show what it asked for."""
    match edit:
        case steer.AddWord():
            return edit.word in after.top(edit.topic, 10)
        case steer.MoveWord():
            return edit.word in after.top(edit.target, 10) and edit.word not in after.top(
                edit.source, 100
            )
        case steer.RemoveWord():
            return edit.word not in after.top(edit.topic, 100)
        case steer.RankWord():
            return edit.word in after.top(edit.topic, edit.rank + 1)[max(edit.rank - 2, 0) :]
        case steer.Split() | steer.CreateTopic():
            return bool(new_topics) and set(edit.words) <= set(after.top(new_topics[0], 20))
        case steer.LinkWords():
            return any(set(edit.words) <= set(after.top(topic, 20)) for topic in after.words.index)
        case steer.SeparateWords():
            return not any(
                {edit.a, edit.b} <= set(after.top(topic, 20)) for topic in after.words.index
            )
        case steer.WeightWord():
            # At least half of the change asked for, on a logarithmic scale.
            old, new = (tables.words[edit.word].max() for tables in (before, after))
            return bool(np.log(max(new, 1e-30) / old) / np.log(edit.factor) > 0.5)
        case steer.DeleteTopic():
            # It must not live on under another number either.
            own = set(before.top(edit.topic, 10))
            return edit.topic not in after.words.index and not any(
                len(own & set(after.top(topic, 10)) - set(before.top(topic, 10))) > 5
                for topic in after.words.index.intersection(before.words.index)
            )
        case steer.StopWord():
            return edit.word not in after.words
        case steer.MoveDocument():
            return bool(after.main[edit.document] == edit.topic)
        case steer.RemoveDocument():
            return bool(after.documents.at[edit.document, edit.topic] < 0.05)
        case steer.MustLink() | steer.CannotLink():
            return bool(after.main[edit.a] == after.main[edit.b]) == isinstance(
                edit, steer.MustLink
            )
        case steer.Merge():
            return set(after.top(edit.topics[0], 20)) <= {
                w for topic in edit.topics for w in before.top(topic, 20)
            }
    raise ValueError(f"There is no test for {edit}.")


def named_topics(
    edit: steer.Edit, new_topics: list[int], before: Tables, after: Tables
) -> set[int]:
    """The topics that an edit names or creates. An edit on documents names their main topics."""
    fields = vars(edit)
    named = {
        *new_topics,
        *fields.get("topics", ()),
        *(fields[name] for name in ("topic", "source", "target") if name in fields),
    }
    if isinstance(
        edit, steer.MoveDocument | steer.RemoveDocument | steer.MustLink | steer.CannotLink
    ):
        documents = [fields[name] for name in ("document", "a", "b") if name in fields]
        named |= {int(tables.main[name]) for tables in (before, after) for name in documents}
    return named


def disturbance(named: set[int], before: Tables, after: Tables) -> tuple[float, float]:
    """Instability of the other topics, and the share of uninvolved documents that changed main topic."""
    others = [
        topic for topic in before.words.index if topic not in named and topic in after.words.index
    ]
    lost = [
        1 - len(set(before.top(topic, 20)) & set(after.top(topic, 20))) / 20 for topic in others
    ]
    rows = before.main.index.intersection(after.main.index)
    involved = [
        t.documents.loc[rows, t.documents.columns.isin(named)].sum(axis=1) >= 0.1
        for t in (before, after)
    ]
    outside = rows[~(involved[0] | involved[1])]
    return float(np.mean(lost)) if lost else np.nan, float(
        (before.main[outside] != after.main[outside]).mean()
    )
