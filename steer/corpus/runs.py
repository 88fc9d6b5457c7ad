"""Runs of content words between stop words and punctuation, from which phrases are chosen."""

from dataclasses import dataclass

import numpy as np

from steer.support.thinning import thinned
from steer.support.threads import mapped

from .collection import Collection


@dataclass(frozen=True)
class Runs:
    places: np.ndarray  # of each content word, in the stream
    terms: np.ndarray
    firsts: np.ndarray  # where each run opens among them
    lengths: np.ndarray

    @staticmethod
    def of(collection: Collection, content: np.ndarray, words: int, most: int) -> "Runs":
        """For some `content` terms, in the `most` stretches of about so many `words`, evenly spread."""
        stream, usable = collection.stream, np.zeros(len(collection.terms), bool)
        usable[content] = True

        def search(bounds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            places = bounds[0] + np.flatnonzero(usable[stream.terms[slice(*bounds)]])
            return places, (np.diff(places, prepend=-2) > 1) | ~stream.adjacent[places]

        rows = np.array(list(collection.stretches(words)) or [(0, 0)])
        found = mapped(search, list(thinned(collection.offsets[rows], most)))
        places, opens = map(np.concatenate, zip(*found, strict=True))
        firsts = np.flatnonzero(opens)
        return Runs(places, stream.terms[places], firsts, np.diff(firsts, append=len(places)))
