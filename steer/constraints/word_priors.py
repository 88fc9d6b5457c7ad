"""Making beta, and the tokens, agree with the rules about words."""

import numpy as np

from steer.model.rules import (
    ForbiddenWord,
    InheritedWords,
    RankedWord,
    SeparatedWords,
    TaughtWord,
    TopWord,
    WordPlace,
    WordWeight,
)
from steer.model.state import largest_first
from steer.support.wording import quoted

from .draft import Draft
from .sweeps import movable, place

LEADING = 100  # the words that count as a topic's own
INHERITED = 20  # a merged topic's first words, which come from its parents' first
_REAL_PART = 0.1  # of a document
_STEP = 0.05  # of a token: how far a raised word stands above the next


def open_topics(draft: Draft, word: str) -> list[int]:
    """The topics that may take tokens of a word."""
    return draft.unlocked(
        but=[rule.topic for rule in draft.rules_of(ForbiddenWord) if rule.word == word]
    )


def forbid_word(draft: Draft, word: str, topic: int, edit: int = 0) -> None:
    """Keep a word out of a topic, whatever was asked before. `edit` is whose rule it is."""
    draft.drop(ForbiddenWord, lambda rule: (rule.word, rule.topic) == (word, topic))
    draft.override(WordPlace, lambda rule: (rule.word, rule.topic) == (word, topic))
    draft.override(TaughtWord, lambda rule: (rule.word, rule.topic) == (word, topic))
    draft.require(ForbiddenWord(word, topic, edit=edit))


def admit(draft: Draft, word: str, topic: int) -> None:
    """Override any rule that stands in the way of a new rule that puts a word in a topic."""
    draft.override(ForbiddenWord, lambda rule: (rule.word, rule.topic) == (word, topic))


def feature(draft: Draft, word: str, topic: int, within: int) -> None:
    """Keep a word among a topic's first few."""
    admit(draft, word, topic)
    draft.require(TopWord(word, topic, within))


def settle_words(draft: Draft) -> None:
    for _ in range(
        3
    ):  # tokens sent out of one topic can bring two separated words together in another
        _clear_forbidden(draft)
        parted = [_separate(draft, word, rule) for word, rule in draft.word_rules(SeparatedWords)]
        if not any(parted):
            break
    _clear_forbidden(draft)
    ordered = {rule.topic for rule in draft.rules_of(WordPlace, InheritedWords)}
    topics = sorted(ordered - set(draft.locks))
    for topic in topics:
        _bring_tokens(draft, topic)
    for topic in topics * 2:  # twice, because a lowered word's tokens land in the other topics
        _lower(draft, topic)
    draft.beta_offsets = {
        key: offset for key, offset in draft.beta_offsets.items() if key[1] in draft.locks
    }
    for topic in topics:
        _raise(draft, topic)


def _clear_forbidden(draft: Draft) -> None:
    for word, rule in draft.word_rules(ForbiddenWord):
        if rule.topic not in draft.locks and draft.word_counts[word, draft.column(rule.topic)]:
            tokens = draft.tokens_under([rule.topic], draft.corpus.tokens_of([word]))
            if topics := open_topics(draft, rule.word):
                place(draft, tokens, topics)
            else:
                draft.override(ForbiddenWord, [rule].__contains__)


def _separate(draft: Draft, word: int, rule: SeparatedWords) -> bool:
    """Forbid one of two words wherever both lead a topic, or both are likeliest. True if any was."""
    other = draft.corpus.word_index.get(rule.other, -1)
    if other < 0 or other in draft.corpus.silent:
        return False
    names, pair = (rule.word, rule.other), [word, other]
    phi = draft.probabilities(draft.topic_ids)
    own = phi[:, pair]
    wanted = {
        (found.word, found.topic): found.edit
        for found in draft.rules_of(WordPlace)
        if found.word in names
    }
    present = (draft.word_counts[pair].T > 0) | [
        [(n, t) in wanted for n in names] for t in draft.topic_ids
    ]
    leading = np.array(
        [[(row > p).sum() < LEADING for p in ps] for row, ps in zip(phi, own, strict=True)]
    )
    shared = ((leading & present) | (own == own.max(axis=0))).all(axis=1) & (own > 0).all(axis=1)
    forbidden = False
    for column in np.flatnonzero(shared):
        topic = draft.topic_ids[column]
        asked = [wanted.get((name, topic), -1) for name in names]
        if min(asked) > rule.edit:  # the person has since put both here
            draft.override(SeparatedWords, lambda found: found is rule)
            return forbidden
        strengths = [(asked[i], own[column, i] / own[:, i].max(), own[column, i]) for i in (0, 1)]
        losers = [names[i] for i in sorted((0, 1), key=strengths.__getitem__)]
        losers = [name for name in losers if len(open_topics(draft, name)) > 1]
        if topic in draft.locks or not losers:
            if rule.edit == draft.edits_made:
                why = "which is locked" if topic in draft.locks else "and have nowhere else to go"
                draft.fall_short(f"Both words still lead {draft.called(topic)}, {why}.")
            continue
        forbid_word(draft, losers[0], topic, rule.edit)
        if rule.edit == draft.edits_made:
            draft.named.add(topic)
        forbidden = True
    return forbidden


