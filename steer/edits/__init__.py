"""Edits: small immutable objects that say what should change, and the update that runs them.

This front is not lazy, since reading an edit from JSON needs every kind to have been defined.
"""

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
from .documents import CannotLink, Method, MoveDocument, MovePassage, MustLink, RemoveDocument
from .labels import LabelDocuments
from .on_a_sample import first_look
from .reviewing import sending_back
from .script import read_script
from .splitting import Split
from .subtopics import PromoteSubtopic
from .terms import MoveTerm, PinTerm, RelateTerms, ResizeTerm
from .topics import CreateTopic, DeleteTopic, Lock, Merge, Rename, Unlock
from .vocabulary import modelled, spelling
from .warming import warm_up, warm_up_counting
from .whole import Lift, Refit, Train
from .words import (
    AddWord,
    LinkWords,
    MoveWord,
    RankWord,
    RemoveWord,
    SeparateWords,
    StopWord,
    StopWords,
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
    "LabelDocuments",
    "Lift",
    "LinkWords",
    "Lock",
    "Merge",
    "Method",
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
    "StopWords",
    "Train",
    "Unlock",
    "WeightWord",
    "first_look",
    "modelled",
    "read_script",
    "sending_back",
    "spelling",
    "warm_up",
    "warm_up_counting",
]
