"""The edits on whatever is ticked, for any page that lists documents or words."""

import htpy as h
from htpy import Node

from steer import edits
from steer.support import SteerError, counted, limits, quoted
from steer_app.framework import links, ui
from steer_app.framework.session import Session
from steer_app.framework.view import View

from .sets import SetKind, save_set

_MOST_LINKED = 200
_MOST_APART = 8
_MOST_MOVED = 4  # one by one


def document_bar(session: Session) -> Node:
    count = len(session.selection.documents)
    if not count:
        return None

    def offer(label: str, verb: str, usable: bool = True) -> Node:
        return ui.submit(label, "small", data_args=ui.as_json({"verb": verb}), disabled=not usable)

    return h.form(
        ".callout.stack.tight.small", ui.action("edit_documents"), {"data-key": "ticked documents"}
    )[
        h.div(".row.wrap.tight")[
            h.strong[f"{counted(count, 'document')} ticked"],
            h.span(".grow"),
            ui.checkbox("Similar documents follow", True, name="spread"),
            ui.button("Clear", ui.action("untick", kind="documents"), "quiet small"),
        ],
        h.div(".row.wrap.tight")[
            offer("Belong together", "link", 2 <= count <= _MOST_LINKED),
            offer("Keep apart", "part", 2 <= count <= _MOST_APART),
            offer("Make a topic", "create"),
            offer("Exclude", "exclude"),
            ui.button("More like these", ui.action("more_like_ticked"), "small"),
        ],
        h.div(".row.tight")[
            ui.select(
                links.topic_options(session.model, "Move to…"),
                "",
                name="topic",
                class_="grow small",
                aria_label="Move the ticked documents to",
            ),
            offer("Move", "move", count <= limits.MOST_LABELS),
        ],
    ]


def word_bar(session: Session, topic: int | None = None) -> Node:
    """With a topic, the words can also be split off from it."""
    words = session.selection.words
    if not words:
        return None

    def offer(label: str, verb: str, usable: bool = True) -> Node:
        return ui.button(
            label, ui.action("edit_words", verb=verb, topic=topic), "small", disabled=not usable
        )

    return h.div(".callout.stack.tight", {"data-key": "ticked words"})[
        h.div(".row")[
            h.span(".grow.clip")[
                h.strong[f"{counted(len(words), 'word')} ticked: "], ", ".join(words[:20])
            ],
            ui.button("Clear", ui.action("untick", kind="words"), "quiet small"),
        ],
        h.div(".row.wrap.tight")[
            topic is not None and offer("Split off", "split"),
            offer("Make a topic", "create"),
            offer("Belong together", "link", len(words) > 1),
            offer("Keep apart", "part", len(words) == 2),
            offer("Same word", "join", len(words) > 1),
            len(words) == 2 and ui.button("Compare", ui.action("compare_words"), "small"),
            offer("Leave out", "stop"),
        ],
    ]


class TickedActions(View):
    def on_edit_documents(self, verb: str, spread: bool, topic: int | None) -> None:
        ticked = self.session.selection.documents
        names = list(ticked)
        made: list[edits.Edit]
        if verb == "move":
            if topic is None:
                raise SteerError("Choose the topic to move them to.")
            if len(names) <= _MOST_MOVED:
                made = [edits.MoveDocument(name, topic, spread=spread) for name in names]
            else:  # as one edit, which can be withdrawn as one
                made = [edits.LabelDocuments(dict.fromkeys(names, topic), spread=spread)]
        else:
            made = [
                edits.CreateTopic(documents=names)
                if verb == "create"
                else edits.ExcludeDocuments(names)
            ]
        self._apply(made, "documents")

    def on_more_like_ticked(self) -> None:
        self.session.show_documents(order="meaning", like="ticked")

    def on_edit_words(self, verb: str, topic: int | None) -> None:
        words = list(self.session.selection.words)
        made: list[edits.Edit]
        if verb == "split" and topic is not None:
            made = [edits.Split(topic, words)]
        elif verb == "stop":
            made = [edits.StopWord(word) for word in words]
        elif verb == "part":
            made = [edits.SeparateWords(*words)]
        else:
            made = [
                {"create": edits.CreateTopic, "link": edits.LinkWords, "join": edits.JoinWords}[
                    verb
                ](words)
            ]
        self._apply(made, "words")

    def on_save_ticked(self, kind: SetKind, name: str) -> None:
        save_set(self.project, name, kind, list(getattr(self.session.selection, kind)))
        self.session.tell(f"Saved the set {quoted(name.strip())}.")

    def _apply(self, made: list[edits.Edit], kind: str) -> None:
        def clear(change: object = None) -> None:
            getattr(self.session.selection, kind).clear()

        self.session.apply(*made, done=clear)
        if self.session.workspace.staged is not None:
            clear()
