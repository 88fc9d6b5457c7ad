"""The pages. Each module has a View called `Page`, imported and built when first opened."""

from importlib import import_module

from steer.support import SteerError
from steer_app.framework.navigation import ALL
from steer_app.framework.session import Session
from steer_app.framework.view import View


def build_page(name: str, session: Session) -> View:
    if name not in ALL:
        raise SteerError("There is no such page.")
    page: View = import_module(f".{name}", __name__).Page(session)
    return page
