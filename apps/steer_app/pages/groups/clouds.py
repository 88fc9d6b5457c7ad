"""The dynamic word cloud of one set of documents, or the Venncloud of two."""

from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.groups import members_of
from steer.analysis.words import CloudSettings, find_uses, word_cloud
from steer.support import counted
from steer_app.charts.clouds import SMALLEST, cloud_chart
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.framework import ui
from steer_app.framework.session import Session

from .choice import Choice, GroupsTab

_LINES = 5
_ORDERS = {"frequency": "most used first", "rarity": "rarest first", "alphabet": "alphabetical"}
Side = tuple[str, np.ndarray]  # a name, and true for each of its documents


@dataclass
class Settings(CloudSettings):
    left: str = ""
    right: str = ""
    largest: int = 32
    boxes: bool = False


def _meaning(frequency: float, rarity: float) -> str | None:
    """What a larger or darker word is, given the weights."""
    often, rare = "used more often here", "found in fewer documents of the collection"
    if not frequency or not rarity:
        return often if frequency else rare if rarity else None
    if frequency == rarity:
        return f"{often} and {rare}"
    first, second = (often, rare) if frequency > rarity else (rare, often)
    return f"{first} and, to a lesser degree, {second}"


class Clouds(GroupsTab):
    title = "Word clouds"

    def __init__(self, session: Session, choice: Choice) -> None:
        super().__init__(session, choice)
        self.settings = Settings()

    def _sources(self) -> dict[str, str]:
        sources = {f"group {label}": label[:60] for label in self.shared.groups[0]}
        if self.session.selection.documents:
            sources["ticked"] = "Ticked documents"
        if self.shared.brushed:
            sources["brushed"] = "The dragged selection"
        return sources | {"all": "All documents"}

    def _chosen(self) -> tuple[str, str]:
        sources, settings = list(self._sources()), self.settings
        left = settings.left if settings.left in sources else sources[0]
        known = settings.right in (*sources, "others", "none")
        return left, settings.right if known else next(s for s in sources if s != left)

    def _sides(self) -> list[Side]:
        collection, groups, sources = (
            self.model.corpus.collection,
            self.shared.groups,
            self._sources(),
        )

        def side(source: str) -> Side:
            if source.startswith("group "):
                place = groups[0].index(source.removeprefix("group "))
                return sources[source], members_of(groups, [place])
            listed = {"ticked": self.session.selection.documents, "brushed": self.shared.brushed}
            if source in listed:
                return sources[source], collection.marked(listed[source])
            return sources[source], np.ones(len(collection), bool)

        left, right = self._chosen()
        sides = [first := side(left)]
        if right != "none":
            sides.append(("Every other document", ~first[1]) if right == "others" else side(right))
        within = True if self.shared.within is None else self.shared.within
        return [(name, mask & within) for name, mask in sides]

    def table(self) -> pd.DataFrame:
        left, *right = (mask for _, mask in self._sides())
        return word_cloud(self.model, left, right[0] if right else None, self.settings)

    def found_words(self) -> list[str]:
        return list(self.table().index)

    def found_rows(self) -> np.ndarray:
        """The documents of the cloud that use the word in hand."""
        within = np.any([mask for _, mask in self._sides()], axis=0)
        uses = find_uses(self.model, self.session.selection.word or [], within)
        return np.unique(self.model.corpus.documents_of(uses))

    def render(self) -> Node:
        settings, sides, cloud = self.settings, self._sides(), self.table()
        regions = {"left": sides[0][0]}
        if len(sides) == 2:
            regions |= {"both": "Both", "right": sides[1][0]}
        sources, (left, right) = self._sources(), self._chosen()
        against = {"none": "Nothing: one cloud", "others": "Every other document"} | sources
        chart = [
            h.div(".settings")[
                self.choice("Words of", "left", sources, left),
                self.choice("Against", "right", against, right),
                self.switch("Boxes that even out word length", "boxes"),
            ],
            ui.empty("No word is within the limits. Widen them on the right.")
            if cloud.empty
            else cloud_chart(
                cloud, regions, settings.largest, settings.boxes, self.session.selection.word
            ),
            self.found_bar("words", len(cloud)),
        ]
        title = "What they share and what they do not" if len(sides) == 2 else "Word cloud"
        return [
            ui.figure(title, self._legend(len(sides) == 2), chart, self.export_button()),
            h.div(".stack")[self._contexts(sides), self._controls(len(sides) == 2)],
        ]

    def _legend(self, two: bool) -> Node:
        settings = self.settings
        size = _meaning(settings.size_frequency, settings.size_rarity)
        opacity = _meaning(settings.opacity_frequency, settings.opacity_rarity)
        side = "A word is on one side only if the other never uses it. "
        if settings.common < 1:
            ratio = (1 + settings.common) / (1 - settings.common)
            side = f"A word is on one side if it is over {ratio:.2g} times as common there. "
        return h.span(".cloud-legend")[
            f"Larger words are {size}. " if size else "Size means nothing. ",
            opacity and f"Stronger ink marks words {opacity}. ",
            two and side,
            "Click a word to read it in context.",
        ]

    def _contexts(self, sides: list[Side]) -> Node:
        session, word = self.session, self.session.selection.word
        if not word:
            return None
        uses = [(name, find_uses(self.model, word, mask, order="sample")) for name, mask in sides]
        return h.section(".card.stack", {"data-key": "uses"}, aria_label="Uses in context")[
            lists.word_heading(word, ""),
            [
                [
                    h.h3(".clip")[f"{counted(len(tokens), 'use')}: {name}"],
                    lists.context_lines(session, tokens[:_LINES]),
                ]
                for name, tokens in uses
            ],
            self.found_bar("documents", len(self.found_rows())),
            ticked.document_bar(session),
        ]

    def _controls(self, two: bool) -> Node:
        def between(before: str, name: str, after: str) -> Node:
            return h.div(".settings")[
                h.span(".row.tight.soft")[
                    before,
                    self.limit(f"Least {name}", f"least_{name}"),
                    "to",
                    self.limit(f"Most {name}", f"most_{name}"),
                    after,
                ]
            ]

        return h.section(".card.stack", {"data-key": "controls"}, aria_label="Cloud controls")[
            ticked.word_bar(self.session),
            h.h2["Adjust the cloud"],
            h.div(".cloud-controls")[
                h.h3["Which words"],
                between("Used", "uses", "times here"),
                between("In", "documents", "documents in all"),
                self.slider("How many", "words", 10, 150, 5),
                self.choice("Order", "order", _ORDERS),
                two and self.slider("Width of the middle", "common", 0, 1, 0.05),
                h.h3["Size"],
                self.slider("Size by use", "size_frequency", 0, 1, 0.05),
                self.slider("Size by rarity", "size_rarity", 0, 1, 0.05),
                self.slider("Largest size", "largest", SMALLEST + 3, 72, 1),
                h.h3["Ink"],
                self.slider("Ink by use", "opacity_frequency", 0, 1, 0.05),
                self.slider("Ink by rarity", "opacity_rarity", 0, 1, 0.05),
            ],
        ]
