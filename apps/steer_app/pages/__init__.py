"""The pages. Each module has a View called `Page`, imported and built when first opened."""

from importlib import import_module
from typing import TYPE_CHECKING

from steer.errors import SteerError

if TYPE_CHECKING:
    from ..session import Session
    from ..view import View

HOME, START = "topics", "start"
MAIN = ("topics", "teach", "map", "documents", "words", "groups", "history")
ALL = (*MAIN, "curate", "export", START)


def build_page(name: str, session: "Session") -> "View":
    if name not in ALL:
        raise SteerError("There is no such page.")
    page: View = import_module(f".{name}", __name__).Page(session)
    return page
