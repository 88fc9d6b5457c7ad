"""Named sets of documents, words or topics, saved in the project."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import htpy as h
from htpy import Node

from steer.plots import topic_colour
from steer.project import Project
from steer.support import SteerError, quoted
from steer_app.framework import ui

SetKind = Literal["documents", "words", "topics"]


@dataclass(frozen=True)
class SavedSet:
    kind: SetKind
    items: list[str]  # document ids, words, or topic ids as texts
    colour: str


def saved_sets(project: Project, kind: SetKind) -> dict[str, SavedSet]:
    sets = {name: SavedSet(**value) for name, value in project.saved.items("sets").items()}
    return {name: saved for name, saved in sets.items() if saved.kind == kind}


def saved_set(project: Project, name: str) -> SavedSet:
    value = project.saved.get("sets", name)
    if value is None:
        raise SteerError(f"There is no set called {quoted(name)} any more. Choose another.")
    return SavedSet(**value)


def save_set(
    project: Project, name: str, kind: SetKind, items: list[str], colour: str | None = None
) -> None:
    """A new set. Unless told, it takes the colour that fewest others have."""
    name, existing = name.strip(), project.saved.items("sets")
    if not name or not items:
        raise SteerError(f"A set needs a name and at least one of the {kind}.")
    if name in existing:
        raise SteerError(
            f"There is already a set called {quoted(name)}. Choose another name, or delete that one."
        )
    taken = [value["colour"] for value in existing.values()]
    colour = colour or min((topic_colour(3 * n % 20) for n in range(20)), key=taken.count)
    _put(project, name, SavedSet(kind, items, colour))


def change_set(
    project: Project, name: str, *, items: list[str] | None = None, colour: str | None = None
) -> None:
    old = saved_set(project, name)
    if items is not None and not items:
        raise SteerError(f"That would leave {quoted(name)} empty. Delete the set instead.")
    _put(project, name, replace(old, items=items or old.items, colour=colour or old.colour))


def rename_set(project: Project, name: str, new_name: str) -> None:
    if new_name.strip() != name:
        old = saved_set(project, name)
        save_set(project, new_name, old.kind, old.items, old.colour)
        project.saved.remove("sets", name)


def delete_set(project: Project, name: str) -> SavedSet:
    """Returns what it held, so that it can be saved again."""
    old = saved_set(project, name)
    project.saved.remove("sets", name)
    return old


def _put(project: Project, name: str, saved: SavedSet) -> None:
    if not re.fullmatch("#[0-9a-fA-F]{6}", saved.colour):
        raise SteerError(f"{quoted(saved.colour)} is not a colour. Write it like #2f6db5.")
    items = list(dict.fromkeys(map(str, saved.items)))
    project.saved.put("sets", name, {"kind": saved.kind, "items": items, "colour": saved.colour})


def swatch(colour: str) -> Node:
    return h.span(".set-swatch", style=f"background:{colour}")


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
