"""Finding phrases, and finding where they occur."""

from collections.abc import Sequence

import numpy as np

from steer.sampler.counting import frequencies

from .scanning import Stream

_SAMPLE = 20_000_000  # words; enough to find any phrase worth having


def find_phrases(
    stream: Stream, usable: np.ndarray, *, least: int = 10, strength: float = 0.6, most: int = 500
) -> list[tuple[int, int, int]]:
    """(first term, second term, count) for adjacent usable terms with a high normalised PMI."""
    terms = stream.terms[:_SAMPLE]
    good = usable[terms]
    places = np.flatnonzero(good[:-1] & good[1:] & stream.adjacent[1 : len(terms)])
    keys = terms[places].astype(np.int64) * len(usable) + terms[places + 1]
    pairs, counts = np.unique(keys, return_counts=True)
    first, second = np.divmod(pairs, len(usable))
    single = frequencies(terms, len(usable)) / max(len(terms), 1)
    joint = counts / max(len(terms), 1)
    npmi = np.log(joint / (single[first] * single[second])) / -np.log(joint)
    chosen = np.flatnonzero((counts >= least) & (npmi >= strength) & (first != second))
    chosen = chosen[np.argsort(-counts[chosen] * npmi[chosen], kind="stable")[:most]]
    return [(int(first[i]), int(second[i]), int(counts[i])) for i in chosen]


def occurrences(
    stream: Stream, phrase: Sequence[int], among: np.ndarray | None = None
) -> np.ndarray:
    """The positions in the stream at which these terms follow one another."""
    places = np.flatnonzero(stream.terms == phrase[0]) if among is None else among
    places = places[places <= len(stream.terms) - len(phrase)]
    for step, term in enumerate(phrase[1:], 1):
        places = places[(stream.terms[places + step] == term) & stream.adjacent[places + step]]
    return places


def mark_phrases(stream: Stream, words: np.ndarray, phrases: dict[tuple[int, ...], int]) -> None:
    """Give each phrase's first position its word, and its others none. Longer phrases go first."""
    if not phrases:
        return
    opens = np.zeros(max(max(p[0] for p in phrases), int(stream.terms.max(initial=0))) + 1, bool)
    opens[[phrase[0] for phrase in phrases]] = True
    candidates = np.flatnonzero(opens[stream.terms])
    candidates = candidates[np.argsort(stream.terms[candidates], kind="stable")]
    openers = stream.terms[candidates]
    taken = np.zeros(len(words), bool)
    for phrase in sorted(phrases, key=len, reverse=True):
        low, high = np.searchsorted(openers, np.array([phrase[0], phrase[0] + 1], np.int32))
        places = occurrences(stream, phrase, candidates[low:high])
        places = places[np.diff(places, prepend=-len(phrase)) >= len(phrase)]
        covered = places[:, None] + np.arange(len(phrase))
        covered = covered[~taken[covered].any(axis=1)]
        taken[covered] = True
        words[covered] = -1
        words[covered[:, 0]] = phrases[phrase]
