"""Intrusion tests: spot the word, or the topic, that does not belong."""

import htpy as h
from htpy import Node

from steer.teach import KINDS, Kind, answer_puzzle, answers, intrusion_results, puzzles
from steer_app.framework import links, ui
from steer_app.framework.view import View

_LONGEST = 3000  # characters
_TITLES = {
    "word": "Which word does not belong?",
    "topic": "Which topic is this document not about?",
}


class Intruders(View):
    def render(self) -> Node:
        return [self._test(kind) for kind in KINDS]

    def _test(self, kind: Kind) -> Node:
        model, every = self.model, puzzles(self.model, kind)
        right = answers(self.project.saved, model, kind)
        body: Node = ui.empty("The model has too few topics for this test.")
        if len(right) < len(every):
            body = self._puzzle(kind, len(right))
        elif every:
            body = self._result(kind, right)
        return h.section(".card.stack.scroll", aria_label=f"The intruding {kind}")[
            h.div(".row")[
                h.h2(".grow")[_TITLES[kind]],
                len(right) < len(every) and h.span(".soft")[f"{len(right) + 1} of {len(every)}"],
            ],
            body,
        ]

    def _puzzle(self, kind: Kind, number: int) -> Node:
        model, puzzle = self.model, puzzles(self.model, kind)[number]
        labels = [
            item if isinstance(item, str) else ", ".join(model.top_words(item, 8))
            for item in puzzle.choices
        ]
        choices = [
            ui.button(
                label,
                ui.action("choose", kind=kind, number=number, place=place, version=model.version),
            )
            for place, label in enumerate(labels)
        ]
        text = model.corpus.collection.text(puzzle.subject) if kind == "topic" else ""
        return [
            bool(text)
            and h.article(".prose.scroll.puzzle-text", {"data-key": str(number)}, dir="auto")[
                text[:_LONGEST], " …" * (len(text) > _LONGEST)
            ],
            h.div(class_=f"puzzle {kind}s")[choices],
            h.p(".small.soft")[
                "Guess if you must. This is best done by someone who has not seen the topics. An edit starts the test again."
            ],
        ]

    def _result(self, kind: Kind, right: list[bool]) -> Node:
        found = intrusion_results(self.project.saved).loc[kind]
        missed = [
            p.subject for p, hit in zip(puzzles(self.model, kind), right, strict=True) if not hit
        ]
        beats = found["p"] < 0.05
        return [
            h.h1[f"{sum(right)} of {len(right)} found"],
            h.p[
                h.strong(class_="good" if beats else "warn")[
                    "Better than guessing. " if beats else "No better than guessing could do. "
                ],
                f"A guess finds {found['chance']:.0%}. The chance of doing this well by guessing is {ui.percent(found['p'])}.",
            ],
            kind == "word"
            and bool(missed)
            and [
                h.h3["Topics whose intruder was missed"],
                h.ul[[h.li[links.topic(self.model, t)] for t in missed]],
            ],
        ]

    def on_choose(self, kind: Kind, number: int, place: int, version: int) -> None:
        if kind in KINDS and (version, number) == (
            self.model.version,
            len(answers(self.project.saved, self.model, kind)),
        ):
            answer_puzzle(self.project.saved, self.model, kind, place)
