"""How long work reports on itself."""

from collections.abc import Callable

Progress = Callable[[str, float], None]
"""Called with what is being done and the share finished. It may raise `Cancelled`."""


def silent(stage: str, share: float) -> None:
    """The progress callback for when nobody is watching."""


def within(progress: Progress, start: float, end: float) -> Progress:
    """A callback for one stretch of a longer job."""
    return lambda stage, share: progress(stage, start + share * (end - start))
