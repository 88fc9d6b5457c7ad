"""The other libraries, set up alike wherever they are compared."""

import warnings
from collections.abc import Iterable

import tomotopy

SCHEMES = tomotopy.ParallelScheme.PARTITION, tomotopy.ParallelScheme.COPY_MERGE

warnings.filterwarnings("ignore", "The training result may differ")


def tomotopy_model(documents: Iterable[list[str]], topics: int, seed: int = 1) -> tomotopy.LDAModel:
    """With its defaults, which are steer's too: alpha learned every ten sweeps, beta 0.01."""
    model = tomotopy.LDAModel(k=topics, seed=seed)
    for tokens in documents:
        if tokens:
            model.add_doc(tokens)
    return model
