"""Shapes and scales for the hand-drawn charts, which Bokeh has no marks for."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from htpy import Element


def shape(tag: str, attributes: dict[str, Any] | None = None, /, **values: Any) -> Element:
    """An SVG element whose numbers are rounded to a tenth of a pixel, or to three digits below one."""
    plain = {
        name: (f"{value:.3g}" if abs(float(value)) < 1 else f"{value:.1f}".removesuffix(".0"))
        if isinstance(value, int | float | np.number) and not isinstance(value, bool)
        else value
        for name, value in values.items()
    }
    element: Element = Element(tag)(attributes or {}, **plain)
    return element


def canvas(width: float, height: float, label: str) -> Element:
    """An SVG that is this size where there is room, and shrinks where there is not."""
    box = {"viewBox": f"0 0 {width:.0f} {height:.0f}", "aria-label": label, "role": "group"}
    return shape("svg", box, width=width, font_size=12, style="max-width:100%;height:auto")


@dataclass(frozen=True)
class Scale:
    """From values between low and high to pixels between start and end."""

    low: float
    high: float
    start: float
    end: float

    def __call__(self, value: Any) -> Any:
        return self.start + (value - self.low) / ((self.high - self.low) or 1) * (
            self.end - self.start
        )

    def ticks(self, most: int = 6) -> list[float]:
        rough = ((self.high - self.low) or 1) / most
        step = next(
            s for s in np.array([1, 2, 5, 10]) * 10 ** np.floor(np.log10(rough)) if s >= rough
        )
        return [
            float(n * step) + 0.0
            for n in np.arange(np.ceil(self.low / step), np.floor(self.high / step + 1e-9) + 1)
        ]


def path_through(xs: Iterable[float], ys: Iterable[float]) -> str:
    return "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in zip(xs, ys, strict=True))
