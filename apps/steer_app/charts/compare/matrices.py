"""Heat maps: of topics against topics, and of documents against documents."""

import pandas as pd

from steer.analysis.compare import decisiveness
from steer.plots import Heat

from .sides import Sides


def similarity_map(sides: Sides, table: pd.DataFrame) -> Heat:
    """`table` is A's topics by B's."""
    named = table.rename(
        index=lambda t: sides.called("a", t), columns=lambda t: sides.called("b", t)
    )
    return Heat(
        "How alike the topics are",
        "Topics of B",
        "Topics of A",
        named,
        ("nothing alike", "the same"),
    )


def consistency_map(sides: Sides, side: str, table: pd.DataFrame) -> Heat:
    """`table` is documents by documents."""
    title = f"{side.upper()}: {decisiveness(table):.0%} consistent"
    named = table.set_axis(sides.titles(table.index))
    return Heat(title, "Documents", "Documents", named, ("never together", "always"), named=False)
