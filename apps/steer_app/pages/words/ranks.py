"""Where the followed words rank in every topic, and one topic's ranking around them."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.words import ranked_words, topic_sizes, word_ranks
from steer_app.charts.lettering import key
from steer_app.charts.ranks import rank_chart
from steer_app.components.explore import lists
from steer_app.components.explore.tabs import Tab
from steer_app.framework import links, ui
from steer_app.framework.colours import topic_style
from steer_app.framework.session import Session

from .following import followed, legend

_TOPICS, _WORDS = 30, 20
_MEASURES = {
    "saliency": ("frequent and distinctive", "Saliency: frequency times information gain."),
    "frequency": ("frequent", "Frequency: the word's probability in the topic."),
    "information gain": ("distinctive", "Information gain: how surely it points to the topic."),
    "relevance": (
        "as on the Topics page",
        "Relevance: a blend of how frequent and how distinctive a word is.",
    ),
}


@dataclass
class Settings:
    measure: str = "saliency"
    order: str = "word"


class Ranks(Tab):
    title = "In the topics"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = Settings()
        self.picked: tuple[str, int] | None = None  # a topic, picked while following this word
        self.first_word: int | None = None  # None: wherever the word is
        self._turned: object = None  # the list that first_word counts in

    def table(self) -> pd.DataFrame:
        model, words = self.model, followed(self.session)
        ranks = word_ranks(model, words, self.settings.measure, self.session.relevance)
        if self.settings.order == "size":
            return ranks.loc[model.by_size]
        # A word that a topic lacks counts as coming after the end of the longest list.
        places = np.log(ranks.fillna(topic_sizes(model).max() + 1).to_numpy())
        merit = places[:, 0] if self.settings.order == "word" else places.mean(axis=1)
        return ranks.iloc[np.argsort(merit, kind="stable")]

    def render(self) -> Node:
        ranks, settings = self.table(), self.settings
        orders = {"word": "this word's rank", "all": "all the words' ranks", "size": "size"}
        chart = [
            h.div(".settings")[
                self.choice("Best words", "measure", {m: n for m, (n, _) in _MEASURES.items()}),
                self.choice("Topics by", "order", orders),
                settings.measure == "relevance" and ui.relevance_slider(self.session.relevance),
            ],
            rank_chart(
                self.model,
                ranks.iloc[self.page_of(len(ranks), _TOPICS)],
                topic_sizes(self.model),
                self._topic(ranks),
            ),
            ui.pager(self.first, _TOPICS, len(ranks), "turn"),
            h.details(".small")[h.summary["Advanced"], _MEASURES[settings.measure][1]],
        ]
        reading = [
            "Each grey bar is a topic's list of words, best on the left. A letter marks where a "
            "word stands in it. Click a topic to read its list.",
            legend(self.session),
        ]
        return [ui.figure("Rank in each topic", reading, chart, self.export_button()), self._list()]

    def _topic(self, ranks: pd.DataFrame) -> int:
        if self.picked and self.picked[0] == ranks.columns[0] and self.picked[1] in ranks.index:
            return self.picked[1]
        return int(ranks.iloc[:, 0].fillna(np.inf).idxmin())

    def _ranking(self) -> tuple[int, pd.DataFrame, int]:
        """The topic, its words, and where the part in sight starts."""
        session, topic = self.session, self._topic(self.table())
        ranking = ranked_words(self.model, topic, self.settings.measure, session.relevance)
        word = followed(session)[0]
        if self._turned != (listing := (topic, word, self.settings.measure, len(ranking))):
            self._turned, self.first_word = listing, None
        if self.first_word is None:
            self.first_word = int(ranking["rank"].get(word, 1) - 1) // _WORDS * _WORDS
        return topic, ranking, self.first_word

    def word_figures(self) -> pd.DataFrame:
        _, ranking, first = self._ranking()
        return ranking.iloc[first : first + _WORDS]

    def found_words(self) -> list[str]:
        return list(self.word_figures().index)

    def _list(self) -> Node:
        session, (topic, ranking, first) = self.session, self._ranking()
        keys = {word: place for place, word in enumerate(followed(session))}
        scores = ranking["score"]
        scores = np.exp(scores) if self.settings.measure == "relevance" else scores
        best, shown = scores.max(), ranking.iloc[first : first + _WORDS]
        lines = [
            h.li(".word-line", {"data-key": word, "data-word": word})[
                h.span(".number.small.soft.place")[f"{rank:,}"],
                lists.pin(session, word),
                lists.follow(session, word),
                word in keys and key(keys[word]),
                ui.meter(scores[word] / best if best > 0 else 0),
            ]
            for word, rank in shown["rank"].items()
        ]
        return h.section(".card.stack", style=topic_style(topic), aria_label="The topic's words")[
            h.h2[links.topic(self.model, topic)],
            h.ol[lines] if lines else ui.empty("This topic has no words."),
            ui.pager(first, _WORDS, len(ranking), "turn_words"),
            self.found_bar("words", len(lines)),
        ]

    def on_pick(self, topic: int) -> None:
        self.model.column(topic)
        self.picked, self.session.selection.topic = (followed(self.session)[0], topic), topic

    def on_turn_words(self, first: int) -> None:
        self.first_word = max(first, 0)
