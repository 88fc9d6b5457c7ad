"""What each answer changed, read from the history, and whether answers have stopped changing much."""

import pandas as pd

RECENT = 10  # answers
_FEW = 0.002  # of the documents, for each answer


def answer_effects(history: pd.DataFrame, version: int) -> pd.DataFrame:
    """A row for each answer that leads to a version, from 1: its version, followers and moved.

    Answers that were applied together share their version's figures equally.
    """
    parents, path = history["parent"].dropna().to_dict(), [version]
    while path[-1] in parents:
        path.append(parents[path[-1]])
    steps = history.loc[path[::-1]]
    counts = steps["edits"].map(lambda kinds: kinds.count("Answer")).astype(int)
    shared = steps[["followers", "moved"]].astype(float).div(counts, axis=0)
    effects = shared.loc[steps.index.repeat(counts)].reset_index(names="version")
    return effects.set_axis(pd.RangeIndex(1, len(effects) + 1, name="answer"))


def has_settled(effects: pd.DataFrame, documents: int) -> bool:
    """Whether the last ten answers moved, on average, at most one document in 500, or just one."""
    recent = effects["moved"].tail(RECENT)
    return len(recent) == RECENT and bool(recent.mean() <= max(_FEW * documents, 1))
