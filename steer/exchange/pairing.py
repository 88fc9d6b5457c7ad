"""Which of the given documents each of an imported model's documents is."""

import re
from pathlib import PurePosixPath
from unicodedata import normalize
from urllib.parse import unquote

import numpy as np
import pandas as pd

from steer.read import Reading
from steer.support.errors import SteerError
from steer.support.thinning import thinned
from steer.support.wording import counted, quoted

from .foreign import TokenModel

_STEM = 4  # the letters of a token that are looked for, as the rest may have been changed
_TELLING = 8  # tokens; so many are not found in order in another text by chance
_CHECKED, _TRACED, _CANDIDATES = 5000, 30, 300  # documents
_REMEDY = "Give exactly the documents that it was trained on, in the same order, or import it without them."


def paired(foreign: TokenModel, reading: Reading) -> tuple[pd.DataFrame, np.ndarray, list[str]]:
    """The documents, each token's row among them, and notes. They are paired by name, or else by order."""
    documents, numbers = reading.documents, sorted(foreign.names)
    if not reading.numbered:
        rows = _by_name([foreign.names[number] for number in numbers], documents.index)
        if rows is not None:
            return documents, rows[np.searchsorted(numbers, foreign.documents)], []
    # A state file cannot show documents at its end that have no token.
    known = {word.lower() for word in foreign.vocabulary}
    extra = (re.findall(r"\w+", text.lower()) for text in documents["text"].iloc[numbers[-1] + 1 :])
    if len(documents) <= numbers[-1] or any(map(known.intersection, extra)):
        raise SteerError(
            f"The model has {counted(numbers[-1] + 1, 'document')} and {reading.name} has "
            f"{len(documents):,}, with other ids. {_REMEDY}"
        )
    checked = "" if _confirm_order(foreign, reading) else ", which their words could not confirm"
    return (
        documents,
        foreign.documents,
        [f"Documents were matched to the model's by their order{checked}."],
    )


def _by_name(names: list[str], ids: pd.Index) -> np.ndarray | None:
    """The row of each name, which may be a path that ends in its id; None unless each has its own."""
    rows = dict(zip(ids, range(len(ids)), strict=True))

    def row(name: str) -> int:
        for spelling in (name, normalize("NFC", unquote(name).replace("\\", "/"))):
            parts = spelling.split("/")
            for end in ("/".join(parts[start:]) for start in range(len(parts))):
                for guess in (end, end.removesuffix(PurePosixPath(end).suffix)):
                    if guess in rows:
                        return rows[guess]
        return -1

    found = np.array([rows.get(name, -1) if name in rows else row(name) for name in names])
    return found if found.min() >= 0 and len(np.unique(found)) == len(found) else None


def _in_order(stems: list[str], text: str) -> bool:
    at = 0
    return all(at := text.find(stem, at) + 1 for stem in stems)


def _confirm_order(foreign: TokenModel, reading: Reading) -> bool:
    """Whether most documents' tokens are in their texts. It is an error if they are in other texts."""
    texts, stems = (
        reading.documents["text"].str.lower(),
        [w.lower()[:_STEM] for w in foreign.vocabulary],
    )
    uses = np.bincount(foreign.words, minlength=len(stems))
    rows = thinned(np.unique(foreign.documents), _CHECKED)
    bounds = zip(*np.searchsorted(foreign.documents, [rows, rows + 1]), strict=True)
    tokens = {row: foreign.words[start:end] for row, (start, end) in zip(rows, bounds, strict=True)}
    failed = [
        r for r, own in tokens.items() if not _in_order([stems[w] for w in own], texts.iat[r])
    ]
    strays = 0
    for row in sorted(failed, key=lambda row: len(tokens[row]) < _TELLING)[:_TRACED]:
        own = tokens[row]
        rarest = stems[own[uses[own].argmin()]]
        others = texts[texts.str.contains(rarest, regex=False)].iloc[:_CANDIDATES]
        wanted = [stems[word] for word in own]
        # A much longer text could hold the tokens by chance.
        others = others[others.str.len() < 60 * len(own) + 200]
        if home := next((name for name, text in others.items() if _in_order(wanted, text)), None):
            strays += 1
            if len(own) >= _TELLING or (
                strays > min(len(failed), _TRACED) / 2 and len(failed) > len(rows) / 2
            ):
                raise SteerError(
                    f"The documents are in another order than the model's: its number {row + 1:,} has the "
                    f"words of {quoted(home)}, and not of {quoted(texts.index[row])}. {_REMEDY}"
                )
    return len(failed) <= len(rows) / 2
