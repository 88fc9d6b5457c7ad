"""Named sets of documents or words, saved in the project."""

from dataclasses import asdict, dataclass
from typing import Literal

import htpy as h
from htpy import Node

from steer.errors import SteerError
from steer.project import Project
from steer.wording import quoted

from . import ui
from .colours import topic_colour

SetKind = Literal["documents", "words"]


@dataclass(frozen=True)
class SavedSet:
    kind: SetKind
    items: list[str]  # document ids, or words
    colour: str


def saved_sets(project: Project, kind: SetKind) -> dict[str, SavedSet]:
    sets = {name: SavedSet(**value) for name, value in project.shelf.items("sets").items()}
    return {name: saved for name, saved in sets.items() if saved.kind == kind}


def save_set(project: Project, name: str, kind: SetKind, items: list[str]) -> None:
    name, existing = name.strip(), project.shelf.items("sets")
    if not name or not items:
        raise SteerError(f"A set needs a name and at least one of the {kind}.")
    if name in existing:
        raise SteerError(
            f"There is already a set called {quoted(name)}. Choose another name, or delete that one."
        )
    project.shelf.put(
        "sets", name, asdict(SavedSet(kind, items, topic_colour(3 * len(existing) % 20)))
    )


def save_form(does: ui.Attributes) -> Node:
    """A field for a name; submitting calls the action with `name`."""
    return h.form(".row.tight", does, {"data-reset": ""})[
        h.input(
            ".small.grow",
            type="text",
            name="name",
            placeholder="Name for a set",
            aria_label="Name for a set",
            required=True,
        ),
        ui.submit("Save set", "small"),
    ]
