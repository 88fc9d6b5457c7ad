"""Curate: decide which documents and which words the model is made from."""

import htpy as h
from htpy import Node

from steer_app.framework import ui

from .adding import Adding
from .checks import CHECKS, Checks
from .section import WORD_SECTIONS
from .vocabulary import Vocabulary


class Page(Checks, Adding, Vocabulary):
    def render(self) -> Node:
        lists, findings = self.lists(), self.findings()
        suggested = bool(findings and findings.suggestion)
        views = {"add": self.adding, "vocabulary": self.vocabulary, "phrases": self.phrases}

        def entry(section: str, label: str, note: Node = None) -> Node:
            return ui.button(
                [h.span(".grow.clip")[label], note],
                ui.action("section", section=section),
                "quiet",
                aria_current="true" if section == self.section else None,
                data_section=section,
            )

        def check(name: str) -> Node:
            count = name in lists and h.span(".pill.number")[f"{len(lists[name]):,}"]
            return entry(name, CHECKS[name].title, count)

        return h.div(".page.curate-page")[
            h.nav(".card.scroll", aria_label="Ways to curate")[
                h.h3["Documents to check"],
                [check(name) for name in CHECKS if name != "excluded"],
                h.h3["The collection"],
                entry("add", "Add documents", suggested and h.span(".pill")["New topic?"]),
                check("excluded"),
                h.h3["Words"],
                [entry(*item) for item in WORD_SECTIONS.items()],
                h.p(".soft.small")[
                    "Nothing is deleted here. Each step can be undone, and topics keep their names and your edits."
                ],
            ],
            h.section(".card", {"data-key": self.section})[
                views[self.section]() if self.section in views else self.check(lists)
            ],
        ]

    def on_section(self, section: str) -> None:
        if section in (*CHECKS, *WORD_SECTIONS, "add"):
            self.section, self.first = section, 0
