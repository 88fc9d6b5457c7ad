"""Word lists: grow one from a few seeds, judge what it finds and how, and steer with it."""

from dataclasses import dataclass, replace
from threading import Thread
from typing import Any

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer import edits
from steer.analysis.english import is_english
from steer.analysis.words import Evidence, Wanted, grow, prepare_growing, spelled_seeds
from steer.support import Progress, SteerError, counted, quoted, quoted_list
from steer_app.components.explore import lists
from steer_app.components.explore.tabs import Tab
from steer_app.components.word_lists import WordList, delete_list, save_list, word_lists
from steer_app.framework import ui
from steer_app.framework.session import Session

from .following import followed

_EVIDENCE = {"both": "patterns and meaning", "patterns": "patterns only", "meaning": "meaning only"}
_SEEDS = 12  # of a topic; the list's other words count by their meaning


@dataclass
class Settings:
    name: str = ""
    evidence: Evidence = "both"
    size: int = 50


class WordLists(Tab):
    title = "Word lists"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings, self.shown, self.picked = Settings(), "words", ""
        self.starting = False
        self._preparing: Thread | None = None

    def _open(self) -> WordList:
        if (saved := word_lists(self.project).get(self.settings.name)) is None:
            raise SteerError("That list has been deleted.")
        return saved

    def _occurs(self, word: str) -> bool:
        return all(term in self.model.corpus.collection.term_index for term in word.split(" "))

    def table(self) -> pd.DataFrame:
        saved = self._open()
        table = (
            pd.DataFrame.from_dict(saved.words, "index").reindex(saved.members).rename_axis("word")
        )
        return table.reindex(columns=["score", "round", "patterns"]).assign(
            accepted=table.index.isin(saved.chosen)
        )

    def table_title(self) -> str:
        return self.settings.name

    def render(self) -> Node:
        known = word_lists(self.project)
        if not self._preparing:  # while the person thinks of seeds
            self._preparing = Thread(target=prepare_growing, args=[self.model], daemon=True)
            self._preparing.start()
        if self.starting or not known:
            return self._form(bool(known))
        if self.settings.name not in known:
            self.settings.name = next(iter(known))
        saved = known[self.settings.name]
        items = saved.words if self.shown == "words" else saved.patterns
        if self.picked not in items:
            self.picked = next(iter(items), "")
        return [
            h.section(".card.stack.word-list-card", aria_label="The list")[
                h.div(".row.wrap")[
                    ui.select(
                        {n: n for n in known},
                        self.settings.name,
                        ui.action("set", name="name"),
                        aria_label="List",
                        class_="list-name",
                    ),
                    h.span(".soft.small.grow.clip")[f"from {', '.join(saved.seeds)}"],
                    ui.button("New list", ui.action("start", value=True), "small"),
                    ui.button("Delete", ui.action("delete"), "small quiet"),
                    self.export_button(),
                ],
                h.div(".row.wrap.small")[
                    ui.tabs({"words": "Words found", "patterns": "Patterns"}, self.shown, "show"),
                    h.span(".grow"),
                    h.div(".settings")[
                        self.choice("By", "evidence", _EVIDENCE),
                        self.choice("Find", "size", {n: str(n) for n in (20, 50, 100, 200)}),
                    ],
                    ui.button(
                        "Grow again",
                        ui.action("grow"),
                        "small primary",
                        title="Learn from what you have accepted and rejected",
                    ),
                ],
                self._rows(saved, items),
                h.div(".held.row.wrap.tight.small")[
                    h.span(".soft.grow")[
                        f"Use the {counted(len(saved.members), 'word')} not rejected:"
                    ],
                    ui.button("Make a topic", ui.action("make_topic"), "small"),
                    ui.button("Leave them out", ui.edit(edits.StopWords(saved.members)), "small"),
                    ui.button(
                        "Filter by them",
                        ui.action("facet"),
                        "small",
                        aria_pressed=ui.pressed(saved.facet),
                        title="Make the list a filter in Documents, and groups in Groups",
                    ),
                ],
            ],
            h.section(".card.stack", aria_label="Why it was found")[self._why(saved, items)],
        ]

    def _form(self, others: bool) -> Node:
        english = is_english(self.model.corpus.collection)
        return h.form(".card.stack.list-form", ui.action("begin"), {"data-key": "new list"})[
            h.h2["Grow a list from a few words"],
            h.p(".soft")[
                "Give some words of one kind, such as countries, crops or complaints. steer finds the phrases "
                "that they stand in, like “treaty with ___”, and then other words that stand there too. ",
                None
                if english
                else "Outside English it knows words’ meanings only from these documents. ",
                others and "Your lists compete, so a word goes to the one that it fits best.",
            ],
            h.label(".stack.tight")[
                "Name of the list",
                h.input(type="text", name="name", required=True, placeholder="Countries"),
            ],
            h.label(".stack.tight")[
                "Words to start from",
                h.input(
                    type="text",
                    name="seeds",
                    required=True,
                    placeholder="france, spain, great britain",
                    value=", ".join(followed(self.session))
                    if self.session.selection.words
                    else None,
                ),
            ],
            h.div(".row")[
                ui.submit("Grow", "primary"),
                others and ui.button("Cancel", ui.action("start", value=False)),
            ],
        ]

    def _rows(self, saved: WordList, items: dict[str, dict[str, Any]]) -> Node:
        said = saved.said if self.shown == "words" else saved.said_of_patterns
        before = {item: rank for rank, item in enumerate(saved.before.get(self.shown, []), 1)}

        def verdict(item: str, on: bool) -> Node:
            label = f"{'Accept' if on else 'Reject'} {item}"
            does = ui.action("judge", item=item, value=None if said.get(item) == on else on)
            return ui.button(
                "✓" if on else "✕",
                does,
                "quiet small",
                aria_label=label,
                title=label,
                aria_pressed=ui.pressed(said.get(item) == on),
            )

        def row(rank: int, item: str, about: dict[str, Any]) -> Node:
            detail = (
                " · ".join(about["patterns"][:3]) or "by meaning"
                if self.shown == "words"
                else f"{about['listed']} of its {about['found']:,} words are listed"
            )
            change = "new" if item not in before else f"was {before[item]}" * (before[item] != rank)
            return h.tr(
                {"data-key": item},
                class_="rejected" if said.get(item) is False else None,
                aria_current="true" if item == self.picked else None,
            )[
                h.td(".number.soft")[rank],
                h.td[ui.button(item, ui.action("pick", item=item), "link", dir="auto")],
                h.td(".soft.small.clip", dir="auto")[detail],
                h.td(".soft.small.number")[bool(before) and change],
                h.td(".number")[verdict(item, True), verdict(item, False)],
            ]

        gone = [item for item in before if item not in items and item not in said]
        accepted = [word for word in saved.chosen if word not in items and word not in saved.seeds]
        return [
            h.table(".data.grown")[
                h.colgroup[
                    h.col(style="width:34px"),
                    h.col(style="width:32%"),
                    h.col,
                    h.col(style="width:62px"),
                    h.col(style="width:72px"),
                ],
                h.tbody[[row(rank, *item) for rank, item in enumerate(items.items(), 1)]],
            ]
            if items
            else ui.empty("Nothing was found. Try more seeds, or commoner ones."),
            bool(gone)
            and h.p(".soft.small")[
                f"In the run before, but not in this one: {', '.join(gone[:40])}."
            ],
            bool(accepted)
            and self.shown == "words"
            and h.div(".row.wrap.tight.small")[
                h.span(".soft")["Accepted earlier:"],
                [
                    ui.button(
                        f"{word} ×",
                        ui.action("judge", item=word, value=None),
                        "filter-chip",
                        aria_label=f"Withdraw {word}",
                    )
                    for word in accepted
                ],
            ],
        ]

    def _why(self, saved: WordList, items: dict[str, dict[str, Any]]) -> Node:
        if not self.picked:
            return None
        about, collection = items[self.picked], self.model.corpus.collection
        places, sizes = np.array(about["uses"], int).reshape(-1, 2).T
        stream, here = (
            collection.stream,
            places + sizes <= collection.offsets[-1],
        )  # this version may have fewer documents
        places, lasts = places[here], (places + sizes - 1)[here]
        rows = np.asarray(np.searchsorted(collection.offsets, places, "right") - 1)
        other, kind = (
            ("patterns", saved.patterns) if self.shown == "words" else ("words", saved.words)
        )

        def chip(item: str) -> Node:
            if item in kind:
                return ui.button(
                    item, ui.action("pick", item=item, shown=other), "filter-chip", dir="auto"
                )
            return h.span(".pill", dir="auto")[item]

        return [
            h.h2(dir="auto")[self.picked],
            h.h3[f"Found in round {about['round']}, by" if self.shown == "words" else "It finds"],
            h.div(".row.wrap.tight.small")[list(map(chip, about[other])) or "its meaning alone"],
            h.h3["Passages"],
            lists.passage_lines(
                self.session,
                rows,
                stream.starts[places],
                stream.starts[lasts] + stream.lengths[lasts],
            ),
        ]

    def on_start(self, value: bool) -> None:
        self.starting = value

    def on_show(self, value: str) -> None:
        self.shown = "patterns" if value == "patterns" else "words"

    def on_pick(self, item: str, shown: str = "") -> None:
        self.picked = item
        self.on_show(shown or self.shown)

    def on_judge(self, item: str, value: bool | None) -> None:
        saved = self._open()
        said = saved.said if self.shown == "words" else saved.said_of_patterns
        said.pop(item, None)
        said |= {} if value is None else {item: value}
        save_list(self.project, self.settings.name, saved)

    def on_begin(self, name: str, seeds: str) -> None:
        if not name.strip() or name.strip() in word_lists(self.project):
            raise SteerError("Give the list a name that no other has.")
        self._grow(
            name.strip(),
            WordList(spelled_seeds(self.model.corpus.collection, ui.split_words(seeds))),
        )

    def on_grow(self) -> None:
        self._grow(self.settings.name, self._open())

    def _grow(self, name: str, saved: WordList) -> None:
        model, project, settings = self.model, self.project, replace(self.settings)
        rivals = {
            n: one for n, one in word_lists(project).items() if any(map(self._occurs, one.chosen))
        }
        classes = {
            n: Wanted(one.chosen, [w for w, on in one.said.items() if not on], one.said_of_patterns)
            for n, one in {**rivals, name: saved}.items()
        }

        def work(progress: Progress) -> None:
            while self._preparing and self._preparing.is_alive():
                progress("Finding patterns", 0)
                self._preparing.join(0.1)
            words, patterns = grow(model, classes, settings.size, settings.evidence, progress)[name]
            before = {"words": list(saved.words), "patterns": list(saved.patterns)}
            save_list(
                project,
                name,
                replace(
                    saved,
                    words=words.to_dict("index"),
                    patterns=patterns.to_dict("index"),
                    before=before,
                ),
            )

        def done(_: None) -> None:
            self.settings.name, self.starting, self.picked = name, False, ""
            if absent := [seed for seed in saved.seeds if not self._occurs(seed)]:
                self.session.tell(f"No document has {quoted_list(absent, last='or')}.")

        self.session.run("Growing the list", work, done)

    def on_delete(self) -> None:
        delete_list(self.project, self.settings.name)
        self.session.tell(f"Deleted the list {quoted(self.settings.name)}.")

    def on_facet(self) -> None:
        saved = self._open()
        save_list(self.project, self.settings.name, replace(saved, facet=not saved.facet))
        self.session.tell(
            f"{quoted(self.settings.name)} is {'no longer' if saved.facet else 'now'} a filter in Documents."
        )

    def on_make_topic(self) -> None:
        members, name, session = self._open().members, self.settings.name, self.session
        seeds = [word for word in members if word in self.model.corpus.word_index][:_SEEDS]
        rest = ", ".join(word for word in members if word not in seeds)
        session.preview(
            edits.CreateTopic(seeds, description=rest),
            done=lambda change: session.apply(
                *change.edits, *(edits.Rename(t, name) for t in change.new_topics)
            ),
        )
