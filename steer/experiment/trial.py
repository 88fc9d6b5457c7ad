"""One trial: fit a model, let a simulated person answer or correct it, and measure it."""

import time
from dataclasses import dataclass

import numpy as np
import pandas as pd

from steer.analysis.topics.scoring import accuracy, agreement
from steer.constraints.draft import Draft
from steer.constraints.learning import learn
from steer.corpus.collection import collect
from steer.corpus.corpus import Corpus
from steer.corpus.settings import TextSettings
from steer.edits import Answer, Train
from steer.edits.update import update
from steer.model import Model
from steer.model.fitting import fit
from steer.model.labeller import flat
from steer.support.progress import silent
from steer.teach.questions import Strategy, ask

from .oracle import Oracle, truthful
from .people import PEOPLE, View
from .rival import Classifier

PUBLISHED = "clda:"  # before a strategy's name: the paper's random start, anchors and priors
BURN_IN, BURN_OUT = 500, 400  # the paper's sweeps before and after the questions
NEW_TEXTS = "accuracy_on_new_texts"
CONTROLS = "new_texts_without_edits", "new_texts_by_classifier"
_CHECKPOINTS = 10


@dataclass(frozen=True)
class Trial:
    strategy: str | Strategy
    seed: int
    topics: int
    questions: int = 100
    oracle: Oracle = truthful
    mistakes: float = 0  # how often a person who corrects by hand is wrong

    @property
    def name(self) -> str:
        return self.strategy if isinstance(self.strategy, str) else self.strategy.__name__

    @property
    def published(self) -> bool:
        return self.name.startswith(PUBLISHED)

    def first_model(self, texts: pd.Series) -> Model:
        corpus = Corpus(collect(texts.to_frame("text"), TextSettings()))
        if self.published:
            return fit(
                corpus, self.topics, seed=self.seed, start="random", sweeps=BURN_IN, workers=1
            )
        return fit(corpus, self.topics, seed=self.seed, workers=1)

    def step(
        self, model: Model, labels: dict[str, object], random: np.random.Generator
    ) -> tuple[Model, list[str]]:
        """One answer, or one correction. Returns the new model and the documents shown."""
        if self.strategy in PEOPLE:
            view = View.of(model, pd.Series([labels[name] for name in model.corpus.ids]))
            edit = PEOPLE[self.name](view, random, random.random() < self.mistakes)
            if edit is None:
                return model, []
            named = [getattr(edit, name) for name in ("document", "a", "b") if hasattr(edit, name)]
            return update(model, [edit], workers=1).after, named
        strategy = self.name.removeprefix(PUBLISHED) if self.published else self.strategy
        question = ask(model, strategy, method="clda" if self.published else "spread")
        same = self.oracle(question, labels, random)
        edits = (
            [Answer(question, same, method="clda"), Train(1)]
            if self.published
            else [Answer(question, same)]
        )
        return update(model, edits, workers=1).after, [question.target, *question.anchors]


def without_answers(model: Model, rounds: int = 10) -> Model:
    """The control: every centre is refitted, as answers refit some, but with nothing to learn from."""
    for _ in range(rounds if model.state.learns else 0):
        draft = Draft(model.state, silent, 1, 0)
        draft.refit = set(draft.topic_ids)
        learn(draft, None)
        model = Model(draft.finished())
    return model


def held_out(count: int, seed: int) -> np.ndarray:
    """A mask of a fifth of so many documents, which depends on the seed alone."""
    return np.random.default_rng([seed, 3]).permutation(count) < count // 5


def main_topics_of(model: Model, texts: pd.Series) -> np.ndarray:
    """The id of each new text's main topic, through `infer`; -1 if it has no known word."""
    return np.asarray(flat(model.infer(texts))["main_topic"].fillna(-1), np.int64)


def run_trial(
    trial: Trial, texts: pd.Series, labels: pd.Series, first: Model | None = None
) -> pd.DataFrame:
    """A row for each checkpoint.

    The model, which is `first` if that was made before, is built from four fifths of the `texts`
    and nothing else. The other fifth is scored through `infer`. All other measures are of the
    model's own documents that the trial never showed. Documents with no label are modelled but not
    scored, and match no anchor.
    """
    aside = held_out(len(texts), trial.seed)
    new = aside & labels.notna().to_numpy()
    new_texts, new_labels, texts, labels = texts[new], labels[new], texts[~aside], labels[~aside]

    def on_new_texts(model: Model) -> float:
        found = main_topics_of(model, new_texts)
        return accuracy(found, new_labels.to_numpy()) if len(found) else np.nan

    def checkpoint(asked: int, model: Model, pace: float) -> tuple:
        return asked, model.main_topics, model.coherences.mean(), pace, on_new_texts(model)

    first = model = first or trial.first_model(texts)
    truth = dict(labels.items())
    if trial.strategy not in PEOPLE:  # for an oracle, a missing label is unlike any other
        truth = {name: object() if pd.isna(label) else label for name, label in truth.items()}
    random, shown, seconds = np.random.default_rng([trial.seed, 2]), set(), 0.0
    states = [checkpoint(0, model, np.nan)]
    questions = min(trial.questions, int(np.count_nonzero(model.corpus.lengths)) // 3)
    for asked in range(1, questions + 1):
        start = time.perf_counter()
        model, documents = trial.step(model, truth, random)
        seconds += time.perf_counter() - start
        shown.update(documents)
        if asked == questions and trial.published:
            model = update(model, [Train(BURN_OUT)], workers=1).after
        if asked % max(questions // _CHECKPOINTS, 1) == 0 or asked == questions:
            states.append(checkpoint(asked, model, seconds / asked))

    scored = ~texts.index.isin(shown) & labels.notna().to_numpy()
    expected = labels.to_numpy()[scored]
    unanswered = accuracy(without_answers(first).main_topics[scored], expected)
    rival = Classifier(first, new_texts)
    sample = np.random.default_rng([trial.seed, 4]).permutation(np.flatnonzero(labels.notna()))
    return pd.DataFrame(
        {
            "strategy": trial.name,
            "seed": trial.seed,
            "questions": asked,
            **agreement(main[scored], expected),
            "coherence": coherence,
            "seconds_per_question": pace,
            "accuracy_without_answers": unanswered,
            NEW_TEXTS: unseen,
            CONTROLS[0]: states[0][-1],
            CONTROLS[1]: rival.accuracy(sample[:asked], labels, new_labels),
        }
        for asked, main, coherence, pace, unseen in states
    )
