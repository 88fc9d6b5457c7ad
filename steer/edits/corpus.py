"""Edits on the corpus: which documents and which words are modelled."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from os import PathLike, fspath
from typing import Any

import pandas as pd

from steer.constraints.draft import Blocked, Draft
from steer.corpus.collection import extend
from steer.corpus.embeddings import from_json, to_json
from steer.model.rules import (
    AddedWord,
    ExcludedDocument,
    JoinedWord,
    Rule,
    SeparatedWords,
    StoppedWord,
    WordInTopic,
    WordPair,
    WordRule,
    WordWeight,
)
from steer.read import read_documents
from steer.store import columns
from steer.support.errors import SteerError
from steer.support.wording import counted, quoted, quoted_list

from .base import Edit
from .vocabulary import modelled, occurs, rebuild, spelling, unknown
from .words import note_locked


@dataclass(frozen=True, eq=False)
class AddDocuments(Edit):
    """Bring in more documents, with their new words. Those already there stay as they are.

    Parameters
    ----------
    source : str, path or DataFrame
        The documents.
    text : str or list of str, optional
        The text column, or several to join. By default it is detected.
    id : str, optional
        The id column. By default it is detected, or else rows are numbered on.
    embeddings : array, function, str or path, optional
        For a project made with your own embeddings, those of these documents.
    """

    teaches = False
    source: Any
    _: KW_ONLY
    text: Sequence[str] | None = None
    id: str | None = None
    embeddings: Any = None

    def check(self) -> None:
        if isinstance(self.embeddings, Mapping):
            object.__setattr__(self, "embeddings", from_json(self.embeddings))
        if isinstance(self.source, PathLike):
            object.__setattr__(self, "source", fspath(self.source))
        elif isinstance(self.source, Mapping):
            object.__setattr__(self, "source", columns.from_json(self.source))
        elif not isinstance(self.source, str | pd.DataFrame):
            raise SteerError(
                f"AddDocuments needs a path or a DataFrame, not a {type(self.source).__name__}."
            )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, AddDocuments) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def to_dict(self) -> dict[str, Any]:
        source = self.source if isinstance(self.source, str) else columns.to_json(self.source)
        given = {} if self.embeddings is None else {"embeddings": to_json(self.embeddings)}
        return {**super().to_dict(), "source": source, **given}

    def needs_prior(self, draft: Draft) -> bool:
        return draft.space.projection is None

    def recorded(self, draft: Draft) -> Edit:
        """With the documents and their embeddings themselves, since a path or a model may not last."""
        reading = read_documents(self.source, text=self.text, id=self.id)
        documents, ids = reading.documents, draft.corpus.ids
        draft.notes += reading.notes
        projection, own = draft.space.projection, None
        if projection:
            own = projection.own_vectors(
                documents["text"].tolist(), documents.index, self.embeddings
            )
        if reading.numbered and draft.corpus.collection.marked(documents.index).any():
            numbers = pd.to_numeric(ids[ids.str.fullmatch(r"[0-9]{1,15}")])
            first = int(numbers.max()) + 1
            documents = documents.set_axis(
                pd.Index(map(str, range(first, first + len(documents))), name="id")
            )
        return AddDocuments(
            columns.storable(documents).reset_index(), text=["text"], id="id", embeddings=own
        )

    def run(self, draft: Draft) -> str:
        documents = self.source.set_index("id")
        known = len(draft.corpus.vocabulary)
        rebuild(draft, extend(draft.corpus.collection, documents, draft.progress), self.embeddings)
        words = counted(len(draft.corpus.vocabulary) - known, "new word")
        return f"Added {counted(len(documents), 'document')}, with {words}"


@dataclass(frozen=True)
class _DocumentSet(Edit):
    teaches = False
    documents: Sequence[str]

    def check(self) -> None:
        if not self.documents:
            raise SteerError(f"{type(self).__name__} needs at least one document.")

    def release(self, draft: Draft) -> list[ExcludedDocument]:
        """Check the ids, and drop any exclusion that they have."""
        for document in self.documents:
            draft.corpus.collection.row(document)
        chosen = set(self.documents)
        return draft.drop(ExcludedDocument, lambda rule: rule.document in chosen)


@dataclass(frozen=True)
class ExcludeDocuments(_DocumentSet):
    """Leave documents out of the model. They keep their rows, with the status "excluded".

    Parameters
    ----------
    documents : list of str
        Their ids.
    reason : str, optional
        Why, for the record. It can only be given by keyword.
    """

    _: KW_ONLY
    reason: str = ""

    def run(self, draft: Draft) -> str:
        self.release(draft)
        for document in self.documents:
            draft.require(ExcludedDocument(document, self.reason))
        return f"Excluded {counted(len(self.documents), 'document')}" + (
            f" ({self.reason})" if self.reason else ""
        )


@dataclass(frozen=True)
class IncludeDocuments(_DocumentSet):
    """Bring excluded documents back.

    Parameters
    ----------
    documents : list of str
        Their ids.
    """

    def run(self, draft: Draft) -> str:
        return f"Brought back {counted(len(self.release(draft)), 'document')}"


@dataclass(frozen=True)
class JoinWords(Edit):
    """Count synonyms as one word.

    Parameters
    ----------
    words : list of str
        Two or more words. All count as the first.
    """

    teaches = False
    words: Sequence[str]

    def check(self) -> None:
        if len(self.words) < 2:
            raise SteerError("JoinWords needs at least two different words.")

    def run(self, draft: Draft) -> str:
        keeper, *others = dict.fromkeys(_admit(draft, word) for word in self.words)
        if not others:
            raise Blocked(f"Those already count as one word, {quoted(keeper)}.")
        everyone = {keeper, *others}
        draft.override(SeparatedWords, lambda rule: {rule.word, rule.other} <= everyone)
        # Where the words were told different things about one topic, the newest instruction stands.
        mine = [rule for rule in draft.rules_of(WordInTopic, WordWeight) if rule.word in everyone]
        newest = {getattr(rule, "topic", None): rule for rule in mine}
        draft.override(WordRule, lambda rule: rule in mine and rule not in newest.values())

        def renamed(rule: Rule) -> Rule:
            if isinstance(rule, WordPair) and rule.other in others:
                rule = replace(rule, other=keeper)
            if isinstance(rule, WordRule) and rule.word in others:
                rule = replace(rule, word=keeper)
            return rule

        draft.rewrite(renamed)
        for word in others:
            note_locked(draft, word)
            draft.require(JoinedWord(word, keeper))
        return f"Counted {quoted_list(others)} as {quoted(keeper)}"


def _admit(draft: Draft, typed: str) -> str:
    """The word as the model has it, after bringing it in if the text has it but the model does not."""
    corpus, word = draft.corpus, spelling(draft.corpus, typed)
    if word in dict(corpus.curation.joined):
        return modelled(corpus, word)
    if word not in corpus.word_index and not occurs(corpus.collection, word):
        raise unknown(corpus, word)
    if (
        not draft.override(StoppedWord, lambda rule: rule.word == word)
        and word not in corpus.word_index
    ):
        draft.require(AddedWord(word))
    return word


@dataclass(frozen=True)
class AddPhrase(Edit):
    """Count a run of words as one word.

    Parameters
    ----------
    phrase : str
        Two or more words, such as "social security". It may have stop words in it.
    """

    teaches = False
    phrase: str

    def run(self, draft: Draft) -> str:
        if " " not in spelling(draft.corpus, self.phrase):
            raise SteerError(f"A phrase has two or more words, and {quoted(self.phrase)} does not.")
        return f"Made {quoted(_admit(draft, self.phrase))} a phrase"


@dataclass(frozen=True)
class RestoreWord(Edit):
    """Bring back a word that was stopped, joined to another, or filtered out.

    Parameters
    ----------
    word : str
        The word.
    """

    teaches = False
    word: str

    def run(self, draft: Draft) -> str:
        word = spelling(draft.corpus, self.word)
        if not draft.override(JoinedWord, lambda rule: rule.word == word):
            _admit(draft, word)
        return f"Brought back {quoted(word)}"
