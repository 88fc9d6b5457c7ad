"""A file's documents as steer reads them, with a control for each guess."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import htpy as h
import pandas as pd
from htpy import Node

from steer.read import (
    ENCODINGS,
    FORMATS,
    SEPARATORS,
    Layout,
    Reading,
    Table,
    as_text,
    documents_in,
    has_unordered_dates,
    is_readable,
    read_table,
    with_question,
)
from steer.support import Cancelled, Progress, SteerError, counted, without_flags
from steer_app.framework import ui
from steer_app.framework.session import Session

from .files import ChoosesFiles

_ROWS, _COLUMNS, _CHARACTERS = 12, 12, 260
_ORDERS = {"": "Work it out", "day": "Day first (31/01)", "month": "Month first (01/31)"}
_FORMATS_NOTE = (
    "A table or a survey (CSV, Excel, JSON, SPSS, Stata, R); an export of references, news, mail or "
    "chats; or a folder or zip file of texts, Word files, PDFs, XML or subtitles."
)


@dataclass(frozen=True)
class Attempt:
    """One try at reading a file. It has a reading, or a problem."""

    path: Path
    asked: Layout = field(default_factory=Layout)
    parts: Mapping[str, Any] = field(default_factory=dict)  # arguments of `documents_in`
    table: Table | None = None
    reading: Reading | None = None
    problem: str | None = None
    unordered: bool = False  # it has dates such as 01/02/2024

    def made(self, progress: Progress) -> "Attempt":
        made = replace(self, reading=None, problem=None)
        try:
            table = self.table or read_table(self.path, self.asked, progress)
            unordered = any(has_unordered_dates(column) for _, column in table.frame.items())
            made = replace(made, table=table, unordered=unordered)
            return replace(made, reading=documents_in(table, **self.parts))
        except Cancelled:
            raise
        except SteerError as error:
            return replace(made, problem=str(error))


class ChoosesDocuments(ChoosesFiles):
    """A view that shows `documents_card()`: first a file to choose, then a preview to correct."""

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.attempt: Attempt | None = None
        self._first_row = 0

    @property
    def reading(self) -> Reading | None:
        return self.attempt.reading if self.attempt else None

    def study(self, reading: Reading) -> None:
        """Called in the background with each new reading, before it is shown."""

    def take(self, path: Path) -> None:
        self._try(Attempt(path))

    def _try(self, attempt: Attempt) -> None:
        def work(progress: Progress) -> Attempt:
            made = attempt.made(progress)
            if made.reading:
                self.study(made.reading)
            return made

        def show(made: Attempt) -> None:
            self.attempt, self._first_row = made, 0

        self.session.run(f"Reading {attempt.path.name}", work, show)

    def on_forget_file(self) -> None:
        self.attempt = None

    def on_page_preview(self, first: int) -> None:
        self._first_row = max(first, 0)

    def on_layout(self, name: str, value: str) -> None:
        if name in ("format", "encoding", "separator", "sheet"):
            self._lay_out(name, value or None)

    def on_header_row(self, value: int | None) -> None:
        self._lay_out("header_row", value)

    def _lay_out(self, name: str, value: Any) -> None:
        """The columns may be others now, so their parts are guessed afresh."""
        if self.attempt:
            asked = self.attempt.asked
            asked = Layout(encoding=asked.encoding) if name in ("format", "sheet") else asked
            self._try(Attempt(self.attempt.path, replace(asked, **{name: value})))

    def on_part(self, name: str, value: str) -> None:
        if name in ("id", "title", "date"):
            self._give(**{name: value})

    def on_date_order(self, value: str) -> None:
        self._give(day_first=value == "day" if value else None)

    def on_text_column(self, place: int, value: str) -> None:
        texts = self._texts()
        texts[place : place + 1] = [value] if value else []
        self._give(text=texts or None)

    def on_offer(self, label: str) -> None:
        if self.reading and label in self.reading.offers:
            self._give(**self.reading.offers[label])

    def _offers(self, attempt: Attempt, reading: Reading) -> Node:
        def taken(options: Mapping[str, Any]) -> bool:
            return options.get("answers") == attempt.parts.get("answers", "one")

        buttons = [
            ui.button(
                label,
                ui.action("offer", label=label),
                "small chip",
                aria_pressed=ui.pressed(taken(options)),
            )
            for label, options in reading.offers.items()
        ]
        return (
            h.div(".row.choose-offers")[h.span(".soft.small")["Use"], buttons] if buttons else None
        )

    def _give(self, **parts: Any) -> None:
        if self.attempt:
            self._try(replace(self.attempt, parts={**self.attempt.parts, **parts}))

    def _texts(self) -> list[str]:
        if self.reading:
            return list(self.reading.text_columns)
        return list(self.attempt.parts.get("text") or []) if self.attempt else []

    def documents_card(self, heading: str) -> Node:
        attempt, reading = self.attempt, self.reading
        if attempt is None:
            return h.section(".card.stack.choose-documents", {"data-key": "choose"})[
                h.h2[heading], h.p(".soft")[_FORMATS_NOTE], self.file_chooser(is_readable)
            ]
        return h.section(
            ".card.stack.choose-documents", {"data-key": "preview"}, aria_label="Preview"
        )[
            h.div(".row")[
                h.h2(".clip")[attempt.path.name],
                h.span(".soft.grow.choose-label")[_summary(reading) if reading else None],
                ui.button("Choose another file", ui.action("forget_file"), "small"),
            ],
            _layout_controls(attempt),
            self._part_controls(attempt, attempt.table) if attempt.table else None,
            self._offers(attempt, reading) if reading else None,
            h.p(".choose-problem", role="alert")[without_flags(attempt.problem)]
            if attempt.problem
            else None,
            h.ul(".choose-notes.small", aria_label="Notes", tabindex="0")[
                [h.li[without_flags(note)] for note in reading.notes[:50]]
            ]
            if reading and reading.notes
            else None,
            self._rows(attempt.table, reading) if attempt.table else None,
        ]

    def _part_controls(self, attempt: Attempt, table: Table) -> Node:
        reading, texts = attempt.reading, self._texts()
        columns = {
            name: with_question(name, reading.questions if reading else {}) for name in table.frame
        }
        spare = {name: label for name, label in columns.items() if name not in texts}

        def text(place: int, label: str, options: Mapping[str, str]) -> Node:
            chosen = texts[place] if place < len(texts) else ""
            options = {
                name: columns.get(name, shown) if name == shown else shown
                for name, shown in options.items()
            }
            return _control(label, options, chosen, ui.action("text_column", place=place))

        def part(name: str, label: str, nothing: str, found: str | None) -> Node:
            chosen = (
                attempt.parts.get(name, found or "") if reading else attempt.parts.get(name, "?")
            )
            options = {"": nothing, **columns}
            unknown = {} if chosen in options else {chosen: "Work it out"}
            return _control(label, unknown | options, chosen, ui.action("part", name=name))

        day_first = attempt.parts.get("day_first")
        order = "" if day_first is None else "day" if day_first else "month"
        return h.div(".choose-controls")[
            text(0, "Text", columns if texts else {"": "Work it out", **columns}),
            [
                text(place, "Joined with", {"": "Nothing", name: name, **spare})
                for place, name in enumerate(texts[1:], 1)
            ],
            text(len(texts), "Add to the text", {"": "Nothing", **spare})
            if texts and spare
            else None,
            part("id", "Id", "Number the rows", reading.id_column if reading else None),
            part("title", "Title", "None", reading.title if reading else None),
            part("date", "Date", "None", reading.date if reading else None),
            _control("Order in dates", _ORDERS, order, ui.action("date_order"))
            if attempt.unordered
            else None,
        ]

    def _rows(self, table: Table, reading: Reading | None) -> Node:
        """The documents; or the bare table, if its columns have no parts yet."""
        frame, first = reading.documents if reading else table.frame, self._first_row
        rows = frame.iloc[first : first + _ROWS]
        leading = (
            [name for name in (reading.title, reading.date, "text") if name] if reading else []
        )
        names = list(dict.fromkeys([*leading, *rows]))
        rows = rows[names[:_COLUMNS]].reset_index(drop=not reading)
        kinds = {"text": "choose-text", reading.title: "choose-title"} if reading else {}
        hidden = counted(len(names) - _COLUMNS, "more column") if len(names) > _COLUMNS else None
        return [
            h.div(
                ".scroll.choose-table",
                tabindex="0",
                role="group",
                aria_label="The documents as read",
            )[
                h.table(".data")[
                    h.thead[
                        h.tr[
                            [
                                h.th(scope="col", class_=kinds.get(name))[
                                    h.div[with_question(name, reading.questions if reading else {})]
                                ]
                                for name in rows
                            ]
                        ]
                    ],
                    h.tbody[
                        [
                            h.tr[
                                [
                                    h.td(class_=kinds.get(name))[
                                        h.div(dir="auto")[_cell(value, name == "text")]
                                    ]
                                    for name, value in zip(rows, row, strict=True)
                                ]
                            ]
                            for row in rows.itertuples(index=False, name=None)
                        ]
                    ],
                ]
            ],
            h.div(".row")[
                h.div(".grow")[ui.pager(first, _ROWS, len(frame), "page_preview")],
                h.span(".soft.small")[f"{hidden} will be kept too"] if hidden else None,
            ],
        ]


def _summary(reading: Reading) -> str:
    empty = int((reading.documents["text"] == "").sum())
    return counted(len(reading.documents), "document") + (
        f", {empty:,} with no text" if empty else ""
    )


def _control(label: str, options: Mapping[str, str], chosen: str, does: ui.Attributes) -> Node:
    return ui.field(label, ui.select(options, chosen, does, aria_label=label))


def _layout_controls(attempt: Attempt) -> Node:
    """Those that apply to this kind of file; all of them, if it could not be read."""
    table = attempt.table
    layout = table.layout if table else attempt.asked
    is_file = attempt.path.is_file() and (table is None or layout.format is not None)

    def control(name: str, label: str, options: Mapping[str, str]) -> Node:
        chosen = getattr(layout, name) or ""
        other = {} if chosen in options else {chosen: chosen or "Work it out"}
        return _control(label, {**other, **options}, chosen, ui.action("layout", name=name))

    formats = {
        name: kind.label
        for name, kind in FORMATS.items()
        if kind.is_text or name in (layout.format, "document")
    }
    separators = {mark: name.capitalize() for mark, name in SEPARATORS.items()}
    gridded = layout.header_row is not None or (table is None and is_file)
    row = h.input(
        ui.action("header_row"),
        type="number",
        min="0",
        value=None if layout.header_row is None else str(layout.header_row),
        aria_label="Row of column names",
        title="0 if the columns have no names",
    )
    return h.div(".choose-controls")[
        control("format", "Read as", formats)
        if is_file and (layout.encoding or not table)
        else None,
        control("sheet", "Sheet", {name: name for name in table.sheets})
        if table and len(table.sheets) > 1
        else None,
        control("encoding", "Encoding", ENCODINGS) if layout.encoding or not table else None,
        control("separator", "Separator", separators)
        if layout.format == "csv" or (table is None and is_file)
        else None,
        ui.field("Row of column names", row) if gridded else None,
    ]


def _cell(value: Any, is_text: bool) -> Node:
    if isinstance(value, pd.Timestamp):
        return value.date().isoformat()
    text = ", ".join(map(str, value)) if isinstance(value, list) else as_text(value) or ""
    if is_text and not text.strip():
        return h.em(".soft")["No text"]
    return " ".join(text[: 2 * _CHARACTERS].split())[:_CHARACTERS]
