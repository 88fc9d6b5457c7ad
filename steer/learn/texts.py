"""Texts as the learner sees them: a place in the space, and the use of some words."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

_ONE_USE_FILLS = 16  # tokens; in a longer text, one use of a word says less


class Texts(NamedTuple):
    vectors: np.ndarray  # in bytes
    uses: sparse.csr_array  # texts x the words that the learner attends to
    lengths: np.ndarray  # in tokens

    def presence(self) -> sparse.csr_array:
        """The `uses`, each as by `word_presence`."""
        uses = self.uses
        values = word_presence(uses.data, np.repeat(self.lengths, np.diff(uses.indptr)))
        return sparse.csr_array((values, uses.indices, uses.indptr), shape=uses.shape)


def word_presence(uses: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """From 0 to 1: how much texts of some `lengths` are about a word of which they have some `uses`."""
    share = uses * np.sqrt(_ONE_USE_FILLS / np.maximum(lengths, 1))
    return np.asarray(np.minimum(share, 1), np.float32)


class WordGroups:
    """Some `groups` of words, each of which counts as one word.

    `places` gives a word's column in the texts' uses. A word that it lacks is passed over.
    """

    def __init__(self, groups: Sequence[Collection[str]], places: Mapping[str, int]) -> None:
        self._members = np.zeros((len(places), len(groups)), np.float32)
        for column, words in enumerate(groups):
            self._members[[places[word] for word in words if word in places], column] = 1

    def __bool__(self) -> bool:
        return bool(self._members.any())

    def presence(self, texts: Texts) -> np.ndarray:
        """Texts x groups."""
        return word_presence(texts.uses @ self._members, texts.lengths[:, None])
