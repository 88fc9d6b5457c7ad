"""The controls that views are made of. htpy escapes all text, so nothing here needs to."""

import json
from collections.abc import Iterable, Mapping
from typing import Any

import htpy as h
import numpy as np
from htpy import Element, Node

from steer.edits import Edit

Attributes = dict[str, Any]


def as_json(value: object) -> str:
    def plain(item: object) -> object:
        if isinstance(item, np.generic | np.ndarray):
            return item.tolist()
        raise TypeError(f"{type(item).__name__} is not JSON")

    return json.dumps(
        value, ensure_ascii=False, separators=(",", ":"), default=plain, allow_nan=False
    )


def action(name: str, /, **arguments: object) -> Attributes:
    """Attributes that make a click, a change or a submit call the view's `on_<name>`."""
    return {"data-action": name, "data-args": as_json(arguments) if arguments else None}


def edit(*edits: Edit, preview: bool = False) -> Attributes:
    """Attributes that make a click apply edits, or first show what they would do."""
    return action("preview" if preview else "edit", edits=[item.to_dict() for item in edits])


def draggable(kind: str, **about: object) -> Attributes:
    return {"draggable": "true", "data-drag": as_json({"kind": kind, **about})}


def drop_target(name: str, accept: str, /, **arguments: object) -> Attributes:
    """A drop calls `on_<name>(dragged=..., **arguments)`. `accept` is kinds, parted by spaces."""
    return {"data-drop": name, "data-accept": accept, "data-drop-args": as_json(arguments)}


def widget(name: str, props: object = None, classes: str = "") -> Element:
    """An element that assets/widgets/<name>.js fills, and updates whenever `props` change."""
    return h.div({"data-widget": name, "data-props": as_json(props or {})}, class_=classes or None)


def button(
    label: Node, does: Attributes, classes: str = "", *, key: str | None = None, **attributes: Any
) -> Element:
    """`key` is a keyboard shortcut, such as "n" or "Control+z"."""
    return h.button(
        does, {"aria-keyshortcuts": key}, type="button", class_=classes or None, **attributes
    )[label]


def submit(label: str, classes: str = "", **attributes: Any) -> Element:
    return h.button(type="submit", class_=classes or None, **attributes)[label]


def pressed(on: object) -> str:
    return "true" if on else "false"


def field(label: str, control: Node) -> Element:
    return h.label(".field")[h.span[label], control]


def select(
    options: Mapping[Any, str], chosen: object, does: Attributes | None = None, **attributes: Any
) -> Element:
    items = [
        h.option(value=str(value), selected=value == chosen)[label]
        for value, label in options.items()
    ]
    return h.select(does or {}, **attributes)[items]


def menu(prompt: str, options: Mapping[Any, str], does: Attributes, **attributes: Any) -> Element:
    """A list of commands: choosing one acts. By keyboard, that takes Enter."""
    return select({"": prompt, **options}, "", does | {"data-command": ""}, **attributes)


def skip_to(label: str, selector: str) -> Element:
    """A button that only the keyboard meets, which moves the focus past a long run of controls."""
    return button(label, {"data-skip": selector}, "skip primary")


def tick(label: str, on: object, does: Attributes) -> Node:
    """A checkbox whose label only a screen reader gives."""
    return h.input(does, type="checkbox", checked=bool(on), aria_label=label)


def checkbox(label: str, on: object, does: Attributes | None = None, **attributes: Any) -> Element:
    return h.label(".field")[
        h.input(does or {}, type="checkbox", checked=bool(on), **attributes), label
    ]


def slider(
    value: float, low: float, high: float, step: float, does: Attributes, **attributes: Any
) -> Node:
    return h.input(
        does,
        type="range",
        min=str(low),
        max=str(high),
        step=str(step),
        value=str(value),
        **attributes,
    )


def relevance_slider(value: float) -> Node:
    label = "Order words from distinctive to frequent"
    control = slider(value, 0, 1, 0.1, action("relevance"), aria_label=label, style="width:90px")
    return h.span(".row.tight.soft")["distinctive", control, "frequent"]


def search(value: str, prompt: str, does: Attributes) -> Node:
    """A box that reports as the person types."""
    return h.input(
        does, {"data-live": ""}, type="search", value=value, placeholder=prompt, aria_label=prompt
    )


def tabs(options: Mapping[Any, str], chosen: object, name: str) -> Element:
    """A row of alternatives; a click calls `on_<name>(value=...)`."""
    return h.div(".tabs", role="group")[
        [
            button(label, action(name, value=value), aria_pressed=pressed(value == chosen))
            for value, label in options.items()
        ]
    ]


def pager(first: int, size: int, total: int, name: str) -> Node:
    """Previous and next; a click calls `on_<name>(first=...)`."""
    if total <= size:
        return None
    return h.div(".row.small")[
        h.span(".soft.grow")[f"{first + 1:,}–{min(first + size, total):,} of {total:,}"],
        button("Previous", action(name, first=max(first - size, 0)), "small", disabled=first == 0),
        button("Next", action(name, first=first + size), "small", disabled=first + size >= total),
    ]


def meter(share: float) -> Element:
    return h.span(".meter")[h.span(style=f"width:{min(max(share, 0), 1):.1%}")]


def percent(share: float) -> str:
    return (
        f"{share:.0%}"
        if share >= 0.0995 or share == 0
        else f"{share:.1%}"
        if share >= 0.001
        else "<0.1%"
    )


def empty(message: Node) -> Element:
    return h.div(".empty")[message]


def cautions(sentences: Iterable[str]) -> Node:
    """Warnings about what is shown, if there are any."""
    items = [h.p[sentence] for sentence in dict.fromkeys(sentences)]
    return (
        bool(items) and h.div(".caution.stack.tight", {"data-key": "caution"}, role="note")[items]
    )


def figure(
    title: str, how_to_read: Node, chart: Node, *controls: Node, save: Node = None
) -> Element:
    """A chart in a card, with a sentence on how to read it, and a way to `save` it as an image."""
    return h.figure(".chart.card")[
        h.div(".row.wrap")[
            h.h2(".grow")[title],
            controls,
            save or widget("save-image", {"name": title}, "row tight"),
        ],
        h.figcaption(".soft.small")[how_to_read],
        chart,
    ]


def split_words(typed: str) -> list[str]:
    """Words as a person lists them: by commas if there are any, so that a phrase can be one."""
    text = typed.replace("，", ",").replace("、", ",")
    parts: Iterable[str] = text.split(",") if "," in text else text.split()
    return [part.strip() for part in parts if part.strip()]
