"""A topic's most typical documents."""

import numpy as np

from steer.model import Model
from steer.model.state import largest_first

_SHORT = 5  # tokens; a very short document can be all one topic by chance
_CANDIDATES = 2000  # the first so many are put in their exact order


def typical_first(model: Model, topic: int, rows: np.ndarray) -> np.ndarray:
    """Some `rows` of documents, from the most typical of a `topic` to the least.

    Those that it leads come first. Shares would favour the documents that the person had to put
    there, so the order is by tokens and by the centres, and repeats of a text go after the others.
    """
    corpus, column = model.corpus, model.column(topic)
    own = model.state.document_counts[rows, column] / (corpus.lengths[rows] + _SHORT)
    leads = model.main_topics[rows] == topic
    best = largest_first(leads + own, _CANDIDATES)
    centres = model.state.scores().by_centres(rows[best])
    lead = centres[:, column] - np.delete(centres, column, axis=1).max(axis=1, initial=-1)
    corrected = model.placed[rows[best]] & (lead < 0)
    best = best[np.lexsort((-own[best] - lead, corrected, ~leads[best]))]
    seen: dict[bytes, int] = {}
    repeats = [
        seen.setdefault(np.sort(corpus.words[slice(*corpus.offsets[row : row + 2])]).tobytes(), row)
        != row
        for row in rows[best].tolist()
    ]
    best = best[np.lexsort((repeats, ~leads[best]))]
    rest = np.setdiff1d(np.arange(len(rows)), best)
    return np.asarray(
        rows[np.concatenate([best, rest[np.argsort(-(leads + own)[rest], kind="stable")]])]
    )
