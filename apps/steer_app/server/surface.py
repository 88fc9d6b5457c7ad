"""Surface: the Panel component that carries HTML to a browser, and actions back."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent

ASSETS = Path(__file__).parents[1] / "assets"


def style_sheets() -> list[Path]:
    """Every style sheet, the shared one first."""
    return sorted((ASSETS / "styles").glob("*.css"), key=lambda path: (path.stem != "base", path))


class Surface(JSComponent):
    """For a tab of its own."""

    _esm = (ASSETS / "in-tab.js").read_text(encoding="utf-8")

    def __init__(self, receive: Callable[[dict[str, Any]], None], **layout: Any) -> None:
        super().__init__(**layout)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        self._receive(data)
