"""Creating, reading and keeping a project."""

import hashlib
import pickle
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from planted import agreement_with_infer, assert_sound, planted, same_model

import steer
from steer.analysis.documents.passages import pieces
from steer.corpus.scanning import Scanner
from steer.corpus.settings import TextSettings
from steer.store import packing, schema


def digest(path):
    return hashlib.sha256(path.read_bytes()).hexdigest()


def test_ids_metadata_and_empty_documents_survive(tmp_path):
    source = planted(12).assign(
        id=["007", "NA", "123456789012345678", *"abcdefghi"],
        when=pd.to_datetime(["2020-02-29", None] * 6),
        tags=[["a", "b"], []] * 6,
        count=pd.array([2**62, None] * 6, "Int64"),
        flag=[True, False] * 6,
    )
    source.loc[3, "text"], source.loc[4, "text"] = "", "The 1 and \x00 the 2."
    with steer.Project.create(tmp_path / "p.steer", source, topics=2) as project:
        documents, model = project.documents(), project.model
    assert list(documents.index) == list(source["id"]) and list(documents["text"]) == list(
        source["text"]
    )
    assert list(documents["status"][2:6]) == ["modelled", "empty", "empty", "modelled"]
    assert documents.at["007", "tags"] == ["a", "b"] and documents.at["007", "count"] == 2**62
    assert model.tokens()["a"] == [] and model.document_topics().loc["a"].isna().all()
    assert model.infer("puck").shape == (1, 2)  # still usable after closing
    with steer.Project.open(tmp_path / "p.steer") as reopened:
        pd.testing.assert_frame_equal(reopened.documents(), documents)


def test_a_model_cannot_be_changed_through_its_tables(project):
    model = project.model
    for read in (model.topic_words, model.document_topics, model.topics, project.documents):
        table, kept = read(), read().copy()
        table.iloc[0, 1] = table.iloc[1, 1]
        assert read().equals(kept)


def test_chunks_add_back_up_to_their_document(tmp_path):
    texts = planted()["text"]
    books = pd.DataFrame({"text": [" ".join(texts[n : n + 40]) for n in range(0, 160, 40)]})
    with steer.Project.create(tmp_path / "p.steer", books, topics=4, chunk=41) as project:
        model = project.model
    assert len(model.corpus.chunk_documents) == 160
    assert model.tokens()["0"] == [
        w for w in books["text"][0].replace(".", "").split() if w in model.corpus.word_index
    ]
    np.testing.assert_allclose(
        model.document_topics(), 0.25, atol=0.06
    )  # each book has all four themes
    np.testing.assert_allclose(model.infer(books["text"]), model.document_topics(), atol=0.03)


@given(
    st.lists(
        st.text(max_size=60) | st.text("ab'’- .\né中文ไทย😀1", max_size=40), min_size=1, max_size=4
    )
)
def test_tokens_point_back_into_their_text(texts):
    scanner = Scanner(TextSettings(language="none"))
    stream = scanner.scan(texts)
    rows, end = np.repeat(np.arange(len(texts)), stream.counts), (0, 0)
    for row, start, length in zip(rows, stream.starts, stream.lengths, strict=True):
        surface = texts[row][start : start + length]
        assert (row, start) >= end and len(surface) == length > 0
        assert surface[0].isalnum() and not any(map(str.isspace, surface))
        end = row, start + length
    letters = sum(character.isalpha() for text in texts for character in text)
    assert stream.lengths.sum() >= letters


def test_tagged_pieces_join_up_to_the_text(project):
    model = project.apply(steer.AddPhrase("hockey puck")).after
    for row in range(0, 160, 4):
        parts = pieces(model, row)
        assert "".join(part.text for part in parts) == project.documents()["text"].iloc[row]
        assert [part.text for part in parts if part.word] == model.tokens().iloc[row]


@pytest.mark.parametrize(
    ("texts", "options", "cause"),
    [
        ([], {}, "(?i)no (rows|documents)|empty"),
        (["", " "], {}, "(?i)no words|no text|empty"),
        (["The and of the.", "It is what it is."], {}, "all are stop words"),
        (["Only one document about hockey."], {}, "Only one document"),
        (
            ["red green", "green blue"],
            {"topics": 9},
            "9 topics cannot be made from 3 different words",
        ),
        (["red green", "green blue"], {"topics": 5000}, "from 1 to 1,000"),
        (["red green", "green blue"], {"seed": -1}, "seed must be"),
        (["red green", "green blue"], {"language": "klingon"}, "klingon"),
        (["red green", "green blue"], {"chunk": 0}, "chunk must be"),
    ],
)
def test_a_corpus_that_cannot_be_modelled_gets_advice(texts, options, cause, tmp_path):
    with pytest.raises(steer.SteerError, match=cause):
        steer.Project.create(
            tmp_path / "p.steer",
            pd.DataFrame({"text": texts}, dtype=str),
            "text",
            **{"topics": 2, **options},
        )
    assert not list(tmp_path.glob("*.steer"))


