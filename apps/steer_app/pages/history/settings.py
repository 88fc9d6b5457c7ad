"""How the comparison is being looked at, and the controls that change that."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from htpy import Node

from steer.analysis.compare import WEAK
from steer_app.framework import ui

TopicOf = tuple[str, int]  # "a" or "b", and a topic of that model


@dataclass(frozen=True)
class Place:
    """What is in hand. It means nothing for another pair of models."""

    band: tuple[int, int] | None = None
    inspected: TopicOf | None = None
    references: tuple[int, ...] | None = None
    isolated: TopicOf | None = None
    buddy: tuple[str, str] | None = None
    first_flow: int = 0
    first_move: int = 0
    first_document: int = 0
    first_topic: int = 0
    first_class: int = 0
    first_row: int = 0
    first_stable: int = 0
    first_passage: int = 0
    passage: str = ""
    start: int = -1  # of the stretch of the passage; -1 is where it differs most
    window: int = 0
    bands: str = ""  # "all" or "moved"; empty to suit the comparison


@dataclass(frozen=True)
class Settings(Place):
    by: str = "words"
    alignment: str = "links"
    subset: str = "all"
    weak: float = WEAK
    plot: str = "single"
    order: str = "distance_change"
    colouring: str = "distance"
    layering: str = "near_a"
    lines: str = "change"
    reach: float = 1.0
    neighbourhood: str = "20"
    groups: str = "5"
    column: str = ""
    measure: str = "share"

    def afresh(self) -> "Settings":
        return replace(self, **vars(Place()))

    def with_field(self, name: str, value: Any) -> "Settings":
        """With what a control sent. A new order or subset starts at its first page."""
        pages: dict[str, Any] = {"first_flow": 0, "first_topic": 0, "first_row": 0}
        reset = pages if name in ("bands", "by", "subset", "order", "plot") else {}
        return replace(self, **{**reset, name: type(getattr(Settings, name))(value)})

    def select(self, label: str, name: str, options: Mapping[str, str], chosen: str = "") -> Node:
        does = ui.action("set", name=name)
        return ui.field(label, ui.select(options, chosen or getattr(self, name), does))

    def slider(self, label: str, name: str, low: float, high: float, step: float) -> Node:
        does = ui.action("set", name=name)
        return ui.field(label, ui.slider(getattr(self, name), low, high, step, does))
