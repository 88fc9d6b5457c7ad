"""The table of words, to stop, bring back and join them; and phrases to add."""

from typing import Any

import htpy as h
from htpy import Node

from steer.analysis.curation import phrase_suggestions, vocabulary_table
from steer.corpus import folded, normal_form
from steer.edits import AddPhrase, JoinWords, RestoreWord, StopWord
from steer_app.components import ticked
from steer_app.framework import links, ui

from .section import Section, heading

_ROWS = 50
_SHOWS = {
    "modelled": "In the model",
    "changed": "Stopped or joined",
    "filtered": "Left out automatically",
    "all": "All",
}


class Vocabulary(Section):
    query = ""
    show = "modelled"

    def vocabulary(self) -> Node:
        table = vocabulary_table(self.model.corpus)
        if query := normal_form(self.query.strip()):
            query = folded(query) if self.model.corpus.collection.settings.rules > 1 else query
            table = table[table.index.str.contains(query, case=False, regex=False)]
            table = table.iloc[(table.index != query).argsort(kind="stable")]
        kinds = table["status"].replace({"stopped": "changed", "joined": "changed"})
        counts = {**kinds.value_counts().to_dict(), "all": len(table)}
        table = table if self.show == "all" else table[kinds == self.show]
        shown, pager = self.paged(len(table), _ROWS)
        shows = {kind: f"{label} ({counts.get(kind, 0):,})" for kind, label in _SHOWS.items()}
        return [
            heading(
                "Vocabulary",
                "Stop a word that says nothing about a subject. Join spellings or synonyms so that they count as one word, the first that you name or tick.",
            ),
            h.div(".row.wrap")[
                ui.search(self.query, "Find a word", ui.action("find")),
                ui.tabs(shows, self.show, "show"),
            ],
            self._table(
                [
                    h.th,
                    h.th["Word"],
                    h.th(".number")["Uses"],
                    h.th["Mostly in, or why left out"],
                    h.th,
                ],
                [self._word(entry) for entry in table.iloc[shown].itertuples()],
                "No word here matches." if query else "There are no such words.",
            ),
            pager,
            ticked.word_bar(self.session)
            or _typing("join", "Words to join, such as colour, color", "Join"),
        ]

    def _table(self, head: Node, rows: list[Node], when_empty: str) -> Node:
        return h.div(".scroll", {"data-key": f"{self.show} {self.query} {self.first}"})[
            h.table(".data")[h.thead[h.tr[head]], h.tbody[rows]] if rows else ui.empty(when_empty)
        ]

    def _word(self, entry: Any) -> Node:
        model, word = self.model, entry.Index
        if entry.status == "modelled":
            counts = model.state.word_counts[model.corpus.word_index[word]]
            on = word in self.session.selection.words
            tick = ui.tick(f"Tick {word}", on, ui.action("tick_word", word=word))
            where = links.topic(model, model.topic_ids[counts.argmax()]) if entry.uses else None
            cells: list[Node] = [tick, links.word(word), where]
            verb, does = "Stop", ui.edit(StopWord(word))
        else:
            cells = [None, word, h.span(".soft")[entry.reason[:1].upper() + entry.reason[1:]]]
            verb, does = "Bring back", ui.edit(RestoreWord(word))
        return h.tr({"data-key": word, "data-word": word})[
            h.td(".narrow")[cells[0]],
            h.td(".clip")[cells[1]],
            h.td(".number.narrow")[f"{entry.uses:,}"],
            h.td(".clip")[cells[2]],
            h.td(".number.narrow")[ui.button(verb, does, "small", aria_label=f"{verb} {word}")],
        ]

    def phrases(self) -> Node:
        corpus = self.model.corpus
        table = phrase_suggestions(corpus)
        shown, pager = self.paged(len(table), _ROWS)
        rows: list[Node] = [
            h.tr({"data-key": phrase, "data-word": phrase})[
                h.td(".clip")[h.span(".row.tight")[[links.word(w) for w in phrase.split(" ")]]],
                h.td(".number.narrow")[f"{uses:,}"],
                h.td(".number")[
                    ui.button(
                        "Count as one word",
                        ui.edit(AddPhrase(phrase)),
                        "small",
                        aria_label=f"Count {phrase} as one word",
                    )
                ],
            ]
            for phrase, uses in table["uses"].iloc[shown].items()
        ]
        in_sight = [AddPhrase(phrase) for phrase in table.index[shown]]
        return [
            heading(
                "Phrases",
                "These words stand side by side far more often than chance would have it. A phrase counts as one word, so it can belong to a topic that its parts do not.",
            ),
            self._table(
                [
                    h.th["Phrase"],
                    h.th(".number")["Uses"],
                    h.th(".number")[
                        ui.button(f"Add these {len(rows)}", ui.edit(*in_sight), "small")
                    ],
                ],
                rows,
                "No further phrases stand out. You can still type one below.",
            ),
            pager,
            _typing("phrase", "A phrase of your own, such as bill of rights", "Add phrase"),
        ]

    def on_find(self, value: str) -> None:
        self.query, self.first = value, 0

    def on_show(self, value: str) -> None:
        self.show, self.first = value, 0

    def on_join(self, typed: str) -> None:
        self.session.apply(JoinWords(ui.split_words(typed)))

    def on_phrase(self, typed: str) -> None:
        self.session.apply(AddPhrase(typed.strip()))


def _typing(name: str, prompt: str, verb: str) -> Node:
    label = prompt.partition(",")[0]
    return h.form(".row", ui.action(name), {"data-reset": "", "data-key": name})[
        h.input(
            ".grow", type="text", name="typed", placeholder=prompt, aria_label=label, required=True
        ),
        ui.submit(verb),
    ]
