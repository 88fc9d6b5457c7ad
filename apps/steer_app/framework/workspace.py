"""Workspace: what all tabs share. The open project, the folder, and the one job at a time."""

import secrets
import shutil
import tempfile
import threading
import weakref
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from steer.edits import Change, Edit
from steer.project import Project
from steer.support import SteerError, quoted

_MOST_DOWNLOADS = 8


class Tab(Protocol):
    """What the workspace needs of each tab's session."""

    stale_before: int
    report: Callable[[], None]

    def start_over(self) -> None: ...

    def later(self, step: Callable[[], object]) -> None: ...


@dataclass
class Job:
    stage: str
    share: float = 0.0
    first_look: str | None = None
    cancelled: threading.Event = field(default_factory=threading.Event)


class Workspace:
    def __init__(
        self,
        folder: Path,
        project: Project | None = None,
        source: Path | None = None,
        *,
        borrowed: bool = False,
    ) -> None:
        self.folder = folder.resolve()  # the browser can reach no file outside it
        self.project = project
        self.source = source  # a file named on the command line, for the start page to offer
        self.borrowed = (
            borrowed  # the project is a notebook's, which may change it and will close it
        )
        self._version = project.version if project else None  # the last that the tabs were told of
        self.sessions: list[Tab] = []
        self.revision = 0  # counts changes of version
        self.change: Change | None = None  # the last, while the project stands on it
        self.staged: list[Edit] | None = None  # a list while edits are being collected
        self.jobs: list[Job] = []  # the first is running
        self.aside: Job | None = None  # long work that runs beside them
        self.worker = ThreadPoolExecutor(1, "steer-job")
        self.drawn = threading.Event()  # set once any tab has been sent a page
        self.starting = False  # while true, pages leave out slow advice; each is drawn again after
        self.scratch = Path(tempfile.mkdtemp(prefix="steer-"))
        self._tidy = weakref.finalize(
            self, shutil.rmtree, self.scratch, True
        )  # also if never closed
        self.downloads: dict[str, Path] = {}
        self.uploads: dict[str, Path] = {}

    def inside(self, name: str | Path) -> Path:
        """The path that a name from the browser means, if it is in the folder, links followed."""
        try:
            path = (self.folder / name).resolve()
        except (OSError, ValueError, RuntimeError):
            raise SteerError(f"{quoted(name)} is not a usable file name.") from None
        if not path.is_relative_to(self.folder):
            raise SteerError(
                f"{quoted(name)} is outside the folder that steer was started for. "
                "Copy it into that folder, or start steer where it is."
            )
        return path

    def replace_project(self, project: Project | None) -> None:
        if job := self.aside:
            job.cancelled.set()
        if self.project is not None:
            self.project.close()
        self.project, self.change, self.staged = project, None, None
        for session in self.sessions:
            session.start_over()

    def moved(self, mover: Tab | None, change: Change | None = None) -> None:
        """The project stands on another version. What other tabs show is now stale."""
        self.change, self._version = change, self.project.version if self.project else None
        self.revision += 1
        for session in self.sessions:
            if session is not mover:
                session.stale_before = self.revision

    def catch_up(self) -> None:
        """Tell the tabs if other code has changed the project. Call it between jobs."""
        if self.project is not None and self.project.version != self._version:
            self.moved(None)
            for session in list(self.sessions):
                session.later(lambda: None)

    def scratch_path(self, key: str, name: str) -> Path:
        """A file in a new folder of its own, with as much of a name as is safe."""
        (self.scratch / key).mkdir()
        safe = "".join(c if c.isalnum() or c in "-_. " else "_" for c in name[-60:])
        return self.scratch / key / (safe.strip(". ") or "file")

    def download_path(self, name: str) -> Path:
        """Where to write a file that the browser is to fetch; only the last few are kept."""
        key = secrets.token_hex(8)
        self.downloads[key] = self.scratch_path(key, name)
        for old in list(self.downloads)[:-_MOST_DOWNLOADS]:
            shutil.rmtree(self.downloads.pop(old).parent, ignore_errors=True)
        return self.downloads[key]

    def close(self) -> None:
        for job in filter(None, [*self.jobs, self.aside]):
            job.cancelled.set()
        self.worker.shutdown(wait=not self.borrowed)
        if self.project is not None and not self.borrowed:
            self.project.close()
        self._tidy()
