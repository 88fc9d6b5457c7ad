"""Kill a process at random moments during fits, edits and imports; any unsound project stops the run."""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from crashing import create, kill_at_random


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--kills", type=int, default=200)
    random, moments = np.random.default_rng(1), Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        create(Path(folder, "expected.steer")) as expected,
    ):
        for _ in range(parser.parse_args().kills):
            with tempfile.TemporaryDirectory() as scene:
                moments[kill_at_random(scene, random, expected)] += 1
    print(f"Every project reopened whole after {moments.total()} kills: {dict(moments)}")


if __name__ == "__main__":
    main()
