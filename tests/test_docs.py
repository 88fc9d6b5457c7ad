"""The manual's and the docstrings' examples run, and the reference is complete."""

import doctest
import inspect
import re
import shlex
from pathlib import Path

import pytest

import steer
import steer_app
from steer.teach.audit import Audit
from steer_app.demo import demo_documents

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
REFERENCE = "".join(page.read_text("utf-8") for page in PAGES if page.parent.name == "reference")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


def documented():
    """By name: every export, and the methods that the reference shows for its main classes."""
    found = {name: getattr(steer, name) for name in steer.__all__ if name != "plots"}
    found |= {n: getattr(steer.plots, n) for n in re.findall(r"::: steer.plots.(\w+)", REFERENCE)}
    found |= {"view": steer_app.view, "Audit": Audit}
    shown = {kind: list(vars(found[kind])) for kind in ("Project", "Codebook")} | {
        "Change": ["documents"]
    }
    for kind, names in re.findall(
        r"::: steer[\w.]*\.(\w+)\n[^[:]*:[^[:]*members: \[(.*?)\]", REFERENCE
    ):
        shown[kind] = names.split(", ")
    for kind, names in shown.items():
        methods = {name: getattr(found[kind], name) for name in names if not name.startswith("_")}
        found |= {f"{kind}.{name}": one for name, one in methods.items() if callable(one)}
    return found


DOCUMENTED = documented()


@pytest.fixture
def speeches(made_once, tmp_path, monkeypatch):
    """Work in a folder that has speeches.csv."""
    made = made_once(
        "speeches.csv", lambda path: demo_documents()[::29][:400].to_csv(path, index=False)
    )
    monkeypatch.chdir(tmp_path)
    Path("speeches.csv").write_bytes(made.read_bytes())


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks(page, "(?:python|console)")],
    ids=lambda page: page.name,
)
def test_the_manuals_examples_run(page, demo_file, speeches, run):
    """Blocks marked python are executed; in those marked console, each `$ steer` line."""
    namespace = {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), namespace)
    for block in blocks(page, "jsonl"):
        Path("edits.jsonl").write_text(block, encoding="utf-8")
    for line in re.findall(r"^\$ steer (.*)", "".join(blocks(page, "console")), re.M):
        code, _, errors = run(*shlex.split(line, comments=True))
        assert code == 0, (line, errors)


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", [n for n, one in DOCUMENTED.items() if ">>>" in (one.__doc__ or "")]
)
def test_a_docstrings_example_runs(name, speeches, made_once):
    made = made_once(
        "speeches.steer", lambda path: steer.Project.create(path, "speeches.csv", topics=8).close()
    )
    for copy in ("speeches.steer", "open.steer"):
        Path(copy).write_bytes(made.read_bytes())
    with steer.Project.open("open.steer") as project:
        names = {"steer": steer, "project": project, "model": project.model}
        text = inspect.getdoc(DOCUMENTED[name])
        example = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
        result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert result.attempted and not result.failed


@pytest.mark.parametrize("name", DOCUMENTED)
def test_a_docstring_explains_every_argument_and_the_result(name):
    thing = DOCUMENTED[name]
    text = inspect.cleandoc(thing.__doc__)
    if name in ("Project", "Model", "Change", "Audit") or issubclass_of(thing, Exception):
        assert text  # only steer makes these
        return
    explained = {
        one
        for names in re.findall(r"^([\w*, ]+) : ", text, re.M)
        for one in re.findall(r"\w+", names)
    }
    signature = inspect.signature(thing)
    assert set(signature.parameters) - {"self"} <= explained
    if not inspect.isclass(thing) and signature.return_annotation is not None:
        assert "Returns\n-------" in text


def issubclass_of(thing, kind):
    return inspect.isclass(thing) and issubclass(thing, kind)


def test_the_reference_has_every_export():
    assert [
        name for name in steer.__all__ if not re.search(rf"::: steer.{name}\b", REFERENCE)
    ] == []


@pytest.mark.parametrize("page", sorted(ROOT.glob("*.md")), ids=lambda page: page.name)
def test_links_into_the_manual_lead_to_files(page):
    """MkDocs checks the links within it."""
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
