"""Data that a widget needs beside its HTML, such as a figure. Each goes to the browser just once."""

import base64
import hashlib
import pickle
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

import numpy as np

_met: ContextVar[dict[str, "Attachment"]] = ContextVar("attachments")


@dataclass(frozen=True)
class Attachment:
    """Put it anywhere in a view's HTML, and its `key` in a widget's props. It draws nothing."""

    key: str
    make: Callable[[], str]  # its JSON, asked for only if the browser lacks it
    subject: object = None  # what it shows

    def __html__(self) -> str:
        _met.get({})[self.key] = self
        return ""


def key_of(*content: object) -> str:
    """A key that is the same for the same `content`."""
    return hashlib.sha256(pickle.dumps(content)).hexdigest()[:20]


def packed(array: np.ndarray, dtype: str) -> str:
    """An `array` as text that is quick to send and to read."""
    return base64.b64encode(np.asarray(array, dtype).tobytes()).decode()


@contextmanager
def collecting() -> Iterator[dict[str, Attachment]]:
    """Gives a dict that fills with the attachments of whatever HTML is made meanwhile."""
    token = _met.set({})
    try:
        yield _met.get()
    finally:
        _met.reset(token)
