"""One passage as both models tag it."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import pieces
from steer.support import counted
from steer_app.charts.compare.sides import Sides
from steer_app.framework import ui
from steer_app.framework.colours import topic_style

from .paging import paged, table
from .settings import Settings

_LENGTH, _LISTED = 900, 6


def passage(sides: Sides, settings: Settings, in_hand: str | None = None) -> Node:
    disputed = sides.comparison.disagreements()
    if not len(disputed):
        return ui.empty("No text is exactly the same in both models, so none can be lined up.")
    document: str = next(
        str(name)
        for name in (settings.passage, in_hand, disputed.index[0])
        if name in disputed.index
    )
    tokens = sides.comparison.passage(document)
    side, row = sides.common(document)
    text = sides.model(side).corpus.collection.text(row)
    start = settings.start if 0 <= settings.start < len(text) else _thickest(tokens)
    start, end = _between_tokens(tokens, start), _between_tokens(tokens, start + _LENGTH)
    end = end if end > start else start + _LENGTH
    differing = set(tokens["start"][tokens["differs"]])

    def turn(label: str, to: int, usable: bool) -> Node:
        does = ui.action("passage", document=document, start=to)
        return ui.button(label, does, "small", disabled=not usable)

    turns = [
        turn("Earlier", max(start - _LENGTH, 0), start > 0),
        turn("Later", end, end < len(text)),
    ]
    return [
        h.section(".card.stack", aria_label="One passage")[
            ui.widget("reveal", {"passage": document}),
            h.div(".row")[
                h.h2(".grow.clip")[sides.document(side, row)],
                sides.live and len(text) > _LENGTH and turns,
            ],
            h.p(".soft.small")[
                "The same passage twice, with each word in the colour of its topic. Where the models "
                "disagree, the word is underlined and has its topic’s number. They disagree on "
                f"{len(differing):,} of this document’s {counted(len(tokens), 'modelled word')}."
            ],
            h.div(".sides")[[_tagged(sides, s, document, start, end, differing) for s in "ab"]],
        ],
        _others(sides, settings, disputed[disputed["differing"] > 0], document),
    ]


def _thickest(tokens: pd.DataFrame) -> int:
    starts = tokens["start"][tokens["differs"]].to_numpy()
    if not len(starts) or tokens["start"].iloc[-1] < _LENGTH - 40:
        return 0
    counts = np.searchsorted(starts, starts + _LENGTH - 200) - np.arange(len(starts))
    return max(int(starts[counts.argmax()]) - 100, 0)


def _between_tokens(tokens: pd.DataFrame, position: int) -> int:
    """The start of a token just before, so that no word is cut."""
    starts = tokens["start"].to_numpy()
    before = int(starts[max(np.searchsorted(starts, position, side="right") - 1, 0)])
    return before if 0 <= position - before <= 80 and before != starts[-1] else position


def _tagged(
    sides: Sides, side: str, document: str, start: int, end: int, differing: set[int]
) -> Node:
    model = sides.model(side)
    parts = pieces(model, model.corpus.collection.row(document), start, end)
    counts = pd.Series([p.topic for p in parts if p.topic is not None]).value_counts()
    names = {topic: sides.called(side, topic) for topic in counts.index}
    marked = [
        piece.text
        if piece.topic is None
        else h.mark(
            sides.does("open_word", word=piece.word),
            class_="differs" if piece.start in differing else None,
            data_topic=str(piece.topic),
            style=topic_style(piece.topic),
            title=names[piece.topic],
        )[piece.text]
        for piece in parts
    ]
    return h.div(".stack.tight")[
        h.h3[f"In {side.upper()}"],
        h.p(".prose.compared", dir="auto")["… " if start else None, marked],
        h.div(".stream-key.small")[[sides.topic(side, int(topic)) for topic in counts.index[:8]]],
    ]


def _others(sides: Sides, settings: Settings, disputed: pd.DataFrame, shown: str) -> Node:
    if not sides.live or not len(disputed):
        return None
    part, pager = paged(sides, settings, "first_passage", disputed, _LISTED)
    rows: list[list[Node]] = [
        [
            sides.document(*sides.common(name)),
            f"{differing:,} of {tokens:,}",
            ui.button("Show", ui.action("passage", document=name), "small", disabled=name == shown),
        ]
        for name, tokens, differing in disputed.iloc[part].itertuples()
    ]
    return h.section(".card.stack")[
        h.h2["Where the models disagree most"],
        table(["Document", "Words tagged differently#", "#"], rows),
        pager,
    ]
