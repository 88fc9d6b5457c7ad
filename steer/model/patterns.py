"""The words of the vocabulary that a person means by a pattern such as "librar*", or by a list."""

import re
from fnmatch import fnmatchcase

from steer.corpus.corpus import Corpus

_SEPARATORS = re.compile(r"[,;，；、\n]")


def is_pattern(typed: str) -> bool:
    """Whether something `typed` has a star, which stands for any letters, and some letters beside it."""
    return "*" in typed and any(map(str.isalnum, typed))


def matches(corpus: Corpus, pattern: str) -> list[str]:
    """The modelled words that fit a `pattern`, the commonest first."""
    pieces = [" ".join(corpus.collection.split(piece)) for piece in pattern.strip().split("*")]
    wanted, counts = "*".join(pieces), corpus.word_counts
    found = [
        word
        for place, word in enumerate(corpus.vocabulary)
        if counts[place] and word.count(" ") == wanted.count(" ") and fnmatchcase(word, wanted)
    ]
    return sorted(found, key=lambda word: -counts[corpus.word_index[word]])


def listed_words(corpus: Corpus, description: str) -> list[str]:
    """The modelled words that stand alone between a `description`'s commas, or fit a pattern there.

    The rest is prose, which counts only by its meaning: "money back" does not claim every "money".
    """
    found: list[str] = []
    for item in _SEPARATORS.split(description):
        word = " ".join(corpus.collection.split(item))
        if is_pattern(item):
            found += matches(corpus, item)
        elif word in corpus.word_index and corpus.word_counts[corpus.word_index[word]]:
            found.append(word)
    return list(dict.fromkeys(found))
