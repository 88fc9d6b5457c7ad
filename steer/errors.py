"""Every expected failure. A message names the cause and the remedy."""

from collections.abc import Sequence


class SteerError(Exception):
    """Something that the person can put right."""


class Cancelled(SteerError):
    """Raised by a progress callback to stop the work. Nothing is stored."""

    def __init__(self, message: str = "Cancelled. Nothing was changed.") -> None:
        super().__init__(message)


class UnknownWord(SteerError):
    """A word that the model lacks. `restorable` is true if it was only filtered out."""

    def __init__(
        self, message: str, word: str = "", nearest: Sequence[str] = (), restorable: bool = False
    ) -> None:
        super().__init__(message)
        self.word, self.nearest, self.restorable = word, list(nearest), restorable
