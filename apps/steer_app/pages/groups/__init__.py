"""Groups: see how authors, years or classes differ."""

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.documents import MISSING
from steer.support import SteerError, counted
from steer_app.charts.lettering import MOST_KEYS, key
from steer_app.components.explore.tabs import TabbedPage
from steer_app.framework import ui
from steer_app.framework.session import Session

from .brush import Brush
from .choice import Choice
from .clouds import Clouds
from .coins import Coins
from .names import Names
from .tested import Tests
from .topic import TopicTab
from .trends import Trends

_OFFERED = 8


class Page(TabbedPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.choice = Choice(session)
        self.tabs = [
            kind(session, self.choice) for kind in (Coins, Tests, Trends, Brush, Clouds, Names)
        ]
        self.query = ""

    def render(self) -> Node:
        choice = self.choice
        choice.refresh()
        grouped = not isinstance(self.tabs[self.place], Brush)
        tested = isinstance(self.tabs[self.place], TopicTab) and not choice.causes.columns.empty
        column = ui.select(
            choice.columns.options(), choice.column, ui.action("column"), aria_label="Compare by"
        )
        return h.div(".page.groups-page")[
            h.div(".row.wrap")[
                self.tab_bar(),
                h.span(".grow"),
                grouped
                and h.div(".row.wrap.question")[
                    ui.field("Compare by", column), tested and self._allowances()
                ],
            ],
            choice.filter is not None
            and h.div(".callout.row.small", {"data-key": "filter"})[
                h.p(".grow")[
                    f"Only the {counted(len(choice.filter.subset.rows), 'document')} found in Documents: {choice.filter.described}."
                ],
                ui.button("Use all documents", ui.action("unfilter"), "small"),
            ],
            choice.columns.bare
            and choice.column == choice.columns.telling
            and h.p(".callout.small")[
                "These documents came with no details such as author or year, so these groups are "
                "steer’s own. To compare yours, save sets in Documents or make a code in Teach."
            ],
            grouped and self._chips(),
            self.open_tab(),
        ]

    def _allowances(self) -> Node:
        choice = self.choice

        def menu(role: str, label: str, nothing: str) -> Node:
            options = {"": nothing} | {name: name for name in choice.causes}
            chosen = getattr(choice, role) or ""
            return ui.field(
                label,
                ui.select(
                    options, chosen, ui.action("allow", role=role), aria_label=label.capitalize()
                ),
            )

        return [
            menu("confounder", "allowing for", "nothing else"),
            menu("unit", "counting each", "document"),
            h.span(".soft")["once"],
        ]

    def on_allow(self, role: str, value: str) -> None:
        self.choice.allowed[role] = value

    def on_unfilter(self) -> None:
        if self.choice.filter:
            self.choice.filter.clear()

    def _chips(self) -> Node:
        choice, letters = self.choice, self.query.strip().casefold()
        labels, members = choice.narrowed(choice.columns.groups(choice.column))
        sizes = dict(zip(labels, np.diff(members.indptr).tolist(), strict=True))
        compared, others = choice.groups, [n for n in labels if sizes[n] and n not in choice.labels]
        offered = [label for label in others if letters in label.casefold()][:_OFFERED]
        if MISSING in others and MISSING not in offered and not letters:
            offered.append(MISSING)

        def chip(label: str, size: int, does: ui.Attributes, place: int | None = None) -> Node:
            return ui.button(
                [
                    place is not None and key(place),
                    h.span(".clip")[label[:80]],
                    h.span(".soft")[f"{size:,}"],
                ],
                does | {"data-key": label},
                aria_pressed=ui.pressed(place is not None),
                aria_label=label[:80],
                title=f"{label[:300]}\nDocuments: {size:,}",
            )

        rest = len(compared[0]) > len(choice.labels)
        return h.div(".group-chips", role="group", aria_label="Groups to compare")[
            [
                chip(label, sizes[label], ui.action("toggle", label=label), place)
                for place, label in enumerate(choice.labels)
            ],
            rest
            and chip(compared[0][-1], compared[1][[-1]].nnz, ui.action("rest"), len(choice.labels)),
            [chip(label, sizes[label], ui.action("toggle", label=label)) for label in offered],
            not rest
            and choice.left_over > 0
            and chip(choice.rest_label, choice.left_over, ui.action("rest")),
            (len(others) > _OFFERED or bool(letters))
            and h.span({"data-key": "find a group"})[
                ui.search(self.query, f"Find among {len(labels):,}", ui.action("find"))
            ],
            len(choice.labels) > 3
            and ui.button("Keep the first only", ui.action("keep_first"), "quiet"),
        ]

    def on_column(self, value: str) -> None:
        self.choice.choose(value)
        self.query = ""

    def on_find(self, value: str) -> None:
        self.query = value

    def on_toggle(self, label: str) -> None:
        labels = self.choice.labels
        if labels == [label]:
            raise SteerError("That is the only group chosen. Choose another before you drop it.")
        if label in labels:
            labels.remove(label)
        elif len(labels) < MOST_KEYS - 1:
            labels.append(label)
        else:
            raise SteerError(f"Up to {MOST_KEYS - 1} groups can be compared. Drop one first.")

    def on_rest(self) -> None:
        if len(self.choice.labels) == 1:
            raise SteerError(
                "One group is compared with all the rest. Choose a second group first."
            )
        self.choice.rest = not self.choice.rest

    def on_keep_first(self) -> None:
        del self.choice.labels[1:]
