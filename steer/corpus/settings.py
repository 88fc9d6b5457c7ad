"""How text becomes tokens. Fixed when a project is created."""

from collections.abc import Sequence
from dataclasses import dataclass

from steer.support.errors import SteerError
from steer.support.wording import quoted, quoted_list

from .cleaning import PATTERNS


@dataclass(frozen=True)
class TextSettings:
    language: str | None = None  # an ISO 639-1 code; None: detect
    chunk: int | None = None  # model long documents in pieces of about this many words
    lemmas: bool = False
    phrases: bool = False
    strip: Sequence[str] = ()  # keys of cleaning.PATTERNS
    stop_words: Sequence[str] = ()  # besides the language's own
    min_documents: int | None = None  # None: by the size of the collection
    max_share: float | None = None  # of documents; None: 0.6, except in very small collections
    verbatim: bool = False  # the text is tokens already: split at white space and keep them all
    # A project keeps the rules under which it was made. Those of 2 add all that is in scripts.py.
    rules: int = 2
    dictionary: bool = False  # Japanese or Korean is cut by one; set when the language is decided

    def __post_init__(self) -> None:
        for name in ("strip", "stop_words"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        for name in ("chunk", "min_documents"):
            value = getattr(self, name)
            if value is not None and (not isinstance(value, int) or value < 1):
                raise SteerError(f"{name} must be a whole number of 1 or more, not {value!r}.")
        if self.max_share is not None and not 0 < self.max_share <= 1:
            raise SteerError(f"max_share must be above 0 and at most 1, not {self.max_share!r}.")
        for kind in self.strip:
            if kind not in PATTERNS:
                choices = quoted_list(PATTERNS, last="or")
                raise SteerError(f"Cannot strip {quoted(kind)}. Choose from {choices}.")
