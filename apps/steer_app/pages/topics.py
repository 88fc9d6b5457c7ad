"""Topics: see and fix topics."""

from typing import Any

import htpy as h
import numpy as np
from htpy import Node

from steer import edits
from steer.analysis.documents import typical_first
from steer.analysis.topics import relevant_words, topic_quality
from steer.model import Model, WordPlace
from steer.support import counted, remembered
from steer_app.components import ticked
from steer_app.dialogs.advice import TONES, AdviceSheet, too_few_note
from steer_app.dialogs.model import ModelSheet
from steer_app.dialogs.split import SplitSheet
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style
from steer_app.framework.session import Session
from steer_app.framework.view import View

_TOPICS, _WORDS, _DOCUMENTS = 60, 25, 12


class Page(View):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.query = ""
        self.first_topic = self.first_document = 0
        self._paged: int | None = None  # the topic that first_document counts in

    @property
    def topic(self) -> int:
        topic = self.session.selection.topic
        assert topic is not None
        return topic

    def render(self) -> Node:
        return h.div(".page.topics-page")[self._topic_list(), self._words(), self._documents()]

    def _topic_list(self) -> Node:
        model, selection, query = self.model, self.session.selection, self.query.strip().lower()
        topics = model.by_size
        if query:
            topics = [
                t
                for t in topics
                if query in f"{t} {model.name(t)} {' '.join(model.top_words(t, 50))}".lower()
            ]
        first = self.first_topic if self.first_topic < len(topics) else 0
        merge = h.div(".callout.row", {"data-key": "merge"})[
            h.strong(".grow")[f"{len(selection.topics)} ticked"],
            ui.button(
                "Merge", ui.action("merge"), "primary small", disabled=len(selection.topics) < 2
            ),
            ui.button("Clear", ui.action("untick", kind="topics"), "quiet small"),
        ]
        return h.section(".card", aria_label="Topics")[
            h.div(".row")[
                h.h2(".grow")[counted(len(model.topic_ids), "topic")],
                ui.button("What to fix", ui.action("advice"), "small primary"),
                ui.button(
                    "Model",
                    ui.action("model"),
                    "small",
                    title="Standing edits, training and the number of topics",
                ),
            ],
            not self.session.workspace.starting and too_few_note(model),
            ui.search(self.query, "Find a topic by name or word", ui.action("find")),
            h.div(".row.small.soft.list-head", {"data-key": "head"})[
                h.span(".grow")["Topic"], "Documents"
            ],
            ui.skip_to("Skip to the chosen topic", "[aria-label='The chosen topic']"),
            h.ul(".scroll", {"data-key": "list"})[
                [self._topic_item(topic) for topic in topics[first : first + _TOPICS]]
                or ui.empty("No topic has that among its main words.")
            ],
            ui.pager(first, _TOPICS, len(topics), "turn_topics"),
            bool(selection.topics) and merge,
            h.form(".row", ui.action("create"), {"data-reset": "", "data-key": "create"})[
                h.input(
                    ".grow",
                    type="text",
                    name="words",
                    placeholder="Describe a new topic",
                    aria_label="Words for a new topic",
                    required=True,
                ),
                ui.submit("Create"),
            ],
        ]

    def _topic_item(self, topic: int) -> Node:
        model, selection = self.model, self.session.selection
        size, name = model.sizes[model.column(topic)], model.name(topic)
        words = [
            w
            for w in relevant_words(model, topic, 10, self.session.relevance)
            if w not in name.split(", ")
        ]
        return h.li(
            ".topic-item",
            ui.action("open_topic", topic=topic),
            ui.drop_target("drop", "word document topic", topic=topic),
            ui.draggable("topic", topic=topic),
            {"data-key": str(topic), "data-topic": str(topic)},
            style=topic_style(topic),
            aria_current="true" if topic == self.topic else None,
        )[
            ui.tick(
                f"Tick {name}", topic in selection.topics, ui.action("tick_topic", topic=topic)
            ),
            links.badge(topic),
            h.div(".row")[
                ui.button(name, ui.action("open_topic", topic=topic), "link"),
                topic in model.state.locks and h.span(".pill")["Locked"],
            ],
            h.span(".number.small", title="Documents with this as their main topic")[f"{size:,}"],
            h.span(".words.small.soft.clip")[", ".join(words)],
            ui.meter(size / max(model.sizes.max(), 1)),
        ]

    def _words(self) -> Node:
        model, topic, session = self.model, self.topic, self.session
        quality, locked = topic_quality(model).loc[topic], topic in model.state.locks
        words = relevant_words(model, topic, _WORDS, session.relevance)
        phi = model.phi[model.column(topic)]
        # A word that the person put here is shown in its place, whatever relevance makes of it.
        first = model.top_words(topic, _WORDS)
        asked = {r.word for r in model.state.rules_of(WordPlace) if r.topic == topic}
        words = [word for word in words if word not in asked or word not in first]
        for place, word in enumerate(first):
            if word in asked:
                words.insert(place, word)

        def item(rank: int, word: str) -> Node:
            probability = phi[model.corpus.word_index[word]]
            return h.li(
                ".word-item",
                ui.draggable("word", word=word, topic=topic, place=rank),
                ui.drop_target("rank", "word", place=rank),
                {"data-key": word, "data-word": word},
            )[
                ui.tick(
                    f"Tick {word}",
                    word in session.selection.words,
                    ui.action("tick_word", word=word),
                ),
                h.span(".number.small.soft")[rank],
                links.word(word),
                ui.meter(probability / max(phi.max(), 1e-30)),
                ui.button(
                    "×",
                    ui.edit(edits.RemoveWord(word, topic)),
                    "quiet small",
                    aria_label=f"Remove {word}",
                    title="Remove from this topic",
                    disabled=locked,
                ),
            ]

        return h.section(".card", style=topic_style(topic), aria_label="The chosen topic")[
            h.div(".row.tight")[
                links.badge(topic),
                h.input(
                    ".topic-name.grow",
                    ui.action("rename", topic=topic),
                    {"data-key": f"{topic} {model.name(topic)}"},
                    type="text",
                    value=model.name(topic),
                    aria_label="Name of the topic",
                    title="Click to rename",
                ),
            ],
            h.p(".small")[
                h.strong(class_=TONES.get(quality["verdict"], "warn"))[f"{quality['verdict']}. "],
                h.span(".soft")[quality["reason"]],
            ],
            h.div(".row.wrap.tight")[
                ui.button("Split…", ui.action("split"), disabled=locked),
                ui.button(
                    "Unlock" if locked else "Lock",
                    ui.edit((edits.Unlock if locked else edits.Lock)(topic)),
                    title="A locked topic keeps its words, whatever else you change",
                ),
                ui.button("Delete", ui.edit(edits.DeleteTopic(topic)), disabled=locked),
                ui.menu(
                    "Merge with…",
                    links.topic_options(model, but=[topic]),
                    ui.action("merge_with"),
                    class_="grow",
                    aria_label="Merge with",
                    disabled=locked,
                ),
            ],
            h.div(".row.small.soft")[
                h.h3(".grow")["Words"],
                ui.relevance_slider(session.relevance),
            ],
            ui.skip_to("Skip to its documents", "[aria-label='Documents of this topic']"),
            h.ul(".scroll", {"data-key": f"words {topic}"})[
                [item(*pair) for pair in enumerate(words, 1)]
            ],
            ticked.word_bar(session, topic)
            or h.p(".small.soft")["Drag a word onto a topic to move it there."],
            h.form(".row", ui.action("add"), {"data-reset": "", "data-key": "add"})[
                h.input(
                    ".grow",
                    type="text",
                    name="word",
                    placeholder="Add a word or phrase",
                    aria_label="Add a word or phrase",
                    required=True,
                    disabled=locked,
                ),
                ui.submit("Add", disabled=locked),
            ],
        ]

    def _documents(self) -> Node:
        model, topic, selection = self.model, self.topic, self.session.selection
        shares = model.theta[:, model.column(topic)]
        rows, led = _typical_rows(model, topic), int(model.sizes[model.column(topic)])
        if self._paged != topic or self.first_document >= len(rows):
            self._paged, self.first_document = topic, 0

        def item(row: int) -> Node:
            name, label = model.corpus.ids[row], model.corpus.collection.label(row)
            return h.li(
                ".document-item",
                ui.draggable("document", document=name),
                {"data-key": name, "data-document": name},
            )[
                ui.tick(
                    f"Tick {label}",
                    name in selection.documents,
                    ui.action("tick_document", document=name),
                ),
                links.document(model, row),
                h.span(".number.small.soft", title="How much of the document is this topic")[
                    ui.percent(shares[row])
                ],
                ui.button(
                    "×",
                    ui.edit(edits.RemoveDocument(name, topic)),
                    "quiet small",
                    aria_label=f"Remove {label}",
                    title="Not about this topic",
                ),
                links.snippet(model, row, topic),
            ]

        return h.section(".card", aria_label="Documents of this topic")[
            h.div(".row")[
                h.h2(".grow")[links.size(model, topic)],
                h.span(".small.soft")[
                    len(rows) > led and f"then {len(rows) - led:,} others that are partly about it"
                ],
            ],
            h.ul(".scroll", {"data-key": f"documents {topic} {self.first_document}"})[
                [item(int(row)) for row in rows[self.first_document :][:_DOCUMENTS]]
                or ui.empty("No document has much of this topic.")
            ],
            ticked.document_bar(self.session),
            ui.pager(self.first_document, _DOCUMENTS, len(rows), "turn_documents"),
        ]

    def on_find(self, value: str) -> None:
        self.query, self.first_topic = value, 0

    def on_turn_topics(self, first: int) -> None:
        self.first_topic = first

    def on_turn_documents(self, first: int) -> None:
        self.first_document = first

    def on_advice(self) -> None:
        self.session.sheet = AdviceSheet(self.session)

    def on_model(self) -> None:
        self.session.sheet = ModelSheet(self.session)

    def on_split(self) -> None:
        self.session.sheet = SplitSheet(self.session, self.topic)

    def on_rename(self, topic: int, value: str) -> None:
        if value.strip() != self.model.name(topic):
            self.session.apply(edits.Rename(topic, value))

    def on_create(self, words: str) -> None:
        seeds, description = links.seeds_or_description(self.model, words)
        self.session.apply(edits.CreateTopic(seeds, description=description))

    def on_add(self, word: str) -> None:
        words = ui.split_words(word) if "," in word else [word.strip()]
        self.session.apply(*(edits.AddWord(item, self.topic) for item in words))

    def on_rank(self, place: int, dragged: dict[str, Any]) -> None:
        if dragged.get("place") != place:
            self.session.apply(edits.RankWord(dragged["word"], self.topic, min(place, 1000)))

    def on_merge(self) -> None:
        topics, self.session.selection.topics = self.session.selection.topics, []
        self._merge(topics)

    def on_merge_with(self, value: int | None) -> None:
        if value is not None:
            self._merge([self.topic, value])

    def on_drop(self, topic: int, dragged: dict[str, Any]) -> None:
        if dragged["kind"] == "document":
            self.session.apply(edits.MoveDocument(dragged["document"], topic))
        elif dragged["topic"] != topic and dragged["kind"] == "word":
            self.session.apply(edits.MoveWord(dragged["word"], dragged["topic"], topic))
        elif dragged["topic"] != topic:
            self._merge([topic, dragged["topic"]])

    def _merge(self, topics: list[int]) -> None:
        self.session.apply(edits.Merge(topics))
        self.session.selection.topic = topics[0]


@remembered(most=8)
def _typical_rows(model: Model, topic: int) -> np.ndarray:
    """The documents that a topic leads or has a good part of, the most typical first."""
    much = model.theta[:, model.column(topic)] >= 0.2
    return typical_first(model, topic, np.flatnonzero((model.main_topics == topic) | much))
