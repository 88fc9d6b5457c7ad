"""Edits on documents."""

from dataclasses import KW_ONLY, dataclass

import numpy as np

from steer.constraints.document_priors import refresh_clda
from steer.constraints.draft import Blocked, Draft
from steer.constraints.linking import Method, company, join, part, pin, title
from steer.constraints.sweeps import passage_tokens, resample
from steer.model.rules import ForbiddenTopic, MainTopic, Maker, MustLinked, PlacedPassage
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted

from .base import Edit

_MOST_PASSAGE = 0.95  # of a document


def modelled_row(draft: Draft, document: str) -> int:
    row = draft.corpus.collection.row(document)
    if not draft.corpus.lengths[row]:
        why = "is excluded" if draft.corpus.excluded[row] else "has no words that the model uses"
        raise Blocked(f"The document {title(draft, document)} {why}, so it has no topic.")
    return row


def about_documents(draft: Draft, *documents: str) -> dict[str, int]:
    """Record the documents' main topics as named, and return those by id."""
    rows = [modelled_row(draft, document) for document in documents]
    distinct, places = np.unique(np.array(rows, np.int64), return_inverse=True)
    topics = draft.main_topics(distinct)[places].tolist()
    draft.about(*topics)
    return dict(zip(documents, topics, strict=True))


def take_effect(draft: Draft, method: Method) -> None:
    """The published priors act at once, by a sweep. All others act when the edit is settled."""
    if method == "clda":
        resample(draft, draft.corpus.tokens_in(refresh_clda(draft)), draft.unlocked(), 1)


def _maker(spread: bool) -> Maker:
    return Maker.HAND if spread else Maker.HAND_ALONE


@dataclass(frozen=True)
class _Pair(Edit):
    a: str
    b: str
    _: KW_ONLY
    keep: str | None = None
    spread: bool = True  # False: these documents only
    method: Method = "spread"

    def check(self) -> None:
        if self.a == self.b:
            raise SteerError(
                f"{type(self).__name__} needs two different documents, not {quoted(self.a)} twice."
            )
        if self.keep not in (None, self.a, self.b):
            raise SteerError(
                f"keep names the document that is in the right place, so it is {quoted(self.a)} or "
                f"{quoted(self.b)}, not {quoted(str(self.keep))}."
            )
        if self.keep is not None and self.method == "clda":
            raise SteerError(
                "The published cLDA has no keep. Leave it out, or use method “spread”."
            )

    def bind(self, draft: Draft, *, together: bool) -> str:
        before, maker = about_documents(draft, self.a, self.b), _maker(self.spread)
        if self.keep is not None:
            kept = Maker.CORRECTION if self.spread else maker
            if not any(rule.document == self.keep for rule in draft.rules_of(MainTopic)):
                pin(draft, self.keep, before[self.keep], kept)
        (join if together else part)(draft, self.a, self.b, self.method, maker, self.keep)
        take_effect(draft, self.method)
        if self.method != "clda":
            pointed = [before[self.keep]] if self.keep is not None else before.values()
            (draft.towards if together else draft.away).update(pointed)
        topics = set(about_documents(draft, self.a, self.b).values())
        if self.method == "clda" and (len(topics) == 1) != together:
            draft.fall_short(
                "The published prior is a soft preference, and has not yet moved them."
            )
        return f"{title(draft, self.a)} and {title(draft, self.b)}"


@dataclass(frozen=True)
class MustLink(_Pair):
    """Say that two documents belong together: they, and all that either is linked to, share a main topic.

    Parameters
    ----------
    a : str
        One document's id.
    b : str
        The other's.
    keep : str, optional
        Whichever of the two is in the right place. It stays, and the other moves if it must.
        Without it the model chooses, and learns only as far as it is sure of its choice.
    spread : bool, default True
        Whether the model learns from it, so that similar texts follow.
    method : {"spread", "clda"}, default "spread"
        "clda" uses the published cLDA's soft prior, which binds nothing and does not spread.
    """

    def run(self, draft: Draft) -> str:
        apart = len(set(about_documents(draft, self.a, self.b).values())) > 1
        bound = {name for rule in draft.rules_of(MainTopic, MustLinked) for name in rule.documents}
        if (
            apart
            and self.method != "clda"
            and self.keep is None
            and bound.isdisjoint((self.a, self.b))
        ):
            draft.notes.append(
                "A link does not say which document is misplaced, so the model chose. "
                "To choose yourself, undo this and say which one to keep."
            )
        return f"Linked {self.bind(draft, together=True)}"


