"""Words drawn in SVG, and the letters and colours that tell groups or followed words apart."""

import unicodedata
from string import ascii_uppercase
from typing import Any

import htpy as h
from htpy import Node

from steer_app.framework import ui

from .axes import shape

MOST_KEYS = len(ascii_uppercase)
# Each is dark enough for a white letter, and light enough for a dark page.
_COLOURS = ("#8460d0", "#c2640a", "#0e8781", "#c9478a", "#66851f", "#3a78cf", "#a06a3c", "#707b89")


def key_colour(place: int) -> str:
    return _COLOURS[place % len(_COLOURS)]


def key_letter(place: int) -> str:
    return ascii_uppercase[place]


def key(place: int) -> Node:
    return h.span(".key", style=f"background:{key_colour(place)}", aria_hidden="true")[
        key_letter(place)
    ]


def key_mark(place: int, x: float, y: float) -> Node:
    return [
        shape("circle", cx=x, cy=y, r=7.5, fill=key_colour(place)),
        shape("text", x=x, y=y + 3.5, text_anchor="middle", class_="key-letter")[key_letter(place)],
    ]


def clickable(label: str, name: str, /, **arguments: object) -> dict[str, Any]:
    """Attributes that make part of a chart a button."""
    return ui.action(name, **arguments) | {"role": "button", "tabindex": "0", "aria-label": label}


def backdrop(x: float, y: float, width: float, height: float, picked: bool) -> Node:
    """The area of a clickable part, which lights up under the pointer and when it is picked."""
    classes = "hit picked" if picked else "hit"
    return shape("rect", x=x, y=y, width=width, height=height, rx=4, class_=classes)


def ems(text: str) -> float:
    """About how wide a text is, in font sizes. It errs on the wide side."""

    def width(character: str) -> float:
        if unicodedata.east_asian_width(character) in "WF":
            return 1.0
        if character in "iljtfr.,'’ -":
            return 0.33
        return 0.9 if character in "mwMWжшщю" else 0.72 if character.isupper() else 0.6

    return sum(map(width, text))


def fitted(text: str, room: float, size: float = 12) -> str:
    """The text, cut short with an ellipsis if it is wider than `room` pixels."""
    if ems(text[:200]) * size <= room:
        return text
    text = text[: int(3 * room / size)]
    while text and (ems(text) + 0.8) * size > room:
        text = text[:-1]
    return text.rstrip() + "…"


def sized_word(word: str, x: float, y: float, size: float, box: float | None, colour: str) -> Node:
    """A word centred on a point, perhaps in a box that is `box` font sizes wide whatever its length."""
    return [
        box is not None
        and shape(
            "rect",
            x=x - box * size / 2,
            y=y - 0.6 * size,
            width=box * size,
            height=1.2 * size,
            rx=2,
            fill=colour,
            fill_opacity=0.2,
            class_="padded",
        ),
        shape("text", x=x, y=y + 0.33 * size, font_size=size, text_anchor="middle")[word],
    ]
