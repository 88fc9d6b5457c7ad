"""The map of documents."""

from typing import Any, NamedTuple

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from steer.analysis.documents.placing import document_places
from steer.model import Model
from steer.support.wording import shortened

from .colours import GREY, INK, PAPER, topic_colour
from .screen import FONT, blank

MOST_POINTS = 200_000
_CHARACTERS = 10_000_000  # of all the points' labels together
_GRID = 24  # cells across, in finding where a group is thickest
_TIP = '<div style="max-width:340px"><div dir="auto">@label</div><b>@group{custom}</b></div>'
# Names give way to those of larger groups, and come back when there is room.
_SPACING = """
const { x_range: x, y_range: y } = plot;
const taken = [];
let width, height;
try { ({ inner_width: width, inner_height: height } = plot); } catch { return; }
const [text, shift, slide] = [[], [], []];
Array.from(names.data.name).forEach((name, i) => {
  const own = ((names.data.x[i] - x.start) / (x.end - x.start)) * width;
  const up = ((names.data.y[i] - y.start) / (y.end - y.start)) * height;
  const half = 3.2 * name.length + 3 * (name.match(/[\\u2e80-\\uffef]/g)?.length ?? 0) + 4;
  const left = own < 0 || own > width ? own : Math.min(Math.max(own, half), width - half);
  slide.push(left - own);
  const clear = (by) => !taken.some((t) => Math.abs(t.left - left) < t.half + half && Math.abs(t.up - up - by) < 15);
  const by = [0, 9, -9, 16, -16].find(clear);
  if (by !== undefined) taken.push({ left, up: up + by, half });
  text.push(by === undefined ? "" : name);
  shift.push(-(by ?? 0));
});
if (String([text, shift, slide]) !== String([names.data.text, names.data.shift, names.data.slide])) names.data = { ...names.data, text, shift, slide };
"""


class Colouring(NamedTuple):
    """A group for each point, as a place in the groups' names and colours."""

    groups: np.ndarray
    names: list[str]
    colours: list[str]


def document_map(model: Model, *, texts: bool = True) -> figure:
    """Draw the documents as points, near those like them in meaning, in their topics' colours.

    It is drawn with WebGL. Hover to read a document, and use the lasso to select some: the data source
    named "points" has their `id`. A document has the same place in every version until a `Refit`.
    Beyond 200,000 documents, an even sample is drawn.

    Parameters
    ----------
    model : Model
        The version to draw.
    texts : bool, default True
        Whether the figure holds each document's title or first words, or only its id.

    Returns
    -------
    bokeh.plotting.figure

    Examples
    --------
    >>> points = steer.plots.document_map(model).select_one({"name": "points"})
    >>> list(points.data["id"]) == list(model.labels().index)
    True
    """
    rows = map_rows(model)
    plot = map_figure(model, by_topic(model, rows), texts=texts)
    plot.select_one({"name": "points"}).data["id"] = model.corpus.ids[rows].tolist()
    plot.update(sizing_mode="stretch_width", height=600)
    return plot


def map_rows(model: Model) -> np.ndarray:
    """The rows of the documents that the map draws."""
    count = len(model.corpus.ids)
    return np.arange(min(count, MOST_POINTS)) * count // min(count, MOST_POINTS)


def by_topic(model: Model, rows: np.ndarray) -> Colouring:
    """The documents in some `rows` by main topic. The last group is of those with none, or not yet there."""
    mains = np.append(model.main_topics, -1)[np.minimum(rows, len(model.main_topics))]
    groups = np.where(mains < 0, len(model.topic_ids), model.state.column_of[mains])
    colours = [*map(topic_colour, model.topic_ids), GREY]
    return Colouring(groups.astype(np.uint16), [*model.names.values(), "No topic"], colours)


