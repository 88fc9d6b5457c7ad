"""Pulling a term into a topic, with its associates and the documents that are like it."""

import numpy as np

from ..analysis.landscape.association import strongest
from ..corpus.space import as_vectors, one_blas_thread, unit_rows
from ..state import largest_first
from ..teach.pool import groups_of
from .document_priors import lean
from .draft import Draft
from .sweeps import movable, resample

_SWEEPS = 8
_FOLLOWER_STRENGTH = 0.5  # a lean, as a share of the document's length
_MARGIN = 0.02  # in cosine, by which a new topic must beat a document's present one
_CLEARLY = 0.05  # and how much more it asks of the term than of the target
_DISPLACED = 3  # documents that may leave the target for each that arrives
_OWN_WEIGHT = 0.1
_HOST_SHARE = 0.1  # of a term's documents
_FOOTHOLD = 0.1  # of a document's tokens


def topics_of(draft: Draft, word: str) -> dict[int, float]:
    """The topics that have a word, with their shares of its tokens, largest first."""
    counts = draft.word_counts[draft.corpus.word_index[word]]
    columns = largest_first(counts, max(int(np.count_nonzero(counts)), 1))
    return {draft.topic_ids[c]: float(counts[c] / max(counts.sum(), 1)) for c in columns}


def pull(draft: Draft, word: str, sources: list[int], target: int, strength: float) -> list[str]:
    """Move a share `strength` of a word's tokens from the sources to the target, and that share
    times its association of each associate's. Returns the associates that followed.
    """
    corpus, index = draft.corpus, draft.corpus.word_index
    # A word that was only put somewhere to be near this one is free to follow it.
    tied = {rule.edit for rule in draft.rules_of("association") if rule.other == word}
    draft.drop(lambda rule: rule.kind == "top" and rule.edit in tied and rule.topic in sources)
    held = {rule.subject for rule in draft.rules_of("ban") if rule.topic == target}
    held |= {rule.subject for rule in draft.rules_of("top", "rank") if rule.topic in sources}
    ties = {name: tie for name, tie in strongest(draft, word).items() if name not in held}
    ties[word] = 1
    tokens = corpus.tokens_of([index[name] for name in ties])
    having = np.unique(corpus.documents[tokens[corpus.words[tokens] == index[word]]])
    # Documents can follow from wherever the term's own are, even if its tokens are not there.
    mains, counts = np.unique(draft.main_topics(having), return_counts=True)
    hosts = mains[counts >= _HOST_SHARE * len(having)].tolist()
    between = [t for t in dict.fromkeys([*sources, *hosts]) if t in draft.unlocked(but=[target])]
    if not between or not len(having):
        return []
    with one_blas_thread():
        likeness, rows, topics = _regroup(draft, having, between, target, strength)

    # The tokens that go first are those in the documents most like the term's own.
    likeness[having] += 1
    tokens = movable(draft, draft.tokens_under(sources, tokens))
    tokens = tokens[np.argsort(-likeness[corpus.documents[tokens]], kind="stable")]
    owned = {name: tokens[corpus.words[tokens] == index[name]] for name in ties}

    def carry() -> None:
        for name, own in owned.items():
            staying = own[draft.assignments[own] != target]
            short = round(strength * ties[name] * len(own)) - (len(own) - len(staying))
            draft.move(staying[: max(short, 0)], target)

    carry()
    if len(rows):
        lean(draft, rows, topics, draft.edits_made, _FOLLOWER_STRENGTH)
        draft.followers += int((topics == target).sum())
    resample(draft, corpus.tokens_in([*having, *rows]), [*between, target], _SWEEPS)
    carry()  # the sweeps may add to each share, but not take from it
    return [
        name
        for name, own in owned.items()
        if name != word and (draft.assignments[own] == target).any()
    ]


def _regroup(
    draft: Draft, having: np.ndarray, sources: list[int], target: int, strength: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each document's likeness to those that have the term; the rows that move, and where to.

    A follower is nearer to the term than to the rest of its present topic, and also nearer to the
    target with the term in it. So a stray word can be sent anywhere, and no document goes too.
    If documents do follow, those of the target that are now nearer to what remains of the main
    source, and already have a part of it, go the other way.
    """
    vectors, mains = as_vectors(draft.space), draft.main_topics()
    has = np.isin(np.arange(len(mains)), having)

    def centre(members: np.ndarray) -> np.ndarray:
        return np.asarray(unit_rows(members[None].astype(np.float32) @ vectors)[0])

    def leaving(topic: int, destination: int, margins: np.ndarray) -> np.ndarray:
        leans, free = draft.leans, (mains == topic) & (margins > _MARGIN)
        free[[*groups_of(draft), *groups_of(draft, clda=True)]] = False
        free[leans.rows[(leans.topics == destination) & (leans.values < 0)]] = False
        return largest_first(np.where(free, margins, 0), round(strength * int(free.sum())))

    # The term's own documents count a little, for a topic that has hardly any others.
    term, apart = centre(has), np.where(has, _OWN_WEIGHT, 1)
    likeness = vectors @ term
    welcome = vectors @ unit_rows((centre(mains == target) + strength * term)[None])[0]
    appeal = np.minimum(likeness - _CLEARLY, welcome)
    followers = np.concatenate(
        [leaving(t, target, appeal - vectors @ centre((mains == t) * apart)) for t in sources]
    )
    displaced = np.empty(0, np.int64)
    if len(followers):
        source = sources[0]
        remaining = (mains == source) & ~has
        remaining[followers] = False
        part = draft.document_counts[:, draft.column(source)] > _FOOTHOLD * draft.corpus.lengths
        margins = vectors @ centre(remaining) - np.maximum(likeness, welcome)
        displaced = leaving(target, source, margins * (part & ~has))
        displaced = displaced[: _DISPLACED * len(followers)]
    topics = np.repeat([target, sources[0]], [len(followers), len(displaced)])
    return likeness, np.concatenate([followers, displaced]), topics
