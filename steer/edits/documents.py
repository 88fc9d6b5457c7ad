"""Edits on documents."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np

from ..corpus.space import one_blas_thread
from ..errors import SteerError
from ..rules import Kind, Rule
from ..teach.pool import groups_of, paths_from
from ..teach.questions import Question
from ..teach.spreading import Field
from ..wording import counted, listed, quoted, quoted_list
from .base import Blocked, Edit
from .document_priors import believed, refresh_clda, settle_documents, spread_answers, spread_from
from .draft import Draft
from .sweeps import passage_tokens, resample

Method = Literal["spread", "clda"]
_KINDS: dict[str, tuple[Kind, Kind]] = {
    "spread": ("link", "apart"),
    "clda": ("clda_link", "clda_apart"),
}
_MISFIT = 0.2  # how much further from its new topic than from its old a document is, if it has none


def modelled_row(draft: Draft, document: str) -> int:
    row = draft.corpus.collection.row(document)
    if not draft.corpus.lengths[row]:
        why = "is excluded" if draft.corpus.excluded[row] else "has no words that the model uses"
        raise Blocked(f"The document {title(draft, document)} {why}, so it has no topic.")
    return row


def title(draft: Draft, document: str) -> str:
    collection = draft.corpus.collection
    label = collection.label(collection.row(document))
    return quoted(label if len(label) <= 60 else label[:59] + "…")


def _about_documents(draft: Draft, *documents: str) -> np.ndarray:
    """Record the documents' main topics as named; returns every document's main topic."""
    rows = [modelled_row(draft, document) for document in documents]
    main = draft.main_topics()
    draft.about(*main[rows].tolist())
    return main


def _between(rule: Rule, left: set[str], right: set[str]) -> bool:
    return (rule.subject in left and rule.other in right) or (
        rule.subject in right and rule.other in left
    )


def _company(draft: Draft, document: str, method: Method = "spread") -> set[str]:
    return set(paths_from(document, draft.rules_of(_KINDS[method][0])))


def _link(draft: Draft, a: str, b: str, method: Method) -> None:
    link, apart = _KINDS[method]
    left, right = _company(draft, a, method), _company(draft, b, method)
    for rule in draft.override(lambda rule: rule.kind == apart and _between(rule, left, right))[:1]:
        if {rule.subject, rule.other} != {a, b}:
            pair = f"{title(draft, rule.subject)} and {title(draft, rule.other)}"
            draft.notes.append(
                f"Through other links this also joins {pair}, which were kept apart."
            )
    draft.require(link, a, other=b)
    pins = [rule for rule in draft.rules_of("pin") if rule.subject in left | right]
    if pins and method == "spread":
        _clear_way(draft, left | right, pins[-1].topic)


def _clear_way(draft: Draft, documents: set[str], topic: int) -> None:
    """Override whatever would keep linked documents out of a topic."""
    draft.override(
        lambda rule: (
            rule.subject in documents
            and (
                (rule.kind == "pin" and rule.topic != topic)
                or (rule.kind == "bar" and rule.topic == topic)
            )
        )
    )


def _part(draft: Draft, a: str, b: str, method: Method) -> None:
    link, apart = _KINDS[method]
    while chain := paths_from(a, draft.rules_of(link)).get(b):
        oldest = min(chain, key=lambda rule: rule.edit)
        draft.override([oldest].__contains__)
        if len(chain) > 1:
            between = dict.fromkeys(
                n for rule in chain for n in (rule.subject, rule.other) if n not in (a, b)
            )
            draft.notes.append(
                f"They were linked through {listed(title(draft, name) for name in between)}, "
                "so the oldest link in that chain was dropped."
            )
    both = _company(draft, a), _company(draft, b)
    pins = [[rule for rule in draft.rules_of("pin") if rule.subject in side] for side in both]
    if method == "spread" and all(pins) and pins[0][-1].topic == pins[1][-1].topic:
        draft.override(min(pins, key=lambda side: side[-1].edit).__contains__)
    draft.require(apart, a, other=b)


def _take_effect(
    draft: Draft, before: np.ndarray, *, spread: bool, method: Method = "spread"
) -> None:
    if method == "clda":
        resample(draft, draft.corpus.tokens_in(refresh_clda(draft)), draft.unlocked(), 1)
        return
    settle_documents(draft)
    if spread:
        spread_from(draft, before)


@dataclass(frozen=True)
class _Pair(Edit):
    a: str
    b: str
    _: KW_ONLY
    spread: bool = True  # False: these documents only
    method: Method = "spread"

    def check(self) -> None:
        if self.a == self.b:
            raise SteerError(
                f"{type(self).__name__} needs two different documents, not {quoted(self.a)} twice."
            )

    def bind(self, draft: Draft, *, together: bool) -> str:
        before = _about_documents(draft, self.a, self.b)
        (_link if together else _part)(draft, self.a, self.b, self.method)
        _take_effect(draft, before, spread=self.spread, method=self.method)
        first, second = (
            draft.main_topics()[modelled_row(draft, name)] for name in (self.a, self.b)
        )
        if self.method == "clda" and (first == second) != together:
            draft.fall_short(
                "The published prior is a soft preference, and has not yet moved them."
            )
        return f"{title(draft, self.a)} and {title(draft, self.b)}"


@dataclass(frozen=True)
class MustLink(_Pair):
    """Two documents belong together: they, and all that either is linked to, share a main topic."""

    def run(self, draft: Draft) -> str:
        return f"Linked {self.bind(draft, together=True)}"


@dataclass(frozen=True)
class CannotLink(_Pair):
    """Two documents have different main topics."""

    def run(self, draft: Draft) -> str:
        return f"Kept {self.bind(draft, together=False)} apart"


def pin(draft: Draft, document: str, topic: int) -> None:
    _clear_way(draft, _company(draft, document), topic)
    draft.drop(lambda rule: rule.kind == "pin" and rule.subject == document)
    draft.require("pin", document, topic)


@dataclass(frozen=True)
class MoveDocument(Edit):
    """Make a topic the document's main one."""

    document: str
    topic: int
    _: KW_ONLY
    spread: bool = True

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        before = _about_documents(draft, self.document)
        pin(draft, self.document, self.topic)
        _take_effect(draft, before, spread=self.spread)
        return f"Moved {title(draft, self.document)} to {draft.called(self.topic)}"


