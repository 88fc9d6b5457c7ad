"""Export: take the results away."""

from pathlib import Path

import htpy as h
from htpy import Node

from steer.exchange import PARTS
from steer.project import export
from steer.support import Progress, SteerError, counted
from steer_app.framework import ui
from steer_app.framework.view import View

_TABLE = {".csv": "CSV", ".xlsx": "Excel", ".parquet": "Parquet"}
# Part -> its name on the page, and the endings offered. "" is every part that the ending can hold.
_OFFERS: dict[str, tuple[str, dict[str, str]]] = {
    "": ("Everything", {".xlsx": "Excel workbook", ".zip": "Zip of all files"}),
    "report": ("Report", {".html": "Web page"}),
    "interactive": ("Interactive report", {".html": "Web page"}),
    "counts": ("Names and counts", _TABLE),
    "by-topic": ("Documents by topic", _TABLE),
    "charts": ("Charts", {".zip": "SVG images"}),
    "documents": ("Documents", _TABLE),
    "topics": ("Topics", _TABLE),
    "words": ("Words in topics", _TABLE),
    "vocabulary": ("Vocabulary", _TABLE),
    "sets": ("Saved sets", _TABLE),
    "corpus": (
        "Curated collection",
        {".csv": "CSV", ".jsonl": "JSON Lines", ".parquet": "Parquet"},
    ),
    "script": ("Your edits", {".jsonl": "Script"}),
    "mallet": ("MALLET", {".gz": "State file"}),
    "mallet-documents": ("Documents for MALLET", {".txt": "Text"}),
    "ldavis": ("pyLDAvis", {".json": "JSON", ".npz": "NumPy"}),
}


class Page(View):
    notes: tuple[str, list[str]] = ("", [])  # the last file's name, and the notes on it

    texts = True

    def render(self) -> Node:
        model, corpus = self.model, self.model.corpus
        sets = len(self.project.saved.items("sets"))
        edited = self.project.steps()[0]
        documents, kept = counted(len(corpus.ids), "document"), int((~corpus.excluded).sum())
        reading = [
            _offer(
                "report",
                "The topics, with charts and typical documents, and a methods section that lists the settings and every edit. One file that opens anywhere, offline.",
            ),
            _offer(
                "interactive",
                "A colleague can search the documents, read them by topic and see them on a map. Also one offline file.",
            ),
            h.li(".export-option")[
                ui.checkbox(
                    "Leave the documents’ texts out of both reports",
                    not self.texts,
                    ui.action("no_texts"),
                )
            ],
            _offer(
                "charts",
                "The report's charts, a file each. Any other chart in steer has buttons of its own to save it.",
            ),
            _offer(
                "",
                "A workbook with a sheet for each table below, or a zip file of everything here.",
            ),
        ]
        tables = [
            _offer("counts", "Each topic’s name, and how many documents have it."),
            _offer("by-topic", "The documents under their topics’ names, the surest first."),
            _offer(
                "documents",
                f"All {documents}, each with its id, text, details, status and share of every topic.",
            ),
            _offer(
                "topics",
                f"The name, size, quality and main words of {counted(len(model.topic_ids), 'topic')}.",
            ),
            _offer(
                "words",
                f"How likely each of {counted(len(corpus.vocabulary), 'word')} is in each topic.",
            ),
            _offer(
                "vocabulary",
                "Every word in the texts, how often it is used, and whether the model counts it.",
            ),
            _offer(
                "sets",
                f"The members of {counted(sets, 'set')} that you saved."
                if sets
                else "You have not saved a set of documents or words yet.",
                usable=bool(sets),
            ),
        ]
        tools = [
            _offer(
                "corpus",
                f"The {counted(kept, 'document')} not excluded, with the words that the model counts in each.",
            ),
            _offer(
                "script",
                "The steps that led to this version, to repeat with “steer apply”."
                if edited
                else "This version has no edits yet.",
                usable=edited,
            ),
            _offer(
                "mallet",
                "The topic of every word in every document, for tools that read MALLET's state.",
            ),
            _offer(
                "mallet-documents",
                "The modelled words of every document. MALLET needs these to carry on from the state.",
            ),
            _offer("ldavis", "The five inputs that pyLDAvis needs to draw this model."),
        ]
        name, notes = self.notes
        return h.div(".page.export-page")[
            h.div(".scroll")[
                h.header(".stack.tight")[
                    h.h1["Take the results away"],
                    h.p(".soft")[
                        "Each file describes the model as it stands now, with all your edits."
                    ],
                ],
                _group("To read and share", reading),
                _group("Tables", tables),
                _group("For other programs", tools),
            ],
            bool(notes)
            and h.div(".callout", role="status")[
                h.strong[f"About {name}"], h.ul(".small")[[h.li[note] for note in notes]]
            ],
        ]

    def on_no_texts(self, value: bool) -> None:
        self.texts = not value

    def on_save(self, part: str, ending: str) -> None:
        if part not in _OFFERS or ending not in _OFFERS[part][1]:
            raise SteerError("There is no such export. Choose one from the page.")
        project, stem = self.project, Path(PARTS[part][0]).stem if part else "results"
        self.notes, texts = ("", []), self.texts or part not in ("report", "interactive")

        def write(path: Path, progress: Progress) -> None:
            notes = export(project, path, what=part or None, texts=texts, progress=progress)
            self.session.later(lambda: setattr(self, "notes", (path.name, notes)))

        self.session.download(f"{project.path.stem}-{stem}{ending}", write)


def _group(title: str, offers: list[Node]) -> Node:
    return h.section(".card")[h.h3[title], h.ul[offers]]


def _offer(part: str, description: str, usable: bool = True) -> Node:
    title, endings = _OFFERS[part]
    buttons = [
        ui.button(
            label,
            ui.action("save", part=part, ending=ending),
            "primary" if part == "report" else "",
            aria_label=f"{title}: {label}",
            disabled=not usable,
        )
        for ending, label in endings.items()
    ]
    return h.li(".export-item")[
        h.h2[title], h.p(".soft")[description], h.div(".row.tight.wrap")[buttons]
    ]
