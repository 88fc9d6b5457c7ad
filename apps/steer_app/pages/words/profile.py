"""A word's profile, or two side by side: its tone, its place in the sentence, its grammar and its spread."""

from collections.abc import Sequence
from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer import edits
from steer.analysis.english import TONES, is_english, senses_of, tone_classes
from steer.analysis.groups import members_of, only
from steer.analysis.words import (
    PLACES,
    Nest,
    find_uses,
    nests,
    sampled_uses,
    spread,
    topic_overlap,
    uses_in_sense,
)
from steer.support import counted, quoted
from steer_app.charts.lettering import clickable, key, key_colour
from steer_app.charts.sunburst import sunburst
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.components.explore.columns import columns_of
from steer_app.components.explore.tabs import Tab
from steer_app.framework import ui
from steer_app.framework.session import Session

from .following import followed

_LINES, _GROUPS, _SENSES = 10, 8, 4
_ALIKE, _UNLIKE = 0.7, 0.4  # overlaps of two words' topics
_TITLES = {
    "tone": "Tone of the words around it",
    "place": "Place in the sentence",
    "part": "Part of speech",
}


@dataclass
class Settings:
    spread: str = ""  # a nest's title, or a column


class Profile(Tab):
    title = "Profile"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings = Settings()
        self.mark: tuple[str, str, tuple[str, ...]] = (
            "",
            "",
            (),
        )  # the word, the feature and its value

    def _words(self) -> list[str]:
        return followed(self.session)[:2]

    def _shares(self, feature: str, order: Sequence[str] | None = None) -> pd.DataFrame:
        """Values x words."""
        uses = {word: sampled_uses(self.model.corpus, word)[feature] for word in self._words()}
        table = pd.DataFrame({word: own.value_counts(normalize=True) for word, own in uses.items()})
        return table.reindex(order or table.sum(axis=1).sort_values(ascending=False).index).fillna(
            0
        )

    def _features(self) -> dict[str, pd.DataFrame]:
        if not is_english(self.model.corpus.collection):
            return {"place": self._shares("place", PLACES)}
        return {
            "tone": self._shares("tone", TONES[::-1]),
            "place": self._shares("place", PLACES),
            "part": self._shares("part"),
        }

    def table(self) -> pd.DataFrame:
        return pd.concat(self._features(), names=["feature", "value"])

    def render(self) -> Node:
        words, english = self._words(), is_english(self.model.corpus.collection)
        if self.mark[0] not in words:
            self.mark, self.first = (words[0], "", ()), 0
        note = (
            "Tone and parts of speech are estimates, from up to 300 uses."
            if english
            else "Senses, tone and parts of speech are for English only."
        )
        return [
            h.section(".card.stack.profile", aria_label="Profile", style=f"--words:{len(words)}")[
                self._verdict(*words) if words[1:] else None,
                h.div(".row")[
                    h.p(".soft.small.grow")[
                        f"Click any mark to read its passages. {note}",
                        " Pin another word to compare the two." * (len(words) == 1),
                    ],
                    self.export_button(),
                ],
                bool(words[1:])
                and h.div(".profile-row.names")[
                    h.span,
                    [h.h2(".row.minor")[key(n), h.span(".clip")[w]] for n, w in enumerate(words)],
                ],
                english and self._senses(words),
                [
                    [h.h3[_TITLES[name]], self._bars(name, table)]
                    for name, table in self._features().items()
                ],
                self._spread(words),
            ],
            self._passages(),
        ]

    def _verdict(self, first: str, second: str) -> Node:
        overlap = topic_overlap(self.model, first, second)
        shorter, longer = sorted((first, second), key=len)
        if (
            longer.startswith(shorter[: max(len(shorter) - 1, 3)])
            and len(longer) - len(shorter) < 4
        ):
            advice = "They look like forms of one word."
        elif overlap >= _ALIKE:
            advice = "Joining them would change little."
        else:
            advice = (
                "Read both first."
                if overlap >= _UNLIKE
                else "Joining them would blur topics that they now tell apart."
            )
        return h.div(".callout.row.small", {"data-key": "join"})[
            h.p(".grow")[f"The topics of their documents overlap by {overlap:.0%}. {advice}"],
            ui.button(
                "Join as one word…",
                ui.edit(edits.JoinWords([first, second]), preview=True),
                "small",
            ),
        ]

    def _button(
        self, body: Node, word: str, feature: str, value: str, label: str, classes: str
    ) -> Node:
        does = ui.action("mark", word=word, feature=feature, value=[value])
        return ui.button(
            body,
            does,
            classes,
            aria_label=label,
            title=label,
            aria_pressed=ui.pressed(self.mark == (word, feature, (value,))),
        )

    def _bars(self, feature: str, table: pd.DataFrame) -> Node:
        top = max(table.to_numpy().max(initial=0), 1e-9)

        def bar(place: int, word: str, value: str, share: float) -> Node:
            body = [
                h.span(style=f"--topic:{key_colour(place)}")[ui.meter(share / top)],
                h.span(".number")[ui.percent(share)],
            ]
            return self._button(
                body, word, feature, value, f"{word}, {value}: {ui.percent(share)}", "profile-bar"
            )

        return h.div[
            [
                h.div(".profile-row")[
                    h.span(".clip", title=value)[value],
                    [bar(n, word, value, share) for n, (word, share) in enumerate(row.items())],
                ]
                for value, row in table.iterrows()
            ]
        ]

    def _senses(self, words: list[str]) -> Node:
        def sense(word: str, meaning: str, polarity: float) -> Node:
            tone = int(tone_classes(polarity))
            body = [
                h.span(f".polarity.tone-{tone}")[f"{polarity:+.1f}" if polarity else "0"],
                h.span(".clip")[meaning],
            ]
            return self._button(
                body, word, "sense", meaning, f"{meaning}: {TONES[tone]}", "profile-sense"
            )

        def column(word: str) -> Node:
            senses = [sense(word, one.meaning, one.polarity) for one in senses_of(word)]
            more = (
                len(senses) > _SENSES
                and h.details(".small")[
                    h.summary[f"{len(senses) - _SENSES} more"], senses[_SENSES:]
                ]
            )
            return h.div[
                senses[:_SENSES] or h.span(".soft")["The lexicon gives it no tone of its own."],
                more,
            ]

        return [
            h.h3["Its senses, from −1 to +1"],
            h.div(".profile-row.senses")[h.span(".soft")["in a lexicon"], list(map(column, words))],
        ]

    def _nest(self) -> Nest | None:
        return nests(self.model.corpus.collection).get(self.settings.spread)

    def _spread(self, words: list[str]) -> Node:
        corpus, columns = self.model.corpus, columns_of(self.session)
        options = {name: name for name in nests(corpus.collection)} | columns.options()
        if self.settings.spread not in options:
            self.settings.spread = next(iter(nests(corpus.collection)), columns.telling)
        heading = h.div(".row")[
            h.h3(".grow")["Where it is used"],
            h.div(".settings")[self.choice("By", "spread", options)],
        ]
        if (nest := self._nest()) is None:
            labels, members = columns.groups(self.settings.spread)
            uses = {
                w: np.bincount(
                    corpus.documents_of(find_uses(self.model, w)), minlength=len(corpus.ids)
                )
                for w in words
            }
            shares = {
                word: members @ counts / max(counts.sum(), 1) for word, counts in uses.items()
            }
            table = pd.DataFrame(shares, labels)
            if not columns.is_ordered(self.settings.spread):
                table = table.loc[table.sum(axis=1).nlargest(_GROUPS).index]
            return [heading, self._bars("group", table)]

        def rings(place: int, word: str) -> Node:
            picked = self.mark[2] if self.mark[:2] == (word, "nest") else None
            return sunburst(
                spread(corpus, word, nest), f"Where {word} is used", key_colour(place), picked,
                lambda path, label: clickable(label, "mark", word=word, feature="nest", value=path),
            )  # fmt: skip

        return [
            heading,
            h.p(".soft.small")[
                "A wider sector has more of the word’s uses. A darker one uses it at a higher rate."
            ],
            h.div(".profile-rings")[[rings(*one) for one in enumerate(words)]],
        ]

    def _uses(self) -> np.ndarray:
        model, (word, feature, value) = self.model, self.mark
        sample, within = sampled_uses(model.corpus, word), None
        if feature in sample:
            return np.asarray(sample.index[sample[feature] == value[0]])
        for sense in senses_of(word) if feature == "sense" else ():
            if sense.meaning == value[0]:
                return uses_in_sense(model.corpus, word, sense)
        if feature == "nest" and (nest := self._nest()):
            within = np.array([path[: len(value)] == value for path in nest.paths])[nest.leaves]
        elif (
            feature == "group"
            and value[0] in (groups := columns_of(self.session).groups(self.settings.spread))[0]
        ):
            within = members_of(only(groups, list(value)))
        return find_uses(model, word, within, order="sample")

    def found_rows(self) -> np.ndarray:
        return np.unique(self.model.corpus.documents_of(self._uses()))

    def _passages(self) -> Node:
        corpus, uses, (word, feature, value) = self.model.corpus, self._uses(), self.mark
        shown = uses[self.page_of(len(uses), _LINES)]
        about = (
            f"steer cannot tell senses apart for sure. Those nearest to {quoted(value[0])} come first."
            if feature == "sense"
            else f"{' › '.join(value)}: {counted(len(uses), 'use')}{' in the sample' * (feature in _TITLES)}".removeprefix(
                ": "
            )
        )
        return h.section(".card.stack", aria_label="Passages")[
            h.h2(".clip")[word],
            h.p(".soft.small")[about],
            lists.passage_lines(self.session, corpus.documents_of(shown), *corpus.spans(shown)),
            h.div(".held.stack.tight")[
                ticked.document_bar(self.session),
                ui.pager(self.first, _LINES, len(uses), "turn"),
                self.found_bar("documents", len(self.found_rows())),
            ],
        ]

    def on_mark(self, word: str, feature: str, value: list[str]) -> None:
        mark = word, feature, tuple(value)
        self.mark, self.first = (word, "", ()) if mark == self.mark else mark, 0

    def on_set(self, name: str, value: object) -> None:
        super().on_set(name, value)
        self.mark = self.mark[0], "", ()
