"""Finding terms on the map, and the passages behind a term. Neither changes the model."""

from typing import NamedTuple

import numpy as np

from steer.corpus.corpus import Corpus
from steer.corpus.phrases import occurrences
from steer.model.state import largest_first
from steer.support.caching import remembered

from .association import SEARCH_BOOST, between
from .terms import Grouping, Terms

MOST_MATCHES = 40
_LEADS, _RELATED = 3, 12  # the matches whose associates are shown too, and how many of those


class Found(NamedTuple):
    matches: list[int]  # the best first
    related: list[int]
    total: int  # of matches, shown or not
    beta_offsets: dict[
        int, float
    ]  # what to multiply these terms' weights by while the search is open


class Snippet(NamedTuple):
    row: int
    before: str
    term: str
    after: str


@remembered
def search(grouping: Grouping, terms: Terms, query: str, region: int | None = None) -> Found:
    """The terms that contain a text, in one region or in all, and their closest associates."""
    query = " ".join(query.casefold().split())
    among = np.arange(len(terms.names)) if region is None else np.sort(grouping.members[region])
    hits = [term for term in among.tolist() if query and query in terms.names[term].casefold()]
    hits.sort(key=lambda t: (terms.names[t] != query, f" {query}" not in f" {terms.names[t]}"))
    if not hits:
        return Found([], [], 0, {})
    matches = hits[:MOST_MATCHES]
    ties = between(terms, among, np.array(hits[:_LEADS]), {}).max(axis=1)
    ties[np.isin(among, hits)] = 0
    related = {int(among[i]): float(ties[i]) for i in largest_first(ties, _RELATED) if ties[i]}
    emphasis = {
        t: 1 + SEARCH_BOOST * tie for t, tie in (dict.fromkeys(matches, 1.0) | related).items()
    }
    return Found(matches, list(related), len(hits), emphasis)


@remembered
def snippets(corpus: Corpus, term: str, count: int = 3, length: int = 160) -> list[Snippet]:
    """A stretch round the term, from each of the documents in which it is densest."""
    collection, stream = corpus.collection, corpus.collection.stream
    if term in corpus.word_index:
        tokens = corpus.tokens_of([corpus.word_index[term]])
        rows, (starts, ends) = corpus.documents_of(tokens), corpus.spans(tokens)
    else:
        phrase = [collection.term_index.get(word, -1) for word in term.split(" ")]
        places = occurrences(stream, phrase)
        rows, lasts = (
            np.searchsorted(collection.offsets, places, "right") - 1,
            places + len(phrase) - 1,
        )
        starts, ends = stream.starts[places], stream.starts[lasts] + stream.lengths[lasts]
    having, firsts, counts = np.unique(rows, return_index=True, return_counts=True)
    density = counts / (corpus.lengths[having] + 50) * ~corpus.excluded[having]
    found = []
    for best in largest_first(density, min(count, int(np.count_nonzero(density)))):
        place = firsts[best] + counts[best] // 2
        text, start, end = collection.text(having[best]), int(starts[place]), int(ends[place])
        left, right = max(start - length // 2, 0), end + length // 2
        before, after = text[left:start], text[end:right]
        if left:
            before = "… " + before.split(" ", 1)[-1]
        if right < len(text):
            after = after.rsplit(" ", 1)[0] + " …"
        found.append(Snippet(int(having[best]), before, text[start:end], after))
    return found
