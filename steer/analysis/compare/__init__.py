"""What differs between two models, after Alexander and Gleicher (2015)."""

from .comparison import Comparison, compare

__all__ = ["Comparison", "compare"]