@pytest.mark.parametrize(
    ("texts", "topics"),
    [(["red green", "green blue"], 3), (["red red"] * 5, 1), (["red green blue"] * 40, 2)],
)
def test_the_smallest_corpora_fit(texts, topics, tmp_path):
    with steer.Project.create(
        tmp_path / "p.steer", pd.DataFrame({"text": texts}), topics=topics
    ) as project:
        assert_sound(project.model)
        assert_sound(project.apply(steer.Split(0), steer.MustLink("0", "1")).after)


def test_nothing_is_overwritten_unasked(planted_file):
    before = digest(planted_file)
    with pytest.raises(steer.SteerError, match="already exists"):
        steer.Project.create(planted_file, planted(), topics=2)
    with steer.Project.open(planted_file), pytest.raises(steer.SteerError, match="open elsewhere"):
        steer.Project.create(planted_file, planted(), topics=2, overwrite=True)
    assert digest(planted_file) == before
    with steer.Project.create(planted_file, planted(), topics=2, overwrite=True) as project:
        assert len(project.model.topics()) == 2


def test_the_position_and_the_way_forward_are_stored(project, ids):
    project.apply(steer.Rename(ids["law"], "A"))
    project.apply(steer.Rename(ids["law"], "B"))
    project.checkout(0)
    with pytest.raises(steer.SteerError, match="nothing to undo"):
        project.undo()
    project.close()
    with pytest.raises(steer.SteerError, match="closed"):
        project.redo()
    with steer.Project.open(project.path) as reopened:
        assert reopened.version == 0
        assert [reopened.redo().topics().at[ids["law"], "name"] for _ in range(2)] == ["A", "B"]
        with pytest.raises(steer.SteerError, match="nothing to redo"):
            reopened.redo()


def test_a_second_process_reads_but_is_told_that_it_cannot_write(project, tmp_path):
    (tmp_path / "edits.jsonl").write_text('{"edit": "Lock", "topic": 0}')
    command = [sys.executable, "-m", "steer_cli", "apply", project.path, tmp_path / "edits.jsonl"]
    result = subprocess.run(command, capture_output=True, encoding="utf-8")
    assert result.returncode == 2 and "can be read but not changed" in result.stderr


def test_a_reader_that_becomes_the_writer_is_not_stale(project):
    with steer.Project.open(project.path) as second:
        assert same_model(second.model, project.model)
        project.apply(steer.Rename(0, "First"))
        project.close()
        with pytest.raises(steer.SteerError, match="moved to version 1 elsewhere"):
            second.apply(steer.Rename(1, "Second"))
        assert list(second.apply(steer.Rename(1, "Second")).after.topics()["name"][:2]) == [
            "First",
            "Second",
        ]


def run_sql(statement, *values):
    def change(path):
        with closing(sqlite3.connect(path)) as connection, connection:
            connection.execute(statement, values)

    return change


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "damaged or incomplete"),
        (lambda path: path.write_bytes(path.read_bytes()[:200]), "damaged or incomplete"),
        (lambda path: path.write_bytes(b""), "not a steer project"),
        (lambda path: path.write_bytes(b"id,text\n"), "not a steer project"),
        (run_sql("PRAGMA application_id = 7"), "not a steer project"),
        (run_sql("PRAGMA user_version = 99"), "newer steer"),
        (run_sql("DROP TABLE arrays"), "damaged"),
        (run_sql("UPDATE versions SET parent = 0"), "loop"),
        (run_sql("UPDATE arrays SET data = data || 'x' WHERE name = 'terms'"), "damaged"),
        (
            run_sql(
                "UPDATE arrays SET data = ? WHERE name = 'topics'",
                packing.pack_array(np.full(6560, 900), "<i2"),
            ),
            "damaged",
        ),
        (
            run_sql("CREATE TRIGGER t AFTER INSERT ON versions BEGIN DELETE FROM documents; END"),
            "triggers",
        ),
    ],
)
def test_a_bad_file_gets_a_message_and_is_left_alone(spoil, cause, planted_file):
    spoil(planted_file)
    before = digest(planted_file)
    with pytest.raises(steer.SteerError, match=cause):
        steer.Project.open(planted_file)
    assert digest(planted_file) == before


KEPT = Path(__file__).parent / "data"


def test_a_project_saved_in_format_1_opens_whole(tmp_path):
    with steer.Project.open(shutil.copy(KEPT / "format-1.steer", tmp_path)) as project:
        expected = pd.read_csv(KEPT / "format-1-documents.csv", index_col="id").rename(columns=int)
        np.testing.assert_allclose(project.model.document_topics(), expected, atol=1e-6)
        assert project.model.topics()["name"].to_dict()[0] == "Named"
        assert project.history()["parent"].duplicated().any()  # it has a branch
        assert project.saved.get("sets", "kept")["items"] == ["law-1"]
        assert digest(project.path) == digest(KEPT / "format-1.steer")
        for version in project.history().index:
            assert_sound(project.checkout(version))
        assert project.apply(steer.Train(2)).honoured


