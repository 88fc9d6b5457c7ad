"""From a text's scores to its own part of alpha, S_d * p(k | text)."""

import numpy as np
from scipy.special import softmax

from .texts import Texts

_TEMPERATURE = 0.12  # of the softmax that turns scores, as cosines, into probabilities
_CAUTION = 0.75  # the margin and the observations sharpen scores more than they make them right
_BEST_SHARE = 0.6  # of p goes to the best topic outright, so that a short text's tokens follow it
# S_d is _LEAST_STRENGTH, plus one for each token up to _SHORT, and ever less up to _MOST_STRENGTH.
_LEAST_STRENGTH, _SHORT, _MOST_STRENGTH = 4, 10, 36
_NEAR_THE_EDGE = 0.15  # a cosine


def probabilities(scores: np.ndarray) -> np.ndarray:
    """Texts x topics: the chance that each topic is the text's main one, given its `scores`."""
    behind = (scores - scores.max(axis=1, keepdims=True)) / np.float32(_TEMPERATURE)
    return np.asarray(softmax(np.maximum(behind, -30), axis=1))  # tinier numbers are slow


def confidences(scores: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """The chance that each text belongs to its topic in `columns`, given its `scores`."""
    return np.asarray(probabilities(scores * np.float32(_CAUTION))[np.arange(len(scores)), columns])


def offsets_for(
    texts: Texts, scores: np.ndarray, taught: np.ndarray, created: np.ndarray
) -> np.ndarray:
    """Texts x topics, from their `scores`; zero for a text of which nothing is known.

    S_d outweighs the tokens of a short text, and stops growing so that a long one stays a mixture.
    As far as a text's topic was `taught`, it grows on, since an edit must count in long texts too.
    So it does just outside a topic that the person created, one of the `created` columns, which
    gets no share there. Such a topic would otherwise drift over its neighbours' tokens in training.
    """
    best = np.arange(len(scores)), scores.argmax(axis=1)
    if len(created):
        scores = scores - scores[best][:, None]
        near = np.clip(2 + scores[:, created].max(axis=1) / _NEAR_THE_EDGE, 0, 1)
        taught = np.maximum(taught, near)
        scores[:, created], scores[best] = -np.inf, 0
    shares = probabilities(scores) * np.float32(1 - _BEST_SHARE)
    shares[best] += _BEST_SHARE
    usual, known = _usual_strength(texts.lengths), texts.vectors.any(axis=1) & (texts.lengths > 0)
    strengths = (usual + taught * (_LEAST_STRENGTH + texts.lengths - usual)) * known
    return np.asarray(shares * strengths.astype(np.float32)[:, None])


def least_lead(lengths: np.ndarray) -> np.ndarray:
    """The least by which the best topic's offset exceeds every other, in texts of these `lengths`."""
    return _BEST_SHARE * _usual_strength(lengths)


def _usual_strength(lengths: np.ndarray) -> np.ndarray:
    counted = np.minimum(lengths, np.sqrt(_SHORT * lengths))
    return np.asarray(_LEAST_STRENGTH + np.minimum(counted, _MOST_STRENGTH))
