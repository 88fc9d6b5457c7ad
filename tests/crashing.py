"""Killing a process that is at work on a project, and judging what it leaves."""

import multiprocessing
import time
from contextlib import suppress
from pathlib import Path

from planted import assert_sound, planted, same_model

import steer


def step(project, number):
    """The same edit for the same number. Every fifth adds documents."""
    topics = project.model.topic_ids
    more = planted(20, seed=number).assign(id=lambda frame: f"{number}-" + frame["id"])
    edits = [
        steer.Split(topics[0]),
        steer.Merge([topics[0], topics[-1]]),
        steer.AddWord("puck", topics[1]),
        steer.Train(2),
        steer.AddDocuments(more),
    ]
    project.apply(edits[number % 5])


def create(path):
    return steer.Project.create(path, planted(), topics=4)


def work(path, reports):
    """The victim. It reports each version that it has finished, after -1 for being ready."""
    with create(f"{path}.warm") as warm:  # so that the kill falls in the work, not in loading
        for number in range(5):
            step(warm, number)
    reports.send(-1)
    with create(path) as project:
        for number in range(1000):
            reports.send(project.version)
            step(project, number)


def kill_at_random(folder, random, expected):
    """Kill a victim at a random moment, and return what it was doing.

    `expected` is a project that the same steps are made on, as they are needed.
    """
    quick = "forkserver" in multiprocessing.get_all_start_methods()
    context = multiprocessing.get_context("forkserver" if quick else "spawn")
    context.set_forkserver_preload(["steer.project", "steer.edits.warming", "numba.np.arraymath"])
    path, (heard, reports) = Path(folder, "victim.steer"), context.Pipe(duplex=False)
    victim = context.Process(target=work, args=(path, reports))
    victim.start()
    reports.close()
    for _ in range(random.integers(1, 8)):
        done = heard.recv()
    time.sleep(random.random() * (0.12 if done < 0 else 0.04))
    victim.kill()
    victim.join()
    with suppress(EOFError):
        while True:
            done = heard.recv()
    if done < 0 and not path.exists():
        return "fitting"
    with steer.Project.open(path) as project:
        assert project.version in (done, done + 1)
        while expected.version < project.version:
            step(expected, expected.version)
        assert same_model(project.model, expected.model_at(project.version))
        assert_sound(project.model)
        step(project, project.version)
    return "fitting" if done < 0 else "importing" if done % 5 == 4 else "editing"