@dataclass(frozen=True)
class RemoveDocument(Edit):
    """The document has none of a topic."""

    document: str
    topic: int
    _: KW_ONLY
    spread: bool = True

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        before, company = _about_documents(draft, self.document), _company(draft, self.document)
        barred = [rule.topic for rule in draft.rules_of("bar") if rule.subject in company]
        if not draft.unlocked(but=[self.topic, *barred]):
            raise Blocked(
                f"{title(draft, self.document)} has no other topic to go to. Exclude it instead."
            )
        draft.override(
            lambda rule: (
                rule.topic == self.topic
                and (
                    rule.subject in company
                    if rule.kind == "pin"
                    else (rule.kind, rule.subject) == ("passage", self.document)
                )
            )
        )
        draft.require("bar", self.document, self.topic)
        _take_effect(draft, before, spread=self.spread)
        return f"Removed {title(draft, self.document)} from {draft.called(self.topic)}"


@dataclass(frozen=True)
class MovePassage(Edit):
    """Assign the words between two character offsets of a document to a topic, for good."""

    document: str
    start: int
    end: int
    topic: int

    def check(self) -> None:
        if not 0 <= self.start < self.end:
            raise SteerError(
                f"A passage must end after it starts, unlike {self.start} to {self.end}."
            )

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        _about_documents(draft, self.document)
        rule = Rule(
            draft.edits_made, "passage", self.document, self.topic, f"{self.start}:{self.end}"
        )
        tokens = passage_tokens(draft, rule)
        if not len(tokens):
            raise Blocked("The passage has no words that the model uses. Select a longer one.")
        draft.override(
            lambda old: (
                old.subject == self.document
                and (
                    (old.kind == "bar" and old.topic == self.topic)
                    or (
                        old.kind == "passage"
                        and bool(np.isin(passage_tokens(draft, old), tokens).all())
                    )
                )
            )
        )
        draft.add_rule(rule)
        return f"Moved {counted(len(tokens), 'word')} of {title(draft, self.document)} to {draft.called(self.topic)}"


