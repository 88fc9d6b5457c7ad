"""What Distances, Relations and Subtopics share: the topic in hand, beside the chart, with its edits."""

from collections.abc import Iterable
from typing import Any

import htpy as h
from htpy import Node

from steer import edits
from steer.plots import ink_on, topic_colour
from steer_app.components import ticked
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style
from steer_app.framework.view import View


class TopicView(View):
    @property
    def topic(self) -> int:
        assert self.session.selection.topic is not None
        return self.session.selection.topic

    @property
    def locked(self) -> bool:
        return self.topic in self.model.state.locks

    def beside(self, figure: Node, *panel: Node) -> Node:
        return h.div(".map-split")[
            figure,
            h.section(".card.map-panel", style=topic_style(self.topic), aria_label="Details")[
                panel
            ],
        ]

    def mark(self, topic: int) -> dict[str, Any]:
        """What a widget needs to draw a topic."""
        colour = topic_colour(topic)
        return {
            "id": topic,
            "name": self.model.name(topic),
            "colour": colour,
            "ink": ink_on(colour),
        }

    def heading(self) -> Node:
        return h.div(".row")[
            links.badge(self.topic),
            ui.select(
                {
                    topic: f"{self.model.name(topic)[:60]} ({topic})"
                    for topic in self.model.topic_ids
                },
                self.topic,
                ui.action("choose"),
                class_="grow map-choice",
                aria_label="Topic in hand",
            ),
            self.locked and h.span(".pill")["Locked"],
            ui.button(
                "Open",
                ui.action("open_topic", topic=self.topic),
                "small",
                title="Read, rename, lock or delete it on the Topics page",
            ),
        ]

    def neighbours(self, title: str, notes: dict[int, str], otherwise: str) -> Node:
        """Other topics, each with a note and a way to merge it into the one in hand."""
        model = self.model
        items = [
            h.li(".row.small")[
                links.badge(other),
                ui.button(model.name(other), ui.action("choose", value=other), "link grow"),
                h.span(".number.soft")[note],
                ui.button(
                    "Merge",
                    ui.action("merge", topics=[self.topic, other]),
                    "small",
                    aria_label=f"Merge with topic {other}",
                    disabled=self.locked or other in model.state.locks,
                ),
            ]
            for other, note in notes.items()
        ]
        return h.div(".stack.tight")[
            h.h3[title], h.ul(".stack.tight")[items] if items else h.p(".small.soft")[otherwise]
        ]

    def relevance_slider(self) -> Node:
        return h.div(".row.small.soft")[
            h.h3(".grow")["Words"],
            ui.relevance_slider(self.session.relevance),
        ]

    def word_list(self, rows: Iterable[tuple[str, Node]], topic: int | None) -> Node:
        """Words, each with a bar. With a topic, they can be removed, added to and dragged away."""

        def item(word: str, bar: Node) -> Node:
            return h.li(
                ".map-word",
                {} if topic is None else ui.draggable("word", word=word, topic=topic),
                {"data-key": word, "data-word": word},
            )[
                ui.tick(
                    f"Tick {word}",
                    word in self.session.selection.words,
                    ui.action("tick_word", word=word),
                ),
                links.word(word),
                bar,
                topic is not None
                and ui.button(
                    "×",
                    ui.edit(edits.RemoveWord(word, topic)),
                    "quiet small",
                    aria_label=f"Remove {word}",
                    title="Remove from this topic",
                    disabled=self.locked,
                ),
            ]

        prompt = "Add a word to this topic"
        adding = h.form(".row", ui.action("add"), {"data-reset": "", "data-key": "add"})[
            h.input(
                ".grow",
                type="text",
                name="words",
                placeholder=prompt,
                aria_label=prompt,
                required=True,
            ),
            ui.submit("Add"),
        ]
        return [
            h.ul(".scroll", {"data-key": f"words {topic}"})[[item(*row) for row in rows]],
            ticked.word_bar(self.session, topic)
            or (topic is not None and not self.locked and adding),
        ]

    def on_choose(self, value: int) -> None:
        self.model.column(value)
        self.session.selection.topic = value

    def on_add(self, words: str) -> None:
        items = ui.split_words(words) if "," in words else [words.strip()]
        self.session.apply(*(edits.AddWord(word, self.topic) for word in items))

    def on_merge(self, topics: list[int]) -> None:
        self.session.apply(edits.Merge(topics))
        self.on_choose(topics[0])

    def on_drop_word(self, topic: int, dragged: dict[str, Any]) -> None:
        if dragged["topic"] != topic:
            self.session.apply(edits.MoveWord(dragged["word"], dragged["topic"], topic))
