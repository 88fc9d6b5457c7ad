"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import steer
from steer_app.demo import demo_documents
from steer_cli.main import COMMANDS, cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:python|console)")],
    ids=lambda page: page.name,
)
def test_the_examples_run(page, demo_file, made_once, run, monkeypatch):
    """Blocks marked python are executed; in those marked console, each `$ steer` line."""
    speeches = made_once(
        "speeches.csv", lambda path: demo_documents()[::29][:400].to_csv(path, index=False)
    )
    monkeypatch.chdir(demo_file.parent)
    Path("speeches.csv").write_bytes(speeches.read_bytes())
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    for block in blocks(page, "jsonl"):
        Path("edits.jsonl").write_text(block, encoding="utf-8")
    for line in re.findall(r"^\$ steer (.*)", "".join(blocks(page, "console")), re.M):
        code, _, errors = run(*shlex.split(line, comments=True))
        assert code == 0, (line, errors)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_references_are_complete():
    python = "".join(
        (ROOT / "docs" / name).read_text(encoding="utf-8") for name in ("python.md", "edits.md")
    )
    methods = [name for name in vars(steer.Project) if not name.startswith("_")]
    assert [name for name in [*steer.__all__, *methods] if name not in python] == []
    commands = (ROOT / "docs" / "command.md").read_text(encoding="utf-8")
    options = {
        max(option.opts, key=len)
        for name in COMMANDS
        for option in cli.get_command(None, name).params
        if option.opts[0][0] == "-"
    }
    assert [name for name in [*COMMANDS, *options] if name not in commands] == []
