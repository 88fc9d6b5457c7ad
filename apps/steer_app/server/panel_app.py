"""The Bokeh application that gives each tab its Panel component."""

import logging
import warnings
from functools import partial
from typing import Any

from bokeh.application import Application
from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from bokeh.server.tornado import BokehTornado

from .assets import head, icon
from .shell import Shells
from .surface import Surface

_YEAR = 365 * 24 * 3600
_PAGE = """{% block preamble %}{{ icon | safe }}{% endblock %}
{% block postamble %}{{ own_head | safe }}{% endblock %}"""


def _fill(shells: Shells, prefix: str, document: Document) -> None:
    """Fill the Bokeh document of a new connection."""

    def send(message: dict[str, Any]) -> None:
        if document.session_context is not None:
            document.add_next_tick_callback(lambda: surface._send_msg(message))

    surface = Surface(lambda message: shells.receive(message, send))
    surface.server_doc(document, title="steer", location=False)
    document.on_session_destroyed(lambda context: shells.dropped(send))
    document.config.update(reconnect_session=False, notifications=None)  # see in-tab.js
    document.template = _PAGE
    document.template_variables.update(own_head=head(prefix), icon=icon(prefix))


def application(shells: Shells, prefix: str, routes: list[Any]) -> BokehTornado:
    """For the tabs of some `shells`, under a `prefix`, with the app's other `routes`."""
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    warnings.filterwarnings("ignore", "reference already known")  # Bokeh's, at each reconnection
    return BokehTornado(
        {"/": Application(FunctionHandler(partial(_fill, shells, prefix)))},
        extra_websocket_origins=["*"],  # the guard has checked the origin by then
        extra_patterns=routes,
        prefix=prefix,
        session_token_expiration=_YEAR,  # this is Bokeh's token, which lets nobody in
        include_cookies=[],
        include_headers=[],
    )
