"""Start: open a project, or make one from documents, from the demo or from a trained model."""

import datetime
import re
from collections.abc import Callable
from itertools import count
from pathlib import Path

import htpy as h
from htpy import Node

from steer.model import typed_codebook
from steer.project import Project
from steer.read import Reading, ending
from steer.store import source_of
from steer.support import Progress, SteerError, quoted
from steer_app import DEMO_FILE
from steer_app.components.choosing.files import entries, listed_row
from steer_app.components.choosing.preview import ChoosesDocuments
from steer_app.demo import open_demo
from steer_app.framework import ui
from steer_app.framework.navigation import HOME
from steer_app.framework.session import Session

from .settings import SWITCHES, Settings, Survey

_ENDING = ".steer"
_MATRICES = (".csv", ".tsv", ".npz")
_MOST_PROJECTS = 200


class Page(ChoosesDocuments):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.settings: Settings | None = None
        self.importing = False
        self.model_file: Path | None = None
        self.earlier: tuple[Path, list[Path]] | None = None  # a chosen file, and its projects
        if session.workspace.source and not session.workspace.project:
            self.take(session.workspace.source)

    def take(self, path: Path) -> None:
        if self.importing and self.model_file is None:
            self.model_file = path
        elif path.suffix == _ENDING and path.is_file() and not self.importing:
            self._open(path)
        elif not self.importing and (made := self._made_from(path)):
            self.earlier = path, made
        else:
            self.settings = None
            super().take(path)

    def _made_from(self, source: Path) -> list[Path]:
        """The folder's projects that began from a file of this name, the last used first."""
        return [path for path in self._project_times() if source_of(path) == source.name]

    def on_start_anew(self) -> None:
        if self.earlier:
            source, self.earlier, self.settings = self.earlier[0], None, None
            super().take(source)

    def on_carry_on(self, place: int) -> None:
        if self.earlier:
            self._open(self.earlier[1][place])

    def on_forget_file(self) -> None:
        self.earlier = None
        super().on_forget_file()

    def study(self, reading: Reading) -> None:
        self.settings = Settings(Survey.of(reading), self.settings.chosen if self.settings else {})

    def on_switch(self, name: str, value: bool) -> None:
        if self.settings and name in SWITCHES:
            self.settings.chosen[name] = value

    def on_language(self, value: str) -> None:
        if self.settings:
            self.settings.chosen["language"] = value

    def on_importing(self, value: bool) -> None:
        self.importing, self.model_file, self.attempt = value, None, None

    def on_demo(self) -> None:
        path = self.session.workspace.inside(DEMO_FILE)
        self._switch_to(path, "Preparing the demo", lambda progress: open_demo(path, progress))

    def on_fit(
        self, name: str, topics: int, chunk: int | None = None, codebook: str | None = None
    ) -> None:
        """With a codebook, `topics` is the number of others."""
        reading, path = self.reading, self._new_path(name)
        if reading and self.settings:
            options = self.settings.arguments(chunk)
            options["topics"] = topics
            if codebook is not None:
                options |= {"topics": typed_codebook(codebook), "other_topics": topics}
            self._switch_to(
                path,
                "Finding the topics",
                lambda progress: Project.create(path, reading, progress=progress, **options),
            )

    def on_import(self, name: str) -> None:
        model_file, reading, path = self.model_file, self.reading, self._new_path(name)

        def work(progress: Progress) -> Project:
            from steer.importing import import_model

            assert model_file is not None
            return import_model(path, model_file, documents=reading, progress=progress)

        if model_file:
            self._switch_to(path, "Importing the model", work)

    def _open(self, path: Path) -> None:
        if not path.is_relative_to(self.session.workspace.folder):
            raise SteerError(
                "Your edits would be lost with an uploaded copy of a project. Put it in the folder "
                "that steer was started for, and it will be listed here."
            )
        self._switch_to(path, f"Opening {path.name}", lambda progress: Project.open(path))

    def _switch_to(self, path: Path, stage: str, make: Callable[[Progress], Project]) -> None:
        workspace = self.session.workspace

        def work(progress: Progress) -> None:
            # Here and not on the tab's thread: between two jobs, and even if the tab has closed.
            if not self._is_open(path):
                workspace.replace_project(make(progress))
                workspace.source = None

        def finish(_: None) -> None:
            self.earlier = None
            self.session.go(HOME)

        self.session.run(stage, work, finish)

    def _is_open(self, path: Path) -> bool:
        project = self.session.workspace.project
        return project is not None and project.path.resolve() == path.resolve()

    def _new_path(self, name: str) -> Path:
        stem = name.strip().removesuffix(_ENDING)
        if (
            not re.fullmatch(r'[^./\\:*?"<>|\x00-\x1f][^/\\:*?"<>|\x00-\x1f]*', stem)
            or len(stem.encode(errors="replace")) > 200
        ):
            raise SteerError(
                'Give the project a short name, with none of / \\ : * ? " < > | and no full stop first.'
            )
        path = self.session.workspace.inside(stem + _ENDING)
        if path.exists():
            raise SteerError(
                f"There is already a project called {quoted(stem)}. Choose another name."
            )
        return path

    def render(self) -> Node:
        if self.importing:
            return self._import_view()
        if self.earlier:
            return _carry_on(*self.earlier)
        if self.attempt:
            controls = self.settings.controls() if self.reading and self.settings else None
            waiting = h.p(".soft")["The file cannot be used yet. The message beside this says why."]
            form = self._form(
                "Find the topics",
                "fit",
                self.attempt.path,
                controls or waiting,
                ready=bool(controls),
            )
            return _frame(
                "Check how your documents were read",
                "Everything here was worked out from the file. Change whatever looks wrong.",
                self.documents_card(""),
                form,
                wide=True,
            )
        side = h.div(".stack.start-side")[self._projects(), _other_ways()]
        return _frame(
            "Find the topics in your documents, then put them right",
            "Your documents stay on this computer, and the files that you choose are never changed.",
            self.documents_card("Start from your documents"),
            side,
        )

    def _project_times(self) -> dict[Path, float]:
        """The folder's projects, the last used first, and when that was."""
        folder = self.session.workspace.folder
        paths = [
            folder / name
            for name, is_folder in entries(folder)
            if name.endswith(_ENDING) and not is_folder
        ]
        times = {path: path.stat().st_mtime for path in paths if path.exists()}
        return dict(sorted(times.items(), key=lambda item: -item[1])[:_MOST_PROJECTS])

    def _projects(self) -> Node:
        rows = [
            listed_row(
                path.name,
                "Open now" if self._is_open(path) else _day(time),
                ui.action("choose_file", name=path.name),
            )
            for path, time in self._project_times().items()
        ]
        if not rows:
            return None
        return h.section(".card.stack.start-projects")[
            h.h2["Carry on with a project"],
            h.ul(".choose-list.scroll", aria_label="Projects")[rows],
        ]

    def _import_view(self) -> Node:
        back = ui.button("Back to the start", ui.action("importing", value=False), "quiet")
        title, lead = (
            "Import a trained model",
            "Keep the topics that another tool found, and correct them here.",
        )
        if self.model_file is None:
            chooser = self.file_chooser(
                lambda name: name.lower().endswith((".gz", ".bin", *_MATRICES)), folders=False
            )
            card = h.section(".card.stack.choose-documents", {"data-key": "model"})[
                h.h2["Choose the model’s file"], chooser
            ]
            return _frame(title, lead, card, h.div(".stack.start-side")[_model_kinds(), back])
        needed = ending(self.model_file.name) in _MATRICES
        about = [
            h.p(".start-name")["From ", h.strong[self.model_file.name]],
            h.p(".soft")[
                "A table of topics and words has no documents in it, so choose those too."
                if needed
                else "It has the documents’ words in it. Choose the documents too if you want their full texts, titles and dates."
            ],
        ]
        ready = bool(self.reading) or not (needed or self.attempt)
        form = self._form("Import the model", "import", self.model_file, about, back, ready=ready)
        return _frame(
            title,
            lead,
            self.documents_card("Choose its documents" + ("" if needed else ", if you wish")),
            form,
            wide=bool(self.attempt),
        )

    def _form(
        self,
        label: str,
        action: str,
        source: Path,
        controls: Node,
        after: Node = None,
        *,
        ready: bool,
    ) -> Node:
        folder = self.session.workspace.folder
        stem = (
            re.sub(r'[\\:*?"<>|\x00-\x1f]', "-", source.name.lstrip(".").partition(".")[0])[:50]
            or "project"
        )
        names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
        free = next(name for name in names if not (folder / f"{name}{_ENDING}").exists())
        busy = bool(self.session.workspace.jobs)
        return h.form(".card.stack.start-form", ui.action(action), {"data-key": action})[
            h.h2["New project"],
            h.div(".stack.scroll")[controls],
            ui.field(
                "Project name",
                h.input(".grow", name="name", value=free, required=True, autocomplete="off"),
            ),
            ui.submit(label, "primary", disabled=busy or not ready),
            after,
        ]


