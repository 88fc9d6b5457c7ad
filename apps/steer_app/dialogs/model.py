"""The model as a whole: the edits that bind it, more training, and the number of topics."""

import htpy as h
import pandas as pd
from htpy import Node

from steer.edits import Lift, Refit, Train
from steer.plots import Lines, Series
from steer.support import counted
from steer_app.charts.plotted import card, plotted
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

_STANDING = 10


class ModelSheet(Sheet):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.first = 0
        self.survey: pd.DataFrame | None = None

    def heading(self) -> Node:
        return "The model"

    def render(self) -> Node:
        state = self.model.state
        standing = list(state.standing.items())[::-1]
        items = [
            h.li(".row")[
                h.span(".grow")[text], ui.button("Withdraw", ui.edit(Lift(number)), "small")
            ]
            for number, text in standing[self.first : self.first + _STANDING]
        ]
        binding = "These hold through all later edits and training. Withdrawing one leaves the others as they are."
        return [
            h.section(".card.stack")[
                h.h2["Standing edits"],
                h.p(".soft")[
                    binding
                    if items
                    else "None yet. What you say about words and documents will be listed here."
                ],
                bool(items) and h.ul(".stack.tight")[items],
                ui.pager(self.first, _STANDING, len(standing), "turn"),
            ],
            h.section(".card.stack")[
                h.h2["Train further"],
                h.p(".soft")[
                    "Lets every unlocked topic settle around your edits. Unlike an edit, this shifts all of them a little."
                ],
                h.form(".row", ui.action("train"))[
                    ui.field(
                        "Passes through the text",
                        h.input(type="number", name="sweeps", min=1, value=50),
                    ),
                    ui.submit("Train"),
                ],
            ],
            h.section(".card.stack")[
                h.h2["How many topics?"],
                self._survey(),
                h.form(".row", ui.action("refit"))[
                    ui.field(
                        "Start again with",
                        h.input(type="number", name="topics", min=1, value=len(state.topic_ids)),
                    ),
                    ui.submit("Refit"),
                    h.span(".soft.small")["The present model stays in History."],
                ],
            ],
            h.details(".soft")[
                h.summary["Advanced"],
                f"Seed {state.seed}. β = {state.beta:g}; α from {state.alpha.min():.3f} to {state.alpha.max():.3f}. "
                f"{counted(len(state.assignments), 'token')}, {counted(len(state.corpus.vocabulary), 'word')}.",
            ],
        ]

    def _survey(self) -> Node:
        if self.survey is None:
            text = "Fits fewer and more topics on the side, to compare. It takes up to a minute and changes nothing."
            return h.div(".row")[
                h.p(".soft.grow")[text], ui.button("Try other numbers", ui.action("survey"))
            ]
        now = len(self.model.topic_ids)
        readings = {
            "coherence": "Higher means that topics' main words go together more.",
            "stability": "Higher means that fitting twice gives the same topics.",
        }
        charts = []
        for name, text in readings.items():
            series = [Series(name.title(), self.survey[name].to_frame("value"))]
            chart = Lines(
                f"{name.title()} by number of topics",
                "Number of topics",
                name.title(),
                series,
                from_zero=False,
                marks=[now],
            )
            charts.append(card(chart, name.title(), text, plotted(chart, 160)))
        used = counted(self.survey["documents"].iloc[0], "document")
        return [
            h.p(".soft")[
                f"Look for a number where both are high. The dotted line is where you are. Fitted on {used}."
            ],
            charts,
        ]

    def on_turn(self, first: int) -> None:
        self.first = first

    def on_train(self, sweeps: int) -> None:
        self.session.apply(Train(sweeps))

    def on_refit(self, topics: int) -> None:
        self.session.apply(Refit(topics, self.model.state.seed))

    def on_survey(self) -> None:
        from steer.analysis.topics import quality_by_topic_count  # slow to import

        model = self.model
        self.session.run(
            "Trying other numbers of topics",
            lambda progress: quality_by_topic_count(model, progress=progress),
            lambda table: setattr(self, "survey", table),
        )
