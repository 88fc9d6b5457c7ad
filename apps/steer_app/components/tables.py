"""Tables of figures: on the page, and saved for a spreadsheet or a paper."""

import htpy as h
import pandas as pd
from htpy import Node

from steer.exchange import cells, write_for_print
from steer_app.framework import ui
from steer_app.framework.session import Session

_FORMATS = {".csv": "CSV", ".docx": "Word", ".tex": "LaTeX"}


def table_menu(does: ui.Attributes) -> Node:
    """Choosing a format calls the action with its ending as `value`."""
    return ui.menu("Table…", _FORMATS, does, class_="quiet small", aria_label="Save the table")


def save_table(session: Session, table: pd.DataFrame, title: str, ending: str) -> None:
    if ending in _FORMATS:
        name = "-".join(title.lower().replace(",", "").split())[:50]
        session.download(f"{name}{ending}", lambda path, _: write_for_print(table, path, title))


def shown(table: pd.DataFrame) -> Node:
    """A small `table`, rounded as for print, with its index first."""
    flat = table.reset_index(allow_duplicates=True)
    kinds = ["number" if pd.api.types.is_numeric_dtype(kind) else None for kind in flat.dtypes]
    head, *rows = cells(flat)
    return h.table(".data")[
        h.tr[[h.th(class_=kind)[text] for kind, text in zip(kinds, head, strict=True)]],
        [
            h.tr[[h.td(class_=kind)[text] for kind, text in zip(kinds, row, strict=True)]]
            for row in rows
        ],
    ]
