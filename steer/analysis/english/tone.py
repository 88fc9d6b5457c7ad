"""The tone of English sentences, from -1 to 1, by VADER (Hutto and Gilbert, 2014)."""

import string
from functools import cache
from typing import Any

import numpy as np

TONES = ("very negative", "negative", "neutral", "positive", "very positive")
_WEAK, _STRONG = 0.05, 0.5


@cache
def _vader() -> Any:
    from vaderSentiment.vaderSentiment import SentimentIntensityAnalyzer

    return SentimentIntensityAnalyzer()


def tone_of(sentence: str) -> float:
    vader, words = _vader(), sentence.lower().split()
    bare = (word.strip(string.punctuation) for word in words)
    if sentence.isascii() and vader.lexicon.keys().isdisjoint([*words, *bare]):
        return 0.0  # which VADER would take ten times as long to say
    return float(vader.polarity_scores(sentence)["compound"])


def tone_classes(tones: np.ndarray | float, strong: float = _STRONG) -> np.ndarray:
    """The place among TONES of each of some `tones`. Beyond `strong`, either way, it is "very"."""
    return np.asarray(np.searchsorted([-strong, -_WEAK, _WEAK, strong], np.nan_to_num(tones)))
