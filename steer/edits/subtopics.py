"""Making a subtopic a topic."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass

from steer.analysis.map.divisions import (
    DEFAULT_PARTS,
    Branch,
    check_parts,
    parse_number,
    topic_branches,
)
from steer.constraints.draft import Blocked, Draft
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .base import Edit
from .dividing import sides_of_tokens
from .splitting import hand_down

_RECOGNISED_WITHIN = 20  # of a subtopic's first words


@dataclass(frozen=True)
class PromoteSubtopic(Edit):
    """Move exactly the tokens of one of the Map's subtopics to a new topic. No sweep is run.

    Parameters
    ----------
    subtopic : str
        Its number, such as "7.2" for the second largest part of topic 7.
    parts : int, default 4
        The number of subtopics at each level.
    words : list of str, optional
        Its first words. A number means something else once the topic has changed, so the subtopic
        is then recognised by these.
    first_id : int, optional
        Set when the edit is recorded, so that a replay gives the same topic id.
    """

    subtopic: str
    parts: int = DEFAULT_PARTS
    _: KW_ONLY
    words: Sequence[str] = ()
    first_id: int | None = None

    def check(self) -> None:
        check_parts(self.parts)
        ranks = parse_number(self.subtopic)[1:]
        if not ranks or not all(1 <= rank <= self.parts for rank in ranks):
            raise SteerError(
                f"{quoted(self.subtopic)} is not a subtopic. Give a topic's id, a dot and a number "
                f"from 1 to {self.parts}, such as “7.2”."
            )

    def run(self, draft: Draft) -> str:
        topic, *ranks = parse_number(self.subtopic)
        draft.changing(topic)
        name = draft.called(topic)
        root = topic_branches(draft, self.parts, [topic])[topic]
        tokens = self._find(draft, root, ranks).tokens
        new = draft.add_topic(0)
        # No sweep follows: the new topic is to be the subtopic that the person saw.
        draft.move(tokens, new)
        hand_down(draft, [topic, new], sides_of_tokens(draft, [topic, new], refine=False))
        return f"Promoted {draft.called(new)} from a subtopic of {name} to a topic"

    def _find(self, draft: Draft, root: Branch, ranks: list[int]) -> Branch:
        found = [root]
        for rank in ranks:
            siblings = found[0].children(draft.progress, draft.workers) if found else []
            found = siblings[rank - 1 : rank]
        if self.words:
            found = [b for b in (*found, *siblings) if 2 * self._matches(b) > len(self.words)]
        if not found:
            raise Blocked(
                f"{draft.called(root.path[0])} has no such subtopic now. Look at its subtopics again."
            )
        return max(found, key=self._matches)

    def _matches(self, branch: Branch) -> int:
        return len(set(self.words) & set(branch.words(max(_RECOGNISED_WITHIN, len(self.words)))))
