"""Fitting a sample of a collection that is read a part at a time, and labelling the rest."""

import gzip
import re

import numpy as np
import pandas as pd
import pytest
from planted import planted

import steer
from steer.cluster import labelling
from steer.read import Layout, read_sample, streaming

KINDS = ["csv", "tsv", "jsonl", "jsonl.gz", "parquet", "latin.csv"]


@pytest.fixture
def documents():
    frame = planted(300, seed=3)[["id", "text"]].assign(site=np.resize(["=café", "b", "c"], 300))
    frame.loc[::7, "text"] += '\nA second line, "quoted".'
    frame.loc[11, "text"] = "zzz"
    return frame


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(streaming, "PART_CHARACTERS", 5000)
    monkeypatch.setattr(streaming, "PART_ROWS", 25)
    monkeypatch.setattr("steer_cli.commands.infer._LARGE_PARQUET", 0)


def saved(frame, kind, folder):
    path = folder / f"in.{kind}"
    if kind == "parquet":
        path.mkdir()
        for start in range(0, len(frame), 110):
            frame[start : start + 110].to_parquet(
                path / f"{start:03}.parquet", row_group_size=60, index=False
            )
    elif "jsonl" in kind:
        data = frame.to_json(orient="records", lines=True).encode()
        path.write_bytes(gzip.compress(data) if kind.endswith("gz") else data)
    else:
        encoding = "cp1252" if "latin" in kind else "utf-8"
        frame.to_csv(path, sep="\t" if kind == "tsv" else ",", index=False, encoding=encoding)
    assert len(list(streaming.tables_in(path, Layout()))) > 5
    return path


@pytest.mark.parametrize("kind", KINDS)
def test_a_sample_has_whole_rows_under_their_numbers_in_the_collection(kind, documents, tmp_path):
    reading = read_sample(saved(documents.drop(columns="id"), kind, tmp_path), 40, 0, Layout())
    rows = reading.documents.index.astype(int) - 1
    assert (
        len(rows) == 40
        and rows.is_monotonic_increasing
        and "Drew 40 of 300 rows" in str(reading.notes)
    )
    assert (
        reading.documents.to_numpy().tolist()
        == documents.loc[rows, ["text", "site"]].to_numpy().tolist()
    )


def test_every_row_is_as_likely_to_be_drawn(documents, tmp_path):
    path = saved(documents.drop(columns="id"), "parquet", tmp_path)
    drawn = np.concatenate(
        [read_sample(path, 30, seed, Layout()).documents.index.astype(int) for seed in range(30)]
    )
    counts = np.bincount((drawn - 1) // 30)
    assert len(counts) == 10 and ((counts - 90) ** 2 / 90).sum() < 22  # chi-squared at 0.01


def test_fit_takes_a_sample_or_all_that_there_is(run, documents, tmp_path):
    source, path = saved(documents, "csv", tmp_path), tmp_path / "p.steer"
    for size, said in ((100, "Drew 100 of 300"), (1000, "only 300 rows")):
        code, _, notes = run(
            "fit", source, "-o", path, "--sample", size, "--topics", 4, "--overwrite"
        )
        with steer.Project.open(path) as project:
            ids = project.documents().index
        assert (
            code == 0
            and said in notes
            and len(ids) == min(size, 300)
            and ids.isin(documents["id"]).all()
        )


@pytest.mark.parametrize(
    ("kind", "ending"),
    list(zip(KINDS, ["csv", "jsonl", "parquet", "tsv", "csv", "xlsx"], strict=True)),
)
def test_an_interrupted_run_carries_on_and_counts_every_row(
    kind, ending, run, documents, planted_file, tmp_path, monkeypatch
):
    output = tmp_path / f"out.{ending}"
    command = (
        "infer",
        planted_file,
        saved(documents, kind, tmp_path),
        "-o",
        output,
        "--labels",
        "--by",
        "site",
    )
    label, seen = labelling._table, []

    def failing(labeller, batch, labels):
        if len(seen) == 3:
            seen.append(0)
            raise steer.SteerError("The power failed.")
        seen.append(len(batch))
        return label(labeller, batch, labels)

    monkeypatch.setattr(labelling, "_table", failing)
    assert run(*command)[0] == 2 and not output.exists()
    code, _, notes = run(*command)
    assert code == 0 and f"after the {sum(seen[:3])} documents" in notes and sum(seen) == 300
    assert "no word of 1 document" in notes and not list(tmp_path.glob("*.unfinished"))

    with steer.Project.open(planted_file) as project:
        expected = project.model.labels(documents["text"])["topic"].fillna(-1)
    written = steer.read_documents(output, text="name", id="id").documents
    assert list(written.index) == list(documents["id"]) and list(
        written["topic"].fillna(-1)
    ) == list(expected)
    counts = pd.read_csv(tmp_path / "out-counts.csv").fillna({"topic": -1})
    by_site = counts.query("by == 'site'").pivot_table("documents", "value", "topic")
    assert list(by_site.index) == ["'=café", "b", "c"]
    np.testing.assert_array_equal(by_site, pd.crosstab(documents["site"], expected))
    assert list(counts.query("by == 'all'").sort_values("topic")["documents"]) == list(
        by_site.sum()
    )


def test_another_model_does_not_take_over_an_unfinished_run(
    run, documents, planted_file, tmp_path, monkeypatch
):
    command = (
        "infer",
        planted_file,
        saved(documents, "parquet", tmp_path),
        "-o",
        tmp_path / "o.csv",
        "--labels",
    )
    with monkeypatch.context() as patch:
        patch.setattr(
            labelling.Labelled,
            "tally",
            lambda self: (_ for _ in ()).throw(steer.SteerError("Stop.")),
        )
        assert run(*command)[0] == 2
    with steer.Project.open(planted_file) as project:
        project.apply(steer.Rename(0, "Renamed"))
    assert "began afresh" in run(*command)[2]
    assert "Renamed" in set(pd.read_csv(tmp_path / "o.csv")["name"])


def test_a_small_file_is_counted_too_and_a_wrong_column_is_named(
    run, documents, planted_file, tmp_path
):
    documents[:10].to_csv(source := tmp_path / "few.csv", index=False)
    command = (
        "infer",
        planted_file,
        source,
        "-o",
        tmp_path / "o.csv",
        "--counts",
        tmp_path / "c.csv",
    )
    assert "“region”" in run(*command, "--by", "region")[2]
    assert run(*command)[0] == 0
    counts = pd.read_csv(tmp_path / "c.csv")
    assert (
        list(counts) == ["topic", "name", "documents", "share"] and counts["documents"].sum() == 10
    )


def test_a_fault_far_down_a_file_says_where_it_is(run, documents, planted_file, tmp_path):
    source = saved(documents, "jsonl", tmp_path)
    source.write_text(source.read_text() + "{broken\n")
    errors = run("infer", planted_file, source, "-o", tmp_path / "o.csv")[2]
    line, shift = (int(re.search(rf"(?i){mark} (\d+)", errors)[1]) for mark in ("line", "Add"))
    assert line + shift == 301
