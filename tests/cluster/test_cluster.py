"""A real local cluster, with worker processes of its own."""

import pandas as pd
import psutil
import pytest
from planted import assert_sound, planted, same_model

import steer
from steer.analysis.topics.quality import log_likelihood

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.xdist_group("cluster")


@pytest.fixture(scope="module")
def client():
    options = {
        "n_workers": 2,
        "threads_per_worker": 1,
        "host": "127.0.0.1",
        "dashboard_address": None,
    }
    with (
        distributed.LocalCluster(**options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


def test_a_fit_matches_one_machine_and_survives_a_killed_worker(
    client, demo_file, tmp_path, monkeypatch
):
    monkeypatch.setattr("steer.corpus.scanning._BATCH_CHARACTERS", 150_000)
    with steer.Project.open(demo_file) as demo:
        documents = demo.documents()[["text"]][::20]
    workers = client.run(lambda: psutil.Process().pid)

    def kill_one(stage, share):
        if "sweep 10" in stage:
            psutil.Process(next(iter(workers.values()))).kill()

    def fit(name, **options):
        with steer.Project.create(
            tmp_path / name, documents, topics=8, sweeps=20, **options
        ) as project:
            return project.model

    address = client.scheduler.address
    alone, spread, wounded = (
        fit("a"),
        fit("b", scheduler=address),
        fit("c", scheduler=address, progress=kill_one),
    )
    assert set(client.run(lambda: psutil.Process().pid).values()) != set(workers.values())
    assert spread.tokens().equals(alone.tokens()) and log_likelihood(spread) == pytest.approx(
        log_likelihood(alone), rel=0.01
    )
    assert same_model(wounded, spread)
    with steer.Project.open(tmp_path / "c") as project:
        assert_sound(project.apply(steer.Split(0)).after)


def test_labelling_a_parquet_folder_keeps_every_row_in_order(client, run, planted_file, tmp_path):
    (tmp_path / "in").mkdir()
    documents = planted(90, seed=9).rename(columns={"text": "body"})
    documents.loc[5, "body"] = None
    for part in range(2):
        documents[part * 45 : part * 45 + 45].to_parquet(
            tmp_path / "in" / f"{part}.parquet", row_group_size=7
        )
    assert run("infer", planted_file, tmp_path / "in", "-o", tmp_path / "here.parquet")[0] == 0
    assert (
        run(
            "infer",
            planted_file,
            tmp_path / "in",
            "-o",
            tmp_path / "there.parquet",
            "--scheduler",
            client.scheduler.address,
        )[0]
        == 0
    )
    here, there = (pd.read_parquet(tmp_path / f"{name}.parquet") for name in ("here", "there"))
    assert here.equals(there) and list(here["id"]) == list(documents["id"])
    with steer.Project.open(planted_file) as project:
        expected = project.model.infer(documents["body"])
    pd.testing.assert_series_equal(here["topic_2"], expected[2], check_names=False)


def test_a_simulation_spreads_its_trials(client):
    options = {"strategies": ["informative"], "seeds": 2, "questions": 3}
    tables = [
        steer.simulate(planted(60, stray=0.5), "label", **options, **place)
        for place in ({"workers": 1}, {"scheduler": client.scheduler.address})
    ]
    pd.testing.assert_frame_equal(*(table.drop(columns="seconds_per_question") for table in tables))


@pytest.mark.slow
def test_a_fit_stops_when_the_last_worker_has_gone(tmp_path, monkeypatch):
    monkeypatch.setattr("steer.cluster.connection._PATIENCE", 2)
    with distributed.LocalCluster(n_workers=1, host="127.0.0.1", dashboard_address=None) as cluster:

        def leave(stage, share):
            if stage == "Finding the words":
                cluster.scale(0)
                cluster.sync(cluster._correct_state)

        with pytest.raises(steer.SteerError, match="last worker has gone"):
            steer.Project.create(
                tmp_path / "a", planted(), scheduler=cluster.scheduler_address, progress=leave
            )
    assert not list(tmp_path.iterdir())
