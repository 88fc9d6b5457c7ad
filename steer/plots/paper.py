"""Charts as Matplotlib figures for print: white, titled, labelled, and legible without colour."""

import io
import re
import textwrap
import warnings
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from threading import Lock
from typing import IO, Any

import matplotlib
import numpy as np
from matplotlib import font_manager, patheffects, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list, shortened

from .charts import (
    PRINT_ENDINGS,
    Bars,
    Chart,
    Heat,
    Lines,
    Panels,
    Points,
    Series,
    amount,
    ceiling,
    filled,
    solid,
)

# Okabe and Ito's, without the yellow, which is too pale for a line.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES, _MARKERS = ("-", "--", "-.", ":"), "os^Dv"
_FIRST_FONT = "DejaVu Sans"  # it comes with Matplotlib
_STYLE = {
    "font.size": 9,
    "axes.titlesize": 10.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e3e3e3",
    "legend.frameon": False,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # journals refuse Type 3
    "svg.fonttype": "none",
    "svg.hashsalt": "steer",
}
_NO_METADATA = {
    "svg": dict.fromkeys(["Creator", "Date", "Format", "Type"]),
    "pdf": {"CreationDate": None},
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_styling = Lock()  # Matplotlib's settings are global


def print_chart(chart: Chart, path: Path) -> list[str]:
    """Write a `chart` as PDF, SVG or 300 dpi PNG, by the `path`'s ending. Returns notes."""
    if path.suffix.lower() not in PRINT_ENDINGS:
        raise SteerError(
            f"End the name {quoted(path.name)} with {quoted_list(PRINT_ENDINGS, last='or')}."
        )
    with path.open("wb") as file:
        missing = _save(chart, file, path.suffix.lower()[1:], 6.5)
    if (
        not missing or path.suffix.lower() == ".svg"
    ):  # which takes its fonts from the reader's machine
        return []
    return [
        f"No font on this computer has {quoted_list(sorted(missing), 3)}, so they appear as boxes. "
        "Install a font for that script, such as one of the Noto family, and start steer again."
    ]


def svg_of(chart: Chart, width: float = 6.5, *, alone: bool = True) -> str:
    """A `chart` as an SVG element, `width` inches wide. Only one made to stand `alone` can be a file."""
    file = io.BytesIO()
    _save(chart, file, "svg", width)
    text = file.getvalue().decode()
    text = re.sub(r' clip-path="url\(#\w+\)"(?=[^<>]*>)', "", text[text.index("<svg") :])
    return _NOT_XML.sub(" ", text if alone else re.sub(r' xmlns(:\w+)?="[^"]*"', "", text, count=2))


def _save(chart: Chart, file: IO[bytes], kind: str, width: float) -> set[str]:
    """Returns the characters that no font has."""
    with _styling, warnings.catch_warnings(), matplotlib.rc_context():
        warnings.filterwarnings(
            "ignore", "Glyph|constrained_layout|Matplotlib currently does not support"
        )
        families, missing = _fonts("".join(_texts(chart)))
        matplotlib.rcdefaults()
        matplotlib.rcParams.update({**_STYLE, "font.family": [*families, "sans-serif"]})
        drawn = Figure(layout="constrained", facecolor="white")
        if isinstance(chart, Panels):
            height = _panels(drawn, chart)
        else:
            axes = drawn.subplots()
            painters: dict[type, Any] = {Lines: _lines, Bars: _bars, Heat: _heat, Points: _points}
            height = painters[type(chart)](axes, chart)
            axes.set(
                xlabel=_line(chart.x_label, 80), ylabel=textwrap.fill(_line(chart.y_label, 80), 36)
            )
        drawn.suptitle(textwrap.fill(_line(chart.title, 200), int(12 * width)), fontsize=10.5)
        drawn.set_size_inches(width, height)
        drawn.savefig(
            file, format=kind, dpi=300 if kind != "svg" else 100, metadata=_NO_METADATA.get(kind)
        )
    return missing


def _line(text: object, most: int = 40) -> str:
    return shortened(_NOT_XML.sub(" ", str(text)), most)


def _texts(chart: Chart) -> Iterable[str]:
    yield from (chart.title, chart.x_label, chart.y_label)
    if isinstance(chart, Lines):
        yield from (*(one.name for one in chart.series), *(chart.periods or ()))
    elif isinstance(chart, Points):
        yield from chart.names["name"]
    elif isinstance(chart, Bars) or (isinstance(chart, Heat) and chart.named):
        yield from map(_line, (*chart.table.index, *chart.table.columns))


def _fonts(text: str) -> tuple[list[str], set[str]]:
    """Installed families that together have the characters of a `text`, and those that none has."""
    wanted, families = {c for c in text if c.isprintable() and not c.isspace()}, []
    for name, path in _installed():
        if not wanted:
            break
        try:
            font = font_manager.get_font(path)
        except (OSError, RuntimeError):
            continue
        if found := {c for c in wanted if font.get_char_index(ord(c))}:
            families.append(name)
            wanted -= found
    return families, wanted


@cache
def _installed() -> list[tuple[str, str]]:
    """A plain face of each family, the likeliest first. Matplotlib's own list can be out of date."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {face.fname for face in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError, NotImplementedError):
            manager.addfont(path)
    faces = {
        face.name: face.fname
        for face in sorted(manager.ttflist, key=lambda face: face.weight in (400, "normal"))
        if face.style == "normal" and "Last Resort" not in face.name
    }
    return sorted(
        faces.items(), key=lambda item: (item[0] != _FIRST_FONT, "Sans" not in item[0], item)
    )


def _values(axis: Any, percent: bool) -> None:
    if percent:
        axis.set_major_formatter(
            ticker.FuncFormatter(lambda value, _: f"{round(100 * value, 6):g}%")
        )
    axis.grid(True)


def _curve(axes: Axes, chart: Lines, series: Series, place: int, ticks: int, top: float) -> None:
    xs, (value, low, high) = chart.xs(series), solid(series.table).clip(upper=top).to_numpy().T
    colour = _COLOURS[place % len(_COLOURS)]
    axes.fill_between(xs, low, high, color=colour, alpha=0.16, linewidth=0)
    marker = _MARKERS[place % len(_MARKERS)] if len(xs) <= 60 else None
    axes.plot(
        xs,
        value,
        color=colour,
        linestyle=_DASHES[place % len(_DASHES)],
        linewidth=1.3,
        marker=marker,
        markersize=ticks / 2.5,
        label=" " + _line(series.name),
    )
    if periods := chart.periods:
        step = -(-len(periods) // ticks)
        axes.set_xticks(xs[::step], [label.split("–")[0] for label in periods[::step]])
    _values(axes.yaxis, chart.percent)


def _lines(axes: Axes, chart: Lines) -> float:
    for place, series in enumerate(chart.series):
        _curve(axes, chart, series, place, 6, chart.limits[1])
    for mark in chart.marks:
        axes.axvline(mark, color="#666666", linestyle=":", linewidth=0.8)
    axes.set_ylim(*chart.limits)
    if len(chart.series) < 2:
        return 2.8
    axes.figure.legend(loc="outside lower center", ncols=2)
    return 3.3 + 0.1 * len(chart.series)


def _panels(drawn: Figure, chart: Panels) -> float:
    across = min(len(chart.series), 3)
    cells = drawn.subplots(-(-len(chart.series) // across), across, squeeze=False)
    for axes, series in zip(cells.flat, chart.series, strict=False):
        top = 1.06 * ceiling([solid(series.table)])
        _curve(axes, chart, series, 0, 3, top)
        axes.set_ylim(0, top)
        axes.set_title(_line(series.name, 28), fontsize=8.5)
        axes.tick_params(labelsize=7.5)
    for axes in cells.flat[len(chart.series) :]:
        axes.set_axis_off()
    drawn.supxlabel(_line(chart.x_label, 80), fontsize=9)
    drawn.supylabel(_line(chart.y_label, 80), fontsize=9)
    return 0.9 + 1.15 * len(cells)


def _bars(axes: Axes, chart: Bars) -> float:
    value, low, high = filled(chart.table).to_numpy().T
    places, names = np.arange(len(value)), list(map(_line, chart.table.index))
    if chart.upright:
        axes.bar(places, value, color=_COLOURS[0])
        step = -(-len(names) // 10)
        axes.set_xticks(places[::step], names[::step])
        _values(axes.yaxis, chart.percent)
        return 2.8
    axes.barh(places, np.nan_to_num(value), 0.62, color=_COLOURS[5])
    if chart.limits[0] < 0:
        axes.axvline(0, color="black", linewidth=0.8)
    if np.isfinite(low).any():
        errors = np.nan_to_num(np.maximum([value - low, high - value], 0))
        axes.errorbar(
            value, places, xerr=errors, fmt="none", ecolor="black", elinewidth=0.8, capsize=2
        )
    for place, one in zip(places.tolist(), value, strict=True):
        axes.text(
            1.02,
            place,
            amount(one, chart.percent),
            transform=axes.get_yaxis_transform(),
            va="center",
        )
    axes.set_yticks(places, names)
    axes.set(xlim=chart.limits, ylim=(max(len(value), 1) - 0.4, -0.6))
    axes.tick_params(axis="y", length=0)
    axes.locator_params(axis="x", nbins=4)
    _values(axes.xaxis, chart.percent)
    return 0.95 + 0.19 * len(value)


def _heat(axes: Axes, chart: Heat) -> float:
    down, across = chart.table.shape
    cells = axes.pcolormesh(
        chart.table.to_numpy(), cmap="Oranges", vmin=0, vmax=1, rasterized=not chart.named
    )
    axes.invert_yaxis()
    key = axes.figure.colorbar(cells, ax=axes, shrink=0.5)
    key.set_ticks([0, 1], labels=chart.ends)
    if not chart.named:
        axes.set(xticks=[], yticks=[])
        return 4.4
    axes.set_yticks(
        np.arange(down) + 0.5, [_line(name, 30) for name in chart.table.index], fontsize=7.5
    )
    axes.set_xticks(
        np.arange(across) + 0.5,
        [_line(name, 30) for name in chart.table.columns],
        rotation=90,
        fontsize=7.5,
    )
    return 2.8 + 0.16 * down


def _points(axes: Axes, chart: Points) -> float:
    """Groups are named in place, so that colour is not needed to find them."""
    size = np.clip(20_000 / len(chart.places), 0.3, 9)
    colours = np.asarray(chart.colours)[chart.groups]
    axes.scatter(
        chart.places[:, 0],
        chart.places[:, 1],
        s=size,
        c=colours,
        linewidths=0,
        alpha=0.7,
        rasterized=True,
    )
    taken: list[tuple[float, float, float]] = []
    halo = [patheffects.withStroke(linewidth=2.5, foreground="white")]
    for x, y, name in zip(*(chart.names[key] for key in ("x", "y", "name")), strict=True):
        half = 0.0048 * len(name)
        for level in y + np.array([0, 0.012, -0.012, 0.024, -0.024]):
            if all(abs(x - a) > half + room or abs(level - b) > 0.022 for a, b, room in taken):
                taken.append((x, level, half))
                axes.text(
                    x, level, _line(name), ha="center", va="center", size=7, path_effects=halo
                )
                break
    axes.set_axis_off()
    return 6
