"""View: a part of the screen. It draws itself from the session, and has an `on_` method per action."""

import inspect
import types
import typing
from collections.abc import Callable
from typing import Any

from htpy import Node

from steer.model import Model
from steer.project import Project
from steer.support import SteerError

from .session import Session


class View:
    def __init__(self, session: Session) -> None:
        self.session = session

    @property
    def project(self) -> Project:
        return self.session.project

    @property
    def model(self) -> Model:
        return self.session.model

    def render(self) -> Node:
        """Runs after every action, off the event loop. Anything slow should be `remembered`."""
        raise NotImplementedError


class Sheet(View):
    """A view that opens over the page."""

    wide = False

    def heading(self) -> Node:
        raise NotImplementedError


def call(handler: Callable[..., None], arguments: dict[str, Any]) -> None:
    """Call an action's handler, turning the texts that fields send into the numbers that it takes."""
    hints = typing.get_type_hints(handler)
    values = {name: _convert(name, value, hints.get(name)) for name, value in arguments.items()}
    inspect.signature(handler).bind(**values)
    handler(**values)


def _convert(name: str, value: Any, kind: Any) -> Any:
    if isinstance(kind, types.UnionType) and type(None) in typing.get_args(kind):
        return None if value in (None, "") else _convert(name, value, typing.get_args(kind)[0])
    if kind not in (int, float):
        return value
    try:
        return kind(value)
    except (TypeError, ValueError):
        what = "a whole number" if kind is int else "a number"
        raise SteerError(
            f"Enter {what}." if name == "value" else f"Enter {what} for {name}."
        ) from None
