"""Past a limit, the refusal comes before the memory or the time is spent."""

import gzip
import subprocess
import sys
import zipfile

import pytest

resource = pytest.importorskip("resource")

# The caps apply once the libraries are loaded: a gigabyte more, and a minute of processor time for all.
CAPPED = """
import resource, sys, psutil, steer.project, steer_cli.main
resource.setrlimit(resource.RLIMIT_DATA, [psutil.Process().memory_info().vms + 2**30] * 2)
resource.setrlimit(resource.RLIMIT_CPU, [60, 60])
for arguments in sys.argv[1:]:
    print(steer_cli.main.main(["fit", "-o", "out.steer", *arguments.split()]))
"""


@pytest.mark.slow
def test_each_limit_is_refused_under_a_cap_on_memory_and_time(tmp_path):
    with zipfile.ZipFile(tmp_path / "swells.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.txt", b"a" * 300 * 2**20, compresslevel=4)
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(17 * 2**30)  # sparse, so it takes no room
    (tmp_path / "deep.json").write_text(
        '[{"text": "a", "x": ' + "[" * 100_000 + "]" * 100_000 + "}]"
    )
    (tmp_path / "long.jsonl").write_text(
        '{"text": "' + "word " * 10_000_001 + '"}\n{"text": "b"}\n'
    )
    many = {
        "rows.csv": b"a,b\n",
        "rows.jsonl": b'"a"\n',
        "items.json": b'"a",',
        "tags.xml": b"<a/>",
    }
    for name, row in many.items():
        start = {"items.json": b"[", "tags.xml": b"<list>"}.get(name, b"")
        (tmp_path / f"{name}.gz").write_bytes(
            gzip.compress(start) + gzip.compress(row * 10**6) * 40
        )
    cases = [
        *(f"{name}.gz" for name in many),
        "swells.zip",
        "huge.csv",
        "deep.json",
        "long.jsonl",
        "long.jsonl --topics 1001",
    ]
    result = subprocess.run(
        [sys.executable, "-c", CAPPED, *cases], cwd=tmp_path, capture_output=True, encoding="utf-8"
    )
    assert result.stdout.split() == ["2"] * len(cases), result.stderr
    refusals = [line for line in result.stderr.splitlines() if line.startswith("steer:")]
    for refusal, cause in zip(
        refusals,
        [
            *["20,000,000 documents"] * 3,
            "tags",
            "limit|unpack|expand",
            "16",
            "nested",
            "50,000,000",
            "1,000",
        ],
        strict=True,
    ):
        assert any(part in refusal for part in cause.split("|")) and "memory" not in refusal, (
            refusal
        )
