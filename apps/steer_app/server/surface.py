"""Surface: the Panel component that carries HTML to a browser, and actions back."""

from collections.abc import Callable
from typing import Any

from panel.custom import JSComponent

from .assets import ASSETS


class Surface(JSComponent):
    """For a tab of its own."""

    _esm = (ASSETS / "in-tab.js").read_text(encoding="utf-8")

    def __init__(self, receive: Callable[[dict[str, Any]], None], **layout: Any) -> None:
        super().__init__(**layout)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        self._receive(data)
