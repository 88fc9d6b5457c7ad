"""The settings of a first fit: what the documents suggest, and the controls to overrule it."""

from dataclasses import dataclass, field
from typing import Any

import htpy as h
from htpy import Node

from steer.corpus import NO_LANGUAGE, detect, has_lemmas, language_names, worth_stripping
from steer.read import Reading
from steer.support import limits
from steer_app.framework import ui

_CLUTTER = {
    "quotes": "Quoted replies and mail headers",
    "signatures": "Signatures",
    "copyright": "Copyright lines",
    "urls": "Web and mail addresses",
    "markup": "HTML tags",
}
_COMMON = 0.2  # of documents: clutter that is ignored unless the person says otherwise
_LONG, _PASSAGE = 1500, 300  # words
SWITCHES = ("lemmas", "phrases", "chunked", "codebook", *_CLUTTER)


@dataclass(frozen=True)
class Survey:
    """What a sample of the documents is like."""

    language: str
    clutter: dict[str, float]
    documents: int
    words: int  # in an average document, roughly
    verbatim: bool
    strip: tuple[str, ...]  # the clutter that this kind of file has

    @property
    def needs_passages(self) -> bool:
        return self.words > _LONG or (self.documents == 1 and self.words > 2 * _PASSAGE)

    @staticmethod
    def of(reading: Reading) -> "Survey":
        texts = reading.documents["text"]
        # The sample that a fit would detect the language from, so that the two agree.
        sample = texts.iloc[:: max(1, len(texts) // 200)].tolist()
        found = NO_LANGUAGE if reading.verbatim else detect(sample)
        clutter = {} if reading.verbatim else worth_stripping(sample)
        per_word = 2 if found in ("zh", "ja") else 6
        words = int(texts.str.len().mean() / per_word)
        return Survey(found, clutter, len(texts), words, reading.verbatim, reading.strip)


@dataclass
class Settings:
    survey: Survey
    chosen: dict[str, Any] = field(default_factory=dict)  # by the person

    @property
    def language(self) -> str:
        return str(self.chosen.get("language", self.survey.language))

    def is_on(self, name: str) -> bool:
        if name == "codebook":
            return bool(self.chosen.get(name))
        if self.survey.verbatim or (name == "lemmas" and not has_lemmas(self.language)):
            return False
        if name in _CLUTTER:
            share = self.survey.clutter[name]
            return bool(
                share and self.chosen.get(name, share >= _COMMON or name in self.survey.strip)
            )
        return bool(self.chosen.get(name, name == "chunked" and self.survey.needs_passages))

    def arguments(self, chunk: int | None) -> dict[str, Any]:
        """For `Project.create`."""
        return {
            "language": self.language,
            "lemmas": self.is_on("lemmas"),
            "phrases": self.is_on("phrases"),
            "chunk": chunk if self.is_on("chunked") else None,
            "strip": [kind for kind in _CLUTTER if self.is_on(kind)],
        }

    def controls(self) -> Node:
        survey = self.survey
        pieces = survey.documents * max(1, survey.words // _PASSAGE if self.is_on("chunked") else 1)
        topics = str(min(max(round(pieces**0.5), 2), 20))
        count = h.input(
            type="number",
            name="topics",
            value=topics,
            min="1",
            max=str(limits.MOST_TOPICS),
            required=True,
        )
        return [
            h.div(".stack.tight")[
                self._switch("codebook", "I already know some of the topics"),
                self._codebook()
                if self.is_on("codebook")
                else [
                    ui.field("Number of topics", count),
                    _hint("A rough guess will do. You can split and merge them later."),
                ],
            ],
            _hint("These documents are counts of words, which are used as they are.")
            if survey.verbatim
            else [self._words(), self._clutter(), self._length()],
        ]

    def _codebook(self) -> Node:
        others = h.input(type="number", name="topics", value="0", min="0", required=True)
        return [
            h.textarea(
                name="codebook",
                rows="6",
                required=True,
                aria_label="Your topics",
                placeholder="Refunds: money back, returned goods\nDelivery: late or missing parcels",
            ),
            _hint(
                "One on each line: a name, a colon, and a description. You can paste two columns."
            ),
            ui.field("Other topics to discover", others),
        ]

    def _switch(self, name: str, label: str) -> Node:
        return ui.checkbox(label, self.is_on(name), ui.action("switch", name=name))

    def _words(self) -> Node:
        names = {**language_names(), NO_LANGUAGE: "Another language"}
        names[self.survey.language] += " (detected)"
        return h.div(".stack.tight")[
            h.h3["Words"],
            ui.field(
                "Language",
                ui.select(names, self.language, ui.action("language"), aria_label="Language"),
            ),
            _hint(
                "Its commonest words, like “the” and “of”, are left out."
                if self.language != NO_LANGUAGE
                else "No list of common words is used."
            ),
            self._switch("lemmas", "Count “law” and “laws” as one word")
            if has_lemmas(self.language)
            else None,
            self._switch("phrases", "Find phrases, like “social security”"),
        ]

    def _clutter(self) -> Node:
        found = [
            h.div(".row")[
                h.span(".grow")[self._switch(kind, _CLUTTER[kind])],
                h.span(".soft.small.number", title="Share of documents that have them")[
                    f"in {ui.percent(share)}"
                ],
            ]
            for kind, share in self.survey.clutter.items()
            if share
        ]
        return h.div(".stack.tight")[h.h3["Ignore"], found] if found else None

    def _length(self) -> Node:
        size = h.input(type="number", name="chunk", value=str(_PASSAGE), min="10", required=True)
        advice = (
            "At that length, passages give clearer topics."
            if self.survey.needs_passages
            else "That is short enough to leave whole."
        )
        return h.div(".stack.tight")[
            h.h3["Long documents"],
            self._switch("chunked", "Study them in passages"),
            ui.field("Words in a passage", size) if self.is_on("chunked") else None,
            _hint(f"Yours average about {float(f'{self.survey.words:.2g}'):,.0f} words. {advice}"),
        ]


def _hint(text: str) -> Node:
    return h.p(".soft.small")[text]
