"""Every expected failure. A message names the cause and the remedy."""

from collections.abc import Sequence


class SteerError(Exception):
    """Any failure that the person can put right. Its message names the cause and the remedy."""


class Cancelled(SteerError):
    """Raise this from a progress function to stop the work. Nothing is stored.

    Parameters
    ----------
    message : str, optional
        What to tell the person.
    """

    def __init__(self, message: str = "Cancelled. Nothing was changed.") -> None:
        super().__init__(message)


class UnknownWord(SteerError):
    """An edit named a word that the model lacks.

    Parameters
    ----------
    message : str
        What to tell the person.
    word : str
        The word, in its normal form.
    nearest : list of str
        The known words that are spelled most like it.
    restorable : bool
        Whether it is in the text and was only filtered out, so that `RestoreWord` brings it back.
    """

    def __init__(
        self, message: str, word: str = "", nearest: Sequence[str] = (), restorable: bool = False
    ) -> None:
        super().__init__(message)
        self.word, self.nearest, self.restorable = word, list(nearest), restorable
