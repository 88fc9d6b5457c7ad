"""What steer relies on in the system round it: signals, file types, and Numba's cache."""

import mimetypes
import os
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest
import xlsxwriter
from driver import serving
from planted import planted, same_model

import steer


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals")
@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_closed_terminal_leaves_no_temporary_file(planted_file, tmp_path, name):
    (scratch := tmp_path / "scratch").mkdir()
    command = [
        sys.executable,
        "-m",
        "steer_cli",
        "open",
        planted_file,
        "--port",
        "0",
        "--no-browser",
    ]
    with subprocess.Popen(
        command,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGHUP, signal.SIG_DFL),
    ) as server:
        assert b"running" in server.stdout.readline() and list(scratch.iterdir())
        server.stderr.close()
        server.send_signal(getattr(signal, name))
        server.wait(60)
    assert not list(scratch.iterdir())


def test_styles_and_scripts_keep_their_types_whatever_the_system_says(planted_file):
    for ending in (".css", ".js", ".svg"):
        mimetypes.add_type("text/plain", ending)
    browser = urllib.request.build_opener(
        urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
    )
    sheet = next(Path(steer.__file__).parents[1].glob("apps/steer_app/**/styles/*.css")).name
    with serving(planted_file) as (address, _):
        browser.open(address).close()
        for path, kind in {
            f"assets/styles/{sheet}": "text/css",
            "assets/icon.svg": "image/svg+xml",
            "static/js/bokeh.min.js": "text/javascript",
        }.items():
            with browser.open(address.partition("?")[0] + path) as response:
                assert response.headers.get_content_type() == kind


@pytest.mark.slow
def test_a_kernel_is_compiled_again_when_only_a_helper_changes(tmp_path):
    (folder := tmp_path / "kernels").mkdir()
    shutil.copy(Path(steer.__file__).parent / "sampler" / "compiling.py", folder)
    (folder / "own.py").write_text(
        "from .compiling import kernel\nfrom .draws import draw\n@kernel()\ndef run():\n    return draw()\n"
    )
    for value in (1, 22):
        (folder / "draws.py").write_text(
            f"from numba import njit\n@njit\ndef draw():\n    return {value}\n"
        )
        code = "from kernels.own import run; print(run())"
        assert int(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path)) == value
    assert list(folder.rglob("*.nbc"))


@pytest.mark.slow
def test_tomotopys_start_does_not_depend_on_the_workers(tmp_path):
    texts = planted(400).assign(text=lambda frame: (frame["text"] + " ") * 12)
    models = []
    for workers in (1, 2):
        with steer.Project.create(
            tmp_path / str(workers), texts, topics=4, start="tomotopy", sweeps=2, workers=workers
        ) as project:
            models.append(project.model)
    assert len(models[0].corpus.words) > 100_000 and same_model(*models)


@pytest.mark.parametrize("style", ["[h]:mm:ss", "yyyy-mm-dd"])
@pytest.mark.parametrize("number", [1e12, 1e300, -1e18])
def test_a_number_too_large_for_its_format_is_read_or_named(tmp_path, style, number):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["text", "rye bread", "oat cakes"])
        sheet.write_column("B1", ["took", 1, number], book.add_format({"num_format": style}))
    try:
        assert len(steer.read_documents(tmp_path / "a.xlsx").documents) == 2
    except steer.SteerError as error:
        assert "Row 3 of the sheet" in str(error)
