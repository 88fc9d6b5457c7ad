"""A project file is called damaged only when it is, and what is whole in it can be saved."""

import os
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from pathlib import Path, PureWindowsPath

import numpy as np
import pytest
from planted import planted, same_model

import steer
from steer.support.marks import address

DATA = Path(__file__).parents[1] / "data"


def sql(path, statement):
    with closing(sqlite3.connect(path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchone()


@pytest.fixture
def edited(planted_file):
    """Versions 0 to 3 in a line, and 4 on a branch from 1. Gives their models."""
    more = planted(30, seed=3).assign(id=lambda frame: "more-" + frame["id"])
    with steer.Project.open(planted_file) as project:
        for edit in (steer.Split(0), steer.AddDocuments(more), steer.Rename(1, "Last")):
            project.apply(edit)
        project.checkout(1)
        project.apply(steer.MoveDocument("law-1", 2))
        project.annotate(4, name="branch")
        steer.Codebook(project).define("ice", "On ice")
        return [project.model_at(version) for version in range(5)]


@pytest.mark.parametrize(
    ("damage", "whole"),
    [
        ("SELECT 1", [0, 1, 2, 3, 4]),
        ("UPDATE arrays SET data = zeroblob(40) WHERE owner = 'batch' AND number = 2", [0, 1, 4]),
        ("UPDATE versions SET kinds = '{' WHERE id IN (1, 2)", [0, 3, 4]),
        ("UPDATE versions SET kinds = '{' WHERE id = 0", [1, 2, 3, 4]),
    ],
)
def test_all_that_is_whole_is_copied(edited, planted_file, tmp_path, run, damage, whole):
    sql(planted_file, damage)
    before, copy = planted_file.read_bytes(), tmp_path / "copy.steer"
    code, said, _ = run("check", planted_file, "--copy-to", copy)
    assert (code, "Damaged: version" in said) == ((0, False) if len(whole) == 5 else (1, True))
    assert planted_file.read_bytes() == before and steer.check_project(copy).sound
    with steer.Project.open(copy) as project:
        assert project.history().index.tolist() == sorted({0, *whole})
        assert all(same_model(project.model_at(version), edited[version]) for version in whole)
        assert project.version == 4 and project.history().at[4, "name"] == "branch"
        assert "ice" in project.saved.items("codes")
        project.apply(steer.Train(2))


def test_a_file_that_is_cut_short_keeps_its_first_versions(edited, planted_file, tmp_path):
    with steer.Project.open(planted_file) as project:
        project.apply(steer.AddDocuments(planted(400, seed=5).assign(id=lambda f: "x" + f["id"])))
    os.truncate(planted_file, planted_file.stat().st_size - 10_000)
    with pytest.raises(steer.SteerError, match=r"damaged.*steer check"):
        steer.Project.open(planted_file)
    found = steer.check_project(planted_file, copy_to=tmp_path / "copy.steer")
    assert found.whole == [0, 1, 2, 3, 4] and not found.sound
    with steer.Project.open(tmp_path / "copy.steer") as project:
        assert same_model(project.model, edited[4])


def test_any_page_may_be_wiped(edited, planted_file, tmp_path):
    whole, random = planted_file.read_bytes(), np.random.default_rng(0)
    for page in random.permutation(len(whole) // 8192)[:10] * 8192:
        (hurt := tmp_path / f"{page}.steer").write_bytes(
            whole[:page] + bytes(8192) + whole[page + 8192 :]
        )
        with suppress(steer.SteerError):
            found = steer.check_project(hurt, copy_to=tmp_path / "copy.steer", overwrite=True)
            assert not found.sound
            if found.whole:
                assert steer.check_project(tmp_path / "copy.steer").sound


def test_an_older_file_is_copied_before_it_is_migrated(tmp_path):
    path = Path(shutil.copy(DATA / "format-1.steer", tmp_path / "old.steer"))
    (tmp_path / "old.format-1.steer").write_text("another person's")
    assert steer.check_project(path, copy_to=tmp_path / "checked.steer").sound
    with (
        steer.Project.open(path) as project,
        steer.Project.open(tmp_path / "checked.steer") as checked,
    ):
        before = project.model
        assert same_model(checked.model, before) and len(list(tmp_path.glob("old.f*"))) == 1
        for name in "AB":
            project.apply(steer.Rename(before.topic_ids[0], name))
    assert len(list(tmp_path.glob("old.f*"))) == 2 and sql(path, "PRAGMA user_version") == (3,)
    assert sql(tmp_path / "old.format-1-2.steer", "PRAGMA user_version") == (1,)
    with steer.Project.open(tmp_path / "old.format-1-2.steer") as kept:
        assert same_model(kept.model, before)


def test_a_locked_file_is_not_called_damaged(planted_file, monkeypatch):
    monkeypatch.setattr("steer.store.database.PATIENCE", 0.05)
    with (
        steer.Project.open(planted_file) as project,
        closing(sqlite3.connect(planted_file)) as other,
    ):
        other.execute("BEGIN EXCLUSIVE")
        for work in (
            project.history,
            lambda: steer.Project.open(planted_file),
            lambda: steer.check_project(planted_file),
            lambda: project.saved.put("sets", "a", 1),
        ):
            with pytest.raises(steer.SteerError, match="Another program has it locked"):
                work()


def test_a_replaced_file_is_named_as_that(project, tmp_path):
    os.replace(shutil.copy(DATA / "format-2.steer", tmp_path / "synced"), project.path)
    with pytest.raises(steer.SteerError, match="replaced since it was opened"):
        project.apply(steer.Rename(0, "A"))


def test_a_save_is_flushed_past_the_drives_cache(project):
    assert project._database.one("PRAGMA fullfsync") == 1


def test_a_network_path_names_no_host(planted_file):
    class Windows(PureWindowsPath):
        def resolve(self):
            return self

    assert (
        address(Windows(r"\\server\share\a #1?.steer"), "mode=rw")
        == "file:////server/share/a%20%231%3F.steer?mode=rw"
    )
    assert address(Windows(r"C:\a.steer"), "mode=rw") == "file:///C%3A/a.steer?mode=rw"
    with closing(
        sqlite3.connect(address(Windows(f"/{planted_file}"), "mode=rw"), uri=True)
    ) as connection:
        assert connection.execute("SELECT count(*) FROM versions").fetchone() == (1,)


@pytest.mark.parametrize(
    "look",
    [
        steer.read_documents,
        lambda path: steer.read_documents(path.parent),
        lambda path: steer.import_model(path.with_name("new"), path),
    ],
)
def test_naming_a_project_as_input_does_not_unlock_it(planted_file, look):
    path = planted_file.rename(planted_file.with_suffix(".txt"))
    intruder = (
        "import sqlite3, sys; sqlite3.connect(sys.argv[1], timeout=0).execute('BEGIN IMMEDIATE')"
    )
    with closing(sqlite3.connect(path, isolation_level=None)) as saving:
        saving.execute("BEGIN IMMEDIATE")
        with pytest.raises(steer.SteerError, match="a project"):
            look(path)
        assert (
            b"locked"
            in subprocess.run([sys.executable, "-c", intruder, path], capture_output=True).stderr
        )
