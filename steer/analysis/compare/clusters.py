"""How consistently each model's documents fall into the same clusters."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from steer.corpus.clustering import lloyd
from steer.support.caching import remembered

from .pairing import Pairing, side_number

RUNS = 20
CLUSTERED, SHOWN = 1000, 100  # documents
_STEPS = 25


@remembered
def consistency(pairing: Pairing, side: str, groups: tuple[int, ...]) -> pd.DataFrame:
    pairing.need_documents(2)
    # Both models get the same documents and the same starts, so only the models differ.
    random = np.random.default_rng(0)
    places = random.permutation(pairing.sample(CLUSTERED))
    points = pairing.directions[side_number(side)][places]
    shown = pairing.ids[places[:SHOWN]]
    together = np.zeros((len(shown), len(shown)))
    for run in range(RUNS):
        starts = random.permutation(len(points))[: groups[run % len(groups)]]
        labels = lloyd(points, points[starts], steps=_STEPS).groups(points[:SHOWN])
        together += np.equal.outer(labels, labels)
    together /= RUNS
    order = reverse_cuthill_mckee(sparse.csr_array(together > 0.6), symmetric_mode=True)
    return pd.DataFrame(together, shown, shown).iloc[order, order]


def decisiveness(together: pd.DataFrame) -> float:
    """1 if every pair is always or never in one cluster; 0 if each is a toss-up."""
    pairs = together.to_numpy()[np.triu_indices(len(together), 1)]
    return float(np.mean((2 * pairs - 1) ** 2))