def _scores(draft: Draft, topic: int) -> np.ndarray:
    """n_wk + beta for the words that a topic can list, before any is raised; zero for the rest."""
    return np.asarray(draft.word_table([topic], raised=False)[:, 0] * draft.listed(topic))


def _bring_tokens(draft: Draft, topic: int) -> None:
    """Give tokens to each word that this edit raises in a topic, or that has lost its last one there.

    It takes what its place needs, from the documents with most of the topic. Outside those that the
    topic has a real part of, it takes at most a quarter of the word's tokens.
    """
    corpus, column = draft.corpus, draft.column(topic)
    for word, rule in draft.word_rules(WordPlace):
        fresh = rule.edit == draft.edits_made and rule.word not in draft.supplied
        if rule.topic != topic or (draft.word_counts[word, column] and not fresh):
            continue
        draft.supplied.add(rule.word)
        scores = _scores(draft, topic)
        rival = scores[largest_first(scores, rule.rank)[-1]]
        needed = int(np.ceil(rival - scores[word])) + (rival > scores[word]) if fresh else 1
        keepers = [r.topic for _, r in draft.word_rules(WordPlace) if r.word == rule.word]
        tokens = movable(draft, draft.tokens_under(draft.unlocked(), corpus.tokens_of([word])))
        holders = draft.assignments[tokens]
        spare = ~np.isin(holders, keepers) | (draft.word_counts[word, draft.column_of[holders]] > 1)
        tokens = tokens[spare & (holders != topic)]
        rows, places = np.unique(corpus.documents_of(tokens), return_inverse=True)
        table = draft.document_table(rows)
        shares = (table[:, column] / table.sum(axis=1).clip(1e-30))[places]
        count = max((shares > _REAL_PART).sum(), np.ceil(len(tokens) / 4))
        count = min(count, max(needed, draft.word_counts[word, column] == 0), (shares > 0).sum())
        draft.move(np.sort(tokens[largest_first(shares, int(count))]), topic)


def _plan(draft: Draft, topic: int, scores: np.ndarray) -> list[int]:
    """The topic's first words in the order that its rules ask for, as close as can be to `scores`."""
    rules = [(word, rule) for word, rule in draft.word_rules(WordPlace) if rule.topic == topic]
    places = int((scores > 0).sum())
    slots: dict[int, int] = {}
    deadlines: dict[int, int] = {}
    for word, rule in reversed(rules):  # the newest has first claim
        if not scores[word]:
            continue
        limit = min(rule.rank, places) - 1
        ways = _ways_to_meet(isinstance(rule, TopWord), word, limit, slots, deadlines)
        if way := next(
            (way for way in ways if _feasible(*way) and max(way[0], default=0) < places), None
        ):
            slots, deadlines = way
        else:
            _crowded_out(draft, rule)

    heirs = _inherited(draft, topic, scores)
    length = min(max([*slots, *deadlines.values(), INHERITED if heirs else 0]) + 2, places)
    ranked = set(slots.values())
    free = [w for w in largest_first(scores, length + len(slots)).tolist() if w not in ranked]
    free += sorted((deadlines.keys() | heirs) - {*free, *ranked}, key=lambda w: (-scores[w], w))
    heirs |= deadlines.keys() if heirs else set()
    order: list[int] = []
    for slot in range(length):
        if slot in slots:
            order.append(slots[slot])
            continue
        for word in sorted(free, key=lambda w: w not in heirs) if slot < INHERITED else free:
            rest = {w: limit for w, limit in deadlines.items() if w != word}
            if _feasible(slots, rest, slot + 1):
                order.append(word)
                free.remove(word)
                deadlines = rest
                break
    return order


