"""Answering one of the model's questions."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from steer.constraints.draft import Draft
from steer.constraints.linking import KINDS, Method, between, company, join, part, title
from steer.constraints.links import paths_from
from steer.constraints.structure import note_twins, reassign_topic
from steer.model.rules import (
    BINDING,
    CannotLinked,
    DocumentPair,
    DoubtedPair,
    ForbiddenTopic,
    MainTopic,
    Maker,
    MustLinked,
)
from steer.support.errors import SteerError
from steer.support.wording import listed, quoted_list

from .base import Edit
from .documents import about_documents, modelled_row, take_effect


@dataclass(frozen=True)
class Question:
    """Which of the anchors, if any, is about the same thing as the target? `Project.ask` gives one.

    Parameters
    ----------
    target : str
        The id of a document that the model is unsure of.
    anchors : list of str
        The ids of up to five documents, each typical of one of its likeliest topics.
    """

    target: str
    anchors: Sequence[str]


@dataclass(frozen=True)
class Answer(Edit):
    """Answer a question. The model learns from it for all texts like the target.

    Ticking anchors from several topics leaves those topics as they are, and the summary says that
    they may be one. An answer never undoes what was placed by hand.

    Parameters
    ----------
    question : Question
        The question.
    same : list of str
        The anchors, possibly none, that are about the same thing as its target.
    method : {"spread", "clda"}, default "spread"
        "clda" uses the published cLDA's soft prior.
    restructure : bool, default True
        Whether the topics themselves may shift to fit the answers, up to one taking over another's
        subject. The summary says when that happens. Set it to false to refuse that.
    """

    question: Question
    same: Sequence[str]
    _: KW_ONLY
    method: Method = "spread"
    restructure: bool = True

    def check(self) -> None:
        if not self.question.anchors or self.question.target in self.question.anchors:
            raise SteerError("A question needs at least one anchor, and its target cannot be one.")
        if strangers := [name for name in self.same if name not in self.question.anchors]:
            anchors = quoted_list(self.question.anchors)
            raise SteerError(
                f"{quoted_list(strangers)} is not among the question's anchors: {anchors}."
            )

    def run(self, draft: Draft) -> str:
        target = self.question.target
        topics = about_documents(draft, target, *self.question.anchors)
        ticked = [anchor for anchor in self.question.anchors if anchor in self.same]
        if self.method != "clda":
            ticked.sort(key=lambda anchor: topics[anchor] != topics[target])
        linked, twins = self._state_links(draft, ticked, topics)
        take_effect(draft, self.method)
        if self.method != "clda":
            self._teach(draft, topics, linked, twins)
        agreed = listed(title(draft, anchor) for anchor in linked + twins or ticked)
        if not agreed:
            return f"Answered that {title(draft, target)} is like none of the documents shown"
        return f"Answered that {title(draft, target)} belongs with {agreed}"

    def _state_links(
        self, draft: Draft, ticked: list[str], topics: dict[str, int]
    ) -> tuple[list[str], list[str]]:
        """Returns the anchors that the target is now linked to, and those that stay in twin topics."""
        target, linked, twins = self.question.target, list[str](), list[str]()
        for anchor in ticked:
            if linked and not self._may_join(draft, linked[0], anchor, topics):
                continue
            if linked and self.method != "clda" and _at_home(draft, [linked[0], anchor], topics):
                twins.append(anchor)
            elif self._free(draft, anchor, together=True):
                join(draft, target, anchor, self.method, Maker.ANSWER)
                linked.append(anchor)
        refused = [anchor for anchor in self.question.anchors if anchor not in self.same]
        for anchor in refused:
            if self._free(draft, anchor, together=False):
                part(draft, target, anchor, self.method, Maker.ANSWER)
        if draft.rules_of(DoubtedPair):
            own = company(draft, target, self.method)
            others = {name for anchor in refused for name in company(draft, anchor, self.method)}
            draft.drop(DoubtedPair, lambda rule: between(rule, own, others))
        return linked, twins

    def _free(self, draft: Draft, anchor: str, *, together: bool) -> bool:
        """Whether the target can be linked to an `anchor`, or parted from it, with no edit by hand undone."""
        by_hand = [r for r in draft.rules_of(*BINDING) if r.maker != Maker.ANSWER]
        if not by_hand or self.method == "clda":
            return True
        target = self.question.target
        links = [rule for rule in by_hand if isinstance(rule, MustLinked)]
        sides = [
            company(draft, name) if together else set(paths_from(name, links))
            for name in (target, anchor)
        ]
        pins = [
            {r.topic for r in by_hand if isinstance(r, MainTopic) and r.document in s}
            for s in sides
        ]
        if together:
            both, pinned = sides[0] | sides[1], pins[0] | pins[1]
            clash = len(pinned) > 1 or any(
                (isinstance(rule, CannotLinked) and between(rule, *sides))
                or (
                    isinstance(rule, ForbiddenTopic)
                    and rule.document in both
                    and rule.topic in pinned
                )
                for rule in by_hand
            )
        else:
            clash = anchor in sides[0] or bool(pins[0] & pins[1])
        if clash:
            pair = f"{title(draft, target)} and {title(draft, anchor)}"
            draft.fall_short(
                f"You put {pair} {'apart' if together else 'together'} by hand, and an answer does "
                "not undo that. Withdraw that edit first."
            )
        return not clash

    def _may_join(self, draft: Draft, first: str, second: str, topics: dict[str, int]) -> bool:
        """Whether ticking both anchors counts for both, if earlier edits told them apart.

        Once may be a document about two subjects. Twice running means that earlier answers were wrong.
        """
        sides = company(draft, first, self.method), company(draft, second, self.method)
        apart = [rule for rule in draft.rules_of(KINDS[self.method][1]) if between(rule, *sides)]
        if not apart:
            return True
        answered = self.method == "clda" or all(rule.maker == Maker.ANSWER for rule in apart)
        if answered and draft.drop(DoubtedPair, lambda rule: between(rule, *sides)):
            draft.override(DocumentPair, apart.__contains__)
            return True
        if answered:
            draft.require(DoubtedPair(first, second))
        draft.twins.append([topics[first], topics[second]])
        draft.fall_short(
            f"Earlier {'answers' if answered else 'edits'} keep {title(draft, second)} apart from "
            f"{title(draft, first)}, so it was not linked. If their topics are one, merge them"
            f"{', or tick both once more' if answered else ''}."
        )
        return False

    def _teach(
        self, draft: Draft, topics: dict[str, int], linked: list[str], twins: list[str]
    ) -> None:
        target = self.question.target
        row, home = modelled_row(draft, target), topics[linked[0]] if linked else None
        draft.newcomers.add(row)
        if home is None:
            draft.away.update(topics[anchor] for anchor in self.question.anchors)
        draft.towards.update(topics[anchor] for anchor in linked + twins)
        if self.restructure and home != topics[target]:
            draft.refit |= {topics[name] for name in (target, *linked[:1])}
        if twins:
            note_twins(draft, list(dict.fromkeys(topics[name] for name in (linked[0], *twins))))
        housed = reassign_topic(draft) if self.restructure and (twins or not self.same) else None
        if housed is not None:
            known = {*draft.refit}
            draft.twins = [found for found in draft.twins if not known.issuperset(found)]
        if not self.same and housed != row:
            draft.strays.append(target)
            draft.notes.append("A topic may be missing for it.")


def _at_home(draft: Draft, anchors: list[str], topics: dict[str, int]) -> bool:
    """Whether two anchors are in different topics by nature, and not because an edit displaced one."""
    rows = np.array([modelled_row(draft, anchor) for anchor in anchors])
    natural = np.asarray(draft.topic_ids)[draft.scores().by_centres(rows).argmax(axis=1)]
    first, second = (topics[anchor] for anchor in anchors)
    return first != second and natural[0] != second and natural[1] != first
