"""History: compare versions and go back."""

from typing import NamedTuple

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.compare import Comparison, compare
from steer.edits import Refit
from steer.model import Model
from steer.plots import Lines, Series
from steer.project import Project
from steer.support import Progress, SteerError, counted, quoted
from steer_app.charts.plotted import card, plotted
from steer_app.framework import ui
from steer_app.framework.session import Session

from . import tree
from .standalone import write_comparison
from .views import TABS, ComparisonViews

_MOST_PROJECTS = 200


class Source(NamedTuple):
    """A version of the open project, or another project as it stands."""

    version: int | None = None
    file: str | None = None


Pair = tuple[Source, Source]


class Page(ComparisonViews):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.query, self.first, self.chosen = "", 0, 0
        self.pair: Pair = Source(0), Source(0)
        self._followed: int | None = None  # the project's version when the page last looked
        self._asked: Pair | None = None
        self._loaded: Pair | None = None

    def render(self) -> Node:
        history = self.project.history()
        if self._followed != self.model.version:
            self._followed, self.query = self.model.version, ""
            self._choose(history, self._followed or 0)
            self.first = int((history.index > self.chosen).sum()) // tree.PAGE * tree.PAGE
        alone = len(history) == 1 and self.pair[0] == self.pair[1]
        if not alone and self._asked != self.pair:
            self.on_load()
        return h.div(".page.history-page")[
            self._versions(history),
            h.section(".stack", aria_label="Comparison")[
                self._first_steps() if alone else self._compared(history)
            ],
        ]

    def _versions(self, history: pd.DataFrame) -> Node:
        found = tree.matching(history, self.query)
        first = self.first if self.first < len(found) else 0
        compared = {"a": self.pair[0].version, "b": self.pair[1].version}
        seed = self.model.state.seed + 1 + sum("Refit" in kinds for kinds in history["edits"])
        shown = found.iloc[first : first + tree.PAGE]
        shown = shown.assign(
            accuracy=self.project.audit.by_version(read=False)["estimate"].reindex(shown.index)
        )
        return h.section(".card.versions", aria_label="Versions")[
            h.h2[counted(len(history), "version")],
            len(history) > 6
            and ui.search(self.query, "Find a version by word or number", ui.action("find")),
            tree.version_list(history, shown, self.chosen, compared, not self.query.strip()),
            ui.pager(first, tree.PAGE, len(found), "turn"),
            tree.version_card(history, self.chosen, seed, not self.project.unwritable()),
        ]

    def _other_projects(self) -> Node:
        folder, own = self.session.workspace.folder, self.project.path.resolve()
        names = sorted(
            path.name
            for path in folder.glob("[!.]*.steer")
            if path.is_file() and path.resolve() != own
        )
        options = {"": "Another project…"} | {name: name for name in names[:_MOST_PROJECTS]}
        label = "Compare with another project"
        return bool(names) and ui.select(
            options, "", ui.action("other"), class_="small", aria_label=label
        )

    def _first_steps(self) -> Node:
        return h.div(".card.grow.stack")[
            ui.empty(
                h.div(".stack")[
                    h.h2["Nothing to compare yet"],
                    h.p[
                        "Each edit makes a version, and this page then shows what it changed. To "
                        "learn which topics are there by chance, fit again with another seed."
                    ],
                    self._other_projects(),
                ]
            )
        ]

    def _compared(self, history: pd.DataFrame) -> Node:
        ready = self._loaded == self.pair
        head = h.div(".row.compare-head")[
            h.div(".grow.stack.tight")[
                [
                    h.p(".row")[h.span(".side-letter")[letter], h.span(".clip", title=text)[text]]
                    for letter, text in zip("AB", self._labels(history), strict=True)
                ]
            ],
            self._other_projects(),
            ui.button("Swap", ui.action("swap"), "small", title="Swap A and B"),
            ui.button("Save as a web page", ui.action("save"), "small", disabled=not ready),
        ]
        if ready:
            tabs = TABS | ({"accuracy": "Accuracy"} if self.project.audit.coders() else {})
            return [
                head,
                ui.tabs(tabs, self.tab, "tab"),
                self._accuracy() if self.tab == "accuracy" else self.body(),
            ]
        again = ui.button("Compare these two", ui.action("load"), "primary")
        return [head, ui.empty("Comparing…" if self.session.pending else again)]

    def _accuracy(self) -> Node:
        table = self.project.audit.by_version(read=False)
        if table.empty:
            return ui.empty("No audited document has a label that holds in these versions.")
        series = [Series("Accuracy", table.rename(columns={"estimate": "value", "n": "documents"}))]
        chart = Lines(
            "Accuracy by version",
            "Version",
            "Agreement with the audit's labels",
            series,
            percent=True,
            from_zero=False,
        )
        reading = (
            "How often each version on the way to this one agrees with your blind labels, with the 95% range. "
            "The same documents judge them all, so a rise can be real even within that range."
        )
        body = plotted(chart, 280, "choose", [{"version": version} for version in table.index])
        more = ui.button("Bring up to date", ui.action("tab", value="accuracy"), "quiet small")
        return h.div(".scroll.stack.comparison", {"data-key": "accuracy"})[
            card(chart, chart.title, reading, body, more)
        ]

    def on_tab(self, value: str) -> None:
        super().on_tab(value)
        if value == "accuracy":
            self.tab = value
            self.session.run("Reading earlier versions", self.project.audit.by_version)

    def _labels(self, history: pd.DataFrame) -> list[str]:
        return [
            f"The project {file}"
            if version is None
            else f"Version {version}: {tree.called(history, version)}"
            for version, file in self.pair
        ]

    def _choose(self, history: pd.DataFrame, version: int) -> None:
        """Its before and after. The first version has no before, so it faces the newest."""
        parent = history.at[version, "parent"]
        ends = (version, history.index[-1]) if pd.isna(parent) else (parent, version)
        self.chosen, self.pair = version, (Source(int(ends[0])), Source(int(ends[1])))

    def on_load(self) -> None:
        pair = self._asked = self.pair
        project, workspace = self.project, self.session.workspace
        change = workspace.change
        at_hand = [self.model, *([change.before] if change else [])]
        if self.comparison and self._loaded:
            sources = zip(self.comparison.pairing.models, self._loaded, strict=True)
            at_hand += [model for model, source in sources if source.file is None]
        known = {model.version: model for model in at_hand}

        def load(source: Source) -> Model:
            if source.version is not None:
                return known.get(source.version) or project.model_at(source.version)
            with Project.open(workspace.inside(source.file or ""), read_only=True) as other:
                return other.model

        def work(progress: Progress) -> tuple[Comparison, str]:
            models = []
            for done, source in enumerate(pair):
                models.append(load(source))
                progress("Comparing", (done + 1) / 3)
            comparison = compare(*models)
            return comparison, comparison.summary

        def finish(result: tuple[Comparison, str]) -> None:
            if pair == self.pair:
                self._loaded = pair
                self.show(result[0], (pair[0].file is None, pair[1].file is None))

        self.session.run("Comparing", work, finish)

    def on_choose(self, version: int) -> None:
        self._choose(self.project.history(), version)

    def on_side(self, side: str, version: int) -> None:
        a, b = self.pair
        self.pair = (Source(version), b) if side == "a" else (a, Source(version))

    def on_other(self, value: str) -> None:
        if value:
            self.session.workspace.inside(value)
            self.pair, self._asked = (Source(self.chosen), Source(file=value)), None

    def on_swap(self) -> None:
        self.pair = self.pair[1], self.pair[0]

    def on_find(self, value: str) -> None:
        self.query, self.first = value, 0

    def on_turn(self, first: int) -> None:
        self.first = max(first, 0)

    def on_annotate(self, version: int, field: str, value: str) -> None:
        text, names = value.strip(), self.project.history()["name"].drop(version)
        if field == "note":
            self.project.annotate(version, note=text)
            return
        if text and (names == text).any():
            raise SteerError(
                f"Version {(names == text).idxmax()} is already called {quoted(text)}. Choose another name."
            )
        self.project.annotate(version, name=text)

    def on_checkout(self, version: int) -> None:
        project = self.project
        message = (
            f"You are on version {version}. An edit made here starts a branch, and nothing is lost."
        )
        self.session.travel(lambda: project.checkout(version), message)

    def on_refit(self, version: int, topics: int, seed: int) -> None:
        edit, project = Refit(topics, seed), self.project
        if version != project.version:
            self.session.travel(lambda: project.checkout(version), f"You are on version {version}.")
        self.session.apply(edit, now=True, done=lambda change: self._refitted())

    def _refitted(self) -> None:
        self.session.notice, self.tab = None, "overview"

    def on_script(self, version: int) -> None:
        project = self.project
        self.session.download(
            f"{project.path.stem}-edits-{version}.jsonl",
            lambda path, _: path.write_text(project.script(version), encoding="utf-8"),
        )

    def on_save(self) -> None:
        comparison, labels = self.sides.comparison, self._labels(self.project.history())
        self.session.download(
            f"{self.project.path.stem}-comparison.html",
            lambda path, _: write_comparison(comparison, path, labels),
        )
