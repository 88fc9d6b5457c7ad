"""The versions as a tree, newest first, and what can be done with one."""

from dataclasses import dataclass
from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer.support import counted, limits
from steer_app.charts.axes import shape
from steer_app.framework import ui

PAGE = 25
_HEIGHT, _GUTTER, _STEP = 58, 64, 12


@dataclass(frozen=True)
class Strand:
    """How the lines of descent cross one version's row. Lanes count from the left."""

    lane: int
    above: bool  # a later version continues this one
    below: int | None  # the lane that leads on to its parent
    passing: tuple[int, ...]


def strands(parents: dict[int, int | None]) -> dict[int, Strand]:
    """A branch joins its parent's lane at once if there is one, so siblings never pile up."""
    awaited: dict[int, int] = {}  # a version -> the lane that leads down to it
    found = {}
    for version in sorted(parents, reverse=True):
        parent, lane = parents[version], awaited.pop(version, None)
        passing, above = tuple(awaited.values()), lane is not None
        if lane is None:
            lane = min(set(range(len(passing) + 1)) - set(passing))
        below = None if parent is None else awaited.setdefault(parent, lane)
        found[version] = Strand(lane, above, below, passing)
    return found


def called(history: pd.DataFrame, version: int) -> str:
    return str(history.at[version, "name"] or history.at[version, "description"])


def matching(history: pd.DataFrame, query: str) -> pd.DataFrame:
    """Newest first."""
    text = history.index.astype(str) + " " + history["name"] + " " + history["description"]
    found = (
        (text + " " + history["note"]).str.lower().str.contains(query.strip().lower(), regex=False)
    )
    return history[found][::-1]


def version_list(
    history: pd.DataFrame,
    shown: pd.DataFrame,
    chosen: int,
    compared: dict[str, int | None],
    lines: bool,
) -> Node:
    parents = {v: None if pd.isna(p) else int(p) for v, p in history["parent"].items()}
    layout = strands(parents)
    lanes = 1 + max((max([layout[v].lane, *layout[v].passing]) for v in shown.index), default=0)

    def item(row: Any) -> Node:
        version, parent = row.Index, parents[row.Index]
        facts = [
            f"{row.time.to_pydatetime().astimezone():%d %b %H:%M}",
            counted(row.topics, "topic"),
        ]
        if parent is not None and parent != version - 1:
            facts.insert(0, f"from {parent}")
        return h.li(
            ".version",
            ui.action("choose", version=version),
            {"data-key": str(version), "data-version": str(version)},
            aria_current="true" if version == chosen else None,
        )[
            _strand(layout[version], lanes, row.current) if lines else None,
            h.div(".grow")[
                h.div(".row.tight")[
                    h.strong[version],
                    ui.button(
                        called(history, version),
                        ui.action("choose", version=version),
                        "link named" if row.name else "link",
                        title=row.description,
                    ),
                ],
                h.p(".soft.clip")[" · ".join(facts)],
                h.p(".soft.clip")[
                    f"coherence {row.coherence:.3f}"
                    if pd.isna(row.accuracy)
                    else f"{row.accuracy:.0%} right",
                    bool(row.note) and " · has a note",
                    bool(row.current) and h.strong(".here")[" · you are here"],
                ],
            ],
            [
                ui.button(
                    side.upper(),
                    ui.action("side", side=side, version=version),
                    "small",
                    aria_pressed=ui.pressed(compared[side] == version),
                    aria_label=f"Compare version {version} as {side.upper()}",
                    title=f"Compare this version as {side.upper()}",
                )
                for side in "ab"
            ],
        ]

    items = [item(row) for row in shown.itertuples()]
    return h.ul(".scroll", {"data-key": "versions"})[items or ui.empty("No version mentions that.")]


def _strand(strand: Strand, lanes: int, current: bool) -> Node:
    step, middle = min(_STEP, _GUTTER / lanes), 14

    def x(lane: int) -> float:
        return round(8 + step * lane, 1)

    own = x(strand.lane)
    lines = [f"M{x(lane)} 0V{_HEIGHT}" for lane in strand.passing]
    if strand.above:
        lines.append(f"M{own} 0V{middle}")
    if strand.below is not None:
        lines.append(f"M{own} {middle}C{own} 44 {x(strand.below)} 30 {x(strand.below)} {_HEIGHT}")
    return shape("svg", width=x(lanes - 1) + 8, height=_HEIGHT, aria_hidden="true")[
        h.path(d="".join(lines), fill="none", stroke="var(--soft)", stroke_width="1.5"),
        shape(
            "circle",
            cx=own,
            cy=middle,
            r=5.5 if current else 4,
            fill="var(--accent)" if current else "var(--card)",
            stroke="var(--accent)" if current else "var(--soft)",
            stroke_width=1.5,
        ),
    ]


def version_card(history: pd.DataFrame, version: int, seed: int, writable: bool) -> Node:
    row, first = history.loc[version], bool(pd.isna(history.at[version, "parent"]))

    def note_field(name: str, prompt: str) -> Node:
        return h.input(
            ".small",
            ui.action("annotate", version=version, field=name),
            type="text",
            value=row[name],
            placeholder=prompt,
            aria_label=prompt,
            title=row[name] or None,
            disabled=not writable,
        )

    def number(name: str, value: int, low: int, high: int | None = None) -> Node:
        bounds = {"min": str(low), "max": high and str(high)}
        return h.input(bounds, type="number", name=name, value=str(value), required=True)

    return h.div(".stack.version-card", {"data-key": f"version {version}"})[
        h.p(".small.version-summary")[h.strong[f"Version {version}. "], row["summary"]],
        note_field("name", "Name this version"),
        note_field("note", "Add a note"),
        h.div(".row.tight.wrap")[
            ui.button(
                "Go to this version",
                ui.action("checkout", version=version),
                "small primary",
                disabled=bool(row["current"]),
                title="Nothing is lost: an edit made there starts a branch",
            ),
            ui.button(
                "Save its edits",
                ui.action("script", version=version),
                "small",
                disabled=first,
                title="The edits that lead here, as a file for steer apply",
            ),
        ],
        h.details(".small", open=len(history) == 1)[
            h.summary["Fit again from this version"],
            h.form(".row.wrap.tight.refit", ui.action("refit", version=version))[
                ui.field("Topics", number("topics", row["topics"], 1, limits.MOST_TOPICS)),
                ui.field("Seed", number("seed", seed, 0)),
                ui.submit("Fit", "small", disabled=not writable),
                h.p(".soft")[
                    "Another seed is another throw of the dice. The new fit is kept as a branch."
                ],
            ],
        ],
    ]
