"""What to fix: suggested edits, and each topic's quality."""

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.topics import cv_coherence, too_few_topics, topic_quality
from steer.edits import Refit
from steer.model import Model
from steer.teach import suggest
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

TONES = {"Clear": "good", "Fair": "soft", "Background": "soft"}
_SHOWN, _ROWS = 12, 50
_KINDS = {
    "boilerplate": "Boilerplate",
    "names": "Names",
    "merge": "Near duplicates",
    "split": "Two subjects",
    "missing": "Missing topic",
    "junk": "Junk topic",
    "intruder": "Intruding word",
    "add": "Missing word",
    "misplaced": "Misplaced",
}


def too_few_note(model: Model) -> Node:
    """A remark for a first fit whose documents have many more subjects than it has topics."""
    if model.state.edits_made or not (more := too_few_topics(model)):
        return None
    return h.div(".callout.row.small", {"data-key": "too few"})[
        h.p(".grow")["The documents seem to have many more subjects than this."],
        # A refit would lose the names of a codebook.
        not model.state.names
        and ui.button(f"Try {more}", ui.edit(Refit(more, model.state.seed)), "small"),
    ]


class AdviceSheet(Sheet):
    wide = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tab, self.first = "suggestions", 0
        self.cv: tuple[int | None, pd.Series] | None = None  # with the version that it is of

    def heading(self) -> Node:
        return "What to fix"

    def render(self) -> Node:
        tabs = ui.tabs(
            {"suggestions": "Suggested edits", "quality": "Quality of each topic"}, self.tab, "tab"
        )
        return [tabs, self._suggestions() if self.tab == "suggestions" else self._quality()]

    def _suggestions(self) -> Node:
        items = [
            h.li(".card.row.suggestion")[
                h.span(".pill")[_KINDS[suggestion.kind]],
                h.div(".grow")[h.strong[suggestion.title], h.p(".soft")[suggestion.evidence]],
                ui.button("Preview", ui.edit(*suggestion.edits, preview=True)),
            ]
            for suggestion in suggest(self.model)[:_SHOWN]
        ]
        review = ui.button("Review the least sure documents", ui.action("least_sure"))
        intro = (
            "You know the collection, so take only the suggestions that make sense."
            if items
            else "The figures show nothing to fix. You know the collection, so read on and judge."
        )
        return [h.div(".row")[h.p(".soft.grow")[intro], review], h.ul(".stack.tight")[items]]

    def _quality(self) -> Node:
        model, table = self.model, topic_quality(self.model).sort_values("clarity")
        cv = self.cv[1] if self.cv and self.cv[0] == model.version else None
        heads = [
            "Documents",
            "Clarity",
            "Own words",
            "Distinctness",
            "Coherence",
            *(["UMass", "c_v"] if cv is not None else []),
        ]
        rows = [
            h.tr[
                h.td(style="max-width:260px")[links.topic(model, topic)],
                h.td(class_=TONES.get(row["verdict"], "warn"), title=row["reason"])[row["verdict"]],
                [
                    h.td(".number")[text]
                    for text in (
                        f"{row['documents']:,}",
                        "–" if pd.isna(row["clarity"]) else ui.percent(row["clarity"]),
                        ui.percent(row["exclusivity"]),
                        f"{row['distance']:.1f}",
                        f"{row['npmi']:.2f}",
                    )
                ],
                cv is not None
                and [h.td(".number")[n] for n in (f"{row['umass']:.0f}", f"{cv[topic]:.2f}")],
            ]
            for topic, row in table.iloc[self.first : self.first + _ROWS].iterrows()
        ]
        return [
            h.p(".soft")[
                "Weakest first. Clarity is how surely a topic's documents belong to it and to no other. "
                "Own words is how much of those words' use the topic has. Distinctness is how far it is "
                "from the collection's everyday words. Coherence is high when its main words appear in the same "
                "documents, which says little if those are short."
            ],
            h.div(".card")[
                h.table(".data")[
                    h.tr[
                        h.th["Topic"], h.th["In a word"], [h.th(".number")[head] for head in heads]
                    ],
                    rows,
                ]
            ],
            ui.pager(self.first, _ROWS, len(table), "turn"),
            h.details[
                h.summary["Advanced"],
                h.div(".row")[
                    h.p(".soft.grow")[
                        "Coherence is NPMI over the first ten words; distinctness is Kullback-Leibler divergence."
                    ],
                    ui.button(
                        "Add the UMass and c_v coherences", ui.action("cv"), disabled=cv is not None
                    ),
                ],
            ],
        ]

    def on_least_sure(self) -> None:
        self.session.show_documents(order="sure")

    def on_tab(self, value: str) -> None:
        self.tab = value

    def on_turn(self, first: int) -> None:
        self.first = first

    def on_cv(self) -> None:
        model = self.model
        self.session.run(
            "Working out c_v",
            lambda progress: cv_coherence(model),
            lambda cv: setattr(self, "cv", (model.version, cv)),
        )
