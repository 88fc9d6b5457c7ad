"""Charts as Bokeh figures.

Each has a data source named "marks", with a rectangle for each period, bar, panel or cell. Hovering
over one tells its figures, and a click selects it.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from steer.support.wording import shortened

from .charts import (
    Bars,
    Chart,
    Heat,
    Lines,
    Panels,
    Series,
    amount,
    ceiling,
    filled,
    in_words,
    runs,
    solid,
)
from .colours import ACCENT, INK, RULE, SOFT, ink_on

FONT = "Inter, Segoe UI, Helvetica Neue, Liberation Sans, Arial, sans-serif"
_HOT = "#d9600f"
_TIP = (
    '<div style="max-width:340px"><b>@name</b><div style="white-space:pre-line">@note</div></div>'
)
_ROW = 22  # pixels


def draw(chart: Chart, height: int | None = None, *, titled: bool = True) -> figure:
    """A `chart` as a figure that fills its width.

    `height` is in pixels. Without `titled`, the title, the axes' names, any legend and the selecting
    of marks are left to the page around it.
    """
    if isinstance(chart, Panels):
        plot = _panels(chart)
    elif isinstance(chart, Lines):
        plot = _lines(chart, titled)
    elif isinstance(chart, Bars):
        plot = _bars(chart)
    else:
        assert isinstance(chart, Heat)
        plot = _heat(chart)
    # Bokeh gives every glyph two more for states that only the marks can be in, and they cost time.
    for renderer in plot.renderers:
        renderer.update(muted_glyph=None)
    for renderer in plot.renderers[:-1]:
        renderer.update(nonselection_glyph=None, selection_glyph=None)
    plot.height = height or plot.height + 60 * titled
    if titled:
        plot.title = models.Title(text=plain(chart.title), text_font=FONT, text_color=INK)
        plot.add_tools(models.TapTool(renderers=plot.renderers[-1:], visible=False))
        plot.xaxis.axis_label, plot.yaxis.axis_label = plain(chart.x_label), plain(chart.y_label)
    return plot


def plain(text: str) -> str:
    """A title or a tick's label, with nothing in it that Bokeh would take for TeX or MathML."""
    return re.sub(r"(\$(?=\$)|\\(?=[\[(])|<(?=math))", "\\1\u200b", text)


def blank(x: tuple[float, float], y: tuple[float, float], tools: str, **options: Any) -> figure:
    """A figure with these ranges, in steer's type and colours."""
    plot = figure(
        x_range=models.Range1d(*map(float, x)),
        y_range=models.Range1d(*map(float, y)),
        tools=tools,
        title=None,
        background_fill_color=None,
        border_fill_color=None,
        outline_line_color=None,
        min_border=8,
        **{
            "sizing_mode": "stretch_width",
            "toolbar_location": "right" if tools else None,
            **options,
        },
    )
    plot.toolbar.update(logo=None, autohide=True)
    for axis in plot.axis:
        axis.update(axis_line_color=None, major_tick_line_color=None, minor_tick_line_color=None)
        axis.update(major_label_text_color=SOFT, major_label_text_font=FONT, major_tick_out=0)
        axis.update(axis_label_text_color=SOFT, axis_label_text_font=FONT)
        axis.update(major_label_text_font_size="12px", axis_label_text_font_style="normal")
    for grid in plot.grid:
        grid.grid_line_color = None
    return plot


def _marks(plot: figure, names: Sequence[str], notes: Sequence[str], **sides: Any) -> None:
    data = {side: np.broadcast_to(at, len(names)).astype(float) for side, at in sides.items()}
    source = models.ColumnDataSource(
        {**data, "name": list(names), "note": list(notes)}, name="marks"
    )
    quads = plot.quad(
        **{side: side for side in sides},
        source=source,
        color=ACCENT,
        alpha=0,
        nonselection_alpha=0,
        selection_fill_alpha=0.13,
        selection_line_alpha=1,
        hover_fill_alpha=0.1,
    )
    hover = models.HoverTool(
        renderers=[quads], tooltips=_TIP, point_policy="follow_mouse", visible=False, limit=1
    )
    plot.add_tools(hover)


def _text(
    plot: figure, x: Any, y: Any, texts: Sequence[str], size: int = 12, **options: Any
) -> None:
    x, y = (np.broadcast_to(at, len(texts)).astype(float) for at in (x, y))
    look = {"text_color": INK, "text_font": {"value": FONT}, "text_baseline": "middle", **options}
    plot.text(x, y, list(texts), text_font_size=f"{size}px", **look)


