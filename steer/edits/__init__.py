"""One small dataclass per edit, and the one update that runs them."""

from .answers import Answer, Question
from .base import Edit
from .change import Change
from .corpus import (
    AddDocuments,
    AddPhrase,
    ExcludeDocuments,
    IncludeDocuments,
    JoinWords,
    RestoreWord,
)
from .documents import CannotLink, MoveDocument, MovePassage, MustLink, RemoveDocument
from .subtopics import PromoteSubtopic
from .terms import MoveTerm, PinTerm, RelateTerms, ResizeTerm
from .topics import CreateTopic, DeleteTopic, Lock, Merge, Rename, Split, Unlock
from .whole import Lift, Refit, Train
from .words import (
    AddWord,
    LinkWords,
    MoveWord,
    RankWord,
    RemoveWord,
    SeparateWords,
    StopWord,
    WeightWord,
)

__all__ = [
    "AddDocuments",
    "AddPhrase",
    "AddWord",
    "Answer",
    "CannotLink",
    "Change",
    "CreateTopic",
    "DeleteTopic",
    "Edit",
    "ExcludeDocuments",
    "IncludeDocuments",
    "JoinWords",
    "Lift",
    "LinkWords",
    "Lock",
    "Merge",
    "MoveDocument",
    "MovePassage",
    "MoveTerm",
    "MoveWord",
    "MustLink",
    "PinTerm",
    "PromoteSubtopic",
    "Question",
    "RankWord",
    "Refit",
    "RelateTerms",
    "RemoveDocument",
    "RemoveWord",
    "Rename",
    "ResizeTerm",
    "RestoreWord",
    "SeparateWords",
    "Split",
    "StopWord",
    "Train",
    "Unlock",
    "WeightWord",
]
