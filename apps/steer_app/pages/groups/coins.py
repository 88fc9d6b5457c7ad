"""The topics that set the groups apart, and those that they share, as coins."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.groups import (
    COMMON_ENTROPY,
    DEFAULT_THRESHOLD,
    topic_shares,
)
from steer.analysis.topics import relevant_words
from steer.support import counted, quoted_list
from steer_app.charts.coins import Coin, Mint, times
from steer_app.framework import links, ui
from steer_app.framework.session import Session

from .choice import Choice
from .topic import TopicTab

_COINS, _OTHERS, _WORDS = 30, 40, 5
_THRESHOLDS = (1, 1.1, 1.2, 1.3, 1.4, 1.5, 1.75, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30, 50)
_IN_ROWS = {
    "group": "in rows, by group",
    "factor": "in rows, sharpest first",
    "share": "in rows, largest first",
}


@dataclass
class Settings:
    notch: int = _THRESHOLDS.index(DEFAULT_THRESHOLD)
    entropy: float = COMMON_ENTROPY
    layout: str = "regions"
    boxes: bool = False


class Coins(TopicTab):
    title = "Topics that differ"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()

    @property
    def threshold(self) -> float:
        return _THRESHOLDS[min(self.settings.notch, len(_THRESHOLDS) - 1)]

    def _comparison(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The topics, sharpest first; and their mean shares, topics x groups."""
        table = self._classified(self.threshold, self.settings.entropy)
        table = table.assign(p=np.nan, q=np.nan, verdict="")
        groups = self.shared.groups
        means = self.shared.memo(
            "means", lambda: topic_shares(self.model, groups)["value"].unstack()[groups[0]]
        )
        for topic in table.index[table["kind"] == "discriminative"]:
            found = self.tested(self._beside(means.loc[topic], table.at[topic, "groups"]))
            row = found.table.loc[topic] if found else None
            # It holds if the test is sure, and in the direction that the coin shows.
            holds = (
                row is not None
                and row["sure"]
                and row["estimate"] * (row["first"] - row["second"]) > 0
            )
            table.loc[topic, ["p", "q"]] = (
                np.nan if row is None else row[["p", "q"]].to_numpy(float)
            )
            table.loc[topic, "verdict"] = (
                "holds"
                if holds
                else "reversed"
                if row is not None and row["reversed"]
                else "doubtful"
            )
        return table.sort_values("factor", ascending=False), means

    def _beside(self, means: pd.Series, owners: tuple[str, ...]) -> list[str]:
        """The groups on either side of a topic's gap."""
        return [means[list(owners)].idxmin(), means.drop(list(owners)).idxmax()]

    def pair(self, topic: int, shares: pd.DataFrame) -> list[str]:
        owners = self._classified(self.threshold, self.settings.entropy).at[topic, "groups"]
        return self._beside(shares["value"], owners) if owners else super().pair(topic, shares)

    def _cautions(self, table: pd.DataFrame, means: pd.DataFrame, chosen: int) -> Node:
        """On the test of the chosen topic, and on any other coin that an allowance reverses."""
        found = self.tested(
            self.pair(
                chosen,
                means.loc[chosen]
                .dropna()
                .sort_values(ascending=False)
                .to_frame("value")
                .assign(documents=1),
            )
        )
        sentences = list(found.warnings) if found else []
        if names := [self.model.name(t) for t in table.index[table["verdict"] == "reversed"]]:
            sentences.append(
                f"Allowing for {self.shared.confounder} reverses the difference in {quoted_list(names, 3)}."
            )
        return ui.cautions(sentences)

    def table(self) -> pd.DataFrame:
        table, means = self._comparison()
        names = [self.model.name(topic) for topic in table.index]
        table = table.assign(groups=table["groups"].map(list))
        table.insert(0, "name", names)
        return table.join(means.add_prefix("share in "))

    def render(self) -> Node:
        if not self.comparable():
            return ui.empty(
                "These documents make only one group. Choose another column under “Compare by”, "
                "or save a set of documents to compare with the rest."
            )
        (table, means), topic, labels = self._comparison(), self.topic(), self.shared.groups[0]
        layouts = ({"regions": "by region"} if len(labels) <= 3 else {}) | _IN_ROWS
        layout = self.settings.layout if self.settings.layout in layouts else "group"
        coins = [
            self._coin(topic, row, means.loc[topic])
            for topic, row in table[table["kind"] != "neither"].iterrows()
        ]
        if layout == "group":
            coins.sort(key=lambda coin: (len(coin.shares), list(coin.shares)))
        elif layout == "share":
            coins.sort(key=lambda coin: -sum(coin.shares.values()) / len(coin.shares))
        shown = coins[self.page_of(len(coins), _COINS)]
        mint = Mint(
            self.model, shown, labels, topic, self.settings.boxes, 4 if self.session.narrow else 5
        )
        apart, doubtful = (int((table["verdict"] == kind).sum()) for kind in ("holds", "doubtful"))
        headline = f"{counted(apart, 'topic')} set{'s' * (apart == 1)} these groups apart"
        if not apart:
            headline = "No topic clearly sets these groups apart"
        if doubtful:
            headline += f"; {doubtful} {'more ' * bool(apart)}could be chance"
        chart = [
            self._cautions(table, means, topic),
            h.div(".settings")[
                h.span(".row.tight")[
                    self.slider("Least difference", "notch", 0, len(_THRESHOLDS) - 1, 1),
                    h.output(".number")[f"{self.threshold:g}×"],
                ],
                self.choice("Arrange", "layout", layouts, layout),
            ],
            (mint.regions() if layout == "regions" else mint.rows())
            if coins
            else ui.empty("No topic differs that much. Move “Least difference” to the left."),
            ui.pager(self.first, _COINS, len(coins), "turn"),
            self._others(table[table["kind"] == "neither"]),
            h.details(".small")[
                h.summary["Advanced"],
                h.p(".soft")[
                    "A thicker rim is a sharper difference, a longer arc a larger share, and a larger word a more frequent one."
                ],
                h.div(".settings")[
                    self.slider(
                        "How evenly a common topic must be spread", "entropy", 0.5, 1, 0.01
                    ),
                    f"{self.settings.entropy:.2f}",
                    self.switch("Boxes that even out word length", "boxes"),
                ],
            ],
        ]
        return [
            ui.figure(
                headline,
                "Each coin is a topic. 2× is twice its plain share in any other group. A dashed rim could be chance.",
                chart,
                self.export_button(),
            ),
            self.topic_panel(topic),
        ]

    def _coin(self, topic: int, row: pd.Series, means: pd.Series) -> Coin:
        model, common = self.model, row["kind"] == "common"
        phi, index = model.phi[model.column(topic)], model.corpus.word_index
        words = relevant_words(model, topic, _WORDS, self.session.relevance)
        shares = {
            place: share
            for place, (label, share) in enumerate(means.fillna(0).items())
            if common or label in row["groups"]
        }
        factor = None if common else row["factor"]
        likelihoods = {word: float(phi[index[word]]) for word in words}
        return Coin(
            topic,
            shares,
            factor,
            likelihoods,
            row["verdict"] in ("doubtful", "reversed"),
            row["verdict"] == "reversed",
        )

    def _others(self, table: pd.DataFrame) -> Node:
        if table.empty:
            return None
        return [
            h.h3["Neither sharply different nor common to all"],
            h.div(".other-topics")[
                [
                    ui.button(
                        [
                            links.badge(topic),
                            h.span(".clip")[self.model.name(topic)],
                            h.span(".soft")[times(factor)],
                        ],
                        ui.action("pick", topic=topic),
                        "link topic",
                    )
                    for topic, factor in table["factor"].head(_OTHERS).items()
                ],
                len(table) > _OTHERS and h.span(".soft")[f"and {len(table) - _OTHERS:,} more"],
            ],
        ]
