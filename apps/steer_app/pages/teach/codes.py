"""Codes: the list of the person's codes, and the state of the chosen one."""

from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer.plots import Lines, Series
from steer.support import counted, quoted
from steer.teach import LEAST_MARKS, LONGEST_NAME, SCORED_FROM, Code, Codebook
from steer_app.charts.plotted import card, plotted
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet, View

from .coding import Coding


class Codes(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.chosen: str | None = None
        self._desks: dict[str, Coding] = {}  # each keeps its batch while another code is in hand

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("on_") or self.chosen not in self._desks:
            raise AttributeError(name)
        return getattr(self._desks[self.chosen], name)

    def introduction(self) -> Node:
        return h.p(".soft.grow")[
            "A code is a label of your own. Mark a few documents, and steer proposes the rest."
        ]

    def render(self) -> Node:
        codes = Codebook(self.project).all()
        self._desks = {name: self._desks.get(name) or Coding(self.session, name) for name in codes}
        self.chosen = self.chosen if self.chosen in codes else next(iter(codes), None)
        if self.chosen is None:
            work: Node = h.div(".card.teach-blank")[ui.empty(_first_steps())]
        else:
            code = codes[self.chosen]
            work = [self._desks[code.name].draw(code), self._state(code)]
        return h.div(".teach-codes")[self._list(codes), work]

    def _list(self, codes: dict[str, Code]) -> Node:
        items = [
            h.li(
                ".code-item",
                ui.action("open_code", name=name),
                {"data-key": name},
                aria_current="true" if name == self.chosen else None,
            )[
                ui.button(name, ui.action("open_code", name=name), "link", title=name),
                h.span(".small.soft")[
                    f"{len(code.yes):,} marked yes, {len(code.proposed):,} proposed"
                ],
            ]
            for name, code in codes.items()
        ]
        return h.section(".card", aria_label="Codes")[
            h.h2[counted(len(codes), "code") if codes else "No codes yet"],
            bool(items) and h.ul(".code-list", {"data-key": "codes"})[items],
            h.form(".stack.tight", ui.action("define"), {"data-reset": "", "data-key": "define"})[
                h.h3["New code"],
                h.input(
                    type="text",
                    name="name",
                    placeholder="Name, such as off topic",
                    aria_label="Name of a new code",
                    maxlength=LONGEST_NAME,
                    required=True,
                ),
                h.textarea(
                    name="description",
                    rows=3,
                    placeholder="When does it apply? (optional)",
                    aria_label="When the new code applies",
                ),
                ui.submit("Create code", "" if codes else "primary"),
            ],
        ]

    def _state(self, code: Code) -> Node:
        vocabulary = self.model.corpus.word_index
        words = [word for word in code.words if word in vocabulary]
        stale = 0 < code.classified != len(self.model.corpus.ids)
        return h.div(".stack.scroll.code-state", {"data-key": f"state {code.name}"})[
            stale
            and h.div(".callout.row.small")[
                h.p(".grow")["The project’s documents have changed since this code was applied."],
                ui.button("Apply again", ui.action("classify"), "small"),
            ],
            h.section(".card.stack.tight", aria_label="How well it works")[_score(code)],
            len(code.curve) > 1 and _progress(code),
            bool(words)
            and h.section(".card.stack.tight")[
                h.h3["Typical words of its documents"], links.words(words)
            ],
            h.div(".row")[
                h.p(".small.soft.grow")[
                    "You can filter by it in Documents, and compare by it in Groups."
                ],
                ui.button("Delete code…", ui.action("ask_to_delete", name=code.name), "small"),
            ],
        ]

    def on_open_code(self, name: str) -> None:
        self.chosen = name

    def on_define(self, name: str, description: str) -> None:
        book = Codebook(self.project)
        self.session.run(
            "Saving the code",
            lambda progress: book.define(name, description),
            lambda code: self.on_open_code(code.name),
        )

    def on_ask_to_delete(self, name: str) -> None:
        self.session.sheet = _DeleteSheet(self.session, Codebook(self.project)[name])


class _DeleteSheet(Sheet):
    def __init__(self, session: Session, code: Code) -> None:
        super().__init__(session)
        self.code = code

    def heading(self) -> Node:
        return f"Delete the code {quoted(self.code.name)}?"

    def render(self) -> Node:
        return [
            h.p[
                f"Its {counted(len(self.code.marks), 'mark')} will go with it. ",
                h.strong["This cannot be undone."],
                " The documents stay, and any that you excluded stay excluded.",
            ],
            h.div(".row")[
                ui.button("Keep it", ui.action("close"), "primary", autofocus=True),
                ui.button("Delete for good", ui.action("delete_code"), "bad"),
            ],
        ]

    def on_delete_code(self) -> None:
        book, name, self.session.sheet = Codebook(self.project), self.code.name, None
        self.session.run(
            "Deleting the code",
            lambda progress: book.delete(name),
            lambda result: self.session.tell(f"Deleted the code {quoted(name)}."),
        )


def _first_steps() -> Node:
    return [
        h.h2["Find every document of a kind"],
        h.ol(".code-steps")[
            h.li["Name a code, such as “off topic” or “appeals to unity”."],
            h.li[f"Mark {LEAST_MARKS} documents that have it, and {LEAST_MARKS} that do not."],
            h.li["Correct what steer proposes, a batch at a time."],
            h.li["Filter, compare or exclude documents by the code."],
        ],
    ]


def _score(code: Code) -> Node:
    yes, no, score = len(code.yes), len(code.no), code.score
    if score is None:
        needed = SCORED_FROM if code.classified else LEAST_MARKS
        coming = "can say how well it works" if code.classified else "starts proposing"
        return [
            h.h2["No score yet" if code.classified else "First, some examples"],
            h.p(".soft")[
                f"steer {coming} once you have marked {needed} documents each way. "
                "Documents with no usable words do not count."
            ],
            h.p[f"{yes} marked yes"],
            ui.meter(min(yes / needed, 1)),
            h.p[f"{no} marked no"],
            ui.meter(min(no / needed, 1)),
        ]
    return [
        h.div(".row")[
            h.h2(".grow")["How well it works"], h.strong(".code-score")[f"{score.f2:.2f}"]
        ],
        ui.meter(score.f2),
        h.p(".code-test")[
            f"With your marks hidden from it, a few at a time, steer found {score.found:,} of the "
            f"{score.found + score.missed:,} that you marked yes, and wrongly picked "
            f"{score.false:,} of the {no:,} that you marked no."
        ],
        h.p(".small.soft")[
            "The score (F2) runs from 0 to 1. A miss costs four times as much as a wrong pick. "
            "Doubtful batches are the hardest cases, so they tend to pull it down."
        ],
    ]


def _progress(code: Code) -> Node:
    series = [Series("Score", pd.Series(dict(code.curve)).to_frame("value"))]
    chart = Lines(f"Learning the code {code.name}", "Documents marked", "Score (F2)", series)
    reading = (
        "The score by the number of documents marked. When it levels off, more marks add little."
    )
    return card(chart, "Progress", reading, plotted(chart, 120))
