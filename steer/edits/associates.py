"""Moving a term into a topic, with its associates."""

import numpy as np

from steer.analysis.map.association import strongest
from steer.constraints.draft import Draft
from steer.constraints.learning import follow
from steer.constraints.sweeps import movable, resample
from steer.corpus.clustering import SAMPLE
from steer.model.rules import Association, ForbiddenWord, TopWord, WordPlace
from steer.model.state import largest_first
from steer.sampler.counting import ascending
from steer.support.thinning import thinned

from .words import teach_move

_SWEEPS = 8


def topics_of(draft: Draft, word: str) -> dict[int, float]:
    """The topics that have a word, with their shares of its tokens, largest first."""
    counts = draft.word_counts[draft.corpus.word_index[word]]
    columns = largest_first(counts, max(int(np.count_nonzero(counts)), 1))
    return {draft.topic_ids[c]: float(counts[c] / max(counts.sum(), 1)) for c in columns}


def move_with_associates(
    draft: Draft, word: str, sources: list[int], target: int, strength: float
) -> list[str]:
    """Move a share `strength` of a `word`'s tokens from the `sources` to the `target`.

    Each associate moves that share times its association. Returns the associates that followed.
    """
    corpus, index = draft.corpus, draft.corpus.word_index
    # A word that was only put somewhere to be near this one is free to follow it.
    tied = {rule.edit for rule in draft.rules_of(Association) if rule.other == word}
    draft.drop(TopWord, lambda rule: rule.edit in tied and rule.topic in sources)
    held = {rule.word for rule in draft.rules_of(ForbiddenWord) if rule.topic == target}
    held |= {rule.word for rule in draft.rules_of(WordPlace) if rule.topic in sources}
    ties = {name: tie for name, tie in strongest(draft, word).items() if name not in held}
    ties[word] = 1
    tokens = corpus.tokens_of([index[name] for name in ties])
    having = thinned(ascending(corpus.documents_of(corpus.tokens_of([index[word]]))), SAMPLE)
    if not sources or not len(having):
        return []
    teach_move(draft, word, sources, target, strength)

    # Tokens go first from documents that now favour the target, then evenly from the rest, so that
    # no document changes its main topic against the prior.
    tokens = draft.random.permutation(movable(draft, draft.tokens_under(sources, tokens)))
    staying = draft.best_topics[corpus.documents_of(tokens)] != target
    tokens = tokens[np.argsort(staying, kind="stable")]
    owned = {name: tokens[corpus.words[tokens] == index[name]] for name in ties}

    def carry() -> None:
        for name, own in owned.items():
            staying = own[draft.assignments[own] != target]
            short = round(strength * ties[name] * len(own)) - (len(own) - len(staying))
            draft.move(staying[: max(short, 0)], target)

    carry()
    follow(draft)
    resample(draft, corpus.tokens_in(having), [*sources, target], _SWEEPS)
    carry()  # the sweeps may add to each share, but not take from it
    return [
        name
        for name, own in owned.items()
        if name != word and (draft.assignments[own] == target).any()
    ]