def _keys(plot: figure, x: Any, y: Any, series: Sequence[Series], **options: Any) -> None:
    """Each series' letter or number, on its colour."""
    colours = [one.colour for one in series]
    look = {"background_fill_color": colours, "text_color": list(map(ink_on, colours))}
    keys = [one.key for one in series]
    _text(
        plot,
        x,
        y,
        keys,
        11,
        text_font_style="bold",
        padding=(4, 1),
        border_radius=4,
        **look,
        **options,
    )


def _name_ticks(axis: Any, labels: Sequence[str], *, every: bool) -> None:
    """Name the places 0, 1, 2 and so on: `every` one, or as many as fit."""
    axis.ticker = list(range(len(labels)))
    axis.major_label_overrides = dict(enumerate(map(plain, labels)))
    if not every:
        axis.major_label_policy = models.NoOverlap(min_distance=14)


def _values(axis: Any, grid: Any, percent: bool, whole: bool = False) -> None:
    axis.ticker = models.AdaptiveTicker(desired_num_ticks=4, min_interval=float(whole))
    axis.formatter = models.NumeralTickFormatter(format="0.[00]%" if percent else "0,0.[000]")
    grid.update(grid_line_color=RULE, ticker=axis.ticker)


def _curves(plot: figure, curves: Sequence[tuple[np.ndarray, np.ndarray, str]], dots: bool) -> None:
    """Each curve is xs, rows of value, low and high, and a colour. It breaks where a value is blank."""
    bands, strokes = [], []
    for xs, table, colour in curves:
        value, low, high = table.T
        bands += [
            (np.r_[xs[r], xs[r][::-1]], np.r_[low[r], high[r][::-1]], colour) for r in runs(low)
        ]
        strokes += [(xs[run], value[run], colour) for run in runs(value)]
    if bands:
        across, up, colours = map(list, zip(*bands, strict=True))
        plot.patches(across, up, color=colours, fill_alpha=0.18, line_alpha=0.2)
    if strokes:
        across, up, colours = map(list, zip(*strokes, strict=True))
        plot.multi_line(across, up, color=colours, line_width=1.8)
        if dots:
            each = np.repeat(colours, list(map(len, across))).tolist()
            plot.scatter(np.concatenate(across), np.concatenate(up), color=each, size=3)


def _lines(chart: Lines, titled: bool) -> figure:
    periods, (bottom, top) = chart.periods, chart.limits
    places = np.unique(
        np.concatenate([[] if chart.series else [0, 1], *map(chart.xs, chart.series)])
    )
    half = np.diff(places).min() / 2 if len(places) > 1 else 0.5
    plot = blank(
        (places[0] - half, places[-1] + half), (bottom, top), "xbox_zoom,reset", height=240
    )
    _values(plot.yaxis[0], plot.ygrid[0], chart.percent)
    if periods:
        _name_ticks(plot.xaxis[0], [label.split("–")[0] for label in periods], every=False)
    else:
        plot.xaxis.ticker.min_interval = float((places % 1 == 0).all())
    if chart.span:
        plot.add_layout(
            models.BoxAnnotation(
                left=chart.span[0],
                right=chart.span[1],
                fill_color=ACCENT,
                fill_alpha=0.25,
                line_color=None,
            )
        )
    if len(chart.marks):
        plot.vspan(x=list(chart.marks), line_color=SOFT, line_dash="dotted")
    curves = [(chart.xs(one), solid(one.table).to_numpy(), one.colour) for one in chart.series]
    _curves(plot, curves, len(places) <= 60)
    if titled and len(chart.series) > 1:
        items = [
            models.LegendItem(
                label={"value": one.name},
                renderers=[plot.line([], [], color=one.colour, line_width=3)],
            )
            for one in chart.series
        ]
        plot.add_layout(models.Legend(items=items, border_line_color=None), "right")
    elif keyed := [
        (one, xs, table[:, 0])
        for one, (xs, table, _) in zip(chart.series, curves, strict=True)
        if one.key and runs(table[:, 0])
    ]:
        spots = _peaks([(xs, ys) for _, xs, ys in keyed], np.ptp(places) + 2 * half, top - bottom)
        x, y = np.array(spots).T
        y = y.clip(bottom + 0.1 * (top - bottom), top - 0.1 * (top - bottom))
        _keys(plot, x, y, [one for one, _, _ in keyed], text_align="center")
    told = [
        dict(zip(chart.xs(one), in_words(one.table, chart.percent), strict=True))
        for one in chart.series
    ]
    notes = [
        "\n".join(
            f"{one.name}: {own[x]}" for one, own in zip(chart.series, told, strict=True) if x in own
        )
        for x in places
    ]
    middles = np.r_[places[0] - half, (places[1:] + places[:-1]) / 2, places[-1] + half]
    names = periods or [f"{chart.x_label}: {amount(x)}" for x in places]
    _marks(plot, names, notes, left=middles[:-1], right=middles[1:], bottom=bottom, top=top)
    return plot


