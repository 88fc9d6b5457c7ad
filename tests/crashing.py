"""Killing a process that is at work on a project, and judging what it leaves.

Run as a script, this is the victim: it prints a line after each thing that it has finished.
"""

import subprocess
import sys
import time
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


def kill_at_random(folder, random, expected):
    """Kill a victim at a random moment. `expected` is a project that steps are added to as needed.

    Returns what the victim was doing.
    """
    path = Path(folder, "victim.steer")
    with subprocess.Popen(
        [sys.executable, __file__, path], stdout=subprocess.PIPE, text=True
    ) as victim:
        lines = [victim.stdout.readline() for _ in range(random.choice([1, 2, 3, 4, 5, 6, 7]))]
        assert all(lines), "the victim died by itself"
        time.sleep(random.random() * (0.12 if len(lines) == 1 else 0.04))
        victim.kill()
        done = (
            len(lines) + len(victim.stdout.readlines()) - 2
        )  # the last version reported; -1 for none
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


if __name__ == "__main__":
    with create(
        sys.argv[1] + ".warm"
    ) as warm:  # so that the kill falls in the work, not in loading
        for number in range(5):
            step(warm, number)
    print("ready", flush=True)
    with create(sys.argv[1]) as opened:
        for number in range(1000):
            print(opened.version, flush=True)
            step(opened, number)