def names_on(model: Model, colouring: Colouring) -> dict[str, list[Any]]:
    """The data of the source "names": each group's name where it is thickest, the largest first."""
    places, groups = document_places(model)[map_rows(model)], colouring.groups.astype(np.int64)
    cells = np.minimum(places * _GRID, _GRID - 1).astype(np.int64) @ [_GRID, 1] + groups * _GRID**2
    size = len(colouring.names) * _GRID**2
    counts, xs, ys = (np.bincount(cells, w, size).reshape(-1, _GRID**2) for w in (None, *places.T))
    sizes = counts.sum(axis=1)
    order = [
        g for g in np.argsort(-sizes, kind="stable") if sizes[g] and colouring.colours[g] != GREY
    ]
    best = order, counts[order].argmax(axis=1)
    names = [shortened(colouring.names[group], 30) for group in order]
    x, y = (np.round(total[best] / counts[best], 4).tolist() for total in (xs, ys))
    return {
        "x": x,
        "y": y,
        "name": names,
        "text": names,
        "shift": [0] * len(names),
        "slide": [0] * len(names),
    }


def map_figure(model: Model, colouring: Colouring, *, texts: bool = True) -> figure:
    """The map, filling its container. A page recolours it through the models that have names."""
    rows, collection = map_rows(model), model.corpus.collection
    x, y = document_places(model)[rows].T.copy()
    labels = (
        collection.labels(rows, min(_CHARACTERS // len(rows), 140))
        if texts
        else collection.ids[rows].tolist()
    )
    data = {
        "x": x,
        "y": y,
        "group": colouring.groups,
        "alpha": np.full(len(rows), 0.75, np.float32),
    }
    points = models.ColumnDataSource({**data, "label": labels}, name="points")
    plot = blank(
        (-0.06, 1.06),
        (0, 1),
        "lasso_select,pan,wheel_zoom,reset",
        output_backend="webgl",
        sizing_mode="stretch_both",
    )
    plot.axis.visible = plot.toolbar.autohide = False
    lasso = plot.select_one(models.LassoSelectTool)
    lasso.update(continuous=False, name="lasso")
    plot.toolbar.update(active_drag=lasso, active_scroll=plot.select_one(models.WheelZoomTool))
    palette = models.LinearColorMapper(
        colouring.colours, low=-0.5, high=len(colouring.colours) - 0.5, name="palette"
    )
    dots = plot.scatter(
        source=points,
        size=float(np.clip(360 / np.sqrt(len(rows)), 2, 8)),
        fill_color={"field": "group", "transform": palette},
        fill_alpha="alpha",
        line_color=None,
        nonselection_fill_alpha=0.12,
        selection_line_color=None,
        name="dots",
    )
    dots.glyph.hit_dilation = 2.5
    lasso.renderers = [dots]
    legend = models.ColumnDataSource({"name": colouring.names}, name="legend")
    group_name = models.CustomJSHover(
        args={"legend": legend}, code="return legend.data.name[value]"
    )
    plot.add_tools(
        models.HoverTool(
            renderers=[dots],
            tooltips=_TIP,
            formatters={"@group": group_name},
            limit=1,
            visible=False,
        )
    )
    names = models.ColumnDataSource(names_on(model, colouring), name="names")
    halo: dict[str, Any] = {"text_outline_color": PAPER}
    if "text_outline_width" in models.Text.properties():  # from Bokeh 3.9
        halo["text_outline_width"] = 3.5
    for look in (halo, {}):
        plot.text(
            source=names,
            anchor="center",
            x_offset="slide",
            y_offset="shift",
            text_color=INK,
            text_font={"value": FONT},
            text_font_size="12.5px",
            text_font_style="bold",
            **look,
        )
    spacing = models.CustomJS(args={"plot": plot, "names": names}, code=_SPACING)
    for watched, change in (
        (plot, "inner_width"),
        (plot, "inner_height"),
        (plot.x_range, "end"),
        (names, "data"),
    ):
        watched.js_on_change(change, spacing)
    return plot
