"""Working on one code: finding examples, correcting batches, and going through its documents."""

from collections.abc import Sequence
from dataclasses import dataclass

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import search
from steer.edits import ExcludeDocuments
from steer.model import largest_first
from steer.support import SteerError, counted, quoted
from steer.teach import LARGEST_BATCH, LEAST_MARKS, SMALLEST_BATCH, Code, Codebook
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .tagging import snippet_with
from .turns import Turns

_PAGE = 10
_STEPS = {"examples": "1. Mark examples", "batch": "2. Correct a batch", "results": "3. Use it"}
_SAMPLINGS = {
    "uncertainty": "Most doubtful",
    "relevance": "Most likely to have it",
    "random": "At random",
}


@dataclass
class _Batch:
    proposed: dict[str, bool]
    verdicts: dict[str, bool | None]  # None: the person cannot say


class Coding(View):
    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session)
        self.name, self.step, self.first = name, "examples", 0
        self.source, self.query, self.listing = "sample", "", "members"
        self.size, self.sampling = 20, "uncertainty"
        self._batch: _Batch | None = None
        self._passed: set[str] = set()
        self._turns = Turns(session)

    @property
    def book(self) -> Codebook:
        return Codebook(self.project)

    def draw(self, code: Code) -> Node:
        body = {"examples": self._examples, "batch": self._correcting, "results": self._results}
        return h.section(".card.coding", {"data-key": f"code {code.name}"}, aria_label="The code")[
            h.div(".row.wrap")[
                h.h2(".grow.clip", title=code.name)[code.name], ui.tabs(_STEPS, self.step, "step")
            ],
            h.input(
                ui.action("describe"),
                type="text",
                value=" ".join(code.description.split()),
                placeholder="Say when this code applies, as a reminder to yourself",
                aria_label="When this code applies",
                title=code.description or None,
            ),
            body[self.step](code),
        ]

    def _item(self, name: str, terms: Sequence[str], status: Node, choices: Node) -> Node:
        model = self.model
        row = model.corpus.collection.row(name)
        return h.li(".code-document", {"data-key": name, "data-document": name})[
            h.div(".row")[
                links.document(model, row),
                bool(model.corpus.excluded[row]) and h.span(".pill")["Excluded"],
                h.span(".grow"),
                status,
                h.div(".row.tight", role="group", aria_label="Does it have the code?")[choices],
            ],
            not model.corpus.collection.is_brief(row) and snippet_with(model, row, terms),
        ]

    def _markable(self, code: Code, names: Sequence[str], terms: Sequence[str], none: str) -> Node:
        """A page of documents, each of which is marked, or unmarked, by one press."""
        first = self.first if self.first < len(names) else 0
        proposed = set(code.proposed)

        def item(name: str) -> Node:
            mark = code.marks.get(name)
            status = (
                h.span(".pill.mine")["Marked by you"]
                if mark is not None
                else name in proposed and h.span(".pill.guess")["Proposed"]
            )
            choices = [
                ui.button(
                    label,
                    ui.action("mark", documents=[name], mark=None if mark is value else value),
                    "small",
                    aria_pressed=ui.pressed(mark is value),
                    title="Press again to take the mark away" if mark is value else None,
                )
                for label, value in (("Yes", True), ("No", False))
            ]
            return self._item(name, terms, status, choices)

        key = f"{self.step} {self.source} {self.listing} {self.query} {first}"
        return [
            h.ul(".scroll", {"data-key": key})[
                [item(name) for name in names[first : first + _PAGE]] or ui.empty(none)
            ],
            ui.pager(first, _PAGE, len(names), "turn"),
        ]

    def _examples(self, code: Code) -> Node:
        corpus, ticked = self.model.corpus, self.session.selection.documents
        sources = {"sample": "A sample", "ticked": f"Ticked ({len(ticked):,})"}
        terms, none = code.words, "No document has all of those words."
        if self.query.strip():
            scores, terms = (
                search(corpus.collection, self.query),
                corpus.collection.split(self.query),
            )
            names = corpus.ids[largest_first(scores, int(np.count_nonzero(scores)))]
        elif self.source == "ticked":
            names, none = ticked, "Tick documents on any other page, and they appear here."
        else:
            names = corpus.ids[np.random.default_rng(0).permutation(np.flatnonzero(corpus.lengths))]
        whole = self.source == "ticked" and bool(ticked) and not self.query.strip()
        return [
            h.div(".row.code-search")[
                ui.search(self.query, "Search for examples", ui.action("find")),
                ui.tabs(sources, None if self.query.strip() else self.source, "source"),
            ],
            whole
            and h.div(".callout.row", {"data-key": "all ticked"})[
                h.span(".grow")[f"{counted(len(ticked), 'document')} ticked"],
                ui.button("Mark all yes", ui.action("mark_ticked", mark=True), "small"),
                ui.button("Mark all no", ui.action("mark_ticked", mark=False), "small"),
            ],
            self._markable(code, names, terms, none),
        ]

    def _correcting(self, code: Code) -> Node:
        if not code.classified:
            return ui.empty(
                [
                    h.p[f"Mark {LEAST_MARKS} documents yes and {LEAST_MARKS} no first."],
                    ui.button("Mark examples", ui.action("step", value="examples"), "primary"),
                ]
            )
        settings = h.form(".row.wrap", ui.action("propose"), {"data-key": "settings"})[
            ui.field("Choose", ui.select(_SAMPLINGS, self.sampling, name="sampling")),
            ui.field(
                "How many",
                h.input(
                    type="number",
                    name="size",
                    value=self.size,
                    min=SMALLEST_BATCH,
                    max=LARGEST_BATCH,
                    required=True,
                ),
            ),
            ui.submit("Propose a batch", "" if self._batch else "primary"),
        ]
        if self._batch is None:
            advice = (
                "steer proposes yes or no for each document in a batch, and you change those that "
                "are wrong. The most doubtful documents usually teach it most."
            )
            return [settings, ui.empty(advice)]
        batch, turn, verdicts = self._batch, self._turns.number, self._verdicts(code)
        if not verdicts:
            return [settings, ui.empty("Nothing is left to correct here.")]

        def item(name: str) -> Node:
            verdict, guess = verdicts[name], batch.proposed[name]
            status = h.span(class_=["pill", "guess" if verdict is guess else "mine"])[
                "Proposed" if verdict is guess else "Left out" if verdict is None else "Corrected"
            ]
            choices = [
                ui.button(
                    label,
                    ui.action("correct", document=name, verdict=value, turn=turn),
                    "small",
                    aria_pressed=ui.pressed(verdict is value),
                )
                for label, value in (("Yes", True), ("No", False), ("Not sure", None))
            ]
            return self._item(name, code.words, status, choices)

        count = sum(verdict is not None for verdict in verdicts.values())
        return [
            settings,
            h.ul(".scroll", {"data-key": f"batch {turn}"})[[item(name) for name in verdicts]],
            h.div(".row")[
                h.p(".grow.small.soft")[
                    f"{_corrections(batch, verdicts)} corrected. Read to the end: "
                    "saving makes each yes and no your own mark."
                ],
                ui.button(
                    f"Save {counted(count, 'mark')}",
                    ui.action("save_batch", turn=turn),
                    "primary",
                    disabled=not count,
                ),
            ],
        ]

    def _verdicts(self, code: Code) -> dict[str, bool | None]:
        """The batch, less any document that has been marked elsewhere since, or has gone."""
        verdicts, ids = self._batch.verdicts if self._batch else {}, self.model.corpus.ids
        return {name: v for name, v in verdicts.items() if name in ids and name not in code.marks}

    def _listings(self, code: Code) -> dict[str, tuple[str, list[str]]]:
        ids = self.model.corpus.ids
        yes, proposed, no = (
            [name for name, row in zip(names, ids.get_indexer(names), strict=True) if row >= 0]
            for names in (code.yes, code.proposed, code.no)
        )
        return {
            "members": ("All with the code", yes + proposed),
            "yes": ("Marked yes", yes),
            "proposed": ("Proposed", proposed),
            "no": ("Marked no", no),
        }

    def _results(self, code: Code) -> Node:
        listings = self._listings(code)
        labels = {key: f"{label} ({len(names):,})" for key, (label, names) in listings.items()}
        names = listings[self.listing][1]
        included = self._included(names)
        return [
            ui.tabs(labels, self.listing, "listing"),
            self._markable(code, names, code.words, "There are none so far."),
            h.div(".row.wrap", {"data-key": "uses"})[
                h.p(".grow.small.soft")[
                    "Nobody has read the proposed documents yet. The surest come first."
                ],
                ui.button(f"Tick these {len(names):,}", ui.action("tick_all"), disabled=not names),
                ui.button(
                    f"Exclude these {len(included):,}" if included else "Exclude",
                    ui.action("exclude_all"),
                    disabled=not included,
                    title="Leave them out of the model. This can be undone.",
                ),
            ],
        ]

    def _listed(self) -> list[str]:
        return self._listings(self.book[self.name])[self.listing][1]

    def _included(self, names: list[str]) -> list[str]:
        return [name for name in names if name not in self.model.corpus.curation.excluded]

    def on_step(self, value: str) -> None:
        self.step, self.first = value if value in _STEPS else self.step, 0

    def on_source(self, value: str) -> None:
        self.source, self.query, self.first = value, "", 0

    def on_listing(self, value: str) -> None:
        self.listing, self.first = value, 0

    def on_find(self, value: str) -> None:
        self.query, self.first = value, 0

    def on_turn(self, first: int) -> None:
        self.first = first

    def on_describe(self, value: str) -> None:
        book = self.book
        self.session.run("Saving the code", lambda progress: book.describe(self.name, value))

    def on_mark(self, documents: list[str], mark: bool | None) -> None:
        book, kind = self.book, "clear" if mark is None else "yes" if mark else "no"
        self.session.run(
            "Learning from your marks", lambda progress: book.mark(self.name, **{kind: documents})
        )

    def on_mark_ticked(self, mark: bool) -> None:
        self.on_mark(list(self.session.selection.documents), mark)

    def on_classify(self) -> None:
        self.on_mark([], None)

    def on_propose(self, size: int, sampling: str) -> None:
        book, verdicts = self.book, self._verdicts(self.book[self.name])
        if self._batch and _corrections(self._batch, verdicts):
            raise SteerError("Save this batch first, or your corrections to it would be lost.")
        # Whatever the person was not sure of would otherwise head every later batch.
        self._passed |= {name for name, verdict in verdicts.items() if verdict is None}
        passed = set(self._passed)

        def show(proposals: pd.DataFrame) -> None:
            proposed = dict(zip(proposals.index, proposals["proposed"].tolist(), strict=True))
            self.size, self.sampling, self._batch = size, sampling, _Batch(proposed, dict(proposed))
            self._turns.advance()

        self.session.run(
            "Choosing a batch",
            lambda progress: book.propose(self.name, size, sampling, skip=passed),
            show,
        )

    def on_correct(self, document: str, verdict: bool | None, turn: int) -> None:
        if self._turns.is_open(turn) and self._batch and document in self._batch.verdicts:
            self._batch.verdicts[document] = verdict

    def on_save_batch(self, turn: int) -> None:
        if not (self._turns.is_open(turn, "save") and (batch := self._batch)):
            return
        self._turns.take("save")
        book, verdicts = self.book, self._verdicts(self.book[self.name])
        yes, no = ([name for name, v in verdicts.items() if v is side] for side in (True, False))

        def saved(code: Code) -> None:
            self.session.tell(
                f"Saved {counted(len(yes) + len(no), 'mark')}, of which you corrected "
                f"{_corrections(batch, verdicts)}. {quoted(code.name)} is now on "
                f"{counted(len(code.members), 'document')}."
            )
            self.on_propose(self.size, self.sampling)

        self.session.run(
            "Learning from your marks", lambda progress: book.mark(self.name, yes, no), saved
        )

    def on_tick_all(self) -> None:
        self.session.selection.documents = names = self._listed()
        self.session.tell(f"{counted(len(names), 'document')} ticked, in place of any before.")

    def on_exclude_all(self) -> None:
        if (names := self._included(self._listed())) and not self.session.pending:
            reason = f"{'not coded' if self.listing == 'no' else 'coded'} {quoted(self.name)}"
            self.session.apply(ExcludeDocuments(names, reason=reason))


def _corrections(batch: _Batch, verdicts: dict[str, bool | None]) -> int:
    return sum(v is not None and v != batch.proposed[name] for name, v in verdicts.items())
