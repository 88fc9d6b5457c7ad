"""Conversations: one at a time, as an overview beside its text."""

import htpy as h
import numpy as np
import pandas as pd
from htpy import Node

from steer.analysis.documents import authors_of, conversations_of, subject_of
from steer.analysis.english import TONES, is_english, own_words, tone_classes, tone_of
from steer.corpus import Collection, sentence_spans
from steer.support import counted, remembered, shortened, thinned
from steer_app.charts.conversation import Message, overview
from steer_app.framework import links, ui

from .found import Found, Part
from .lists import tick

_MESSAGES, _OFFERED, _SENTENCES, _CHARACTERS = 30, 100, 60, 420


@remembered(most=300)
def _said(collection: Collection, row: int) -> tuple[str, int, np.ndarray]:
    """How a message starts, without what it quotes; its words; and its sentences of each tone."""
    text = own_words(collection, row)
    parts = [
        text[start:end].rstrip(".") + "." * (text[end - 1] == ".")
        for start, end in sentence_spans(text[:100_000])
    ]
    sample = thinned(np.arange(len(parts) if is_english(collection) else 0), _SENTENCES)
    tones = np.bincount(
        tone_classes(np.array([tone_of(parts[n]) for n in sample])), minlength=len(TONES)
    )
    own = " ".join(parts)
    return shortened(own or collection.text(row), _CHARACTERS), len(own.split()), tones


class Threads(Part):
    def __init__(self, found: Found) -> None:
        super().__init__(found)
        self.thread, self.first, self.picked = -1, 0, -1
        self._listed: object = None

    def _threads(self) -> pd.Series:
        """By conversation, how many of the documents found are in it, the most first."""
        found, threads = self.found, conversations_of(self.model.corpus.collection).threads
        return found.memo(
            "threads",
            found.subset,
            lambda: pd.Series(threads[found.subset.mask & (threads >= 0)]).value_counts(),
        )

    def _messages(self) -> pd.DataFrame:
        collection = self.model.corpus.collection
        return self.found.memo(
            "messages",
            (collection, self.thread),
            lambda: conversations_of(collection).messages(self.thread),
        )

    def _options(self, threads: pd.Series) -> dict[int, str]:
        collection = self.model.corpus.collection
        talk = conversations_of(collection)
        wanted = threads[[*dict.fromkeys([*threads.index[:_OFFERED], self.thread])]]
        rows = np.flatnonzero(np.isin(talk.threads, wanted.index))
        openings = pd.Series(talk.turns[rows], rows).groupby(talk.threads[rows]).idxmin()
        return {
            int(n): f"{shortened(subject_of(collection, openings[n]), 70)} ({count:,})"
            for n, count in wanted.items()
        }

    def render(self) -> Node:
        found, threads, model = self.found, self._threads(), self.model
        if threads.empty:
            return h.div(".card.grow")[
                ui.empty("None of these documents is part of a conversation.")
            ]
        if self.thread not in threads.index:
            self.on_thread(int(threads.index[0]))
        table, collection = self._messages(), model.corpus.collection
        if self._listed != (self.thread, found.subset):  # open where the first message found is
            self._listed = self.thread, found.subset
            self.first = int(found.subset.mask[table.index].argmax()) // _MESSAGES * _MESSAGES
        shown, place = (
            table.iloc[self.first : self.first + _MESSAGES],
            threads.index.get_loc(self.thread),
        )
        messages = []
        for row, depth, author in zip(
            shown.index.tolist(),
            shown["depth"],
            authors_of(collection, shown.index.to_numpy()),
            strict=True,
        ):
            text, length, tones = _said(collection, row)
            label = f"{author}{': ' * bool(author)}{shortened(text, 80)}"
            messages.append(
                Message(
                    row,
                    depth,
                    length,
                    tones,
                    int(model.main_topics[row]),
                    author,
                    label,
                    bool(found.ticked.mask[row]),
                )
            )

        def step(sign: str, label: str, to: int) -> Node:
            does = ui.action("thread", value=int(threads.index[to % len(threads)]))
            return ui.button(
                sign,
                does,
                "small",
                aria_label=label,
                title=label,
                disabled=not 0 <= to < len(threads),
            )

        options = found.memo(
            "thread options", (found.subset, self.thread), lambda: self._options(threads)
        )
        return h.div(".card.stack.tight.conversation")[
            h.div(".row.small")[
                ui.select(
                    options,
                    self.thread,
                    ui.action("thread"),
                    aria_label="Conversation",
                    class_="grow",
                ),
                step("‹", "Previous conversation", place - 1),
                h.span(".soft.number")[f"{place + 1:,} of {counted(len(threads), 'conversation')}"],
                step("›", "Next conversation", place + 1),
            ],
            h.div(".conversation-body")[
                h.div(".scroll", {"data-key": f"overview {self.thread} {self.first}"})[
                    self._legend(), overview(model, messages)
                ],
                h.ul(".scroll", {"data-key": f"text {self.thread} {self.first}"})[
                    list(map(self._item, messages))
                ],
                ui.widget("conversation"),
            ],
            ui.pager(self.first, _MESSAGES, len(table), "turn_messages"),
        ]

    def _legend(self) -> Node:
        tones = [h.span(f".tone-dot.tone-{place}", title=tone) for place, tone in enumerate(TONES)]
        return h.p(".small.soft")[
            "A bar is a message: indented under the one that it answers, and longer if it says more. Click it to "
            "tick its branch, which you can then move or make a topic of. ",
            h.span(".tone-key")["Its sentences’ estimated tone: negative", tones, "positive"]
            if is_english(self.model.corpus.collection)
            else "Colours for tone are for English only.",
        ]

    def _item(self, message: Message) -> Node:
        row, corpus = message.row, self.model.corpus
        classes = "message" + " unfound" * (not self.found.subset.mask[row])
        return h.li(
            {"data-rows": str(row)},
            class_=classes,
            data_key=corpus.ids[row],
            data_document=corpus.ids[row],
            aria_current="true" if row == self.picked else None,
        )[
            h.div(".row.small")[
                tick(self.found, row),
                bool(message.author) and h.strong(".clip")[message.author],
                message.topic >= 0 and links.topic(self.model, message.topic),
            ],
            ui.button(
                _said(corpus.collection, row)[0],
                ui.action("open_document", document=corpus.ids[row]),
                "link snippet document",
                dir="auto",
            ),
            row == self.picked and ui.widget("reveal", {"row": row}),
        ]

    def on_thread(self, value: int) -> None:
        self.thread, self.first, self.picked = value, 0, -1

    def on_turn_messages(self, first: int) -> None:
        self.first = max(first, 0)

    def on_branch(self, row: int) -> None:
        """Tick a message and all the replies under it, or untick them if they are."""
        table = self._messages()
        if row in table.index:
            start, self.picked = table.index.get_loc(row), row
            self.on_tick_rows(table.index[start : start + table.at[row, "size"]].tolist())

    def on_tick_rows(self, rows: list[int]) -> None:
        self.found.tick(np.array(rows, int), not self.found.ticked.mask[rows].all())
