"""The lists of documents that may not belong, and of those already excluded."""

from typing import Any, NamedTuple

import htpy as h
import pandas as pd
from htpy import Node

from steer.analysis.curation import exclusions, short_documents, short_limit
from steer.corpus import NO_LANGUAGE
from steer.edits import ExcludeDocuments, IncludeDocuments
from steer.support import counted
from steer_app.framework import links, ui

from .section import Section, heading

_ROWS = 20
Lists = dict[str, pd.DataFrame]


class Check(NamedTuple):
    title: str
    reason: str  # offered for an exclusion
    explanation: str
    when_empty: str


CHECKS = {
    "exact": Check(
        "Exact duplicates",
        "duplicate",
        "Copies give their words too much weight. The first of each is not listed, so it stays.",
        "No two documents have the same text.",
    ),
    "near": Check(
        "Near duplicates",
        "near duplicate",
        "These repeat most of an earlier document word for word, as reprints and quoted replies do. The earlier one stays.",
        "No document repeats most of another.",
    ),
    "short": Check(
        "Empty or very short",
        "too short",
        "Too few words are left, once common and rare ones are set aside, to say what these are about.",
        "No document is that short.",
    ),
    "language": Check(
        "In another language",
        "another language",
        "These tend to form a topic of their own, whatever their subject. Very short documents cannot be judged.",
        "No document seems to be in another language.",
    ),
    "unexplained": Check(
        "No topic fits",
        "no topic fits",
        "The topics say little about the words in these. They may be strays, or a subject that deserves a topic, so read some first.",
        "The topics suit every document tolerably.",
    ),
    "excluded": Check(
        "Excluded",
        "",
        "These are left out of the model, but keep their place in the project and its exports.",
        "No document is excluded.",
    ),
}
_LANGUAGES = dict(
    pair.split(":")
    for pair in """ar:Arabic bg:Bulgarian ca:Catalan cs:Czech da:Danish de:German el:Greek en:English
    es:Spanish fa:Persian fi:Finnish fr:French he:Hebrew hi:Hindi hu:Hungarian id:Indonesian
    it:Italian ja:Japanese ko:Korean la:Latin nl:Dutch no:Norwegian pl:Polish pt:Portuguese
    ro:Romanian ru:Russian sv:Swedish th:Thai tr:Turkish uk:Ukrainian vi:Vietnamese zh:Chinese""".split()  # noqa: SIM905
)


class Checks(Section):
    under: int | None = None  # tokens that make a document short, if the person has said

    def lists(self) -> Lists:
        """Those that are ready."""
        model, findings = self.model, self.findings()
        short = short_documents(model.corpus, self.under)
        quick = {"short": short, "excluded": exclusions(model)}
        return quick | (findings.lists if findings else {})

    def check(self, lists: Lists) -> Node:
        check, table = CHECKS[self.section], lists.get(self.section)
        top = [heading(check.title, check.explanation), self.section == "short" and self._limit()]
        if table is None:
            again = ui.button("Check the documents", ui.action("look"), "primary")
            return [top, ui.empty("Checking the documents…" if self.session.pending else again)]
        unknown = self.model.corpus.collection.settings.language == NO_LANGUAGE
        if self.section == "language" and unknown:
            return [top, ui.empty("This project has no language to compare its documents with.")]
        if table.empty:
            return [top, ui.empty(check.when_empty)]
        shown, pager = self.paged(len(table), _ROWS)
        return [
            top,
            self._bulk(len(table), len(self._listed(table, ticked=True))),
            h.ul(".scroll", {"data-key": f"{self.section} {self.first}"})[
                [self._item(found) for found in table.iloc[shown].itertuples()]
            ],
            pager,
        ]

    def _limit(self) -> Node:
        under = self.under or short_limit(self.model.corpus)
        box = h.input(ui.action("under"), type="number", min="1", value=str(under))
        return h.div(".row")[ui.field("Fewer than", box), h.span(".soft")["counted words"]]

    def _bulk(self, listed: int, ticked: int) -> Node:
        back = self.section == "excluded"
        verb = "Bring back" if back else "Exclude"
        reason = h.input(type="text", name="reason", value=CHECKS[self.section].reason, size="28")
        return h.form(".callout.row.wrap", ui.action("bring_back" if back else "exclude"))[
            h.strong[counted(listed, "document")] if back else ui.field("Reason", reason),
            h.span(".grow"),
            ui.submit(
                f"{verb} {ticked:,} ticked" if ticked else f"{verb} ticked",
                data_args=ui.as_json({"ticked": True}),
                disabled=not ticked,
            ),
            ui.submit(f"{verb} all {listed:,}", "primary", data_args=ui.as_json({"ticked": False})),
        ]

    def _item(self, found: Any) -> Node:
        model, row = self.model, int(found.Index)
        name, collection = model.corpus.ids[row], model.corpus.collection
        ticked = name in self.session.selection.documents
        opening = " ".join(collection.text(row)[:600].split())
        return h.li(".curate-item", {"data-key": name, "data-document": name})[
            ui.tick(
                f"Tick {collection.label(row, 100)}",
                ticked,
                ui.action("tick_document", document=name),
            ),
            links.document(model, row),
            h.span(".row.tight.small")[self._finding(found)],
            h.p(".snippet", dir="auto")[
                (opening if collection.title else f"id: {name}") if opening else h.em["No text"]
            ],
        ]

    def _finding(self, found: Any) -> Node:
        """Why a document is in this list."""
        model, section = self.model, self.section
        if section in ("exact", "near"):
            likeness = "Same as" if section == "exact" else f"{found.similarity:.0%} the same as"
            return [h.span(".soft")[likeness], links.document(model, int(found.original))]
        if section == "unexplained":
            topic = int(model.main_topics[found.Index])
            return [h.span(".soft")["Nearest topic"], links.topic(model, topic)]
        if section == "short":
            label = counted(found.tokens, "counted word")
        elif section == "language":
            label = _LANGUAGES.get(found.language, f"Language code {found.language}")
        else:
            label = found.reason or "no reason given"
        return h.span(".pill.clip", title=label)[label]

    def _listed(self, table: pd.DataFrame | None, ticked: bool) -> list[str]:
        ids = self.model.corpus.ids[[] if table is None else table.index]
        return list(ids[ids.isin(self.session.selection.documents)] if ticked else ids)

    def _take(self, ticked: bool) -> list[str]:
        """The ids that a bulk action is about, which are no longer ticked afterwards."""
        ids, selection = (
            self._listed(self.lists().get(self.section), ticked),
            self.session.selection,
        )
        taken = set(ids)
        selection.documents = [name for name in selection.documents if name not in taken]
        return ids

    def on_under(self, value: int | None) -> None:
        self.under, self.first = value and max(value, 1), 0

    def on_exclude(self, reason: str, ticked: bool) -> None:
        self.session.apply(ExcludeDocuments(self._take(ticked), reason=reason.strip()))

    def on_bring_back(self, ticked: bool) -> None:
        self.session.apply(IncludeDocuments(self._take(ticked)))
