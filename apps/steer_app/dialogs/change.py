"""What a change did or would do: each document that moved, and each topic before and after."""

from collections.abc import Sequence

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.compare import NAMED
from steer.analysis.documents import pieces
from steer.edits import Change, Edit, sending_back
from steer.exchange import write_table
from steer.model import Model
from steer.support import counted
from steer_app.components.reasons import why
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import Sheet

from .touched import size_of, topic_card

_DOCUMENTS, _TOPICS = 20, 6
_LONGEST = 12_000  # characters of a text


class ChangeSheet(Sheet):
    """With `proposed` edits it is a preview, which offers to apply them; `staged` if they were waiting."""

    wide = True

    def __init__(
        self,
        session: Session,
        change: Change,
        proposed: Sequence[Edit] = (),
        *,
        staged: bool = False,
    ) -> None:
        super().__init__(session)
        self.change, self.proposed, self.staged = change, proposed, staged
        self.moved = change.documents()
        # A document cannot go back to a topic that is gone, and one that was named is no follower.
        self.moved["free"] = self.moved["before"].isin(change.after.topic_ids) & (
            self.moved["why"] != NAMED
        )
        self.tab = "documents" if change.moved else "topics"
        self.first, self.route = 0, ""
        self.reading: str | None = None
        self.wrong: set[str] = set()

    def heading(self) -> Node:
        return "What would change" if self.proposed else "What changed"

    def render(self) -> Node:
        change = self.change
        tabs = {
            "documents": f"Documents that moved ({change.moved:,})",
            "topics": "Topics, before and after",
        }
        return [
            h.div(".row.review-head", {"data-key": "head"})[
                h.p(class_=["grow", {"warn": not change.honoured}])[change.summary],
                self._controls(),
            ],
            ui.tabs(tabs, self.tab, "tab"),
            self._documents() if self.tab == "documents" else self._topics(),
        ]

    def _controls(self) -> Node:
        count = len(self.wrong)
        if self.proposed:
            label = f"Apply, keeping {count:,} back" if count else "Apply"
            return [
                ui.button(label, ui.action("accept"), "primary", autofocus=True),
                ui.button("Cancel", ui.action("close")),
            ]
        return [
            bool(count) and ui.button(f"Send {count:,} back", ui.action("accept"), "primary"),
            ui.button("Compare in full", ui.action("go", page="history")),
        ]

    def _topics(self) -> Node:
        before, after = self.change.before, self.change.after
        stirred = {
            *self.change.touched,
            *self.moved["before"].unique(),
            *self.moved["after"].unique(),
        }
        topics = sorted(
            map(int, stirred), key=lambda t: (-abs(size_of(after, t) - size_of(before, t)), t)
        )
        return [
            [topic_card(self.change, topic) for topic in topics[self.first : self.first + _TOPICS]]
            or ui.empty("No topic changed noticeably."),
            ui.pager(self.first, _TOPICS, len(topics), "turn"),
        ]

    def _listed(self) -> pd.DataFrame:
        if not self.route:
            return self.moved
        before, after = map(int, self.route.split())
        return self.moved[(self.moved["before"] == before) & (self.moved["after"] == after)]

    def _page(self) -> pd.DataFrame:
        return self._listed().iloc[self.first : self.first + _DOCUMENTS]

    def _documents(self) -> Node:
        if self.moved.empty:
            return ui.empty("Every document has the main topic that it had.")
        before, after = self.change.before, self.change.after
        counts = self.moved.value_counts(["before", "after"]).head(100)
        routes = {"": "all that moved"} | {
            f"{a} {b}": f"{before.name(a)[:30]} → {after.name(b)[:30]} ({count:,})"
            for (a, b), count in counts.items()
        }
        advice = " Untick any that should stay where it was, and the model learns from that."
        return [
            h.div(".row.wrap.small")[
                h.p(".grow.soft")[
                    "The least sure come first.", bool(self.moved["free"].any()) and advice
                ],
                len(counts) > 1
                and ui.field(
                    "Show", ui.select(routes, self.route, ui.action("route"), aria_label="Show")
                ),
                ui.button("CSV", ui.action("export"), "quiet small", title="Save the whole list"),
            ],
            h.ul(".card.moved-list", {"data-key": f"{self.route} {self.first}"})[
                [self._item(str(name), row) for name, row in self._page().iterrows()]
            ],
            ui.pager(self.first, _DOCUMENTS, len(self._listed()), "turn"),
        ]

    def _item(self, name: str, moved: pd.Series) -> Node:
        before, after = self.change.before, self.change.after
        collection = after.corpus.collection
        row, reading = collection.row(name), name == self.reading
        label, does = collection.label(row), ui.action("keep", document=name)
        sides = [int(moved["before"]), int(moved["after"])]
        return h.li(
            class_=["moved-item", {"wrong": name in self.wrong}], data_key=name, data_document=name
        )[
            ui.tick(f"Move {label}", name not in self.wrong, does) if moved["free"] else h.span,
            ui.button(
                label,
                ui.action("read", document=name),
                "link whole",
                aria_expanded=ui.pressed(reading),
                dir="auto",
            ),
            h.span(".small.soft.number")[f"{ui.percent(moved['confidence'])} sure"],
            h.div(".row.wrap.small")[
                _topic(before, sides[0]),
                "→",
                _topic(after, sides[1]),
                h.span(".soft")[moved["why"]],
            ],
            not reading
            and bool(collection.title)
            and h.p(".snippet.clip", dir="auto")[moved["text"][:200]],
            reading
            and h.div(".sides.moved-reading", {"data-key": "reading"})[
                h.article(".prose.scroll", dir="auto", tabindex="0")[
                    links.tagged(after, pieces(after, row, 0, _LONGEST), sides, linked=False),
                    " …" * (len(moved["text"]) > _LONGEST),
                ],
                why(after, row, linked=False),
            ],
        ]

    def on_tab(self, value: str) -> None:
        self.tab, self.first = value, 0

    def on_turn(self, first: int) -> None:
        self.first = max(first, 0)

    def on_route(self, value: str) -> None:
        self.route, self.first = value, 0

    def on_read(self, document: str) -> None:
        self.reading = None if document == self.reading else document

    def on_keep(self, document: str, value: bool) -> None:
        (self.wrong.discard if value else self.wrong.add)(document)

    def on_export(self) -> None:
        table = self.moved.drop(columns="free")
        for side, model in (("after", self.change.after), ("before", self.change.before)):
            table.insert(2, f"{side}_name", table[side].map(model.names))
        self.session.download("moved.csv", lambda path, _: write_table(table, path))

    def on_accept(self) -> None:
        session, change, staged = self.session, self.change, self.staged

        def apply(*more: Edit) -> None:
            def finish(change: Change) -> None:
                session.workspace.staged = None if staged else session.workspace.staged

            session.apply(*self.proposed, *more, now=staged, done=finish)

        if session.pending:
            return  # a second press
        if wrong := sorted(self.wrong):
            stage = f"Learning from {counted(len(wrong), 'correction')}"
            session.run(stage, lambda progress: sending_back(change, wrong), apply)
        else:
            apply()


def _topic(model: Model, topic: int) -> Node:
    return h.span(".row.tight")[links.badge(topic), h.span(".clip")[model.name(topic)]]
