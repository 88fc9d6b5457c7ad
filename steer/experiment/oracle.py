"""The simulated oracle: the only part of a simulation that sees the labels."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from steer.teach.questions import Question

Oracle = Callable[[Question, Mapping[str, object], np.random.Generator], Sequence[str]]
"""Given a question, each document's label and a generator, returns the anchors that match."""


def truthful(
    question: Question, labels: Mapping[str, object], random: np.random.Generator
) -> list[str]:
    return [anchor for anchor in question.anchors if labels[anchor] == labels[question.target]]


def mistaken(share: float) -> Oracle:
    """An oracle that, this often, gives a wrong answer: a wrong anchor, or none when one matches."""

    def oracle(
        question: Question, labels: Mapping[str, object], random: np.random.Generator
    ) -> list[str]:
        right = truthful(question, labels, random)
        wrong = [[anchor] for anchor in question.anchors if anchor not in right] + [[]] * bool(
            right
        )
        return wrong[random.integers(len(wrong))] if random.random() < share else right

    oracle.__name__ = f"mistaken({share})"
    return oracle
