"""The charts of steer.plots, in a page."""

import json
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import htpy as h
from htpy import Node

from steer import plots
from steer_app.framework import ui
from steer_app.framework.attachments import Attachment, key_of

_MOST_OFFERED = 400


def embedded(key: str, figure: Callable[[], Any]) -> Attachment:
    """A Bokeh `figure` for a widget to show."""

    def make() -> str:
        from bokeh.embed import json_item

        item = json_item(figure())
        item["doc"].pop("defs", None)  # Panel's own models, which no chart uses
        return json.dumps(item)

    return Attachment(key, make)


def plotted(
    chart: plots.Chart,
    height: int | None = None,
    action: str | None = None,
    choices: Sequence[Mapping[str, Any]] = (),
    picked: int | None = None,
    names: Sequence[str] = (),
) -> Node:
    """A `chart`, `height` pixels high.

    A click on its nth mark calls `on_<action>(**choices[n])`, or with no choices `on_<action>(x=...)`.
    The mark at the place `picked` is lit. The marks' `names` make a menu for the keyboard.
    """
    attachment = embedded(key_of(chart, height), lambda: plots.draw(chart, height, titled=False))
    props = {"figure": attachment.key, "action": action, "choices": choices, "picked": picked}
    menu = bool(names) and ui.menu(
        "Choose from the chart…",
        {str(place): name[:80] for place, name in enumerate(names[:_MOST_OFFERED])},
        {},
        class_="skip",
        aria_label=f"Choose from the chart {chart.title}",
    )
    return h.div(".plotted", role="group", aria_label=chart.title)[
        attachment, ui.widget("plot", props), menu
    ]


def by_label(
    chart: plots.Lines | plots.Bars, height: int | None, action: str, picked: str | None
) -> Node:
    """A chart of periods or groups. A click calls `on_<action>(label=...)`, and `picked` is a label."""
    table = chart.table if isinstance(chart, plots.Bars) else chart.series[0].table
    labels = list(map(str, table.index))
    place = labels.index(picked) if picked in labels else None
    return plotted(chart, height, action, [{"label": label} for label in labels], place, labels)


def card(chart: plots.Chart, title: str, how_to_read: Node, body: Node, *controls: Node) -> Node:
    """Like `ui.figure`, for a `body` that has a plotted `chart`, which can be saved for print."""
    return ui.figure(title, how_to_read, body, *controls, save=print_menu(chart, title))


def print_menu(chart: plots.Chart, title: str) -> Node:
    attachment = Attachment(f"print {key_of(chart)}", lambda: "null", chart)
    formats = {ending: ending[1:].upper() for ending in plots.PRINT_ENDINGS}
    does = ui.action("print_chart", key=attachment.key)
    save = ui.menu(
        "Save…", formats, does, class_="quiet small", aria_label=f"Save {title} for print"
    )
    return [attachment, save]
