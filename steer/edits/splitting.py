"""Splitting a topic."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace

import numpy as np

from steer.constraints.centres import cut_topic
from steer.constraints.draft import Blocked, Draft
from steer.constraints.learning import learn
from steer.constraints.links import distinct, groups_of
from steer.constraints.observing import observe
from steer.constraints.seeding import presence_of
from steer.constraints.sweeps import resample
from steer.constraints.word_priors import feature, settle_words
from steer.corpus.vectors import BYTE_LENGTH
from steer.learn.centres import Side
from steer.model.rules import ForbiddenTopic, ForbiddenWord, Maker, Rule, TaughtWord, TopicRule
from steer.sampler.counting import compact
from steer.support.errors import SteerError
from steer.support.wording import listed

from .base import Edit
from .dividing import divide, sides_by_subject, sides_of_tokens
from .vocabulary import seeds_and_meaning
from .words import SEEDS_WITHIN, transfer

_MOST_PARTS = 20


@dataclass(frozen=True)
class Split(Edit):
    """Divide a topic. Its documents, and new texts like them, go to one of the parts.

    Parameters
    ----------
    topic : int
        Its id, which the largest part keeps; or, with words or a description, the part that is
        left.
    words : list of str, optional
        Words, phrases or patterns such as "librar*". The new topic takes this one's texts that use
        them, and others like those. They leave the other parts, and stay among its first 20 words.
        A word that the model lacks counts by its meaning.
    parts : int, default 2
        How many parts, up to 20.
    description : str, optional
        What the new topic should be about.
    first_id : int, optional
        Set when the edit is recorded, so that a replay gives the same topic ids.

    Examples
    --------
    >>> project.preview(steer.Split(0, description="foreign treaties")).new_topics
    [8]
    """

    topic: int
    words: Sequence[str] | None = None
    parts: int = 2
    _: KW_ONLY
    description: str = ""
    first_id: int | None = None  # recorded when applied, so that a replay gives the same ids

    def check(self) -> None:
        if not 2 <= self.parts <= _MOST_PARTS:
            raise SteerError(
                f"A topic can be split into 2 to {_MOST_PARTS} parts, not {self.parts}."
            )

    def run(self, draft: Draft) -> str:
        draft.changing(self.topic)
        name = draft.called(self.topic)
        words, leading, meaning = seeds_and_meaning(draft, self.words or (), self.description)
        tokens = draft.tokens_under([self.topic])
        if np.count_nonzero(np.diff(draft.corpus.chunks_of(tokens), prepend=-1)) < self.parts:
            raise Blocked(f"{name} is in too few documents to be split into {self.parts}.")
        parts = [self.topic, *(draft.add_topic(0) for _ in range(1, self.parts))]
        if words or meaning is not None:
            sides = sides_by_subject(draft, self.topic, self.parts, words, meaning)
        else:
            draft.move(tokens, np.array(parts)[divide(draft, tokens, self.parts)])
            sides = sides_of_tokens(draft, parts, refine=True)
        rows, places = compact(draft.corpus.documents_of(tokens), len(draft.corpus.ids))
        draft.move(tokens, np.array(parts)[_side_of(draft, rows, sides)][places])
        hand_down(draft, parts, sides)
        for word in leading:
            feature(draft, word, parts[1], SEEDS_WITHIN)
        for word in words:
            for other in (part for part in parts if part != parts[1]):
                transfer(draft, word, other, parts[1])
        learn(draft, None)
        settle_words(draft)
        resample(draft, tokens, parts)
        if not draft.topic_counts[draft.column_of[parts]].all():
            draft.fall_short("Its documents are too alike to divide, so one part is empty.")
        return f"Split {name} into {listed(map(draft.called, parts))}"


def _side_of(draft: Draft, rows: np.ndarray, sides: list[Side]) -> np.ndarray:
    """The place, among the `sides`, of the one that pulls hardest on each document in some `rows`."""
    vectors = draft.space.vectors[rows].astype(np.float32)
    pulls = [
        vectors @ np.frombuffer(side.vector, np.int8).astype(np.float32) / BYTE_LENGTH**2
        + side.bias
        + (presence_of(draft, list(side.words))[rows] if side.words else 0)
        for side in sides
    ]
    return np.asarray(np.argmax(pulls, axis=0))


def hand_down(draft: Draft, parts: list[int], sides: list[Side]) -> None:
    """Give the `parts` of a topic what the whole, the first of them, had. Its tokens are shared out already.

    They share its alpha, and its texts by their `sides`. Each keeps out what it kept out, and has
    what it was taught of words. A judged document goes with its side, unless it was moved there by hand.
    """
    whole, columns, ids = parts[0], draft.column_of[parts], np.array(parts)
    sizes = draft.topic_counts[columns]
    draft.divided.add(whole)
    draft.alpha[columns] = draft.alpha[columns[0]] * np.maximum(sizes / sizes.sum(), 0.05)
    inherited: list[TopicRule] = [*draft.rules_of(ForbiddenWord, ForbiddenTopic, TaughtWord)]
    for rule in inherited:
        for part in parts[1:] if rule.topic == whole else ():
            draft.require(replace(rule, topic=part))
    cut_topic(draft, parts, sides)
    rows = np.flatnonzero(draft.followed == whole)
    draft.followed[rows] = ids[_side_of(draft, rows, sides)]

    groups = distinct(groups_of(draft))
    firsts = np.array([group.rows[0] for group in groups], np.int64)
    offsets, pins = draft.alpha_offsets, dict[Rule, Rule]()
    held = (offsets.topics == whole) & (offsets.values > 0)
    heirs = np.full(len(draft.corpus.ids), whole)
    for group, part in zip(groups, ids[_side_of(draft, firsts, sides)].tolist(), strict=True):
        if group.pin is None:
            heirs[group.rows] = part
        elif group.pin.topic == whole and group.pin.maker not in (Maker.HAND, Maker.HAND_ALONE):
            heirs[group.rows], pins[group.pin] = part, replace(group.pin, topic=part)
    moved = offsets.only(held)
    draft.alpha_offsets = offsets.only(~held).put(
        moved.rows, heirs[moved.rows], moved.values, moved.owners
    )
    draft.rewrite(lambda rule: pins.get(rule, rule))
    documents = {
        row: o._replace(
            yes=(int(heirs[row]),) if o.yes == (whole,) else o.yes,
            no=o.no + tuple(parts[1:]) * (whole in o.no),
        )
        for row, o in draft.prior.documents.items()
    }
    draft.prior = replace(draft.prior, documents=documents)
    observe(draft)
