"""An index of words that has lost a few, without the time that it takes to make a new dict."""

from collections.abc import Iterator, Mapping

import numpy as np

LARGE = 100_000  # words; for fewer, a dict is soon made, and is quicker to look in


def narrowed_index(
    wider: Mapping[str, int], numbers: np.ndarray, words: list[str]
) -> Mapping[str, int]:
    """The places of some `words`, from a `wider` index and each of its words' new `numbers`, or -1."""
    if len(words) < LARGE:
        return dict(zip(words, range(len(words)), strict=True))
    return _Renumbered(wider, numbers, words)


class _Renumbered(Mapping[str, int]):
    _first: Mapping[str, int]
    _numbers: np.ndarray

    def __init__(self, wider: Mapping[str, int], numbers: np.ndarray, words: list[str]) -> None:
        if isinstance(wider, _Renumbered):
            numbers = np.append(numbers, np.int32(-1))[wider._numbers]
            wider = wider._first
        self._first, self._numbers, self._words = wider, numbers.copy(), words

    def __getitem__(self, word: str) -> int:
        if (number := int(self._numbers[self._first[word]])) < 0:
            raise KeyError(word)
        return number

    def __iter__(self) -> Iterator[str]:
        return iter(self._words)

    def __len__(self) -> int:
        return len(self._words)
