"""One simulated sitting: fit, then ask and answer."""

import time
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..analysis.agreement import accuracy, agreement
from ..corpus.collection import collect
from ..corpus.corpus import Corpus
from ..corpus.settings import TextSettings
from ..edits import Answer, Train
from ..edits.document_priors import spread_answers
from ..edits.draft import Draft
from ..edits.update import update
from ..fit import fit
from ..model import Model
from ..progress import silent
from .oracle import Oracle, truthful
from .questions import Strategy, ask

PUBLISHED = "clda:"  # before a strategy's name: the paper's random start, anchors and priors
BURN_IN, BURN_OUT = 500, 400  # the paper's sweeps before and after the questions
_CHECKPOINTS = 10


@dataclass(frozen=True)
class Trial:
    strategy: str | Strategy
    seed: int
    topics: int
    questions: int = 100
    oracle: Oracle = truthful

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
        """Ask, hear the oracle, and update. Returns the new model and the documents shown."""
        strategy = self.name.removeprefix(PUBLISHED) if self.published else self.strategy
        question = ask(model, strategy, method="clda" if self.published else "spread")
        same = self.oracle(question, labels, random)
        edits = (
            [Answer(question, same, method="clda"), Train(1)]
            if self.published
            else [Answer(question, same)]
        )
        return update(model, edits, workers=1).after, [question.target, *question.anchors]


def without_answers(model: Model, steps: int) -> Model:
    """The control: the same spreading, as many times, with nothing to spread."""
    for _ in range(steps):
        draft = Draft(model.state, silent, 1, 0)
        spread_answers(draft)
        if not draft.followers:
            break
        model = Model(draft.finished())
    return model


def run_trial(
    trial: Trial, texts: pd.Series, labels: pd.Series, first: Model | None = None
) -> pd.DataFrame:
    """A row for each checkpoint. All rows score the same documents: those never shown in the trial.

    The model is built from the texts alone. Documents with no label are modelled but not scored,
    and match no anchor.
    """
    first = model = first or trial.first_model(texts)
    truth = {name: object() if pd.isna(label) else label for name, label in labels.items()}
    random, shown, seconds = np.random.default_rng([trial.seed, 2]), set(), 0.0
    states = [(0, model.main_topics, model.coherences.mean(), np.nan)]
    questions = min(trial.questions, int(np.count_nonzero(model.corpus.lengths)) // 3)
    for asked in range(1, questions + 1):
        start = time.perf_counter()
        model, documents = trial.step(model, truth, random)
        seconds += time.perf_counter() - start
        shown.update(documents)
        if asked == questions and trial.published:
            model = update(model, [Train(BURN_OUT)], workers=1).after
        if asked % max(questions // _CHECKPOINTS, 1) == 0 or asked == questions:
            states.append((asked, model.main_topics, model.coherences.mean(), seconds / asked))

    control = first if trial.published else without_answers(first, questions)
    scored = ~texts.index.isin(shown) & labels.notna().to_numpy()
    expected = labels.to_numpy()[scored]
    unanswered = accuracy(control.main_topics[scored], expected)
    return pd.DataFrame(
        {
            "strategy": trial.name,
            "seed": trial.seed,
            "questions": asked,
            **agreement(main[scored], expected),
            "coherence": coherence,
            "seconds_per_question": pace,
            "accuracy_without_answers": unanswered,
        }
        for asked, main, coherence, pace in states
    )
