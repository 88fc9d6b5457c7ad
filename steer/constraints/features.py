"""Teaching the prior from words: an edit on a word is a label for that feature."""

from dataclasses import replace

import numpy as np

from steer.corpus.clustering import SAMPLE
from steer.corpus.vectors import as_vectors, unit_rows
from steer.model.rules import Association, ForbiddenWord, WordInTopic, WordWeight
from steer.sampler.counting import ascending
from steer.support.thinning import thinned

from .centres import add_centre, refit_centres, usual_bias
from .draft import Draft
from .prior_edits import pruned

MOVED, ADDED, REMOVED = 1.0, 0.5, -0.5  # how much each kind of edit says of a word's texts
_WEIGHT, _MOST_WEIGHT, _LEAST_WEIGHT = 1.2, 0.7, 0.005
_HANDICAP = 0.1  # by which a word's own centre must beat others to win a text
_EMPHASIS = 10  # how many times a document with the word counts in its topic's centres
_FEWEST_DOCUMENTS = 3
_SAME_SUBJECT, _SAME_CENTRE = 0.93, 0.97  # cosines
_STEPS = 3


def documents_with(draft: Draft, word: str) -> np.ndarray:
    """The rows of the documents that have a word, or an even sample of them."""
    corpus = draft.corpus
    rows = ascending(corpus.documents_of(corpus.tokens_of([corpus.word_index[word]])))
    return thinned(rows, SAMPLE)


def specificity(vectors: np.ndarray) -> float:
    """The mean cosine between some documents: near 1 for those of a word with one subject, else near 0."""
    size, total = len(vectors), vectors.sum(axis=0, dtype=np.float64)
    return 1.0 if size < 2 else max(float((total**2).sum() - size) / (size * (size - 1)), 0)


def set_weight(draft: Draft, word: str, topic: int, weight: float) -> None:
    words = {key: old for key, old in draft.prior.words.items() if key != (word, topic)}
    if abs(weight) >= _LEAST_WEIGHT:
        words[word, topic] = round(float(weight), 3)
    draft.prior = replace(draft.prior, words=words)


def teach_word(draft: Draft, word: str, topic: int, strength: float) -> None:
    """Make a `word` count for a `topic`, or against it if `strength` is negative.

    A word that is used for many subjects says little of a text, and gets little weight. An earlier
    weight that says the same more strongly stays.
    """
    vectors = as_vectors(draft.space.vectors[documents_with(draft, word)])
    weight = strength * min(_WEIGHT * specificity(vectors), _MOST_WEIGHT)
    earlier = draft.prior.words.get((word, topic), 0)
    set_weight(
        draft, word, topic, max(weight, earlier, key=abs) if weight * earlier > 0 else weight
    )
    draft.leads = True


def teach_move(draft: Draft, word: str, sources: list[int], target: int, strength: float) -> None:
    """Learn that a `word` belongs to the `target` and not to the `sources`.

    Where most of the word's documents are elsewhere, and are a subject of their own, a new centre
    takes all of that subject, also the documents that lack the word. A word that is typical of its
    whole topic gets none, so moving it does not empty that topic.
    """
    for source in sources:
        if draft.prior.words.get((word, source), 0) > 0:
            set_weight(draft, word, source, 0)
    teach_word(draft, word, target, strength * MOVED)
    rows = documents_with(draft, word)
    away = rows[draft.followed[rows] != target]
    if len(away) < _FEWEST_DOCUMENTS or (word, target) not in draft.prior.words:
        return
    leaders, sizes = np.unique(draft.followed[away], return_counts=True)
    hosts = leaders[sizes > len(away) / 5].tolist()
    own = away[np.isin(draft.followed[away], hosts)] if hosts else away
    if 2 * len(away) > len(rows) and _stand_apart(draft, own, hosts):
        centres = {n: c for n, c in draft.prior.centres.items() if c.word != word or c.topic < 0}
        draft.prior = replace(draft.prior, centres=pruned(centres))
        direction = draft.space.vectors[own].sum(axis=0, dtype=np.float32)
        bias = _bias_for(draft, direction, hosts, strength)
        add_centre(draft, direction, target, bias, by_hand=True, word=word)
    homes = np.full(len(rows), target)
    refit_centres(
        draft, {target, *hosts}, _STEPS, rows=rows, homes=homes, weight=_EMPHASIS, held=False
    )


def _bias_for(draft: Draft, direction: np.ndarray, hosts: list[int], strength: float) -> float:
    """The bias of a word's centre: a handicap, unless it takes over a subject that was merged into a host."""
    for host in hosts if strength == 1 else ():
        own = [centre for centre in draft.prior.centres.values() if centre.topic == host]
        for centre in own if len(own) > 1 else ():
            old, new = unit_rows(np.array([np.frombuffer(centre.vector, np.int8), direction], "f4"))
            if (old * new).sum() > _SAME_CENTRE:
                return centre.bias + _HANDICAP / 2
    return usual_bias(draft) - _HANDICAP / strength


def _stand_apart(draft: Draft, rows: np.ndarray, hosts: list[int]) -> bool:
    """Whether some documents are a subject of their own within the topics that host them."""
    hosted = np.isin(draft.followed, hosts)
    hosted[rows] = False
    others = np.flatnonzero(hosted)
    if not hosts or len(others) < len(rows) / 2:
        return not hosts
    sides = [draft.space.vectors[side].sum(axis=0, dtype=np.float32) for side in (rows, others)]
    own, rest = unit_rows(np.array(sides))
    return bool((own * rest).sum() < _SAME_SUBJECT)


def forget_lapsed_words(draft: Draft) -> None:
    """Drop the weights, and the centres, of words that no standing rule calls for."""
    prior, ruled = draft.prior, draft.rules_of(WordInTopic, WordWeight, Association)
    forbidden = {(rule.word, rule.topic) for rule in draft.rules_of(ForbiddenWord)}
    named = {rule.word for rule in ruled}
    words = {
        key: weight
        for key, weight in prior.words.items()
        if key[0] in named and not (weight > 0 and key in forbidden)
    }
    centres = {
        number: centre
        for number, centre in prior.centres.items()
        if not centre.word or centre.topic < 0 or (centre.word, centre.topic) in words
    }
    if len(words) + len(centres) < len(prior.words) + len(prior.centres):
        draft.refit |= {prior.centres[n].topic for n in prior.centres.keys() - centres.keys()}
        draft.prior = replace(prior, words=words, centres=pruned(centres))
