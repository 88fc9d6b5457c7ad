"""The term landscape."""

from htpy import Node

from ...view import View


class Landscape(View):
    def render(self) -> Node:
        return None
