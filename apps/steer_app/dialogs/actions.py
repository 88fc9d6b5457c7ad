"""The actions that any view can offer. A view's own `on_` method of the same name comes first."""

from typing import Any

from steer import plots
from steer.edits import AddDocuments, Change, Edit, RestoreWord
from steer.support import SteerError
from steer_app.components.ticked import TickedActions
from steer_app.framework.navigation import ALL, START

from .address import visit
from .change import ChangeSheet
from .document import DocumentSheet
from .keeping import KeepSheet
from .word import WordSheet, compare_words


def _edits(items: list[dict[str, Any]]) -> list[Edit]:
    edits = [Edit.from_dict(item) for item in items]
    if any(
        isinstance(edit, AddDocuments) for edit in edits
    ):  # it could name any file on the machine
        raise SteerError("Add documents from the Curate page.")
    return edits


def _toggle(items: list[Any], item: object, on: bool) -> None:
    items[:] = [other for other in items if other != item] + [item] * on


class Actions(TickedActions):
    def on_ready(self, address: str) -> None:
        """A tab that only lost its connection carries on where it was."""
        if not self.session.arrived and address != START:
            visit(self.session, address)
        self.session.arrived = True

    def on_visit(self, address: str) -> None:
        visit(self.session, address)

    def on_go(self, page: str) -> None:
        workspace = self.session.workspace
        if page in ALL and (not workspace.borrowed if page == START else workspace.project):
            self.session.go(page)

    def on_close(self) -> None:
        self.session.sheet = None

    def on_dismiss(self) -> None:
        self.session.notice = None

    def on_cancel(self) -> None:
        for job in list(self.session.workspace.jobs):
            job.cancelled.set()

    def on_print_chart(self, key: str, value: str) -> None:
        charts = [found[key].subject for found in self.session.attached.values() if key in found]
        if value in plots.PRINT_ENDINGS and charts and isinstance(chart := charts[0], plots.Chart):
            name = f"{chart.title[:50]}{value}"
            self.session.download(name, lambda path, _: plots.print_chart(chart, path))

    # The selection

    def on_open_topic(self, topic: int) -> None:
        self.model.column(topic)
        self.session.selection.topic = topic
        self.session.go("topics")

    def on_open_word(self, word: str) -> None:
        self.session.sheet = WordSheet(self.session, word)

    def on_open_document(self, document: str) -> None:
        self.session.sheet = DocumentSheet(self.session, document)

    def on_read_document(self, document: str) -> None:
        self.session.selection.document = document
        self.session.go("documents")

    def on_tick_topic(self, topic: int, value: bool) -> None:
        _toggle(self.session.selection.topics, topic, value)

    def on_tick_word(self, word: str, value: bool) -> None:
        _toggle(self.session.selection.words, word, value)

    def on_tick_document(self, document: str, value: bool) -> None:
        _toggle(self.session.selection.documents, document, value)

    def on_untick(self, kind: str) -> None:
        selection = self.session.selection
        {"topics": selection.topics, "words": selection.words, "documents": selection.documents}[
            kind
        ].clear()  # type: ignore[attr-defined]

    def on_relevance(self, value: float) -> None:
        self.session.relevance = min(max(value, 0), 1)

    def on_find_names(self) -> None:
        message = "Names and tone are now among the filters in Documents, and in Groups. They are estimates."
        self.session.run(
            "Finding names and tone",
            self.project.find_names_and_tone,
            lambda _: self.session.tell(message),
        )

    def on_compare_words(self, words: list[str] | None = None) -> None:
        compare_words(self.session, words or self.session.selection.words)

    # Edits and versions

    def on_edit(self, edits: list[dict[str, Any]]) -> None:
        self.session.apply(*_edits(edits))

    def on_edit_documents(self, verb: str, spread: bool, topic: int | None) -> None:
        if verb not in ("link", "part"):
            super().on_edit_documents(verb, spread, topic)
            return
        names = list(self.session.selection.documents)
        if len(names) < 2:
            raise SteerError("Tick two documents or more first.")
        sheet = KeepSheet(self.session, names, together=verb == "link", spread=spread)
        if sheet.needed:
            self.session.sheet = sheet
        else:
            sheet.on_keep(None)

    def on_refuse_takeover(self) -> None:
        if (change := self.session.workspace.change) and (edits := change.without_restructuring()):
            self.session.apply_instead(*edits)

    def on_preview(self, edits: list[dict[str, Any]]) -> None:
        self._preview(_edits(edits))

    def on_restore_word(self, word: str) -> None:
        """Bring back the filtered word that an edit stumbled on, and make that edit again."""
        self.session.apply(RestoreWord(word), *self.session.retry)

    def on_undo(self) -> None:
        undone = self.project.history().at[self.project.version, "description"]
        self.session.travel(self.project.undo, f"Undone: {undone}")

    def on_redo(self) -> None:
        self.session.travel(self.project.redo, "Redone.")

    def on_show_change(self) -> None:
        if change := self.session.workspace.change:
            self.session.sheet = ChangeSheet(self.session, change)

    def on_stage(self, value: bool) -> None:
        self.session.workspace.staged = [] if value else None

    def on_unstage(self, place: int) -> None:
        del (self.session.workspace.staged or [])[place : place + 1]

    def on_preview_staged(self) -> None:
        self._preview(list(self.session.workspace.staged or []), staged=True)

    def on_apply_staged(self) -> None:
        staged = list(self.session.workspace.staged or [])
        self.session.apply(*staged, now=True, done=lambda change: self.on_stage(False))

    def _preview(self, edits: list[Edit], *, staged: bool = False) -> None:
        def show(change: Change) -> None:
            self.session.sheet = ChangeSheet(self.session, change, edits, staged=staged)

        self.session.preview(*edits, done=show)