@dataclass(frozen=True)
class CannotLink(_Pair):
    """Say that two documents have different main topics.

    Parameters
    ----------
    a : str
        One document's id.
    b : str
        The other's.
    keep : str, optional
        Whichever of the two is in the right place. It stays, and the other moves if it must.
        Without it the model chooses, and learns only as far as it is sure of its choice.
    spread : bool, default True
        Whether the model learns from it, so that similar texts follow.
    method : {"spread", "clda"}, default "spread"
        "clda" uses the published cLDA's soft prior, which binds nothing and does not spread.
    """

    def run(self, draft: Draft) -> str:
        return f"Kept {self.bind(draft, together=False)} apart"


@dataclass(frozen=True)
class MoveDocument(Edit):
    """Make a topic a document's main one. No sweep and no later answer undoes it.

    Parameters
    ----------
    document : str
        Its id.
    topic : int
        The topic's id.
    spread : bool, default True
        Whether the model learns from it, so that similar texts follow.
    """

    document: str
    topic: int
    _: KW_ONLY
    spread: bool = True

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        about_documents(draft, self.document)
        pin(draft, self.document, self.topic, _maker(self.spread))
        draft.towards.add(self.topic)
        return f"Moved {title(draft, self.document)} to {draft.called(self.topic)}"


@dataclass(frozen=True)
class RemoveDocument(Edit):
    """Say that a document has none of a topic.

    Parameters
    ----------
    document : str
        Its id.
    topic : int
        The topic's id.
    spread : bool, default True
        Whether the model learns from it, so that similar texts follow.
    """

    document: str
    topic: int
    _: KW_ONLY
    spread: bool = True

    def run(self, draft: Draft) -> str:
        draft.about(self.topic)
        about_documents(draft, self.document)
        linked = company(draft, self.document)
        forbidden = [
            rule.topic for rule in draft.rules_of(ForbiddenTopic) if rule.document in linked
        ]
        if not draft.unlocked(but=[self.topic, *forbidden]):
            raise Blocked(
                f"{title(draft, self.document)} has no other topic to go to. Exclude it instead."
            )
        draft.override(MainTopic, lambda r: r.topic == self.topic and r.document in linked)
        draft.override(
            PlacedPassage, lambda r: (r.document, r.topic) == (self.document, self.topic)
        )
        draft.require(ForbiddenTopic(self.document, self.topic, maker=_maker(self.spread)))
        draft.away.add(self.topic)
        return f"Removed {title(draft, self.document)} from {draft.called(self.topic)}"


@dataclass(frozen=True)
class MovePassage(Edit):
    """Assign the words of a passage to a topic, for good.

    Parameters
    ----------
    document : str
        The document's id.
    start : int
        The passage's first character, counted from 0.
    end : int
        The character after its last.
    topic : int
        The topic's id.
    """

    teaches = False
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
        about_documents(draft, self.document)
        rule = PlacedPassage(self.document, self.topic, self.start, self.end)
        tokens = passage_tokens(draft, rule)
        if not len(tokens):
            raise Blocked("The passage has no words that the model uses. Select a longer one.")
        draft.override(
            ForbiddenTopic, lambda r: (r.document, r.topic) == (self.document, self.topic)
        )
        draft.override(
            PlacedPassage,
            lambda old: (
                old.document == self.document
                and bool(np.isin(passage_tokens(draft, old), tokens).all())
            ),
        )
        draft.require(rule)
        # The learned part of alpha knows nothing of the passage, and must not water its share down.
        row = np.array([modelled_row(draft, self.document)])
        share = min(len(tokens) / draft.corpus.lengths[row[0]], _MOST_PASSAGE)
        learned = float(draft.scores().offsets(row).sum()) if draft.learns else 0
        offset = max(draft.alpha_offsets.get(row[0], self.topic), 0) + learned * share / (1 - share)
        draft.alpha_offsets = draft.alpha_offsets.put(row, self.topic, offset, draft.edits_made)
        return f"Moved {counted(len(tokens), 'word')} of {title(draft, self.document)} to {draft.called(self.topic)}"
