"""Session: one tab's state. The selection that its pages share, and how it asks for work."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Protocol, TypeVar

from htpy import Node

from steer.analysis.topics import DEFAULT_RELEVANCE
from steer.edits import Change, Edit, first_look
from steer.model import Model
from steer.project import Project
from steer.support import Cancelled, Progress, SteerError

from .attachments import Attachment
from .navigation import HOME, START
from .workspace import Job, Workspace

T = TypeVar("T")
log = logging.getLogger("steer")
_REPORT_EVERY = 0.2  # seconds


class Drawable(Protocol):
    """What a session needs of a page."""

    def render(self) -> Node: ...


class Dialog(Drawable, Protocol):
    """What it needs of a sheet that opens over the page."""

    wide: bool

    def heading(self) -> Node: ...


def opening_topic(model: Model) -> int:
    """The one that leads most documents. The one with most tokens is often just common words."""
    return model.by_size[0]


@dataclass
class Selection:
    """The topic, document and word in hand, and those that are ticked."""

    topic: int | None = None
    document: str | None = None
    word: str | None = None
    topics: list[int] = field(default_factory=list)
    documents: list[str] = field(default_factory=list)
    words: list[str] = field(default_factory=list)

    def prune(self, model: Model) -> None:
        """Forget what this version does not have."""
        ids, corpus = model.topic_ids, model.corpus
        self.topic = self.topic if self.topic in ids else opening_topic(model)
        self.document = self.document if self.document in corpus.ids else None
        self.word = self.word if self.word in corpus.word_index else None
        self.topics = [topic for topic in self.topics if topic in ids]
        self.documents = [name for name in self.documents if name in corpus.ids]
        self.words = [word for word in self.words if word in corpus.word_index]


def explain(error: Exception) -> SteerError:
    """What to show for any failure. A fault of ours goes to the log, never to the page."""
    if isinstance(error, SteerError):
        return error
    log.error("Unexpected failure", exc_info=error)
    if isinstance(error, MemoryError):
        return SteerError("There is not enough memory for that. Your project is unchanged.")
    return SteerError(
        "That did not work, through a fault in steer. Your project is safe; the terminal has the details."
    )


class Session:
    """Its state is touched only on its own thread: `later` is the way in from any other."""

    def __init__(
        self, workspace: Workspace, build_page: Callable[[str, "Session"], Drawable]
    ) -> None:
        self.workspace, self._build_page = workspace, build_page
        self.redraw: Callable[[], None] = lambda: None  # these three are set by the shell
        self.report: Callable[[], None] = lambda: None
        self.send: Callable[[dict[str, Any]], None] = lambda message: None
        # Revisions: the one on screen, the one on screen at the last action, the last made elsewhere.
        self.shown = self.seen = self.stale_before = 0
        self.pending = 0  # jobs whose results are not on screen yet
        self.relevance = DEFAULT_RELEVANCE
        self._thread = ThreadPoolExecutor(1, "steer-session")
        self.attached: dict[str, dict[str, Attachment]] = {}  # by region, as last drawn
        self.refused = False  # whether the last edit changed nothing
        self.narrow = False  # whether the window is
        self.arrived = False  # whether the browser has said where it is
        self._reset()
        workspace.sessions.append(self)

    def _reset(self) -> None:
        self.selection = Selection()
        self.pages: dict[str, Drawable] = {}
        self.page = HOME if self.workspace.project else START
        self.sheet: Dialog | None = None
        self.notice: str | SteerError | None = None
        self.retry: tuple[Edit, ...] = ()  # the edits that the notice is about
        self._model: Model | None = None

    def start_over(self) -> None:
        self.later(self._reset)

    def attach(self, send: Callable[[dict[str, Any]], None]) -> None:
        """Use this way to the browser from now on."""
        self.send = send
        if self not in self.workspace.sessions:
            self.stale_before = self.workspace.revision
            self.workspace.sessions.append(self)

    def detach(self) -> None:
        """Stop following the project, since nobody is looking."""
        if self in self.workspace.sessions:
            self.workspace.sessions.remove(self)

    def close(self) -> None:
        self.detach()
        self._thread.shutdown(wait=False, cancel_futures=True)

    @property
    def project(self) -> Project:
        if self.workspace.project is None:
            raise SteerError("No project is open. Choose a file first.")
        return self.workspace.project

    @property
    def model(self) -> Model:
        """The version on screen. It stays the same for the whole of one action or one drawing."""
        return self._model or self.project.model

    def later(self, step: Callable[[], object]) -> None:
        """Run a step on this session's thread, then redraw."""

        def run() -> None:
            try:
                self._follow_project()
                step()
            except Exception as error:
                self.notice = explain(error)
            self._follow_project()
            self.redraw()

        with suppress(RuntimeError):  # the tab has closed
            self._thread.submit(run)

    def _follow_project(self) -> None:
        self.shown, project = self.workspace.revision, self.workspace.project
        if project is not None and project.model is not self._model:
            self._model = project.model
            self.selection.prune(self._model)

    def view(self, name: str) -> Drawable:
        if name not in self.pages:
            self.pages[name] = self._build_page(name, self)
        return self.pages[name]

    def go(self, page: str) -> None:
        self.view(page)
        self.page, self.sheet = page, None

    def show_documents(self, **settings: str) -> None:
        """Go to Documents, with no filter, in the order that these settings of that page give."""
        self.selection.document = None
        self.view("documents").start_with(settings)  # type: ignore[attr-defined]
        self.go("documents")

    def run(
        self, stage: str, work: Callable[[Progress], T], done: Callable[[T], object] | None = None
    ) -> None:
        """Do slow work in the background, with progress and Cancel; then `done`, on this thread."""
        workspace, job, reported = self.workspace, Job(stage), time.monotonic()

        def progress(stage: str, share: float) -> None:
            nonlocal reported
            if job.cancelled.is_set():
                raise Cancelled
            job.stage, job.share = stage, share
            if time.monotonic() - reported > _REPORT_EVERY:
                reported = time.monotonic()
                for session in list(workspace.sessions):
                    session.report()

        def run() -> None:
            result: Any = None
            failure = None
            try:
                progress(stage, 0)
                result = work(progress)
            except Exception as error:
                failure = explain(error)
            workspace.jobs.remove(job)

            def finish() -> None:
                self.pending -= 1
                if failure:
                    self.notice = failure
                elif done:
                    done(result)

            self.later(finish)
            for session in list(workspace.sessions):
                if session is not self:
                    session.later(lambda: None)

        self.pending += 1
        workspace.jobs.append(job)
        workspace.worker.submit(run)

    def run_aside(self, work: Callable[[Progress], object], message: str) -> None:
        """Do long work that changes no version on a thread of its own, so that edits need not wait."""
        workspace, job, reported = self.workspace, Job("Starting"), time.monotonic()
        if workspace.aside is not None:
            return

        def progress(stage: str, share: float) -> None:
            nonlocal reported
            if job.cancelled.is_set():
                raise Cancelled
            job.stage, job.share = stage, share
            if time.monotonic() - reported > 1:
                reported = time.monotonic()
                self.later(lambda: None)

        def run() -> None:
            notice: str | SteerError = message
            try:
                work(progress)
            except Exception as error:
                notice = explain(error)
            workspace.aside = None
            for session in list(workspace.sessions):
                session.later(lambda: setattr(self, "notice", notice))

        workspace.aside = job
        threading.Thread(target=run, daemon=True).start()

    def _change_version(
        self, stage: str, work: Callable[[Progress], Change | Model], done: Callable[[Any], object]
    ) -> None:
        seen = self.seen

        def checked(progress: Progress) -> Change | Model:
            if seen < self.stale_before:
                raise SteerError(
                    "The model was changed in another tab just before you did that, so nothing was done. "
                    "This page is up to date now: look again, and repeat it if it still applies."
                )
            result = work(progress)
            self.workspace.moved(self, result if isinstance(result, Change) else None)
            return result

        self.run(stage, checked, done)

    def apply(
        self, *edits: Edit, done: Callable[[Change], object] | None = None, now: bool = False
    ) -> None:
        """The one way from a control to the model. While edits are being staged, it adds to those."""
        project = self.project
        if self.workspace.staged is not None and not now:
            self.workspace.staged.extend(edits)
            self.sheet = None
            return
        self.retry = edits

        def finish(change: Change) -> None:
            self.refused = change.refused
            self.sheet, self.retry = self.sheet if self.refused else None, ()
            if change.new_topics:
                self.selection.topic = change.new_topics[0]
            if done:
                done(change)

        def work(progress: Progress) -> Change:
            if glimpse := first_look(project.model, edits):
                self.workspace.jobs[0].first_look = glimpse
                self.report()
            return project.apply(*edits, progress=progress)

        self._change_version("Updating the model", work, finish)

    def apply_instead(self, *edits: Edit) -> None:
        """Undo the last change, and make these edits in its place."""
        project = self.project

        def work(progress: Progress) -> Change:
            project.undo()
            try:
                return project.apply(*edits, progress=progress)
            except BaseException:
                project.redo()
                raise

        self._change_version("Updating the model", work, lambda change: None)

    def preview(self, *edits: Edit, done: Callable[[Change], object]) -> None:
        project = self.project
        self.run(
            "Working out what would change",
            lambda progress: project.preview(*edits, progress=progress),
            done,
        )

    def travel(self, step: Callable[[], Model], message: str) -> None:
        """Undo, redo or check out."""
        self._change_version(
            "Changing version", lambda progress: step(), lambda model: self.tell(message)
        )

    def tell(self, message: str) -> None:
        self.notice = message

    def download(self, name: str, write: Callable[[Path, Progress], object]) -> None:
        """Have `write` make a file in the background, then hand it to the browser.

        If it returns a list of notes, they are shown.
        """
        path = self.workspace.download_path(name)

        def finish(result: object) -> None:
            self.send({"download": path.parent.name})
            notes = result if isinstance(result, list) else []
            self.tell(" ".join([f"Your browser is saving {path.name}.", *notes]))

        self.run(f"Writing {path.name}", lambda progress: write(path, progress), finish)
