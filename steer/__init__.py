"""steer: correct a topic model by hand. Whatever this module exports is supported for good."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .errors import Cancelled, SteerError, UnknownWord

if TYPE_CHECKING:
    from .analysis.compare import compare as compare
    from .edits import *  # noqa: F403
    from .importing import import_model as import_model
    from .model import Model as Model
    from .project import Project as Project
    from .sklearn import TopicTransformer as TopicTransformer
    from .teach.simulation import simulate as simulate

__version__ = "0.1.0"

_EDITS = """Edit Change Merge Split CreateTopic DeleteTopic Rename Lock Unlock MoveWord AddWord RemoveWord
RankWord LinkWords SeparateWords WeightWord StopWord MustLink CannotLink MoveDocument RemoveDocument
MovePassage Answer AddDocuments ExcludeDocuments IncludeDocuments JoinWords AddPhrase RestoreWord
Train Lift Refit Question"""

# Names load on first use, so that `steer --help` does not wait for NumPy and Numba.
_HOMES = {
    "Project": "project",
    "Model": "model",
    "import_model": "importing",
    "TopicTransformer": "sklearn",
    "compare": "analysis.compare",
    "simulate": "teach.simulation",
    **dict.fromkeys(_EDITS.split(), "edits"),
}
__all__ = ["Cancelled", "SteerError", "UnknownWord", *_HOMES]  # noqa: PLE0604


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'steer' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