def _ways_to_meet(
    or_higher: bool, word: int, limit: int, slots: dict[int, int], deadlines: dict[int, int]
) -> list[tuple[dict[int, int], dict[int, int]]]:
    """The slots and deadlines, best first, that would add one more rule to the newer ones."""
    held = next((slot for slot, owner in slots.items() if owner == word), None)
    if held is not None:
        return [(slots, deadlines)] if held == limit or (or_higher and held < limit) else []
    if or_higher:
        return [(slots, {**deadlines, word: min(limit, deadlines.get(word, limit))})]
    others = {other: last for other, last in deadlines.items() if other != word}
    near = [slot for slot in (limit, limit + 1, limit - 1) if slot >= 0 and slot not in slots]
    return [({**slots, slot: word}, others) for slot in near if slot <= deadlines.get(word, slot)]


def _inherited(draft: Draft, topic: int, scores: np.ndarray) -> set[int]:
    """The words with which a merged topic may lead."""
    index = draft.corpus.word_index
    lightened = {rule.word: rule.edit for rule in draft.rules_of(WordWeight) if rule.factor < 1}
    lists = [
        [word for word in rule.words if lightened.get(word, -1) < rule.edit]
        for rule in draft.rules_of(InheritedWords)
        if rule.topic == topic
    ]
    return {
        index[word] for words in lists for word in words if word in index and scores[index[word]]
    }


def _feasible(slots: dict[int, int], deadlines: dict[int, int], start: int = 0) -> bool:
    """Whether the places from `start` on that no ranked word holds can meet every deadline."""
    return all(
        needed <= limit - start + 1 - sum(start <= slot <= limit for slot in slots)
        for needed, limit in enumerate(sorted(deadlines.values()), 1)
    )


def _crowded_out(draft: Draft, rule: WordPlace) -> None:
    if rule.edit == draft.edits_made:
        draft.fall_short(
            f"There is no room for {quoted(rule.word)} among the topic's first {rule.rank} words."
        )
    draft.override(WordPlace, lambda other: other is rule)


def _lower(draft: Draft, topic: int) -> None:
    """Send tokens away from each word that stands above the rank that it was given."""
    ranked = {word: rule for word, rule in draft.word_rules(RankedWord) if rule.topic == topic}
    if not ranked:
        return
    scores, weights = _scores(draft, topic), draft.weights()
    order = _plan(draft, topic, scores)
    free = np.delete(scores, list(ranked))
    natural, passed = free[largest_first(free, len(order))], 0
    for word in order:
        if word not in ranked:
            passed += scores[word] >= natural[min(passed, len(natural) - 1)]
            continue
        excess = scores[word] - natural[passed - 1] + _STEP if passed else 0
        topics = [t for t in open_topics(draft, ranked[word].word) if t != topic]
        if excess > 0 and topics:
            tokens = draft.tokens_under([topic], draft.corpus.tokens_of([word]))
            # The tokens that go are those in the documents with least of the topic.
            rows = draft.corpus.documents_of(tokens)
            hold = draft.document_counts[rows, draft.column(topic)] / draft.corpus.lengths[rows]
            count = int(np.ceil(excess / (1 if weights is None else weights[word])))
            place(draft, np.sort(tokens[np.argsort(hold, kind="stable")[:count]]), topics)


def _raise(draft: Draft, topic: int) -> None:
    """Add to each word's beta just what it needs to stand above the word planned after it."""
    scores = _scores(draft, topic)
    order = _plan(draft, topic, scores)
    floor = np.delete(scores, order).max(initial=draft.beta)
    ruled = {word for word, rule in draft.word_rules(WordPlace) if rule.topic == topic}
    ruled |= _inherited(draft, topic, scores)
    strict = False  # free words may tie with each other, until a ruled word lies beneath them
    for word in reversed(order):
        strict = strict or word in ruled
        if strict and scores[word] <= floor:
            step = max(_STEP, floor * 1e-5)
            draft.beta_offsets[draft.corpus.vocabulary[word], topic] = round(
                float(floor + step - scores[word]), 4
            )
            floor += step
        floor = max(floor, scores[word])
