"""Both models' topics along a date or number column."""

import numpy as np
import pandas as pd
from scipy import sparse

from steer.analysis.documents.metadata import Kind, bins, column_kinds
from steer.support.caching import remembered
from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .pairing import SIDES, Pairing


@remembered
def kinds(pairing: Pairing) -> dict[str, Kind]:
    return column_kinds(pairing.metadata())


@remembered
def time_columns(pairing: Pairing) -> list[str]:
    """The date and number columns that vary, likeliest first."""
    metadata, date = pairing.metadata(), pairing.b.corpus.collection.date
    found = {
        name: (name != date, kind != "date", "year" not in name.lower())
        for name, kind in kinds(pairing).items()
        if kind in ("date", "number") and len(bins(metadata[name])[1]) > 1
    }
    return sorted(found, key=found.__getitem__)


@remembered
def timeline(pairing: Pairing, column: str | None, intervals: int) -> pd.DataFrame:
    pairing.need_documents()
    usable = time_columns(pairing)
    if not usable:
        raise SteerError("These documents have no date or number column to lay the topics along.")
    if column is not None and column not in usable:
        raise SteerError(
            f"{quoted(column)} is not a date or number column that varies. "
            f"Choose {quoted_list(usable, last='or')}."
        )
    column = column or usable[0]
    places, labels, _ = bins(pairing.metadata()[column], intervals)
    dated = np.flatnonzero(places >= 0)
    members = sparse.csr_array(
        (np.ones(len(dated)), (places[dated], dated)), shape=(len(labels), len(places))
    )
    index = pd.Index(labels, name=column)
    parts = {
        side: pd.DataFrame(members @ model.theta[rows], index, model.topic_ids)
        for side, model, rows in zip(SIDES, pairing.models, pairing.rows, strict=True)
    }
    return pd.concat(parts, axis=1, names=["model", "topic"])
