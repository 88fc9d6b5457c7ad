"""Adding documents, and the new topic that they may suggest."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import htpy as h
import numpy as np
from htpy import Node

from steer.edits import AddDocuments, CreateTopic
from steer.errors import SteerError
from steer.progress import Progress
from steer.read import Reading
from steer.read.formats import read_table
from steer.read.reading import documents_in
from steer.read.table import Table
from steer.wording import counted, quoted, quoted_list

from ... import links, ui
from .section import Section, heading

_PREVIEWED, _EXAMPLES, _FILES = 5, 3, 300
_NUMBERED = "\t"  # in the list of id columns; no column has this name


@dataclass(frozen=True)
class Arrival:
    """A file on its way in: the person's corrections, and what reading it by them gave."""

    path: Path
    table: Table
    text: list[str]
    id: str | None
    reading: Reading | SteerError


def _arrive(path: Path, table: Table, text: list[str], id: str | None) -> Arrival:
    try:
        reading = documents_in(table, text=text, id=id)
    except SteerError as error:
        return Arrival(path, table, text, id, error)
    return Arrival(path, table, list(reading.text_columns), id, reading)


class Adding(Section):
    arrival: Arrival | None = None

    def adding(self) -> Node:
        explanation = "New documents are sorted into the topics that you have, and bring their new words. The documents already here stay as they are."
        return [
            heading("Add documents", explanation),
            h.div(".scroll.stack")[
                self._arrival(self.arrival) if self.arrival else [self._outcome(), self._chooser()]
            ],
        ]

    def _chooser(self) -> Node:
        folder = self.session.workspace.folder
        names = (path.name for path in islice(folder.iterdir(), _FILES))
        offered = sorted(name for name in names if name[0] != "." and ".steer" not in name)
        label = "Or a file or folder beside the project"
        return [
            ui.widget(
                "upload", {"prompt": "Drop a file of documents here, or click to choose one"}
            ),
            h.form(".row", ui.action("choose_file"))[
                ui.field(
                    label,
                    h.input(
                        type="text", name="name", list="curate-files", size="36", required=True
                    ),
                ),
                h.datalist("#curate-files")[[h.option(value=name) for name in offered]],
                ui.submit("Look at it"),
            ],
        ]

    def _outcome(self) -> Node:
        """What the last documents to be added brought."""
        model, findings = self.model, self.findings()
        if findings is None or not findings.added:
            return None
        found = findings.suggestion
        if found is None:
            added = counted(findings.added, "document")
            return h.p(".callout")[f"Nothing in the {added} added last calls for another topic."]
        return h.div(".callout.stack")[
            h.h2["The new documents suggest a new topic"],
            h.p[
                f"{len(found.rows):,} of the {findings.added:,} added last use these words together, far more than the earlier documents do:"
            ],
            links.words(found.words),
            h.ul[
                [
                    h.li(".row")[
                        links.document(model, row),
                        h.span(".snippet.clip.grow")[model.corpus.collection.text(row)[:200]],
                    ]
                    for row in found.rows[:_EXAMPLES].tolist()
                ]
            ],
            h.div[
                ui.button(
                    "Preview a topic from these words",
                    ui.edit(CreateTopic(found.words), preview=True),
                    "primary",
                )
            ],
        ]

    def _arrival(self, arrival: Arrival) -> Node:
        back = ui.button("Choose another file", ui.action("forget_file"), "quiet")
        reading = arrival.reading
        if isinstance(reading, SteerError):
            return [
                h.div(".row")[h.strong(".grow.clip")[arrival.path.name], back],
                h.p(".bad", role="alert")[str(reading)],
                _corrections(arrival),
            ]
        documents = reading.documents
        found = f"{counted(len(documents), 'document')} in {arrival.path.name}"
        rows = [
            h.tr[
                h.td(".clip")[name],
                h.td(".clip.snippet", dir="auto")[text[:300] or h.em["No text"]],
            ]
            for name, text in documents["text"].head(_PREVIEWED).items()
        ]
        details = list(documents.columns.drop("text"))
        return [
            h.div(".row")[h.strong(".grow.clip")[found], back],
            _corrections(arrival),
            h.table(".data.arrivals")[h.thead[h.tr[h.th["Id"], h.th["Text"]]], h.tbody[rows]],
            bool(details) and h.p(".soft.small")[f"Kept with each: {quoted_list(details, 12)}."],
            bool(reading.notes) and h.ul(".notes.small")[[h.li[note] for note in reading.notes]],
            self._accept(reading),
        ]

    def _repeated(self, reading: Reading) -> np.ndarray:
        """Which ids the project has already. Row numbers are not ids, and are counted on."""
        return (self.model.corpus.ids.get_indexer(reading.documents.index) >= 0) & (
            not reading.numbered
        )

    def _accept(self, reading: Reading) -> Node:
        repeated, ids = self._repeated(reading), reading.documents.index
        fresh = int((~repeated).sum())
        if fresh == len(ids):
            return h.div[
                ui.button(f"Add {counted(fresh, 'document')}", ui.action("add"), "primary")
            ]
        return [
            h.p(".warn")[
                f"The project already has {counted(len(ids) - fresh, 'document')} with the same id: {quoted_list(ids[repeated], 3)}."
            ],
            h.div(".row.wrap")[
                bool(fresh)
                and ui.button(
                    f"Add only the other {fresh:,}", ui.action("add", repeats="skip"), "primary"
                ),
                ui.button(
                    "Add all, with the file's name before those ids",
                    ui.action("add", repeats="rename"),
                ),
            ],
        ]

    def on_uploaded(self, key: str) -> None:
        if key not in self.session.workspace.uploads:
            raise SteerError("That file did not arrive. Choose it again.")
        self._open(self.session.workspace.uploads[key])

    def on_choose_file(self, name: str) -> None:
        path = self.session.workspace.inside(name.strip())
        if not path.exists():
            raise SteerError(f"There is no {quoted(name)} in the folder. Check the name.")
        self._open(path)

    def on_forget_file(self) -> None:
        self.arrival = None

    def on_text_column(self, place: int, value: str) -> None:
        if old := self.arrival:
            text = [name for name in (*old.text[:place], value, *old.text[place + 1 :]) if name]
            self._read(lambda progress: _arrive(old.path, old.table, text, old.id))

    def on_id_column(self, value: str) -> None:
        if old := self.arrival:
            column = "" if value == _NUMBERED else value or None
            self._read(lambda progress: _arrive(old.path, old.table, old.text, column))

    def _open(self, path: Path) -> None:
        self._read(lambda progress: _arrive(path, read_table(path, None, progress), [], None))

    def _read(self, read: Callable[[Progress], Arrival]) -> None:
        self.session.run("Reading the documents", read, lambda got: setattr(self, "arrival", got))

    def on_add(self, repeats: str = "") -> None:
        arrival = self.arrival
        if arrival is None or isinstance(arrival.reading, SteerError):
            raise SteerError("Choose a file of documents first.")
        edit = AddDocuments(arrival.path, text=arrival.text, id=arrival.id)
        if repeats:
            documents, repeated = arrival.reading.documents, self._repeated(arrival.reading)
            ids = documents.index.where(~repeated, f"{arrival.path.stem}/" + documents.index)
            documents = documents[~repeated] if repeats == "skip" else documents.set_axis(ids)
            edit = AddDocuments(documents.reset_index(names="id"), text=["text"], id="id")
        self.session.apply(edit, done=lambda change: self.on_forget_file())
        if self.session.workspace.staged is not None:
            self.on_forget_file()


def _corrections(arrival: Arrival) -> Node:
    """The columns for the text and the ids, to change where the guess was wrong."""
    columns, reading = {name: name for name in arrival.table.frame}, arrival.reading

    def text(place: int, chosen: str) -> Node:
        blank = {"": "nothing"} if place else {} if chosen else {"": "choose a column"}
        choice = ui.select(blank | columns, chosen, ui.action("text_column", place=place))
        return ui.field("joined with" if place else "Text from", choice)

    used = arrival.id
    if isinstance(reading, Reading):
        used = "" if reading.numbered else reading.id_column
    ids = ({"": "as detected"} if used is None else {}) | {_NUMBERED: "row numbers"} | columns
    chosen = _NUMBERED if used == "" else used or ""
    return h.div(".row.wrap")[
        [text(*item) for item in enumerate([*arrival.text, ""][: len(columns)])],
        h.span(".grow"),
        ui.field("Ids from", ui.select(ids, chosen, ui.action("id_column"))),
    ]
