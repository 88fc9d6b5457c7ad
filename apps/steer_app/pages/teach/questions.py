"""Questions: one document beside up to five others, and which of those it belongs with."""

from dataclasses import dataclass, field
from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer import edits
from steer.analysis.compare import answer_effects
from steer.analysis.words import telling_words
from steer.edits import Method
from steer.model import Model
from steer.support import SteerError, counted
from steer.teach import STRATEGIES, ask
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .effects import effects_card
from .tagging import Tie, telling_passage
from .turns import Turns

_TARGET_LENGTH, _ANCHOR_LENGTH = 2400, 1200  # characters
_STRATEGIES = {
    "informative": "What will teach most",
    "random": "At random",
    "max_entropy": "Most mixed topics (MaxEntropy)",
    "min_likelihood": "Worst explained (MinLikelihood)",
}


@dataclass
class _Asked:
    """A question as put on screen, with the anchors ticked so far."""

    question: edits.Question
    words: pd.DataFrame
    ticked: set[int] = field(default_factory=set)  # places, from 1

    def telling(self, document: str, role: str) -> list[str]:
        words = self.words
        return list(words["word"][(words["document"] == document) & (words["role"] == role)])


class Questions(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.strategy = STRATEGIES[0]
        self.method: Method = "spread"
        self.several = False  # a drop only ticks, so that more can follow
        self._skipped: dict[str, object] = {}  # target -> the moment at which it was skipped
        self._turns = Turns(session)
        self._basis: object = None
        self._asked: _Asked | SteerError = SteerError("No question has been asked.")
        self._effects = pd.DataFrame()

    def _staged(self) -> list[edits.Edit]:
        return self.session.workspace.staged or []

    def _moment(self) -> object:
        return self.model.version, len(self._staged())

    def _current(self) -> _Asked | SteerError:
        """The question for the version on screen, or why there is none."""
        model = self.model
        waiting = [e.question.target for e in self._staged() if isinstance(e, edits.Answer)]
        skip = {*self._skipped, *waiting, *self.project.audit.documents()}
        basis = model.version, self.strategy, self.method, skip
        if basis != self._basis:
            assert model.version is not None
            self._effects = answer_effects(self.project.history(), model.version)
            try:
                question = ask(model, self.strategy, method=self.method, skip=skip)
                self._asked = _Asked(
                    question, telling_words(model, question.target, question.anchors)
                )
            except SteerError as error:
                self._asked = error
            self._basis = basis
            self._turns.advance()
        return self._asked

    def introduction(self) -> Node:
        strategies = {name: _STRATEGIES.get(name, name) for name in STRATEGIES}
        return [
            h.p(".soft.grow")[
                "Say which documents are about the same thing. Similar documents follow each answer."
                if self.method == "spread"
                else "With the published method, an answer acts only on the documents shown."
            ],
            h.details(".teach-advanced")[
                h.summary["Advanced"],
                h.div(".card.stack")[
                    ui.field(
                        "Choose questions",
                        ui.select(strategies, self.strategy, ui.action("strategy")),
                    ),
                    ui.checkbox(
                        "Use the published method (cLDA)",
                        self.method == "clda",
                        ui.action("published"),
                    ),
                    h.p(".small.soft")[
                        "cLDA shows the purest document of each topic, and turns an answer into "
                        "priors on the documents shown. Nothing spreads, and its effect grows only "
                        "as you train further."
                    ],
                ],
            ],
        ]

    def render(self) -> Node:
        model = self.model
        if len(model.topic_ids) < 2:
            split = ui.edit(edits.Split(model.topic_ids[0]), preview=True)
            return _nothing_to_ask(
                "The model has one topic, so there is nothing to choose between.",
                ui.button("Split it in two…", split, "primary"),
            )
        asked = self._current()
        if isinstance(asked, SteerError):
            again = f"Ask the {len(self._skipped):,} skipped again"
            return _nothing_to_ask(
                str(asked),
                bool(self._skipped) and ui.button(again, ui.action("unskip"), "primary"),
                self._undo_button(),
            )
        turn = self._turns.number
        return h.form(".teach-questions", ui.action("answer", turn=turn))[
            h.div(".teach-column")[
                self._target(asked, turn),
                effects_card(model, self._effects, self.session.workspace.change),
            ],
            h.section(".teach-column", aria_label="Documents to compare it with")[
                h.ol(".anchors")[
                    [
                        self._anchor(asked, place, turn)
                        for place in range(1, len(asked.question.anchors) + 1)
                    ]
                ],
                self._answers(asked, turn),
            ],
            ui.widget("answer-focus"),
        ]

    def _target(self, asked: _Asked, turn: int) -> Node:
        model, (target, anchors) = self.model, (asked.question.target, asked.question.anchors)
        row = model.corpus.collection.row(target)
        ties: dict[str, list[Tie]] = {}
        shared = asked.words[asked.words["role"] == "ties"].sort_values("weight", ascending=False)
        for anchor, word in zip(shared["document"], shared["word"], strict=True):
            ties.setdefault(word, []).append((anchors.index(anchor) + 1, _topic_of(model, anchor)))
        parts = asked.telling(target, "parts")
        return h.section(
            ".card.target",
            ui.draggable("target", turn=turn),
            {"data-key": f"target {target}", "data-document": target},
            aria_label="The document asked about",
        )[
            h.div(".row")[
                h.h3(".grow")["What does this belong with?"],
                h.span(".small.soft")["Drag it onto its match →"],
                ui.button("Open", ui.action("open_document", document=target), "quiet small"),
            ],
            bool(model.corpus.collection.title) and h.h2[links.document(model, row)],
            h.p(".prose.scroll", dir="auto", tabindex="0")[
                telling_passage(model, row, _TARGET_LENGTH, ties, parts, numbered=True)
            ],
            h.p(".small.soft")[
                h.mark({"data-places": "2"})["Shaded"],
                ": also in document 2. ",
                h.span(".parts")["Underlined"],
                ": sets a document apart.",
            ],
        ]

    def _anchor(self, asked: _Asked, place: int, turn: int) -> Node:
        model, anchor = self.model, asked.question.anchors[place - 1]
        row, topic = model.corpus.collection.row(anchor), _topic_of(model, anchor)
        shared, ticked = asked.telling(anchor, "ties"), place in asked.ticked
        ties = {word: [(place, topic)] for word in shared}
        collecting = self._collecting(asked, place)
        passage = telling_passage(model, row, _ANCHOR_LENGTH, ties, asked.telling(anchor, "parts"))
        return h.li(
            ui.drop_target("drop", "target", place=place),
            {"data-key": str(place), "data-document": anchor},
            class_=["card anchor", {"ticked": ticked}],
            style=topic_style(topic),
        )[
            h.div(".row")[
                h.label(".field.chooses")[
                    h.input(
                        ui.action("tick_anchor", place=place, turn=turn),
                        type="checkbox",
                        checked=ticked,
                        aria_label=f"Tick document {place}",
                        aria_keyshortcuts=str(place),
                    ),
                    h.kbd[place],
                ],
                bool(model.corpus.collection.title) and links.document(model, row),
                h.span(".small.soft")["in"],
                links.topic(model, topic),
                h.span(".grow"),
                ui.button(
                    "This one too" if asked.ticked and collecting else "Belongs with this",
                    ui.action("choose", place=place, turn=turn),
                    "small chooses",
                    disabled=ticked and collecting,
                ),
            ],
            h.div(".anchor-body")[
                h.p(".snippet.scroll", {"data-key": f"{anchor} {turn}"}, dir="auto")[passage],
                h.div(".shared.small")[
                    h.span(".soft")["Shares" if shared else "Shares no telling word"],
                    [links.word(word) for word in shared],
                ],
            ],
        ]

    def _answers(self, asked: _Asked, turn: int) -> Node:
        places = ", ".join(map(str, sorted(asked.ticked)))
        return h.div(".row.wrap.answers")[
            h.button(type="submit", class_={"primary": bool(places)}, aria_keyshortcuts="Enter")[
                f"Belongs with {places}" if places else "Answer", _key("Enter")
            ],
            ui.button(["None of these", _key("N")], ui.action("none", turn=turn), key="n"),
            self.method == "spread"
            and ui.menu(
                "By name…",
                {
                    topic: name[:60]
                    for topic, name in sorted(
                        self.model.names.items(), key=lambda item: item[1].casefold()
                    )
                },
                ui.action("name_topic", turn=turn),
                aria_label="Choose its topic by name",
            ),
            ui.button(["Skip", _key("S")], ui.action("skip", turn=turn), key="s"),
            self._undo_button(),
            h.span(".grow"),
            ui.checkbox("Drag to several", self.several, ui.action("several")),
        ]

    def _last_step(self) -> str | None:
        """What U would take back: a "skip", a "staged answer" or an "answer"."""
        if list(self._skipped.values())[-1:] == [self._moment()]:
            return "skip"
        if staged := self._staged():
            return "staged answer" if isinstance(staged[-1], edits.Answer) else None
        return "answer" if self.model.version in self._effects["version"].to_numpy() else None

    def _undo_button(self) -> Node:
        step = self._last_step()
        label = "Undo skip" if step == "skip" else "Undo answer"
        return ui.button([label, _key("U")], ui.action("take_back"), key="u", disabled=not step)

    def _open(self, turn: int, gesture: str = "") -> _Asked | None:
        asked = self._current()
        return asked if self._turns.is_open(turn, gesture) and isinstance(asked, _Asked) else None

    def _collecting(self, asked: _Asked, place: int) -> bool:
        """Whether choosing this anchor only ticks it, because more are being gathered."""
        return self.several or bool(asked.ticked - {place})

    def _send(self, asked: _Asked, places: set[int], gesture: str) -> None:
        question = asked.question
        same = [name for place, name in enumerate(question.anchors, 1) if place in places]
        self._turns.take(gesture)
        self.session.apply(edits.Answer(question, same, method=self.method))

    def on_tick_anchor(self, place: int, turn: int, value: bool) -> None:
        if asked := self._open(turn):
            (asked.ticked.add if value else asked.ticked.discard)(place)

    def on_choose(self, place: int, turn: int) -> None:
        if asked := self._open(turn, f"choose {place}"):
            if self._collecting(asked, place):
                asked.ticked.add(place)
            else:
                self._send(asked, {place}, f"choose {place}")

    def on_drop(self, place: int, dragged: dict[str, Any]) -> None:
        self.on_choose(place, dragged["turn"])

    def on_answer(self, turn: int) -> None:
        # A second Enter finds nothing ticked, so haste is no sign of a double press here.
        if (asked := self._open(turn)) and asked.ticked:
            self._send(asked, asked.ticked, "answer")
        elif self._open(turn, "answer"):
            self.session.tell("First tick what it belongs with, by the boxes or the number keys.")

    def on_none(self, turn: int) -> None:
        if asked := self._open(turn, "none"):
            self._send(asked, set(), "none")

    def on_name_topic(self, turn: int, value: int | None) -> None:
        if value is not None and (asked := self._open(turn, "name")):
            self._turns.take("name")
            self.session.apply(edits.LabelDocuments({asked.question.target: value}))

    def on_skip(self, turn: int) -> None:
        if asked := self._open(turn, "skip"):
            self._turns.take("skip")
            self._skipped[asked.question.target] = self._moment()

    def on_unskip(self) -> None:
        self._skipped.clear()

    def on_take_back(self) -> None:
        self._current()
        step = None if self.session.pending else self._last_step()
        if step == "skip":
            self._skipped.popitem()
        elif step == "staged answer":
            self._staged().pop()
        elif step == "answer":
            count = int((self._effects["version"] == self.model.version).sum())
            self.session.travel(self.project.undo, f"Took back {counted(count, 'answer')}.")

    def on_several(self, value: bool) -> None:
        self.several = value

    def on_strategy(self, value: str) -> None:
        if value not in STRATEGIES:
            raise SteerError("Choose a strategy from the list.")
        self.strategy = value

    def on_published(self, value: bool) -> None:
        self.method = "clda" if value else "spread"


def _topic_of(model: Model, document: str) -> int:
    return int(model.main_topics[model.corpus.collection.row(document)])


def _key(name: str) -> Node:
    return h.kbd(aria_hidden="true")[name]


def _nothing_to_ask(reason: str, *remedies: Node) -> Node:
    return h.div(".card.teach-blank")[ui.empty([h.p[reason], h.div(".row.answers")[remedies]])]
