"""The `steer` command."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from planted import planted

import steer


@pytest.fixture
def csv(tmp_path):
    planted().to_csv(tmp_path / "in.csv", index=False)
    return tmp_path / "in.csv"


def test_fit_topics_apply_history_infer(run, csv, tmp_path):
    path, script, out = tmp_path / "p.steer", tmp_path / "edits.jsonl", tmp_path / "out.csv"
    assert (
        run("fit", csv, "-o", path, "--topics", 4, "--text", "text", "--id", "id", "--seed", 2)[0]
        == 0
    )
    topics = {row["words"][0]: row["id"] for row in json.loads(run("topics", path, "--json")[1])}
    assert set(topics) == {"hockey", "flour", "rocket", "court"}

    lines = [
        steer.Rename(topics["court"], "Law\x1b[2J"),
        steer.Merge([topics["flour"], topics["rocket"]]),
    ]
    script.write_text("\n\n".join(edit.to_json() for edit in lines), encoding="utf-16")
    assert "Preview" in run("apply", path, script, "--preview")[1]
    assert "Version 2: Merged" in run("apply", path, script)[1]
    listing = run("topics", path, "--cv")[1]
    assert "Law [2J" in listing and len(listing.splitlines()) == 4
    assert run("history", path)[1].splitlines()[-1].startswith("* 2")
    assert "Merged" in run("history", path, "--standing")[1]
    assert run("history", path, "--checkout", 1, "--script")[1] == lines[0].to_json() + "\n"

    assert run("infer", path, csv, "-o", out)[0] == 0
    assert pd.read_csv(out, index_col="id").at["law-3", "main_topic"] == topics["court"]
    assert "already exists" in run("infer", path, csv, "-o", out)[2]
    assert run("infer", path, csv, "-o", out, "--overwrite")[0] == 0


def test_a_bad_line_is_named_and_a_malformed_script_applies_nothing(run, planted_file, tmp_path):
    script = tmp_path / "edits.jsonl"
    script.write_text('{"edit": "Lock", "topic": 0}\n{"edit": "Lock"')
    assert "Line 2: This is not JSON" in run("apply", planted_file, script)[2]
    script.write_text('{"edit": "Lock", "topic": 0}\n{"edit": "Lock", "topic": 9}')
    assert "Nothing was applied" in run("apply", planted_file, script, "--as-one")[2]
    assert len(run("history", planted_file)[1].splitlines()) == 2
    assert "Line 2: There is no topic 9" in run("apply", planted_file, script)[2]
    assert len(run("history", planted_file)[1].splitlines()) == 3


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("topics missing.steer", "no project"),
        ("topics in.csv", "not a steer project"),
        ("open missing.csv", "no file"),
        ("fit in.csv -o in.csv", "already exists"),
        ("fit in.csv -o nowhere/p.steer", "no folder"),
        ("fit in.csv -o p.steer --text body", "body"),
        ("fit in.csv -o p.steer --topics many", "--topics"),
        ("fit in.csv -o p.steer --strip socks", "socks"),
        ("simulate in.csv --label colour", "no label column"),
        ("simulate in.csv --label label --strategy hunch", "no strategy"),
        ("fly", "No such command"),
    ],
)
def test_a_failure_is_one_line_and_exit_code_2(arguments, cause, run, csv, monkeypatch):
    monkeypatch.chdir(csv.parent)
    code, _, errors = run(*arguments.split())
    assert code == 2 and cause in errors.splitlines()[-1] and "Traceback" not in errors


def test_help_loads_no_heavy_library():
    program = "import sys, steer_cli.main as m; m.main(['--help']); print({'numpy', 'panel'} & set(sys.modules))"
    output = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, encoding="utf-8", check=True
    ).stdout
    assert "simulate" in output and output.endswith("set()\n")


def test_kernels_run_where_no_cache_can_be_written(tmp_path):
    """A file stands wherever Numba would make a cache folder, which stops even the superuser."""
    shutil.copytree(
        Path(steer.__file__).parent,
        tmp_path / "steer",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for folder in ("steer/sampler", "steer/corpus"):
        (tmp_path / folder / "__pycache__").touch()
    (tmp_path / "blocked").touch()
    blocked = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA", "NUMBA_CACHE_DIR"], str(tmp_path / "blocked")
    )
    program = "import steer.sampler.counting as c; print(c.__file__, c.count_table([0, 0], [1, 1], (1, 2)))"
    result = subprocess.run(
        [sys.executable, "-c", program],
        cwd=tmp_path,
        env=os.environ | blocked,
        capture_output=True,
        text=True,
    )
    assert str(tmp_path) in result.stdout and "[[0. 2.]]" in result.stdout, result.stderr
