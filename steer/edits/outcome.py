"""Keeping account of what some edits do, and saying it in plain words."""

import numpy as np

from steer.analysis.compare.movers import moved_rows
from steer.constraints.draft import Draft
from steer.constraints.links import groups_of
from steer.model import Model
from steer.model.state import State
from steer.support.wording import counted, quoted

from .base import Edit
from .change import Change, Takeover

_TOUCHED_WORDS = 20
_NOTICEABLE = 0.05  # a change in clarity
_TOUCHED_SHARE = 0.02  # of a topic's tokens, gained or lost
_MOST_SENTENCES = 4
_FEWEST_TAKEN = 5  # documents, for their move to be a change of structure


class Account:
    """What edits have done, one after another, to a first `model`."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._edits: list[Edit] = []
        self._sentences: list[str] = []
        self._refusals: list[int] = []  # places among the sentences
        self._notes: list[str] = []
        self._twins: list[list[int]] = []
        self._strays: list[str] = []
        self._named: set[int] = set()
        self._divided: set[int] = set()  # topics that were asked to give documents to new ones
        self._honoured = True
        self._pointed = False  # whether any edit said where documents should go
        self._following: dict[int, int] = {}  # by row: the topic that a follower went to

    def refuse(self, edit: Edit, reason: str) -> None:
        """Record an `edit` that could not be done, and the `reason`."""
        self._refusals.append(len(self._sentences))
        self._edits.append(edit)
        self._sentences.append(f"Nothing was changed: {reason.rstrip('.')}.")
        self._honoured = False

    def add(self, edit: Edit, sentence: str, draft: Draft, start: State) -> None:
        """Record an `edit`, the `sentence` that describes it, and the `draft` that it made from a `start`."""
        self._edits.append(edit)
        self._sentences.append(sentence + ".")
        self._notes += draft.notes
        self._twins += draft.twins
        self._strays += draft.strays
        self._named |= draft.named
        self._divided |= draft.divided
        self._honoured &= draft.honoured
        if draft.learns and (draft.towards or draft.away):
            self._pointed = True
            rows = np.flatnonzero(start.best_topics != draft.best_topics)
            old, new = start.main_topics(rows), draft.main_topics(rows)
            followed = np.isin(new, list(draft.towards)) | np.isin(old, list(draft.away))
            followed &= old != new
            self._following.update(
                zip(rows[followed].tolist(), new[followed].tolist(), strict=True)
            )

    def change(self, state: State) -> Change:
        """The Change from the first model to a last `state`."""
        before, after, sentences = self._model, Model(state), self._sentences
        after.inherit(before)
        touched, rows = touched_topics(before, after, self._named), moved_rows(before, after)
        unnamed = np.setdiff1d(rows, list(groups_of(state))).astype(np.int64)
        landed = zip(unnamed.tolist(), after.main_topics[unnamed].tolist(), strict=True)
        following = [row for row, topic in landed if self._following.get(row) == topic]
        followers = len(following)
        others = len(unnamed) - followers if self._pointed else 0
        takeovers = [t for t in _takeovers(before, after, rows) if t.topic not in self._divided]

        notes = self._notes + [_takeover_sentence(before, after, found) for found in takeovers]
        if len(sentences) > _MOST_SENTENCES:
            told = _MOST_SENTENCES - 1
            notes = [sentences[place] for place in self._refusals if place >= told] + notes
            sentences = [*sentences[:told], f"And {len(sentences) - told:,} more edits."]
        description, notes = " ".join(sentences), list(dict.fromkeys(notes))
        result = _result(before, after, rows, touched, followers, others)
        return Change(
            before,
            after,
            self._edits,
            sorted(set(after.topic_ids) - set(before.topic_ids)),
            touched,
            self._honoured,
            description,
            " ".join([description, *notes, *result]),
            len(rows),
            followers,
            notes,
            self._twins,
            self._strays,
            others,
            len(self._refusals) == len(self._edits),
            takeovers,
            following,
        )


def _takeovers(before: Model, after: Model, rows: np.ndarray) -> list[Takeover]:
    """From the `rows` of the documents that moved."""
    old, new, found = before.main_topics[rows], after.main_topics[rows], []
    for topic in np.intersect1d(old, after.topic_ids).tolist():
        taken = np.bincount(new[old == topic])
        if taken.max() >= max(_FEWEST_TAKEN, before.sizes[before.column(topic)] // 2 + 1):
            found.append(Takeover(topic, int(taken.argmax()), int(taken.max())))
    return found


def _takeover_sentence(before: Model, after: Model, found: Takeover) -> str:
    heir = (before if found.heir in before.topic_ids else after).name(found.heir)
    return (
        f"{quoted(heir)} took over {found.documents:,} of the "
        f"{before.sizes[before.column(found.topic)]:,} documents of {quoted(before.name(found.topic))}."
    )


def touched_topics(before: Model, after: Model, named: set[int]) -> list[int]:
    common = set(before.topic_ids) & set(after.topic_ids)
    sizes = [model.shares * len(model.corpus.words) for model in (before, after)]

    def differs(topic: int) -> bool:
        old, new = sizes[0][before.column(topic)], sizes[1][after.column(topic)]
        words = [set(model.top_words(topic, _TOUCHED_WORDS)) for model in (before, after)]
        return words[0] != words[1] or bool(abs(new - old) > _TOUCHED_SHARE * old)

    either = {*before.topic_ids, *after.topic_ids}
    return sorted(
        topic for topic in either if topic in named or topic not in common or differs(topic)
    )


def _clarity(model: Model, topics: list[int]) -> float:
    """The mean over the documents of some topics; NaN if they have none."""
    sizes = model.sizes * np.isin(model.topic_ids, topics) * np.isfinite(model.clarities)
    return float(np.nan_to_num(model.clarities) @ sizes / sizes.sum()) if sizes.any() else np.nan


def _result(
    before: Model, after: Model, rows: np.ndarray, touched: list[int], followers: int, others: int
) -> list[str]:
    """Sentences on how many documents moved, which are those in `rows`, and how."""
    stirred = np.union1d(before.main_topics[rows], after.main_topics[rows]).tolist()
    if before.corpus is not after.corpus:  # documents may have come or gone as well
        sizes = dict(zip(before.topic_ids, before.sizes, strict=True))
        stirred += [
            t for t, n in zip(after.topic_ids, after.sizes, strict=True) if sizes.get(t) != n
        ]
    still = len(set(after.topic_ids).difference(touched, stirred))
    rest = f", {counted(still, 'topic')} unchanged" if still else ""
    parts = [f"{counted(len(rows), 'document')} moved{rest}."]
    if not set(before.topic_ids) & set(after.topic_ids):
        parts = []  # a fresh fit: every id is new, which says nothing of how much has changed
    if followers:
        rest = f", and {others:,} went elsewhere" if others else ""
        parts.insert(0, f"{counted(followers, 'similar document')} followed{rest}.")
    elif others:
        parts.insert(0, f"None followed, and {counted(others, 'document')} went elsewhere.")
    count = len(before.main_topics)
    emptied = (before.main_topics >= 0) & (after.main_topics[:count] < 0)
    if lost := int((emptied & ~after.corpus.excluded[:count]).sum()):
        has = "has" if lost == 1 else "have"
        parts.append(f"{counted(lost, 'document')} now {has} no modelled word, and so no topic.")
    # Any new boundary lowers clarity and any merge raises it, so it compares only the same topics.
    if len(rows) and before.topic_ids == after.topic_ids:
        old, new = (_clarity(model, touched) for model in (before, after))
        if abs(new - old) >= _NOTICEABLE:
            how = "easier" if new > old else "harder"
            parts.append(
                f"These topics are now {how} to tell apart (clarity {old:.0%} → {new:.0%})."
            )
    return parts
