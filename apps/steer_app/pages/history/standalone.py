"""A comparison as one web page that needs no other file, no script and no network."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import htpy as h
from htpy import Node
from markupsafe import Markup

from steer.analysis.compare import Comparison, time_columns
from steer.support import new_file
from steer_app.charts.compare.sides import Sides

from . import overview, passage, similarity, timeline, topics
from .settings import Settings

_STYLES = ("base.css", "topics.css", "history.css")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"
_FIELDS = 4  # splits and merges whose words are shown


def write_comparison(
    comparison: Comparison, path: Path, labels: Sequence[str], *, overwrite: bool = False
) -> None:
    """`labels` say what A and B are."""
    folder = files("steer_app") / "assets" / "styles"
    styles = "\n".join((folder / name).read_text(encoding="utf-8") for name in _STYLES)
    page = h.html(lang="en")[
        h.head[
            h.meta(charset="utf-8"),
            h.meta(http_equiv="Content-Security-Policy", content=_POLICY),
            h.meta(name="viewport", content="width=device-width, initial-scale=1"),
            h.title[" and ".join(labels)],
            h.style[Markup(styles)],
        ],
        h.body(".saved-comparison")[
            h.main(".stack.comparison")[
                h.h1["Two topic models compared"],
                [
                    h.p(".row")[h.span(".side-letter")[letter], label]
                    for letter, label in zip("AB", labels, strict=True)
                ],
                _sections(Sides(comparison)),
            ]
        ],
    ]
    with new_file(path, overwrite=overwrite) as scratch:
        scratch.write_text(str(page), encoding="utf-8", errors="replace")


def _sections(sides: Sides) -> Node:
    plain, pairing = Settings(), sides.comparison.pairing
    pieces = sides.comparison.topics()["partners"].map(len)
    wholes = list(pieces.index[pieces > 1][:_FIELDS]) or [topics.most_changed(sides)]
    sections = [
        overview.overview(sides, plain),
        topics.classes(sides, plain),
        topics.alignment(sides, plain),
        topics.alignment(sides, Settings(alignment="heat")),
        [topics.words(sides, Settings(inspected=whole)) for whole in wholes],
        topics.stability(sides, plain),
    ]
    if len(pairing.ids) > 1:
        sections += [
            similarity.buddies(sides, plain),
            similarity.buddies(sides, Settings(plot="parallel")),
            similarity.clusters(sides, plain),
            timeline.timeline(sides, plain) if time_columns(pairing) else None,
            passage.passage(sides, plain),
        ]
    return sections
