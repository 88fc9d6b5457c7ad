"""The word in context, and the words that keep it company."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.words import associated_words, find_uses, keyword_in_context, word_numbers
from steer.support import counted
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.components.explore.tabs import Tab
from steer_app.framework import ui
from steer_app.framework.session import Session

from .following import followed

_LINES, _WORDS = 30, 30
_ORDERS = {
    "sample": "a fair sample",
    "text": "as in the documents",
    "before": "by the word before",
    "after": "by the word after",
}
_FORMS = {"presence": "count alike", "frequency": "count by how often"}


@dataclass
class Settings:
    order: str = "sample"
    topic: str = ""
    together: bool = False
    form: str = "presence"
    least_here: int = 5
    least_overall: int = 20


class Contexts(Tab):
    title = "In context"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = Settings()
        self._paged: list[str] = []

    def _words(self) -> list[str]:
        others = self.session.selection.words if self.settings.together else []
        return list(dict.fromkeys([followed(self.session)[0], *others]))

    def _topics(self) -> dict[str, str]:
        model = self.model
        counts = model.state.word_counts[word_numbers(model.corpus, self._words())].sum(axis=0)
        topics = [(model.topic_ids[c], counts[c]) for c in np.argsort(-counts) if counts[c]]
        return {"": "any"} | {str(t): f"{t}  {model.name(t)[:40]} ({n:,.0f})" for t, n in topics}

    def _uses(self) -> np.ndarray:
        topic = self.settings.topic if self.settings.topic in self._topics() else ""
        return find_uses(
            self.model, self._words(), None, int(topic) if topic else None, self.settings.order
        )

    def table(self) -> pd.DataFrame:
        return keyword_in_context(self.model, self._uses()).set_index("document")

    def found_rows(self) -> np.ndarray:
        return np.unique(self.model.corpus.documents_of(self._uses()))

    def word_figures(self) -> pd.DataFrame:
        settings = self.settings
        return associated_words(
            self.model,
            self._words(),
            settings.form,
            least_here=settings.least_here,
            least_overall=settings.least_overall,
        )

    def found_words(self) -> list[str]:
        return list(self.word_figures().index[:_WORDS])

    def render(self) -> Node:
        session, uses, words = self.session, self._uses(), self._words()
        if words != self._paged:
            self._paged, self.first = words, 0
        shown = uses[self.page_of(len(uses), _LINES)]
        others = set(session.selection.words) - {words[0]}
        company = self.word_figures().head(_WORDS)
        return [
            h.section(".card.stack", aria_label="Uses in context")[
                h.div(".row")[h.h2(".grow")[counted(len(uses), "use")], self.export_button()],
                h.div(".settings")[
                    self.choice("Order", "order", _ORDERS),
                    self.choice("In topic", "topic", self._topics()),
                    bool(others) and self.switch("With the pinned words", "together"),
                ],
                lists.context_lines(session, shown, sources=True),
                h.div(".held.stack.tight")[
                    ticked.document_bar(session),
                    ui.pager(self.first, _LINES, len(uses), "turn"),
                    self.found_bar(
                        "documents", len(np.unique(self.model.corpus.documents_of(uses)))
                    ),
                ],
            ],
            h.section(".card.stack", aria_label="Words that go with it")[
                h.h2["Words that go with it"],
                h.p(".soft.small")[
                    "5× means that a word is five times as common in these documents as "
                    "in the whole collection."
                ],
                h.div(".settings")[
                    self.choice("Its documents", "form", _FORMS),
                    lists.frequency_limits(self),
                ],
                lists.lift_table(session, company, "Associated words"),
                h.div(".held")[self.found_bar("words", len(company))],
            ],
        ]
