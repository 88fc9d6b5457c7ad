import os
import shutil
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import settings
from planted import letters, planted, topic_of

import steer
from steer_cli.main import main

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session", autouse=True)
def own_settings_folder(tmp_path_factory):
    """Servers that the tests start keep their cookies here, and not in the user's home."""
    os.environ["XDG_CONFIG_HOME"] = str(tmp_path_factory.mktemp("settings"))


@pytest.fixture(scope="session")
def made_once(tmp_path_factory):
    """made_once(name, make): the path of a file that make(path) writes once for all test workers."""
    folder = tmp_path_factory.getbasetemp()
    folder = folder.parent if "PYTEST_XDIST_WORKER" in os.environ else folder

    def get(name, make):
        with FileLock(folder / f"{name}.making"):
            if not (folder / name).exists():
                make(folder / name)
        return folder / name

    return get


@pytest.fixture
def planted_file(made_once, tmp_path):
    """A copy of a four-topic project on the planted corpus."""
    made = made_once(
        "planted.steer", lambda path: steer.Project.create(path, planted(), topics=4).close()
    )
    return Path(shutil.copy(made, tmp_path))


@pytest.fixture
def project(planted_file):
    with steer.Project.open(planted_file) as opened:
        yield opened


@pytest.fixture
def ids(project):
    """The planted project's topic ids, by theme."""
    leads = {"hockey": "hockey", "baking": "flour", "space": "rocket", "law": "court"}
    return {theme: topic_of(project.model, word) for theme, word in leads.items()}


@pytest.fixture
def letters_file(made_once, tmp_path):
    """A copy of a two-topic project on the planted letters."""
    made = made_once(
        "letters.steer", lambda path: steer.Project.create(path, letters(), topics=2).close()
    )
    return Path(shutil.copy(made, tmp_path))


@pytest.fixture
def demo_file(made_once, tmp_path):
    """A copy of the demo project."""
    from steer_app.demo import open_demo

    return Path(
        shutil.copy(made_once("demo.steer", lambda path: open_demo(path).close()), tmp_path)
    )


@pytest.fixture(scope="session")
def reference_data():
    """The folder of public corpora and sample files, if there is one."""
    folder = Path(os.environ.get("STEER_TEST_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "samples").is_dir():
        pytest.skip("no reference data; set STEER_TEST_DATA")
    return folder


@pytest.fixture
def run(capsys):
    """run(*arguments): the `steer` command's exit code, output and errors."""

    def call(*arguments):
        code = main([str(argument) for argument in arguments])
        return (code, *capsys.readouterr())

    return call
