"""Adding documents, and the new topic that they may suggest."""

import htpy as h
import numpy as np
from htpy import Node

from steer.edits import AddDocuments, CreateTopic
from steer.read import Reading
from steer.support import SteerError, counted, quoted_list
from steer_app.components.choosing.preview import ChoosesDocuments
from steer_app.framework import links, ui

from .section import Section, heading

_EXAMPLES = 3


class Adding(Section, ChoosesDocuments):
    def adding(self) -> Node:
        explanation = "New documents are sorted into the topics that you have, and bring their new words. The documents already here stay as they are."
        return [
            heading("Add documents", explanation),
            None if self.attempt else self._outcome(),
            self.documents_card("Choose the new documents"),
            self._accept(self.reading) if self.reading else None,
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

    def _repeated(self, reading: Reading) -> np.ndarray:
        """Which ids the project has already. Row numbers are not ids, and are counted on."""
        known = self.model.corpus.ids.get_indexer(reading.documents.index) >= 0
        return known & (not reading.numbered)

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

    def on_add(self, repeats: str = "") -> None:
        if self.attempt is None or (reading := self.reading) is None:
            raise SteerError("Choose a file of documents first.")
        documents, repeated = reading.documents, self._repeated(reading)
        if repeats == "skip":
            documents = documents[~repeated]
        elif repeats == "rename":
            prefixed = f"{self.attempt.path.stem}/" + documents.index
            documents = documents.set_axis(documents.index.where(~repeated, prefixed))
        table = documents.reset_index(drop=reading.numbered)
        edit = AddDocuments(table, text=["text"], id="" if reading.numbered else "id")
        self.session.apply(edit, done=lambda change: self.on_forget_file())
        if self.session.workspace.staged is not None:
            self.on_forget_file()
