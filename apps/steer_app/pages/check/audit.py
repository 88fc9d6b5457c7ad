"""Labelling a random sample blind, and what that says of the model."""

from dataclasses import replace

import htpy as h
import pandas as pd
from htpy import Node

from steer.exchange import printed_counts
from steer.plots import counts_chart
from steer.support import counted
from steer.teach import NONE, Labels, confusions, counts_of, more_labels, share_interval
from steer_app.charts.plotted import card, plotted
from steer_app.components.tables import save_table, table_menu
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

_FIRST, _CONFUSIONS, _BARS = 10, 5, 60
_LONGEST = 12_000  # characters
_MARGINS = {margin: f"± {margin} points" for margin in (10, 7, 5, 3, 2, 1)}


class Auditing(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.margin, self.typed = 5, ""
        self._given: list[str] = []  # in this sitting

    def render(self) -> Node:
        labels = self.project.audit.labels(self.model)
        return [
            self._asking(labels),
            h.div(".stack.scroll", {"data-key": "results"})[self._results(labels)],
        ]

    def _topics(self) -> list[int]:
        """In order of name, which gives nothing away; or those that match what was typed."""
        names, typed = self.model.names, self.typed.strip().casefold()
        found = [topic for topic in names if typed in names[topic].casefold()]
        return sorted(
            found, key=lambda t: (not names[t].casefold().startswith(typed), names[t].casefold())
        )

    def _asking(self, labels: Labels) -> Node:
        model, waiting = self.model, self.project.audit.waiting(self.model, 1)
        if not waiting:
            return h.section(".card")[ui.empty("You have labelled every document.")]
        name, collection = waiting[0], model.corpus.collection
        text = collection.text(collection.row(name))

        def choice(label: str, topic: int | None, title: str | None = None) -> Node:
            return ui.button(
                h.span(".clip")[label],
                ui.action("label", document=name, topic=topic),
                title=title,
                aria_label=label,
            )

        return h.section(
            ".card.stack.audit", {"data-document": name}, aria_label="The document to label"
        )[
            h.div(".row")[
                h.h3(".grow")[
                    "Again, since the topics have changed"
                    if name in labels.again
                    else "Which topic is this mainly about?"
                ],
                ui.button(
                    "Back",
                    ui.action("take_back"),
                    "quiet small",
                    disabled=not self._given,
                    title="Take back the last label",
                ),
            ],
            bool(collection.title)
            and h.h2(".clip", dir="auto")[collection.label(collection.row(name))],
            h.article(".prose.scroll", {"data-key": name}, dir="auto", tabindex="0")[
                text[:_LONGEST], " …" * (len(text) > _LONGEST)
            ],
            h.form(ui.action("label_typed", document=name), {"data-key": "find", "data-reset": ""})[
                h.input(
                    ui.action("type"),
                    {"data-live": ""},
                    type="search",
                    name="typed",
                    autocomplete="off",
                    placeholder="Type part of a name, then Enter",
                    aria_label="Find a topic to give it",
                )
            ],
            h.div(".audit-choices", {"data-key": "choices"})[
                [
                    choice(model.name(t), t, ", ".join(model.top_words(t, 10)))
                    for t in self._topics()
                ],
                choice("None fits", None),
            ],
        ]

    def _results(self, labels: Labels) -> Node:
        model, count = self.model, len(labels.settled)
        if count < min(_FIRST, int(model.sizes.sum()) - len(labels.edited)) or not count:
            return h.section(".card.stack")[
                h.h2[f"{count} labelled so far"],
                ui.cautions(labels.notes),
                h.p(".soft")[
                    f"After {_FIRST} you will see how often the model agrees with you, which topics it confuses, and "
                    "counts that are corrected for its errors. About 100 give figures that you can report."
                ],
                h.p(".soft")[
                    "Name your topics first. Merging later costs nothing, and a split asks again only about the topic that you split."
                ],
            ]
        found, more = (
            share_interval(labels.right, count),
            more_labels(model, labels, self.margin / 100),
        )
        margin = ui.select(
            _MARGINS,
            self.margin,
            ui.action("margin"),
            class_="small",
            aria_label="Precision wanted",
        )
        counts = counts_of(model, labels)
        chart = counts_chart(model, counts)
        return [
            h.section(".card.stack.tight", aria_label="Accuracy")[
                h.h1[f"The model agrees with you on {found['estimate']:.0%}"],
                h.p[
                    f"The true figure is likely to be between {found['low']:.0%} and {found['high']:.0%}, from {counted(count, 'label')}."
                ],
                h.div(".row.small.soft")[
                    "To know it to",
                    margin,
                    f"takes about {counted(more, 'more label')}." if more else "you have enough.",
                ],
                ui.cautions(labels.notes),
            ],
            self._confused(confusions(labels)),
            card(
                chart,
                "Corrected counts",
                "How many documents you would put in each topic, judging by the model’s errors in your sample. Whiskers: the 95% range.",
                plotted(replace(chart, table=chart.table[:_BARS], colours=chart.colours[:_BARS])),
                table_menu(ui.action("save_counts")),
            ),
        ]

    def _confused(self, pairs: pd.DataFrame) -> Node:
        rows = [
            h.tr[
                [
                    h.td["None fits" if t == NONE else links.topic(self.model, t)]
                    for t in (own, yours)
                ],
                h.td(".number")[count],
            ]
            for own, yours, count in pairs.head(_CONFUSIONS).to_numpy().tolist()
        ]
        return (
            bool(rows)
            and h.section(".card.stack.tight")[
                h.h2["Most often confused"],
                h.table(".data.confused")[
                    h.tr[h.th["The model said"], h.th["You said"], h.th(".number")["Times"]], rows
                ],
            ]
        )

    def on_label(self, document: str, topic: int | None) -> None:
        self.project.audit.record_all({document: topic}, "", self.model.version)
        self._given, self.typed = (
            [*(name for name in self._given if name != document), document],
            "",
        )

    def on_type(self, value: str) -> None:
        self.typed = value

    def on_label_typed(self, document: str, typed: str) -> None:
        self.typed = typed
        if typed.strip() and (topics := self._topics()):
            self.on_label(document, topics[0])
        else:
            self.session.refused = True

    def on_take_back(self) -> None:
        if self._given:
            self.project.audit.forget(self._given.pop())

    def on_margin(self, value: int) -> None:
        self.margin = value if value in _MARGINS else 5

    def on_save_counts(self, value: str) -> None:
        labels = self.project.audit.labels(self.model)
        title = (
            f"Documents in each topic, corrected with {counted(len(labels.settled), 'blind label')}"
        )
        save_table(
            self.session, printed_counts(self.model, counts_of(self.model, labels)), title, value
        )
