"""Files to documents with metadata."""

from .reading import Reading, read_documents

__all__ = ["Reading", "read_documents"]
