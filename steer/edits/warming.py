"""Loading, or on a first run compiling, the kernels that edits use, before anyone waits for them."""

import numpy as np
import pandas as pd

from steer.corpus.collection import collect
from steer.corpus.corpus import Corpus
from steer.corpus.settings import TextSettings
from steer.model.fitting import assemble
from steer.sampler.counting import count_table, largest_in_columns
from steer.sampler.selecting import carried_over

from .documents import MoveDocument
from .update import update
from .whole import Train
from .words import RemoveWord, StopWord


def warm_up_counting() -> None:
    """Just what reading a model and listing its topics need."""
    first = np.zeros(1, int)
    largest_in_columns(count_table(first, first, (1, 1)), first, first, 1)


def warm_up() -> None:
    documents = pd.DataFrame({"text": ["red green red", "blue grey blue"]}, index=["a", "b"])
    corpus = Corpus(collect(documents, TextSettings(language="none")))
    model = assemble(corpus, corpus.documents, np.ones(2), seed=0)
    update(model, [Train(1), MoveDocument("a", 1), RemoveWord("red", 0), StopWord("grey")])
    carried_over(model.state.assignments, corpus.positions, corpus.positions)
    model.infer(["red"])
