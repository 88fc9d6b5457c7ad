"""Loading, or on a first run compiling, the kernels that edits use, before anyone waits for them."""

import numpy as np
import pandas as pd

from steer.corpus.collection import collect
from steer.corpus.corpus import Corpus
from steer.corpus.settings import TextSettings
from steer.model.fitting import assemble

from .documents import MoveDocument
from .update import update
from .whole import Train


def warm_up() -> None:
    documents = pd.DataFrame({"text": ["red green red", "blue grey blue"]}, index=["a", "b"])
    corpus = Corpus(collect(documents, TextSettings(language="none")))
    model = assemble(corpus, corpus.documents, np.ones(2), seed=0)
    update(model, [Train(1), MoveDocument("a", 1)])
    model.infer(["red"])