def _peaks(
    lines: Sequence[tuple[np.ndarray, np.ndarray]], width: float, height: float
) -> list[tuple[float, float]]:
    """For each line, its highest point that is clear of the ends and of those chosen before."""
    spots: list[tuple[float, float]] = []
    for xs, ys in lines:
        merit = np.nan_to_num(ys, nan=-np.inf) - 2 * height * (
            np.minimum(xs - xs[0], xs[-1] - xs) < width / 60
        )
        for x, y in spots:
            merit -= 4 * height * ((np.abs(xs - x) < width / 25) & (np.abs(ys - y) < height / 5))
        spots.append((xs[merit.argmax()], ys[merit.argmax()]))
    return spots


def _panels(chart: Panels) -> figure:
    """One figure with a cell for each series, since two dozen figures take seconds to appear."""
    series, labels = chart.series, chart.periods or [amount(x) for x in chart.xs(chart.series[0])]
    rows, lefts = np.divmod(np.arange(len(series)), chart.across)
    plot = blank((0, chart.across), (rows[-1] + 1, 0), "", height=104 * int(rows[-1] + 1) + 16)
    plot.axis.visible = False
    along, tables = (
        (np.arange(len(labels)) + 0.5) / len(labels),
        [solid(one.table) for one in series],
    )
    tops = [ceiling([table]) for table in tables]
    for level in (0.38, 0.82):
        plot.segment(lefts + 0.04, rows + level, lefts + 0.96, rows + level, color=RULE)
    curves = [
        (
            left + 0.04 + 0.92 * along,
            row + 0.82 - 0.44 * np.minimum(table.to_numpy() / top, 1),
            one.colour,
        )
        for one, table, top, row, left in zip(series, tables, tops, rows, lefts, strict=True)
    ]
    _curves(plot, curves, True)
    _keys(plot, lefts + 0.04, rows + 0.14, series)
    _text(plot, lefts + 0.04, rows + 0.14, [shortened(one.name, 24) for one in series], x_offset=26)
    small: dict[str, Any] = {"size": 11, "text_color": SOFT}
    _text(plot, lefts + 0.04, rows + 0.32, [amount(top, chart.percent) for top in tops], **small)
    _text(plot, lefts + 0.04, rows + 0.91, [labels[0].split("–")[0]] * len(series), **small)
    _text(
        plot,
        lefts + 0.96,
        rows + 0.91,
        [labels[-1].split("–")[-1]] * len(series),
        text_align="right",
        **small,
    )
    peaks = [int(table["low"].fillna(table["value"] * 0).fillna(-1).argmax()) for table in tables]
    notes = [f"Highest in {labels[peak]}" for peak in peaks]
    _marks(
        plot,
        [one.name for one in series],
        notes,
        left=lefts + 0.01,
        right=lefts + 0.99,
        bottom=rows + 0.99,
        top=rows + 0.01,
    )
    return plot


