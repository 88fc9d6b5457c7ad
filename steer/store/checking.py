"""Verifying a project file, and copying all that is whole into a new one."""

import json
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from os import PathLike
from pathlib import Path
from typing import Any

from steer.support.errors import SteerError
from steer.support.files import check_free, new_file
from steer.support.progress import Progress, silent, within
from steer.support.wording import quoted

from . import states
from .database import STEPS, Damaged, Database, make_way
from .packing import pack_json
from .records import read_wording, write_record
from .saved import SavedItems
from .spaces import space_versions, write_space
from .versions import Versions

_MOST_GAP = 500  # unreadable versions in a row, past which no more are looked for
_UNKNOWN_ORIGIN = {"source": "a damaged project", "start": "import", "sweeps": 0, "notes": []}


@dataclass
class Checkup:
    """What `check_project` found.

    Attributes
    ----------
    whole : list of int
        The versions that can be read.
    lost : dict of int to str
        The versions that cannot, each with the reason.
    faults : list of str
        Any other damage: to the file's structure, or to a saved set, code or audit.
    """

    whole: list[int] = field(default_factory=list)
    lost: dict[int, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    @property
    def sound(self) -> bool:
        """Whether nothing is damaged."""
        return bool(self.whole) and not self.lost and not self.faults


def check_project(
    path: str | PathLike[str],
    *,
    copy_to: str | PathLike[str] | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Checkup:
    """Read every version and saved item of a project, which is left as it is.

    Parameters
    ----------
    path : str or path
        The project's file. It may be too damaged to open.
    copy_to : str or path, optional
        A new project file, for all that is whole. Versions keep their numbers.
    overwrite : bool, default False
        Whether `copy_to` may replace a file that is there.
    progress : function, optional
        Called with a stage's name and the share done.

    Returns
    -------
    Checkup

    Examples
    --------
    >>> steer.check_project("speeches.steer").sound
    True
    """
    target = None if copy_to is None else Path(copy_to)
    with closing(Database(Path(path), salvage=True)) as database:
        if target and target.exists() and target.samefile(path):
            raise SteerError(f"{quoted(target)} is the project itself. Choose another name.")
        if target:
            check_free(target, overwrite)
        checker = _Checker(database)
        checker.check(within(progress, 0, 0.5 if target else 1))
        if target and checker.found.whole:
            with new_file(target, overwrite=overwrite) as scratch:
                with closing(Database(scratch, new=True)) as copy:
                    checker.copy(copy, within(progress, 0.5, 1))
                make_way(target)
    return checker.found


class _Checker:
    def __init__(self, database: Database) -> None:
        self.database, self.versions, self.found = database, Versions(database), Checkup()
        self.settings: dict[str, Any] = {}
        self.items: list[tuple[str, str, bytes]] = []

    def _attempt(self, work: Callable[[], Any], report: Callable[[str], object]) -> Any:
        """The result of some `work`, or None after a `report` of the damage that stopped it."""
        try:
            with self.database.reading():
                return work()
        except Damaged as error:
            report(str(error.__cause__))
            return None

    def _fault(self, what: str) -> Callable[[str], None]:
        return lambda reason: self.found.faults.append(f"{what} cannot be read ({reason}).")

    def check(self, progress: Progress) -> None:
        database, found = self.database, self.found
        progress("Checking the file", 0)
        verdict = self._attempt(partial(database.one, "PRAGMA integrity_check(1)"), lambda _: None)
        if verdict != "ok" or database.path.stat().st_size % database.one("PRAGMA page_size"):
            found.faults.append("The file's structure is damaged, or the file is cut short.")
        for name in ("origin", "position"):
            self.settings[name] = self._attempt(
                partial(database.setting, name), self._fault(f"The {name}")
            )
        last = self._attempt(partial(database.one, "SELECT max(id) FROM versions"), lambda _: None)
        known = max(last or 0, self.settings["position"] or 0)
        for version in count():
            if version > known + (_MOST_GAP if last is None else 0):
                break
            progress(f"Checking version {version:,}", min(version / (known + 1), 1))
            if self._attempt(
                partial(self._read, version), partial(found.lost.__setitem__, version)
            ):
                found.whole.append(version)
                known = max(known, version)
        found.lost = {version: why for version, why in found.lost.items() if version <= known}
        self._attempt(self._read_items, self._fault("The list of saved items"))

    def _read(self, version: int) -> bool:
        if self.versions.field(version, "id") is None:
            return False  # a copy that was salvaged has gaps in its numbers
        self.versions.model(version), self.versions.edits(version)
        read_wording(self.database, version)
        for name in ("kinds", "touched"):
            json.loads(self.versions.field(version, name))
        return True

    def _read_items(self) -> None:
        for kind, name in self.database.execute("SELECT kind, name FROM shelf").fetchall():
            read = partial(SavedItems(self.database).get, kind, name)
            if (
                value := self._attempt(read, self._fault(f"{quoted(name)}, among the {kind},"))
            ) is not None:
                self.items.append((kind, name, pack_json(value)))

    def _parents(self) -> Iterator[tuple[int, int, int | None]]:
        """For each version of the copy: its number, the version that it is, and the one that it follows."""
        whole, first = set(self.found.whole), self.found.whole[0]
        if first:  # a history starts at 0, so the first whole version stands in for that
            yield 0, first, None
        for version in self.found.whole:
            above = [step for step in self.versions.path(version)[:-1] if step in whole]
            if above or not version:
                yield version, version, above[-1] if above else None
            elif self.versions.field(first, "batch") in self._batches(version):
                yield version, version, 0
            else:
                self.found.faults.append(
                    f"Version {version} has no whole version to follow, and was not copied."
                )

    def _batches(self, version: int) -> list[int]:
        chain = [self.versions.field(version, "batch")]
        while (
            parent := self.database.one("SELECT parent FROM batches WHERE id = ?", chain[-1])
        ) is not None:
            chain.append(parent)
        return chain[::-1]

    def copy(self, copy: Database, progress: Progress) -> None:
        """Write the whole versions again, each as its difference from the nearest whole one above it."""
        plan, batches = list(self._parents()), set[int]()
        sources = {number: version for number, version, _ in plan}
        with self.database.reading(), copy.writing():
            for done, (number, version, parent) in enumerate(plan):
                progress(f"Copying version {version:,}", done / len(plan))
                for batch in [one for one in self._batches(version) if one not in batches]:
                    batches.add(batch)
                    self._copy_rows(copy, "batches", "id = ?", batch)
                    self._copy_rows(copy, "arrays", "owner = 'batch' AND number = ?", batch)
                    self._copy_rows(copy, "documents", "batch = ?", batch)
                self._copy_version(copy, number, version, parent, sources)
            for batch in {self.versions.field(version, "batch") for version in sources.values()}:
                self._copy_rows(copy, "metadata", "batch = ?", batch)
            copy.connection.executemany("INSERT INTO shelf VALUES (?, ?, ?)", self.items)
            position = self.settings["position"]
            copy.set_setting("position", position if position in sources else max(sources))
            copy.set_setting("origin", self.settings["origin"] or _UNKNOWN_ORIGIN)

    def _copy_rows(self, copy: Database, table: str, condition: str, value: int) -> None:
        rows = self.database.execute(f"SELECT * FROM {table} WHERE {condition}", value)
        marks = ", ".join("?" * len(rows.description))
        copy.connection.executemany(f"INSERT INTO {table} VALUES ({marks})", rows)

    def _copy_version(
        self, copy: Database, number: int, version: int, parent: int | None, sources: dict[int, int]
    ) -> None:
        database, versions = self.database, self.versions
        old = None if parent is None else versions.model(sources[parent]).state
        state = versions.model(version).state
        arrays, edits = states.arrays_of(state, old), versions.edits(version) if number else []
        cursor = database.execute("SELECT * FROM versions WHERE id = ?", version)
        row = dict(
            zip((column[0] for column in cursor.description), cursor.fetchone(), strict=True)
        )
        wording = read_wording(database, version)
        row |= write_record(copy, number, wording, edits, states.describe(state, old), arrays)
        redo = row["redo"] if row["redo"] in sources and number == version else None
        copy.insert(
            "versions",
            **row | {"id": number, "parent": parent, "redo": redo, "whole": STEPS not in arrays},
        )
        makers = space_versions(database, versions.path(version))
        earlier = [] if parent is None else space_versions(database, versions.path(sources[parent]))
        if makers == [*earlier, number]:
            self._copy_rows(copy, "arrays", "owner = 'space' AND number = ?", number)
        elif makers != earlier:
            write_space(copy, number, state.space, None)
