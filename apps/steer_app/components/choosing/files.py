"""Choosing a file: from the folder that steer was started for, or by upload."""

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import NamedTuple

import htpy as h
from htpy import Node

from steer.read import mended
from steer.support import SteerError, quoted
from steer_app.framework import ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

_ROWS = 50


class Entry(NamedTuple):
    name: str
    is_folder: bool


def entries(folder: Path) -> list[Entry]:
    """What is in a folder, subfolders first. Hidden files are left out."""
    try:
        return _entries(folder, folder.stat().st_mtime_ns)
    except OSError:
        return []


@lru_cache(4)
def _entries(folder: Path, changed: int) -> list[Entry]:
    with os.scandir(folder) as found:
        shown = [
            Entry(item.name, os.path.isdir(item) if item.is_symlink() else item.is_dir())
            for item in found
            if not item.name.startswith((".", "~$", "__")) and mended(item.name) == item.name
        ]
    return sorted(shown, key=lambda entry: (not entry.is_folder, entry.name.casefold()))


def size_of(path: Path) -> str:
    try:
        size = path.stat().st_size
    except OSError:
        return ""
    return (
        f"{size / 1e9:.1f} GB"
        if size >= 1e9
        else f"{size / 1e6:.1f} MB"
        if size >= 1e6
        else f"{-(-size // 1000)} kB"
    )


class ChoosesFiles(View):
    """A view that shows `file_chooser()`. The person's choice goes to `take`."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._folder, self._first, self._filter = PurePosixPath(), 0, ""

    def take(self, path: Path) -> None:
        raise NotImplementedError

    def on_browse(self, folder: str) -> None:
        workspace = self.session.workspace
        self._folder = PurePosixPath(
            workspace.inside(folder).relative_to(workspace.folder).as_posix()
        )
        self._first, self._filter = 0, ""

    def on_filter_files(self, value: str) -> None:
        self._first, self._filter = 0, value

    def on_page_files(self, first: int) -> None:
        self._first = max(first, 0)

    def on_choose_file(self, name: str) -> None:
        path = self.session.workspace.inside(name)
        if not path.exists():
            raise SteerError(f"{quoted(name)} is no longer there. Choose another file.")
        self.take(path)

    def on_uploaded(self, key: str) -> None:
        if key not in self.session.workspace.uploads:
            raise SteerError("That upload did not arrive. Try it again.")
        self.take(self.session.workspace.uploads[key])

    def file_chooser(self, suits: Callable[[str], bool], *, folders: bool = True) -> Node:
        """Lists the files whose names it `suits` to. With `folders`, a folder can be the choice."""
        workspace = self.session.workspace
        here = workspace.folder / self._folder
        found = [entry for entry in entries(here) if entry.is_folder or suits(entry.name)]
        wanted = self._filter.strip().casefold()
        shown = [entry for entry in found if wanted in entry.name.casefold()]
        first = self._first if self._first < len(shown) else 0
        trail = [
            [
                h.span(".soft")["/"] if step.name else None,
                ui.button(
                    step.name or workspace.folder.name or "/",
                    ui.action("browse", folder=str(step)),
                    "link",
                    title="Go to this folder",
                )
                if step != self._folder
                else h.strong(".clip")[step.name or workspace.folder.name],
            ]
            for step in [*reversed(self._folder.parents), self._folder]
        ]
        whole = ui.action("choose_file", name=str(self._folder))
        return [
            ui.widget("upload"),
            h.div(".row")[
                h.nav(".row.tight.grow", aria_label="Folder")[
                    h.span(".soft.choose-label")["Or pick from"], trail
                ],
                ui.search(self._filter, "Find a file", ui.action("filter_files"))
                if len(found) > 12
                else None,
                ui.button(
                    "Use this whole folder",
                    whole,
                    "small",
                    title="Each file in it becomes a document",
                )
                if folders and found
                else None,
            ],
            h.ul(".choose-list.scroll", aria_label="Files")[
                [self._row(entry, here) for entry in shown[first : first + _ROWS]]
            ]
            if shown
            else h.p(".soft.choose-none")[
                "No name matches." if found else "There are no suitable files in this folder."
            ],
            ui.pager(first, _ROWS, len(shown), "page_files"),
        ]

    def _row(self, entry: Entry, here: Path) -> Node:
        name = str(self._folder / entry.name)
        does = (
            ui.action("browse", folder=name)
            if entry.is_folder
            else ui.action("choose_file", name=name)
        )
        about = "Folder ›" if entry.is_folder else size_of(here / entry.name)
        return listed_row(entry.name, about, does)


def listed_row(name: str, about: str, does: ui.Attributes) -> Node:
    return h.li({"data-key": name})[
        ui.button([h.span(".clip.grow")[name], h.span(".soft.small")[about]], does, aria_label=name)
    ]
