"""Documents: find, order, read and curate."""

from .page import Page

__all__ = ["Page"]
