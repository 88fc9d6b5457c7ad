"""What surrounds every page: the header, the strip that reports, and the frame of a sheet."""

import re

import htpy as h
from htpy import Node

from steer.edits import Edit
from steer.support import Cancelled, SteerError, UnknownWord, counted, quoted
from steer_app.framework import ui
from steer_app.framework.navigation import MAIN, START
from steer_app.framework.session import Dialog, Session


def header(session: Session) -> Node:
    project = session.workspace.project
    if project is None:
        return h.div(".masthead")[h.span(".brand")["steer"]]

    def links(*pages: str) -> Node:
        return [
            ui.button(
                page.title(),
                ui.action("go", page=page),
                aria_current="page" if page == session.page else None,
            )
            for page in pages
        ]

    can_undo, can_redo = project.steps()
    return h.div(".masthead")[
        h.span(".brand")["steer"],
        ui.button(
            project.path.name,
            ui.action("go", page=START),
            "quiet project clip",
            title="Open or start another project",
            disabled=session.workspace.borrowed,
        ),
        h.nav(aria_label="Pages")[links(*MAIN)],
        h.span(".grow"),
        ui.button("Undo", ui.action("undo"), "quiet", key="Control+z", disabled=not can_undo),
        ui.button("Redo", ui.action("redo"), "quiet", key="Control+Shift+z", disabled=not can_redo),
        h.nav(aria_label="The collection")[links("curate", "export")],
    ]


def sheet(view: Dialog | None) -> Node:
    if view is None:
        return None
    return [
        h.div(".backdrop", ui.action("close")),
        h.section(
            {"data-key": type(view).__name__},
            class_=["sheet", {"wide": view.wide}],
            role="dialog",
            tabindex="-1",
        )[
            h.header(".row")[
                h.h2(".grow.row")[view.heading()],
                ui.button("Close", ui.action("close"), "quiet", key="Escape"),
            ],
            h.div(".scroll.stack")[view.render()],
        ],
    ]


def strip(session: Session) -> Node:
    workspace = session.workspace
    return [_staged(workspace.staged) if workspace.staged is not None else None, _status(session)]


def _status(session: Session) -> Node:
    workspace, notice = session.workspace, session.notice

    def line(kind: str, text: Node, *controls: Node) -> Node:
        return h.div(
            {"data-key": "status"},
            class_=f"strip {kind}",
            role="alert" if kind == "problem" else "status",
        )[h.p(".grow")[text], controls]

    if jobs := list(workspace.jobs):
        bar = h.progress(
            value=f"{jobs[0].share:.2f}" if jobs[0].share else None, max="1", aria_label="Progress"
        )
        return line(
            "working",
            f"{jobs[0].first_look or ''} {jobs[0].stage}…",
            bar,
            ui.button("Cancel", ui.action("cancel")),
        )
    dismiss = ui.button("Dismiss", ui.action("dismiss"), "quiet")
    if isinstance(notice, UnknownWord) and notice.restorable:
        text = str(notice).replace(" You can bring it back with the edit RestoreWord.", "")
        offer = ui.button(
            f"Bring back {quoted(notice.word)}",
            ui.action("restore_word", word=notice.word),
            "primary",
        )
        return line("problem", text, offer, dismiss)
    if notice is not None:
        failed = isinstance(notice, SteerError) and not isinstance(notice, Cancelled)
        return line("problem" if failed else "done", str(notice), dismiss)
    if workspace.project is None or session.page == START:
        return None
    stage = workspace.staged is None and ui.button(
        "Collect several edits",
        ui.action("stage", value=True),
        "quiet",
        title="Collect edits, preview them, and apply them as one",
    )
    if change := workspace.change:
        told: Node = [h.strong[change.description], change.summary.removeprefix(change.description)]
        compare = ui.button("Compare", ui.action("show_change"))
        refusal = bool(change.without_restructuring()) and ui.button(
            "Keep the topics as they were",
            ui.action("refuse_takeover"),
            title="Keep what you said, but let no topic take over another",
        )
        return line(
            "done" if change.honoured else "partly",
            told,
            refusal or stage,
            compare,
            ui.button("Undo", ui.action("undo")),
        )
    model = session.model
    sizes = (
        f"{counted(len(model.corpus.ids), 'document')}, {counted(len(model.topic_ids), 'topic')}. "
    )
    return line(
        "soft",
        sizes
        + (
            workspace.project.unwritable()
            or "Every edit is saved as you make it, and can be undone."
        ),
        stage,
    )


def _staged(edits: list[Edit]) -> Node:
    chips = [
        ui.button(
            [_brief(edit), " ×"],
            ui.action("unstage", place=place),
            "small",
            title="Take this edit out",
        )
        for place, edit in list(enumerate(edits))[-8:]
    ]
    return h.div(".strip.staging", {"data-key": "staged"})[
        h.strong[f"{counted(len(edits), 'edit')} waiting"],
        h.div(".row.wrap.tight.grow")[
            chips or "Edits now wait here until you apply them together."
        ],
        ui.button("Preview", ui.action("preview_staged"), disabled=not edits),
        ui.button("Apply as one", ui.action("apply_staged"), "primary", disabled=not edits),
        ui.button("Discard", ui.action("stage", value=False), "quiet"),
    ]


def _brief(edit: Edit) -> str:
    """ "Move word: puck, 3, 7", for an edit that has not run and so has no summary yet."""
    values = [
        value
        for value in vars(edit).values()
        if type(value) in (str, int, float, tuple) and value != "spread"
    ]
    details = ", ".join(
        str(item) for value in values for item in (value if isinstance(value, tuple) else [value])
    )
    return f"{re.sub('(?<!^)(?=[A-Z])', ' ', type(edit).__name__).capitalize()}: {details[:30]}"
