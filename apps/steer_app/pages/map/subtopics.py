"""Subtopics: a sunburst of the topics within each topic, found when they are first looked at."""

from typing import Any

import htpy as h
from htpy import Node

from steer.analysis.map import (
    DEFAULT_PARTS,
    MOST_PARTS,
    Branch,
    check_parts,
    grow,
    hierarchy,
    parse_number,
)
from steer.analysis.topics import relevant_words
from steer.edits import PromoteSubtopic
from steer_app.framework import links, ui
from steer_app.framework.session import Session

from .topic_panel import TopicView

_WORDS, _DOCUMENTS = 12, 4
# Tokens that are modelled unasked to complete the second ring: on opening, and after an edit.
_AT_FIRST, _LATER = 1_000_000, 200_000
_SETUP = 8_000  # what starting one fit costs, in tokens


class Subtopics(TopicView):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.parts = DEFAULT_PARTS
        self.focus: tuple[int, ...] = ()  # the path at the centre
        self._focus_key = b""  # of its topic, when it was chosen
        self._asked: list[Branch] = []  # never asked for twice, so that Cancel holds
        self._budget = _AT_FIRST

    @property
    def roots(self) -> dict[int, Branch]:
        return hierarchy(self.model, self.parts)

    def _trail(self) -> list[Branch]:
        """From the topic in hand down to the centre, as far as that path still means the same."""
        trail = [self.roots[self.topic]]
        if self.focus[:1] == (self.topic,) and trail[0].key == self._focus_key:
            for rank in self.focus[1:]:
                if not (step := (trail[-1].known() or [])[rank - 1 : rank]):
                    break
                trail += step
        if self.focus:
            self.focus, self._focus_key = trail[-1].path, trail[0].key
        return trail

    def _missing(self, branch: Branch) -> list[Branch]:
        """The branches whose subtopics would be in sight, were they known."""
        inner = [branch, *(branch.known() or [])] if self.focus else self.roots.values()
        return [item for item in inner if item.known() is None]

    def _fit(self, branches: list[Branch], levels: int) -> None:
        self._asked = branches
        self.session.run("Finding subtopics", lambda progress: grow(branches, levels, progress))

    def _fit_unasked(self, branch: Branch) -> None:
        wanted = self._missing(branch)
        if not self.focus and sum(len(item.tokens) + _SETUP for item in wanted) > self._budget:
            wanted = [item for item in wanted if item is branch]
        if self.session.pending or all(item in self._asked for item in wanted):
            return
        if self.focus and branch not in self._asked:
            self._fit([branch], 2)
        elif not self.focus:
            self._fit(wanted, 1)
            self._budget = _LATER

    def render(self) -> Node:
        trail = self._trail()
        self._fit_unasked(trail[-1])
        figure = ui.figure(
            "Topics within topics",
            "Each ring divides the one inside it; a wider slice is more of the words. "
            "Click a slice to go in, and the centre to come out.",
            [
                self._breadcrumbs(trail if self.focus else []),
                ui.widget("map-subtopics", self._props(), "map-stage"),
                self._settings(trail[-1]),
            ],
        )
        return self.beside(figure, self._panel(trail))

    def _words(self, branch: Branch) -> list[str]:
        if len(branch.path) == 1:
            return relevant_words(self.model, branch.path[0], _WORDS, self.session.relevance)
        return branch.words(_WORDS, self.session.relevance)

    def _name(self, branch: Branch) -> str:
        whole = len(branch.path) == 1
        return self.model.name(branch.path[0]) if whole else ", ".join(self._words(branch)[:3])

    def _props(self) -> dict[str, Any]:
        def tree(branch: Branch) -> dict[str, Any]:
            children = branch.known()
            return {
                "number": branch.number,
                "size": len(branch.tokens),
                "words": self._words(branch)[:5],
                "children": children and [tree(child) for child in children],
            }

        return {
            "topics": [self.mark(topic) | tree(root) for topic, root in self.roots.items()],
            "focus": ".".join(map(str, self.focus)),
            "chosen": self.topic,
        }

    def _breadcrumbs(self, trail: list[Branch]) -> Node:
        steps = {"": "All topics"} | {b.number: f"{b.number}  {self._name(b)}" for b in trail}
        return h.nav(".map-crumbs.small", aria_label="Where you are")[
            [
                h.strong(".clip", aria_current="location")[label]
                if place == len(trail)
                else [ui.button(label, ui.action("focus", number=number), "link"), h.span["›"]]
                for place, (number, label) in enumerate(steps.items())
            ]
        ]

    def _settings(self, branch: Branch) -> Node:
        counts = {n: str(n) for n in range(2, MOST_PARTS + 1)}
        return h.div(".row.wrap.small.map-settings")[
            ui.field("Subtopics in each", ui.select(counts, self.parts, ui.action("parts"))),
            bool(self._missing(branch))
            and not self.session.pending
            and [
                h.span(".soft")["Dashed slices have not been divided yet."],
                ui.button("Divide them all", ui.action("divide"), "small"),
            ],
        ]

    def _promotion(self, branch: Branch, classes: str) -> Node:
        return ui.button(
            "Make it a topic",
            ui.action("promote", number=branch.number),
            classes,
            aria_label=f"Make it a topic: {branch.number}",
            title="Unlock the topic first" if self.locked else None,
            disabled=self.locked,
        )

    def _panel(self, trail: list[Branch]) -> Node:
        model, branch = self.model, trail[-1]
        children, share = branch.known(), len(branch.tokens) / max(len(trail[0].tokens), 1)
        if children is None:
            absent = "Looking for them…" if self.session.pending else "Not divided yet."
        else:
            absent = "There is too little text here to divide."
        return [
            self.heading(),
            len(trail) > 1
            and h.div(".callout.row")[
                h.span(".grow")[h.strong[branch.number], f" is {ui.percent(share)} of the topic"],
                self._promotion(branch, "primary small"),
            ],
            self.relevance_slider(),
            h.div(".scroll.stack", {"data-key": branch.number})[
                links.words(self._words(branch)),
                h.h3["Its subtopics"],
                h.ul[[self._child(child, branch) for child in children]]
                if children
                else h.p(".small.soft")[absent],
                h.h3["Its documents"],
                [
                    h.div(".small")[
                        h.div(".row")[
                            h.strong(".grow")[
                                links.document(model, row := model.corpus.collection.row(name))
                            ],
                            h.span(".number.soft", title="How much of the document this is")[
                                ui.percent(part)
                            ],
                        ],
                        links.snippet(model, row, self.topic, 160),
                    ]
                    for name, part in branch.documents(_DOCUMENTS).items()
                ],
            ],
        ]

    def _child(self, child: Branch, parent: Branch) -> Node:
        return h.li(".map-subtopic.small", {"data-subtopic": child.number})[
            h.div(".row")[
                h.strong(".grow")[
                    ui.button(
                        f"{child.number}  {self._name(child)}",
                        ui.action("focus", number=child.number),
                        "link",
                    )
                ],
                h.span(".number.soft")[ui.percent(len(child.tokens) / len(parent.tokens))],
                self._promotion(child, "small"),
            ],
            h.div(".soft")[links.words(self._words(child)[3:10])],
        ]

    def on_focus(self, number: str) -> None:
        path = parse_number(number) if number else ()
        if path:
            self.on_choose(path[0])
            self._focus_key = self.roots[path[0]].key
        self.focus, self._asked = path, []

    def on_parts(self, value: int) -> None:
        check_parts(value)
        self.parts, self._budget = value, _AT_FIRST

    def on_divide(self) -> None:
        branch = self._trail()[-1]
        if self.focus:
            self._fit([branch], 2)
        else:
            self._fit(self._missing(branch), 1)

    def on_promote(self, number: str) -> None:
        path = parse_number(number)
        self.model.column(path[0])
        words = [b.words() for b in self.roots[path[0]].walk() if b.path == path]
        if words:
            self.session.apply(PromoteSubtopic(number, self.parts, words=words[0]))
        else:
            self.session.tell("That topic has changed since. Look at its subtopics again.")