def _day(time: float) -> str:
    return f"{datetime.date.fromtimestamp(time):%d %b %Y}".lstrip("0")


def _carry_on(source: Path, projects: list[Path]) -> Node:
    rows = [
        h.li(".row")[
            h.div(".grow")[
                h.strong[path.name],
                h.p(".small.soft")[f"Last changed on {_day(path.stat().st_mtime)}"],
            ],
            ui.button(
                "Carry on",
                ui.action("carry_on", place=place),
                "" if place else "primary",
                aria_label=f"Carry on with {path.name}",
            ),
        ]
        for place, path in enumerate(projects)
        if path.exists()
    ]
    anew = h.section(".card.stack")[
        h.h2["Or start again"],
        h.p(".soft")[
            "A new project reads the file as it is now, and leaves your earlier work alone."
        ],
        ui.button("Start a new project", ui.action("start_anew")),
        ui.button("Choose another file", ui.action("forget_file"), "quiet"),
    ]
    return _frame(
        f"Carry on with {source.name}",
        "You have worked on this file before. Its topics and all your edits are kept in a project.",
        h.section(".card.stack.start-earlier")[h.h2["Your work so far"], h.ul(".stack")[rows]],
        h.div(".stack.start-side")[anew],
    )


def _frame(title: str, lead: str, main: Node, side: Node, *, wide: bool = False) -> Node:
    return h.div(class_=["page start", {"wide": wide}])[
        h.header(".stack.tight")[h.h1[title], h.p(".soft")[lead]],
        h.div(".start-columns")[main, side],
    ]


def _other_ways() -> Node:
    return [
        h.section(".card.stack")[
            h.h2["No documents to hand?"],
            h.p(".soft")["Practise on the State of the Union addresses, from 1790 on."],
            ui.button("Open the demo", ui.action("demo")),
        ],
        h.section(".card.stack")[
            h.h2["Already have a model?"],
            h.p(".soft")["Bring one from MALLET, tomotopy, gensim or scikit-learn."],
            ui.button("Import a trained model", ui.action("importing", value=True)),
        ],
    ]


def _model_kinds() -> Node:
    kinds = {
        "MALLET": "The state file (.gz) that --output-state writes.",
        "tomotopy": "A saved LDA model (.bin).",
        "gensim, scikit-learn and others": "A table (.csv or .npz) with a row for each topic and a column for each word.",
    }
    return h.section(".card.stack")[
        h.h2["What can be imported"],
        [h.div[h.strong[tool], h.p(".soft")[what]] for tool, what in kinds.items()],
    ]