@dataclass(frozen=True)
class Answer(Edit):
    """The anchors in `same`, possibly none, are about the same thing as the question's target."""

    question: Question
    same: Sequence[str]
    _: KW_ONLY
    method: Method = "spread"

    def check(self) -> None:
        if not self.question.anchors or self.question.target in self.question.anchors:
            raise SteerError("A question needs at least one anchor, and its target cannot be one.")
        if strangers := [name for name in self.same if name not in self.question.anchors]:
            anchors = quoted_list(self.question.anchors)
            raise SteerError(
                f"{quoted_list(strangers)} is not among the question's anchors: {anchors}."
            )

    def run(self, draft: Draft) -> str:
        target, anchors = self.question.target, self.question.anchors
        before = _about_documents(draft, target, *anchors)
        unseen = {modelled_row(draft, name) for name in (target, *anchors)} - set(groups_of(draft))
        if self.method == "clda":
            linked = self._state_links(draft)
            _take_effect(draft, before, spread=False, method="clda")
        else:
            field, earlier = believed(draft)
            linked = self._state_links(draft)
            self._place(draft, field, before, unseen, linked)
            spread_answers(draft, earlier)
        if not linked:
            return f"Answered that {title(draft, target)} is like none of the documents shown"
        return f"Answered that {title(draft, target)} belongs with {listed(title(draft, a) for a in linked)}"

    def _state_links(self, draft: Draft) -> list[str]:
        target, ticked = self.question.target, set(self.same)
        linked: list[str] = []
        for anchor in (name for name in self.question.anchors if name in ticked):
            if linked and not self._may_join(draft, linked[0], anchor):
                continue
            _link(draft, target, anchor, self.method)
            linked.append(anchor)
        for anchor in (name for name in self.question.anchors if name not in self.same):
            _part(draft, target, anchor, self.method)
        company = _company(draft, target, self.method)
        refused = set(self.question.anchors) - ticked
        refused = {name for anchor in refused for name in _company(draft, anchor, self.method)}
        draft.drop(lambda rule: rule.kind == "doubt" and _between(rule, company, refused))
        return linked

    def _may_join(self, draft: Draft, first: str, second: str) -> bool:
        """Whether ticking both anchors joins them, if earlier answers told them apart.

        Once may be a document about two subjects. Twice running means that those answers were wrong.
        """
        sides = _company(draft, first, self.method), _company(draft, second, self.method)
        if not any(_between(rule, *sides) for rule in draft.rules_of(_KINDS[self.method][1])):
            return True
        if draft.drop(lambda rule: rule.kind == "doubt" and _between(rule, *sides)):
            return True
        draft.require("doubt", first, other=second)
        rows = np.array(sorted(modelled_row(draft, name) for name in (first, second)))
        draft.twins.append(draft.main_topics(rows).tolist())
        draft.fall_short(
            f"Earlier answers keep {title(draft, second)} apart from {title(draft, first)}, so it "
            "was not linked. If their topics are one, merge them, or tick both once more."
        )
        return False

    def _place(
        self, draft: Draft, field: Field, before: np.ndarray, unseen: set[int], linked: list[str]
    ) -> None:
        target = modelled_row(draft, self.question.target)
        with one_blas_thread():
            centres = field.centres(np.empty(0, np.int64))
            preferred = {row: centres @ field.vectors[row] for row in unseen}
        for row, scores in preferred.items():
            scores[field.columns[row]] += 0.2 if row == target else 1
        if not linked and target in preferred:
            self._offer_spare_topic(draft, preferred[target], before)
        settle_documents(draft, preferred)

        main = draft.main_topics()
        homes = set(main[list(groups_of(draft))].tolist())
        draft.drop(lambda rule: rule.kind == "spare" and rule.topic in homes)
        twins = {int(before[modelled_row(draft, anchor)]) for anchor in linked}
        if len(twins) > 1:
            draft.twins.append(sorted(twins))
            draft.notes.append(f"{listed(map(draft.called, sorted(twins)))} may be one topic.")
            for topic in sorted(twins - homes - draft.names.keys() - draft.locks.keys()):
                draft.require("spare", topic=topic, value=int(main[target]))

    def _offer_spare_topic(self, draft: Draft, scores: np.ndarray, before: np.ndarray) -> None:
        """A target that fits no topic left to it takes one that was found to repeat another."""
        refused = [before[modelled_row(draft, anchor)] for anchor in self.question.anchors]
        others = np.delete(scores, draft.column_of[refused])
        if len(others) and others.max() >= scores.max() - 0.2 - _MISFIT:
            return
        spare = [rule.topic for rule in draft.rules_of("spare") if rule.topic not in refused]
        spare = [topic for topic in spare if topic not in draft.names and topic not in draft.locks]
        if spare:
            scores[draft.column(spare[0])] = 9
            draft.notes.append(
                f"{draft.called(spare[0])} repeated another topic, so it takes this subject."
            )
        else:
            draft.strays.append(self.question.target)
            draft.notes.append("A topic may be missing for it.")