def _bars(chart: Bars) -> figure:
    table, (least, most), count = filled(chart.table), chart.limits, len(chart.table)
    places, names = np.arange(count), list(map(str, chart.table.index))
    value, low, high = table.clip(least, most).to_numpy().T
    paint = {"fill_color": list(chart.colours) or ACCENT, "fill_alpha": 0.7, "line_color": None}
    notes = in_words(chart.table, chart.percent)
    if chart.upright:
        plot = blank((-0.5, max(count, 10) - 0.5), (least, most), "xbox_zoom,reset", height=200)
        _values(plot.yaxis[0], plot.ygrid[0], chart.percent, bool((value % 1 == 0).all()))
        _name_ticks(plot.xaxis[0], names, every=False)
        plot.vbar(
            places, top=np.maximum(value, most / 60), width=0.72, **paint
        )  # a zero still shows
        names = [f"{chart.x_label} {name}" for name in names]
        _marks(plot, names, notes, left=places - 0.5, right=places + 0.5, bottom=least, top=most)
        return plot
    end = most + 0.24 * (most - least)  # room for the figures
    above = int(bool(chart.sides))
    plot = blank((least, end), (count - 0.5, -0.5 - above), "", height=_ROW * (count + above) + 16)
    if chart.sides:
        _text(plot, 0, -1, [f"← {chart.sides[0]}"], text_align="right", x_offset=-6)
        _text(plot, 0, -1, [f"{chart.sides[1]} →"], x_offset=6)
    shown = [shortened(name, 28) for name in names]
    if chart.keys:
        shown = [f"{name}  {key}" for name, key in zip(shown, chart.keys, strict=True)]
    _name_ticks(plot.yaxis[0], shown, every=True)
    plot.yaxis.major_label_text_color, plot.xaxis.major_label_text_font_size = INK, "0px"
    plot.hbar(places, right=np.nan_to_num(value), height=0.56, **paint)
    if least < 0:
        plot.vspan(x=[0], line_color=SOFT)
    if (ranged := ~np.isnan(low)).any():
        plot.segment(low[ranged], places[ranged], high[ranged], places[ranged], color=INK)
        ends = np.r_[low[ranged], high[ranged]], np.tile(places[ranged], 2)
        plot.scatter(*ends, marker="dash", angle=np.pi / 2, size=7, color=INK)
    _text(
        plot,
        end,
        places,
        [amount(one, chart.percent) for one in table["value"]],
        text_align="right",
        x_offset=-3,
    )
    _marks(plot, names, notes, left=least, right=end, bottom=places + 0.5, top=places - 0.5)
    return plot


def _heat(chart: Heat) -> figure:
    """Its marks are cells, row by row; or whole rows, if they are not named."""
    values, (down, across) = chart.table.to_numpy(np.float32), chart.table.shape
    height = 20 * down + 190 if chart.named else 420
    plot = blank(
        (-0.5, across - 0.5),
        (down - 0.5, -0.5),
        "box_zoom,reset",
        height=height,
        x_axis_location="above",
    )
    shades = models.LinearColorMapper(
        [f"{_HOT}{alpha:02x}" for alpha in range(8, 256, 8)], low=0, high=1
    )
    plot.image(
        [values],
        x=-0.5,
        y=-0.5,
        dw=across,
        dh=down,
        color_mapper=shades,
    )
    ends = dict(enumerate(chart.ends))
    key = models.ColorBar(
        color_mapper=shades,
        height=8,
        width=160,
        padding=4,
        location="center",
        background_fill_color=None,
        major_tick_line_color=None,
        major_label_text_color=SOFT,
    )
    key.update(ticker=models.FixedTicker(ticks=[0, 1]), major_label_overrides=ends)
    plot.add_layout(key, "below")
    rows, columns = list(map(str, chart.table.index)), list(map(str, chart.table.columns))
    if not chart.named:
        plot.axis.major_label_text_font_size = "0px"
        y = np.arange(down)
        _marks(plot, rows, [""] * down, left=-0.5, right=across - 0.5, bottom=y + 0.5, top=y - 0.5)
        return plot
    for axis, names in ((plot.yaxis[0], rows), (plot.xaxis[0], columns)):
        _name_ticks(axis, [shortened(name, 28) for name in names], every=True)
        axis.major_label_text_color = INK
    plot.xaxis.major_label_orientation, plot.min_border_right = 0.9, 110
    y, x = np.divmod(np.arange(values.size), across)
    strong = values.ravel() >= 0.3
    _text(
        plot,
        x[strong],
        y[strong],
        [f"{100 * v:.0f}" for v in values.ravel()[strong]],
        11,
        text_align="center",
    )
    names = [f"{row} and {column}" for row in rows for column in columns]
    _marks(
        plot,
        names,
        [f"{v:.0%}" for v in values.ravel()],
        left=x - 0.5,
        right=x + 0.5,
        bottom=y + 0.5,
        top=y - 0.5,
    )
    return plot
