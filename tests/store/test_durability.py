"""Whatever stops a write, the project is the version before or the version after."""

import itertools
import sqlite3
import subprocess
import sys
from contextlib import closing

import numpy as np
import pytest
from crashing import create, kill_at_random
from planted import planted, same_model

import steer
from steer.store import is_project

MORE = planted(30, seed=3).assign(id=lambda frame: "more-" + frame["id"])


@pytest.mark.slow
def test_a_killed_process_leaves_a_whole_version(tmp_path):
    random = np.random.default_rng(0)
    with create(tmp_path / "expected.steer") as expected:
        for attempt in range(3):
            (tmp_path / str(attempt)).mkdir()
            kill_at_random(tmp_path / str(attempt), random, expected)


@pytest.fixture
def failing(monkeypatch):
    """Set `failing["at"]` to make that write statement, counted from then, raise `failing["error"]`."""
    plan = {"at": 0, "error": sqlite3.OperationalError("disk I/O error")}

    def check(statement):
        if statement.split()[0] in ("BEGIN", "INSERT", "UPDATE", "COMMIT"):
            plan["at"] -= 1
            if plan["at"] == 0:
                raise plan["error"]

    class Connection(sqlite3.Connection):
        def execute(self, statement, *values):
            check(statement)
            return super().execute(statement, *values)

        def executemany(self, statement, values):
            check(statement)
            return super().executemany(statement, values)

    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3, "connect", lambda *args, **options: connect(*args, **options, factory=Connection)
    )
    return plan


@pytest.mark.parametrize("error", [sqlite3.OperationalError("disk I/O error"), KeyboardInterrupt()])
@pytest.mark.parametrize(
    "work",
    [
        lambda p: p.apply(steer.MoveDocument("law-1", 0)),
        lambda p: p.apply(steer.AddDocuments(MORE)),
        lambda p: p.undo(),
    ],
    ids=["edit", "import", "undo"],
)
def test_failing_the_nth_write_for_every_n(work, error, failing, planted_file):
    with steer.Project.open(planted_file) as project:
        before = project.apply(steer.Split(0)).after
        for n in itertools.count(1):
            failing.update(at=n, error=error)
            try:
                work(project)
            except (steer.SteerError, KeyboardInterrupt):
                with steer.Project.open(planted_file, read_only=True) as seen:
                    assert same_model(seen.model, before) and len(seen.history()) == 2
                assert project.model is before
            else:
                break
        assert n > 4 and failing["at"] > 0
        after = project.model
    failing["at"] = 0
    with steer.Project.open(planted_file) as reopened:
        assert same_model(reopened.model, after) and reopened.version != 1


@pytest.mark.slow
def test_a_failed_first_save_leaves_no_file(failing, tmp_path):
    for n in itertools.count(1):
        failing["at"] = n
        try:
            steer.Project.create(tmp_path / "p.steer", planted(12), topics=2, sweeps=1).close()
            break
        except steer.SteerError as error:
            assert "Could not save" in str(error) and not list(tmp_path.iterdir())
    assert n > 10


def test_a_full_disk_at_every_size(project):
    before, database = project.model, project._database
    pages = database.one("PRAGMA page_count")
    more = planted(300, seed=3).assign(id=lambda frame: "more-" + frame["id"])
    for room in itertools.count():
        database.execute(f"PRAGMA max_page_count = {pages + room}")
        try:
            project.apply(steer.AddDocuments(more))
            break
        except steer.SteerError as error:
            assert "disk is full" in str(error) and project.model is before
            assert database.one("PRAGMA integrity_check") == "ok" and len(project.history()) == 1
    assert room > 5 and len(project.documents()) == 460


@pytest.mark.parametrize("look", [is_project, lambda path: steer.Project.open(path).close()])
def test_opening_a_file_again_does_not_unlock_a_save_that_is_under_way(planted_file, look):
    intruder = (
        "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    )
    with closing(sqlite3.connect(planted_file, isolation_level=None)) as saving:
        saving.execute("BEGIN IMMEDIATE")
        look(planted_file)
        found = subprocess.run([sys.executable, "-c", intruder, planted_file], capture_output=True)
    assert b"database is locked" in found.stderr