@pytest.mark.parametrize("name", ["format-1-taught", "format-2", "format-3"])
def test_every_version_of_a_kept_file_keeps_its_tables(tmp_path, name):
    """Each file's tables were written by the release that made it."""
    expected, texts = np.load(KEPT / f"{name}.npz"), planted(8, seed=7)["text"]
    path = shutil.copy(KEPT / f"{name}.steer", tmp_path)
    for read_only in (True, False, True):
        with steer.Project.open(path, read_only=read_only) as project:
            for version in range(len(expected) // 3):
                model = project.model_at(version)
                tables = model.topic_words(), model.document_topics(), model.infer(texts)
                for kind, table in zip(("words", "documents", "new"), tables, strict=True):
                    np.testing.assert_allclose(table, expected[f"{kind} {version}"], 1e-5, 1e-6)
            if not read_only:
                project.apply(steer.AddDocuments(pd.DataFrame({"id": ["z"], "text": ["puck ice"]})))


def test_the_next_edit_of_a_format_1_project_learns_from_all_before(tmp_path):
    """There, baking was merged into hockey, and then drawn out to law by a move that others followed."""
    with steer.Project.open(shutil.copy(KEPT / "format-1-taught.steer", tmp_path)) as project:
        standing, before = project.standing(), project.model
        change = project.apply(steer.Rename(before.topic_ids[0], "Any edit"))
        assert change.moved < 0.1 * len(before.placed) and project.standing().equals(standing)
        assert f"That alone moved {change.moved} document" in change.summary
        assert agreement_with_infer(before) < 0.98 < agreement_with_infer(change.after)
        assert same_model(project.undo(), before)
    with steer.Project.open(project.path) as reopened:
        assert same_model(reopened.redo(), change.after)


def test_the_next_edit_of_any_format_2_version_carries_its_standing_edits_over(tmp_path):
    with steer.Project.open(shutil.copy(KEPT / "format-2.steer", tmp_path)) as project:
        for version in project.history().index:
            before, standing = project.checkout(version), project.standing()
            change = project.apply(steer.Rename(before.topic_ids[0], "Any edit"))
            after, placed = change.after, before.placed
            assert project.standing().equals(standing) and change.moved < 0.1 * len(placed)
            assert list(after.main_topics[placed]) == list(before.main_topics[placed])
            assert standing.empty or f"That alone moved {change.moved} document" in change.summary
            assert agreement_with_infer(after) > 0.97
    with steer.Project.open(project.path) as reopened:
        assert same_model(reopened.model, after) and same_model(reopened.undo(), before)


def test_a_model_pickled_in_format_2_labels_texts_as_it_did():
    labeller = pickle.loads((KEPT / "format-2.pickle").read_bytes())
    expected = np.load(KEPT / "format-2-pickled.npy")
    np.testing.assert_allclose(labeller(planted(8, seed=7)["text"]), expected, 1e-5, 1e-6)


def test_migrations_run_at_the_first_write_in_order_and_all_or_not_at_all(
    planted_file, monkeypatch
):
    def add_table(connection):
        connection.execute("CREATE TABLE later (x)")

    before = digest(planted_file)
    monkeypatch.setattr(schema, "FORMAT", 5)
    monkeypatch.setattr(schema, "MIGRATIONS", {3: add_table, 4: add_table})
    with steer.Project.open(planted_file) as project:
        with pytest.raises(steer.SteerError, match="already exists"):
            project.annotate(0, name="first")
        assert digest(planted_file) == before
        schema.MIGRATIONS[4] = lambda connection: connection.execute("INSERT INTO later VALUES (1)")
        project.annotate(0, name="first")
    with closing(sqlite3.connect(planted_file)) as connection:
        assert connection.execute("SELECT * FROM later, pragma_user_version").fetchall() == [(1, 5)]


@given(st.lists(st.integers(-(2**31), 2**31 - 1)), st.sampled_from(["<i4", "<i8", "<f8"]))
def test_arrays_round_trip(values, dtype):
    assert (
        packing.unpack_array(packing.pack_array(np.array(values), dtype), dtype).tolist() == values
    )


def test_a_stream_too_large_for_memory_gives_the_same_project(project, tmp_path, monkeypatch):
    monkeypatch.setattr("steer.corpus.spilling.IN_MEMORY", 100)
    monkeypatch.setattr("steer.corpus.scanning._BATCH_CHARACTERS", 3000)
    monkeypatch.setattr("steer.store.database._PART", 1000)
    steer.Project.create(tmp_path / "spilled.steer", planted(), topics=4).close()
    with steer.Project.open(tmp_path / "spilled.steer") as spilled:
        assert same_model(spilled.model, project.model)
        assert pieces(spilled.model, 159) == pieces(project.model, 159)
