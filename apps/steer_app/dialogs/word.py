"""One word: where it is, and every edit on it."""

import htpy as h
from htpy import Node

from steer import edits
from steer.edits import modelled
from steer.model import WordWeight, largest_first
from steer.support import counted
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet


def compare_words(session: Session, words: list[str]) -> None:
    """Go to the profiles of the first two of some `words`, side by side."""
    known = [modelled(session.model.corpus, word) for word in words[:2]]
    session.selection.word, session.selection.words = known[0], known
    session.view("words").show_profiles()  # type: ignore[attr-defined]
    session.go("words")


class WordSheet(Sheet):
    def __init__(self, session: Session, word: str) -> None:
        super().__init__(session)
        self.word = session.selection.word = modelled(self.model.corpus, word)

    def heading(self) -> Node:
        return self.word

    def render(self) -> Node:
        model, word = self.model, self.word
        index = model.corpus.word_index[modelled(model.corpus, word)]
        counts = model.state.word_counts[index]
        topics = [model.topic_ids[column] for column in largest_first(counts, 6) if counts[column]]
        here = self._source()
        rows = [
            links.share_item(
                model,
                topic,
                counts[model.column(topic)] / counts.sum(),
                edits.RemoveWord(word, topic),
                "Take the word out of this topic",
            )
            for topic in topics
        ]
        weight = next(
            (rule.factor for rule in model.state.rules_of(WordWeight) if rule.word == word), 1
        )
        rank = int((model.phi[model.column(here)] > model.phi[model.column(here), index]).sum()) + 1

        def control(label: str, name: str, field: Node, verb: str) -> Node:
            return h.form(ui.action(name), {"data-key": f"{name} {word}"})[
                h.label[h.span[label], field], ui.submit(verb)
            ]

        def other_word() -> Node:
            return h.input(type="text", name="other", placeholder="another word", required=True)

        def other_topic() -> Node:
            return ui.select(
                links.topic_options(model, "Choose a topic", [here]),
                "",
                name="topic",
                required=True,
            )

        return [
            h.div(".row")[
                h.p(".grow.soft")[f"Used {counted(int(counts.sum()), 'time')}."],
                ui.button("Follow it in Words", ui.action("go", page="words")),
                ui.button(
                    "Stop this word",
                    ui.edit(edits.StopWord(word)),
                    title="Leave it out of every topic",
                ),
            ],
            h.section(".card.stack.tight")[h.h3["Where its uses go"], h.ul[rows]],
            h.section(".card.stack")[
                h.div(".row")[h.h3["Change it in"], links.topic(model, here)],
                h.div(".controls")[
                    control(
                        "Put at place",
                        "rank",
                        h.input(type="number", name="place", min=1, value=min(rank, 1000)),
                        "Rank",
                    ),
                    control("Move to", "move", other_topic(), "Move"),
                    control("Also add to", "add", other_topic(), "Add"),
                ],
            ],
            h.section(".card.stack")[
                h.h3["Change it everywhere"],
                h.div(".controls")[
                    control("Belongs with", "link", other_word(), "Link"),
                    control("Keep apart from", "separate", other_word(), "Keep apart"),
                    control("Means the same as", "join", other_word(), "Join"),
                    control("Not sure? See it beside", "compare", other_word(), "Compare"),
                    control(
                        "Each use counts",
                        "weight",
                        h.input(type="number", name="weight", step="any", value=f"{weight:g}"),
                        "Set weight",
                    ),
                ],
            ],
        ]

    def _source(self) -> int:
        """The topic in hand if the word is in it, or else the word's own."""
        model, topic = self.model, self.session.selection.topic
        counts = model.state.word_counts[model.corpus.word_index[self.word]]
        if topic is not None and (
            counts[model.column(topic)] or (self.word, topic) in model.state.beta_offsets
        ):
            return topic
        return model.topic_ids[int(counts.argmax())]

    def on_rank(self, place: int) -> None:
        self.session.apply(edits.RankWord(self.word, self._source(), place))

    def on_move(self, topic: int) -> None:
        self.session.apply(edits.MoveWord(self.word, self._source(), topic))

    def on_add(self, topic: int) -> None:
        self.session.apply(edits.AddWord(self.word, topic))

    def on_link(self, other: str) -> None:
        self.session.apply(edits.LinkWords([self.word, *ui.split_words(other)]))

    def on_separate(self, other: str) -> None:
        self.session.apply(edits.SeparateWords(self.word, other))

    def on_join(self, other: str) -> None:
        self.session.apply(edits.JoinWords([self.word, *ui.split_words(other)]))

    def on_compare(self, other: str) -> None:
        compare_words(self.session, [self.word, other.strip()])

    def on_weight(self, weight: float) -> None:
        self.session.apply(edits.WeightWord(self.word, weight))
