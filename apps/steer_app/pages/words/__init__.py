"""Words: follow one word, and pin others beside it."""

import htpy as h
import numpy as np
from htpy import Node

from steer.analysis.topics import relevant_words
from steer.edits import modelled, spelling
from steer.support import UnknownWord, counted
from steer_app.charts.lettering import key
from steer_app.components import ticked
from steer_app.components.explore import lists
from steer_app.components.explore.tabs import TabbedPage
from steer_app.components.sets import save_form, saved_sets
from steer_app.framework import ui
from steer_app.framework.session import Session

from .contexts import Contexts
from .following import followed
from .growing import WordLists
from .profile import Profile
from .ranks import Ranks
from .use import Use

_OFFERED = 40


class Page(TabbedPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.tabs = [
            Ranks(session),
            Contexts(session),
            Use(session),
            Profile(session),
            WordLists(session),
        ]
        self.query = ""

    def render(self) -> Node:
        corpus, word = self.model.corpus, followed(self.session)[0]
        self.session.selection.word, number = word, corpus.word_index[word]
        uses = counted(int(corpus.word_counts[number]), "use")
        documents = counted(int(corpus.document_frequencies[number]), "document")
        pinned = word in self.session.selection.words
        heading = [
            key(0),
            h.h1(".clip")[word],
            h.span(".soft.small")[f"{uses} in {documents}"],
            ui.checkbox("Pin", pinned, ui.action("tick_word", word=word)),
            ui.button("Edit…", ui.action("open_word", word=word), "small"),
        ]
        return h.div(".page.words-page")[
            self._finder(),
            h.div(".stack")[
                h.div(".row.wrap")[
                    h.h1["Word lists"] if isinstance(self.tabs[self.place], WordLists) else heading,
                    h.span(".grow"),
                    self.tab_bar(),
                ],
                self.open_tab(),
            ],
        ]

    def show_profiles(self) -> None:
        self.place = [type(tab) for tab in self.tabs].index(Profile)

    def _finder(self) -> Node:
        session, corpus = self.session, self.model.corpus
        pinned, sets = session.selection.words, saved_sets(self.project, "words")
        keys = {word: place for place, word in enumerate(followed(session))}

        def line(word: str) -> Node:
            return h.li(".word-line", {"data-key": word, "data-word": word})[
                lists.pin(session, word),
                word in keys and key(keys[word]),
                lists.follow(session, word),
                h.span(".number.small.soft")[f"{corpus.word_counts[corpus.word_index[word]]:,}"],
            ]

        offered = [word for word in self._offered() if word not in pinned]
        return h.section(".card.stack", aria_label="Choose words")[
            h.form(ui.action("look_up"), class_="stack")[
                h.input(
                    ui.action("find"),
                    {"data-live": ""},
                    type="search",
                    name="words",
                    value=self.query,
                    placeholder="Find a word",
                    aria_label="Find a word",
                )
            ],
            h.div(".scroll")[
                bool(pinned) and [h.h3["Pinned"], h.ul[[line(word) for word in pinned[:_OFFERED]]]],
                len(pinned) > _OFFERED
                and h.p(".soft.small")[f"and {len(pinned) - _OFFERED:,} more"],
                h.h3["Matches" if self.query.strip() else "Words to try"],
                h.ul[[line(word) for word in offered]]
                if offered
                else h.p(".soft.small")["No other word of the model has those letters."],
            ],
            ticked.word_bar(session)
            or h.p(".soft.small")["Tick words to pin them: they are then drawn beside this one."],
            bool(pinned) and save_form(ui.action("save_ticked", kind="words")),
            bool(sets)
            and ui.menu(
                "Pin a saved set…",
                {name: name for name in sets},
                ui.action("pin_set"),
                aria_label="Pin a saved set",
            ),
        ]

    def _offered(self) -> list[str]:
        model, corpus, typed = self.model, self.model.corpus, self.query.strip()
        if not typed:
            largest = model.by_size[:_OFFERED]
            each, weight = _OFFERED // len(largest), self.session.relevance
            words = (w for t in largest for w in relevant_words(model, t, each, weight))
            return list(dict.fromkeys(words))
        commonest = [corpus.vocabulary[n] for n in np.argsort(-corpus.word_counts).tolist()]
        for part in (typed, *ui.split_words(typed)[-1:]):  # of a list, the word being typed
            letters = spelling(corpus, part)
            if matches := [word for word in commonest if letters in word]:
                break
        matches.sort(key=lambda word: (word != letters, not word.startswith(letters)))
        return matches[:_OFFERED]

    def on_find(self, value: str) -> None:
        self.query = value

    def on_look_up(self, words: str) -> None:
        """A word or a phrase is followed. Of several words, the rest are pinned beside the first."""
        corpus, selection = self.model.corpus, self.session.selection
        self.query, typed = words, ui.split_words(words)
        if not typed:
            return
        try:
            found = [modelled(corpus, words.strip())]
        except UnknownWord:
            found = [modelled(corpus, word) for word in typed]
        selection.word = found[0]
        if len(found) > 1:
            selection.words = list(dict.fromkeys([*found, *selection.words]))

    def on_pin_set(self, value: str) -> None:
        if saved := saved_sets(self.project, "words").get(value):
            known = [word for word in saved.items if word in self.model.corpus.word_index]
            self.session.selection.words = known
            if gone := len(saved.items) - len(known):
                self.session.tell(f"This version lacks {counted(gone, 'word')} of that set.")
