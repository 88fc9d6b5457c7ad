"""Topic coins, in the regions of two or three groups or in rows (DiTop: Oelke et al., 2014)."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, cos, log, pi, sin

import htpy as h
from htpy import Node

from steer.model import Model
from steer.plots import topic_colour
from steer.support import listed
from steer_app.framework import ui

from .axes import canvas, shape
from .lettering import backdrop, clickable, ems, fitted, key_colour, key_mark, sized_word
from .ranks import topic_label

_WIDE, _HIGH, _RADIUS, _HEAD = 158, 172, 62, 30
_BOX = 6.9  # font sizes
_KEYS = 4  # under one coin
# By the number of coins across: the ways to share them among A, both and B.
_SPLITS = {
    5: [(2, 1, 2), (2, 2, 1), (1, 2, 2), (1, 3, 1), (3, 1, 1), (1, 1, 3)],
    4: [(1, 2, 1), (2, 1, 1), (1, 1, 2)],
}


@dataclass(frozen=True)
class Coin:
    topic: int
    shares: dict[
        int, float
    ]  # the mean share in each group that it belongs to, by the group's place
    factor: float | None  # None for a common topic
    words: dict[str, float]  # with their probabilities
    doubtful: bool  # the difference may be chance
    reversed: bool  # by allowing for a third cause

    @property
    def strength(self) -> str:
        return "Perhaps " * self.doubtful + times(self.factor or 1)


@dataclass(frozen=True)
class Mint:
    """Draws coins on common scales. A click calls `on_pick(topic=...)`."""

    model: Model
    coins: Sequence[Coin]
    groups: Sequence[str]
    picked: int
    boxes: bool
    across: int  # 4 or 5

    @property
    def _name_room(self) -> int:
        return 20 * any(coin.topic in self.model.state.names for coin in self.coins)

    @property
    def _high(self) -> int:
        return _HIGH + self._name_room

    def rows(self) -> Node:
        height = self._high * ceil(len(self.coins) / self.across)
        return canvas(self.across * _WIDE, height, "Topic coins")[
            [
                self._coin(coin, place % self.across * _WIDE, place // self.across * self._high)
                for place, coin in enumerate(self.coins)
            ]
        ]

    def regions(self) -> Node:
        """A and B side by side and C below. A coin of two groups lies on the border between them."""
        three = len(self.groups) == 3
        bands = [[(0,), (0, 1), (1,)]] + three * [[(0, 2), (0, 1, 2), (1, 2)]]
        piles = [[self._pile(owners) for owners in band] for band in bands]

        def depths(split: Sequence[int]) -> list[int]:
            return [
                max(ceil(len(pile) / n) for pile, n in zip(band, split, strict=True))
                for band in piles
            ]

        split = min(_SPLITS[self.across], key=lambda split: sum(depths(split)))
        drawn, top = [], float(_HEAD)
        for band, depth in zip(piles, depths(split), strict=True):
            height = max(depth * self._high, 24)
            for place, pile in enumerate(band):
                slack = height - ceil(len(pile) / split[place]) * self._high
                down = top + (slack / 2 if band is not piles[0] else 0)
                drawn.append(self._heap(pile, sum(split[:place]) * _WIDE, down, split[place]))
            top += height
        width, middle = self.across * _WIDE, (split[0] + split[1] / 2) * _WIDE
        level = top - height / 2 if three else top
        areas = [(0.0, 0.0, middle, level), (middle, 0.0, width - middle, level)]
        if three:
            drawn.append(self._heap(self._pile((2,)), 0, top, self.across))
            top += ceil(len(self._pile((2,))) / self.across) * self._high + _HEAD
            areas.append((0.0, level, width, top - level))
        return canvas(width, top, "Topic coins")[
            [self._region(place, *area) for place, area in enumerate(areas)], drawn
        ]

    def _pile(self, owners: tuple[int, ...]) -> list[Coin]:
        return [coin for coin in self.coins if tuple(sorted(coin.shares)) == owners]

    def _heap(self, coins: list[Coin], left: float, top: float, across: int) -> list[Node]:
        drawn = []
        for place, coin in enumerate(coins):
            row, column = divmod(place, across)
            gap = max(across * (row + 1) - len(coins), 0) / 2
            drawn.append(self._coin(coin, left + (column + gap) * _WIDE, top + row * self._high))
        return drawn

    def _region(self, place: int, x: float, y: float, width: float, height: float) -> Node:
        level = y + height - 16 if place == 2 else y + 16
        name = self.groups[place] + ("" if self._pile((place,)) else ": no topic of its own")
        return [
            shape(
                "rect",
                x=x + 1,
                y=y + 1,
                width=width - 2,
                height=height - 2,
                rx=8,
                fill=key_colour(place),
                fill_opacity=0.11,
            ),
            key_mark(place, x + 17, level),
            shape("text", x=x + 30, y=level + 4.5, font_size=13, font_weight=600)[
                fitted(name, width - 40, 13.5)
            ],
        ]

    def _coin(self, coin: Coin, left: float, top: float) -> Node:
        model, chosen = self.model, coin.topic == self.picked
        greatest = max(share for other in self.coins for share in other.shares.values()) or 1
        wall = 1 + min(1.6 * log(coin.factor or 1, 2), 5.5)
        room = (_WIDE - 38) * (coin.topic in model.state.names)  # its own words are on the coin
        names = listed(self.groups[place] for place in coin.shares)
        verdict = "Common to all" if coin.factor is None else f"{coin.strength} in {names}"
        verdict = f"Only seemingly {names}" if coin.reversed else verdict
        figures = [f"{self.groups[at]}: {ui.percent(share)}" for at, share in coin.shares.items()]
        mean = sum(coin.shares.values()) / len(coin.shares) / greatest
        return h.g(
            ".coin",
            clickable(f"{model.name(coin.topic)}. {verdict}", "pick", topic=coin.topic),
            {"data-topic": str(coin.topic), "data-key": str(coin.topic)},
            aria_pressed=ui.pressed(chosen),
            transform=f"translate({left + _WIDE / 2:.1f} {top + 76 + self._name_room:.1f})",
        )[
            h.title["\n".join([model.name(coin.topic), verdict, *figures])],
            backdrop(2 - _WIDE / 2, -75 - self._name_room, _WIDE - 4, self._high - 3, chosen),
            shape("circle", r=_RADIUS, fill="var(--card)"),
            shape(
                "circle",
                r=_RADIUS + 2 - wall / 2,
                fill="none",
                stroke="var(--soft)",
                stroke_width=wall,
                stroke_dasharray="5 4" if coin.doubtful else None,
                stroke_opacity=0.35 + 0.65 * mean,
            ),
            [self._arc(place, share / greatest) for place, share in coin.shares.items()],
            self._words(coin, chosen),
            topic_label(model, coin.topic, 5 - _WIDE / 2, -63 - self._name_room, room),
            self._caption(coin, verdict),
        ]

    def _caption(self, coin: Coin, verdict: str) -> Node:
        """Several groups whose names do not fit are given by their letters."""
        text = fitted(verdict, _WIDE - 6, 10.5)
        if text == verdict or coin.factor is None or len(coin.shares) == 1 or coin.reversed:
            return shape("text", y=87, text_anchor="middle", font_size=11.5)[text]
        places, text = list(coin.shares)[: _KEYS - 2 * coin.doubtful], f"{coin.strength} in"
        more = len(coin.shares) - len(places)
        start = (11 * ems(text) - 16 * len(places) - 20 * bool(more)) / 2
        return [
            shape("text", x=start, y=87, text_anchor="end", font_size=11.5)[text],
            [key_mark(place, start + 11 + 16 * n, 83) for n, place in enumerate(places)],
            more > 0
            and shape("text", x=start + 5 + 16 * len(places), y=87, font_size=11.5)[f"+{more}"],
        ]

    def _arc(self, place: int, length: float) -> Node:
        """Each group has its own sector of the rim, which faces its region."""
        sector, radius = 2 * pi / len(self.groups), _RADIUS + 7
        middle, half = -pi / 2 + sector * (place - 0.5), 0.48 * sector * max(length, 0.06)
        start, end = (
            f"{radius * cos(angle):.1f} {radius * sin(angle):.1f}"
            for angle in (middle - half, middle + half)
        )
        path = f"M{start}A{radius} {radius} 0 0 1 {end}"
        return shape("path", d=path, fill="none", stroke=key_colour(place), stroke_width=6)

    def _words(self, coin: Coin, chosen: bool) -> list[Node]:
        """The likeliest in the middle, where the coin is widest. A chosen coin's words are links."""
        likeliest = max(p for other in self.coins for p in [1e-30, *other.words.values()])
        ranked = sorted(coin.words, key=coin.words.__getitem__, reverse=True)
        words = ranked[1::2][::-1] + ranked[::2]
        sizes = [10.5 + 5 * (coin.words[word] / likeliest) ** 0.5 for word in words]
        drawn, y = [], -0.66 * sum(sizes)
        for word, size in zip(words, sizes, strict=True):
            y += 0.66 * size
            room = _BOX * size if self.boxes else 2 * (_RADIUS**2 - (abs(y) + 5) ** 2) ** 0.5 - 6
            drawn.append(
                h.g(ui.action("open_word", word=word) if chosen else {})[
                    sized_word(
                        fitted(word, room, size),
                        0,
                        y,
                        size,
                        _BOX if self.boxes else None,
                        topic_colour(coin.topic),
                    )
                ]
            )
            y += 0.66 * size
        return list(drawn)


def times(factor: float) -> str:
    return "over 999×" if factor > 999 else f"{factor:.0f}×" if factor >= 10 else f"{factor:.1f}×"
