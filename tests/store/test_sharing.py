"""Versions share what did not change, and a large project is read only when it is needed."""

import pickle
import shutil

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import steer
from steer.store import unread
from steer.support import sharing


@given(st.integers(0, 2**32), st.sampled_from([(300_001,), (40_000, 7), (300, 1500)]))
def test_copies_on_write_behave_like_plain_copies(seed, shape):
    random = np.random.default_rng(seed)
    first = sharing.frozen(random.integers(9, size=shape).astype(np.float32))
    versions = [(first, first.copy())]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sharing, "SHARED_FROM", 0)
        for _ in range(8):
            shared, plain = versions[random.integers(len(versions))]
            plain = plain.copy()
            for size in random.choice([1, 3, 20, 200], 2, p=[0.4, 0.3, 0.25, 0.05]):
                rows = np.append(random.integers(shape[0], size=size), shape[0] - 1)
                shared = sharing.writable(shared, rows)
                shared[rows] = plain[rows] = random.integers(9)
            versions.append((sharing.frozen(shared), plain))
    for shared, plain in versions:
        other, others = versions[random.integers(len(versions))]
        unequal = (plain != others).reshape(shape[0], -1).any(axis=1)
        assert np.array_equal(shared, plain)
        assert np.array_equal(sharing.differing(shared, other), np.flatnonzero(unequal))


def test_tables_that_are_brought_up_to_date_equal_those_made_afresh(demo_file, monkeypatch):
    monkeypatch.setattr(sharing, "SHARED_FROM", 0)
    with steer.Project.open(demo_file) as project:
        model, question = project.model, project.ask()
        edits = [
            steer.MoveDocument(model.top_documents(0)[0], 1),
            steer.RemoveWord(model.top_words(2, 500)[-1], 2),
            steer.Rename(3, "Named"),
            steer.AddWord(model.top_words(4, 300)[-1], 5),
            steer.Answer(question, question.anchors[1:2]),
            steer.WeightWord(model.top_words(6)[0], 2),
            steer.MoveDocument(model.top_documents(6)[0], 7),
            steer.StopWord(model.top_words(7)[0]),
            steer.Lift(2),
        ]
        tables = [
            (after.topics(), after.theta, after.main_topics)
            for after in (project.apply(e).after for e in edits)
        ]
        renamed = project.apply(steer.Rename(0, "Shared"))
        assert renamed.after.state.assignments is renamed.before.state.assignments
    for version, (topics, theta, main) in enumerate(tables, 1):
        with steer.Project.open(demo_file) as project:
            fresh = project.model_at(version)
        assert fresh.topics().equals(topics) and np.array_equal(fresh.theta, theta)
        largest = np.asarray(fresh.topic_ids)[theta.argmax(axis=1)]
        assert np.array_equal(main, np.where(fresh.corpus.lengths > 0, largest, -1))


@pytest.mark.parametrize("seed", range(3))
def test_best_topics_that_are_taken_over_from_earlier_versions_lead_the_scores(demo_file, seed):
    random = np.random.default_rng(seed)
    makers = [
        lambda m, a, b: steer.Split(a),
        lambda m, a, b: steer.Merge([a, b]),
        lambda m, a, b: steer.DeleteTopic(a),
        lambda m, a, b: steer.StopWord(m.top_words(a)[0]),
        lambda m, a, b: steer.MoveWord(m.top_words(a)[0], a, b),
        lambda m, a, b: steer.MoveDocument(m.top_documents(a)[0], b),
        lambda m, a, b: steer.Answer(question := project.ask(), question.anchors[1:2]),
    ]
    with steer.Project.open(demo_file) as project:
        for kind in random.permutation(len(makers) * 2) % len(makers):
            pair = random.choice(project.model.by_size[:8], 2, replace=False).tolist()
            state = project.apply(makers[kind](project.model, *pair)).after.state
            scores = state.scores()
            rows = np.flatnonzero(state.best_topics >= 0)
            table, columns = (
                scores.of(rows),
                np.searchsorted(scores.topics, state.best_topics[rows]),
            )
            assert len(rows) > 0.9 * len(state.best_topics)
            assert np.allclose(table[np.arange(len(rows)), columns], table.max(axis=1), atol=1e-4)


@pytest.fixture
def large(planted_file, monkeypatch):
    """The planted project, edited once and treated as a very large one; and its last model."""
    monkeypatch.setattr(unread, "READ_AT_ONCE", 0)
    monkeypatch.setattr(unread, "READ_ON_CLOSING", 0)
    with steer.Project.open(planted_file) as project:
        return planted_file, project.apply(steer.Rename(0, "First")).after


def test_a_large_project_lists_its_topics_without_reading_its_documents(large, monkeypatch):
    path, model = large
    before = path.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("steer.store.versions.read_batch", None)
        with steer.Project.open(path) as project:
            pd.testing.assert_frame_equal(project.model.topics(), model.topics())
    assert path.read_bytes() == before
    assert project.model.document_topics().equals(model.document_topics())


def test_an_unread_model_outlives_its_file_and_can_be_pickled(large):
    path, model = large
    with steer.Project.open(path) as project:
        held = project.model
    path.unlink()
    assert held.topic_words().equals(model.topic_words())
    assert pickle.loads(pickle.dumps(held)).topics().equals(model.topics())


def test_a_table_of_another_version_is_not_shown(large, tmp_path):
    with steer.Project.open(large[0]) as project:
        project.apply(steer.Rename(0, "Second"))
        crashed = shutil.copy(large[0], tmp_path / "crashed.steer")
    with steer.Project.open(crashed) as project:
        assert project.model.topics().at[0, "name"] == "Second"
