"""Every word of a collection with what became of it, and phrases that could be words."""

import numpy as np
import pandas as pd

from steer.corpus.collection import Collection
from steer.corpus.corpus import Corpus
from steer.corpus.phrases import find_phrases, occurrences
from steer.support.caching import remembered


@remembered
def vocabulary_table(corpus: Corpus) -> pd.DataFrame:
    """By word, commonest first: uses, status (modelled, stopped, joined or filtered) and reason.

    A modelled word's uses are its tokens; any other's are its occurrences in all the texts.
    """
    collection, curation = corpus.collection, corpus.curation
    modelled = pd.DataFrame(
        {"uses": corpus.word_counts, "status": "modelled", "reason": ""}, corpus.vocabulary
    )
    changed = {word: ("joined", f"counted as {other}") for word, other in curation.joined}
    changed |= dict.fromkeys(sorted(curation.stopped), ("stopped", "stopped by hand"))
    rows = [(_uses(collection, word), *fate) for word, fate in changed.items()]
    by_hand = pd.DataFrame(rows, list(changed), modelled.columns)
    table = pd.concat([by_hand, modelled, _as_if_filtered(collection)])
    table = table[~table.index.duplicated()].astype({"uses": int, "status": "str", "reason": "str"})
    table.index = table.index.astype("str").rename("word")
    return table.sort_values("uses", ascending=False, kind="stable")


def _uses(collection: Collection, word: str) -> int:
    if word in collection.term_index:
        return int(collection.term_counts[collection.term_index[word]])
    terms = [collection.term_index.get(term, -1) for term in word.split(" ")]
    return len(occurrences(collection.stream, terms))


@remembered
def _as_if_filtered(collection: Collection) -> pd.DataFrame:
    """Every term, with the reason that would have kept it out."""
    reasons = [collection.unwanted(term) or "too rare or too common" for term in collection.terms]
    columns = {"uses": collection.term_counts, "status": "filtered", "reason": reasons}
    return pd.DataFrame(columns, collection.terms)


def phrase_suggestions(corpus: Corpus) -> pd.DataFrame:
    """By phrase, strongest first: uses. Pairs of modelled words that are not yet one word."""
    table, curation = _phrases(corpus.collection), corpus.curation
    gone = curation.stopped | dict(curation.joined).keys()
    wanted = [
        phrase not in corpus.word_index and gone.isdisjoint([phrase, *phrase.split(" ")])
        for phrase in table.index
    ]
    return table[np.array(wanted, bool)]


@remembered
def _phrases(collection: Collection) -> pd.DataFrame:
    usable = np.zeros(len(collection.terms), bool)
    usable[collection.accepted] = True
    least = int(np.clip(len(collection.stream.terms) // 20_000, 3, 10))
    found = find_phrases(collection.stream, usable, least=least, strength=0.5)
    index = pd.Index([collection.spell((a, b)) for a, b, _ in found], "str", name="phrase")
    return pd.DataFrame({"uses": [count for _, _, count in found]}, index, dtype=int)
