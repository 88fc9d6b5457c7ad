"""MALLET's state file: a line for each token, with its document, word and topic."""

import gzip
import re
import zlib
from array import array
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import quote

import numpy as np

from steer.corpus.corpus import Corpus
from steer.model import Model
from steer.model.rules import ForbiddenWord, LockedTopic, WordWeight
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted

from .foreign import TokenModel

HEADER = "#doc source pos typeindex type topic"
GZIP = b"\x1f\x8b"
# MALLET does not quote a source or a word that has spaces in it.
_LINE = re.compile(r"([0-9]{1,9}) (.*) [0-9]+ [0-9]+ (.+) ([0-9]{1,9})")
_SPACE = re.compile(r"\s")
_REMEDY = "Write it again with MALLET's --output-state."


def _spellings(corpus: Corpus) -> tuple[list[str], list[str]]:
    """The words and the ids, without the spaces at which MALLET would cut them."""
    words = [_SPACE.sub("_", word) for word in corpus.vocabulary]
    return words, [_SPACE.sub(lambda found: quote(found[0]), name) for name in corpus.ids]


def write_documents(model: Model, path: Path) -> list[str]:
    """Write the documents that go with the state, for `mallet import-file`: a name, a label and the tokens."""
    corpus = model.corpus
    spelled, sources = _spellings(corpus)
    with path.open("w", encoding="utf-8", newline="\n") as file:
        for row, source in enumerate(sources):
            words = corpus.words[corpus.offsets[row] : corpus.offsets[row + 1]].tolist()
            file.write(f"{source}\tX\t{' '.join(spelled[word] for word in words)}\n")
    return []


def write_state(model: Model, path: Path) -> list[str]:
    """Write the gzipped state. Returns notes on what the format cannot hold."""
    corpus, state = model.corpus, model.state
    spelled, sources = _spellings(corpus)
    # MALLET numbers words as it first meets them.
    used, firsts = np.unique(corpus.words, return_index=True)
    numbers: dict[str, int] = {}
    for word in used[np.argsort(firsts)].tolist():
        numbers.setdefault(spelled[word], len(numbers))
    types = [f"{numbers.get(word)} {word}" for word in spelled]
    columns = state.column_of[state.assignments]
    with path.open("wb") as raw, gzip.GzipFile("", "wb", 4, raw, mtime=0) as file:
        alpha = " ".join(map(repr, state.alpha.tolist()))
        file.write(f"{HEADER}\n#alpha : {alpha} \n#beta : {state.beta!r}\n".encode())
        for row, source in enumerate(sources):
            part = slice(corpus.offsets[row], corpus.offsets[row + 1])
            tokens = enumerate(
                zip(corpus.words[part].tolist(), columns[part].tolist(), strict=True)
            )
            lines = (f"{row} {source} {at} {types[word]} {topic}\n" for at, (word, topic) in tokens)
            file.write("".join(lines).encode())
    notes = numbering_note("MALLET's state", model)
    if (
        state.beta_offsets
        or len(state.alpha_offsets.keys)
        or state.rules_of(ForbiddenWord, WordWeight, LockedTopic)
    ):
        notes.append("MALLET's state has every token's topic, but cannot hold standing edits.")
    if state.learns:
        notes.append(
            "MALLET's state cannot hold the learned prior, so its document shares will differ."
        )
    if spaced := sum(source != name for source, name in zip(sources, corpus.ids, strict=True)):
        notes.append(f"In MALLET's state, spaces are written as %20 in {counted(spaced, 'id')}.")
    return notes


def numbering_note(what: str, model: Model) -> list[str]:
    """For formats that number topics by position."""
    if model.topic_ids == list(range(len(model.topic_ids))):
        return []
    ids = ", ".join(map(str, model.topic_ids))
    return [f"Topics are numbered by position in {what}. In that order, their ids are {ids}."]


def read_state(path: Path, progress: Progress = silent) -> TokenModel:
    """Read a state file, gzipped or not."""
    priors: dict[str, str] = {}
    vocabulary: dict[str, int] = {}
    names: dict[int, str] = {}
    found = array("i")
    for number, line in enumerate(_lines(path, progress), 1):
        if line.startswith("#"):
            name, _, values = line[1:].partition(":")
            priors[name.strip()] = values
        elif match := _LINE.fullmatch(line):
            document, source, word, topic = match.groups()
            names[int(document)] = "" if source in ("NA", "null") else source
            found.extend((int(document), vocabulary.setdefault(word, len(vocabulary)), int(topic)))
        elif line:
            raise SteerError(
                f"Line {number:,} of {quoted(path.name)} is not “{HEADER[1:]}”. {_REMEDY}"
            )
    try:
        alpha, beta = np.array(priors["alpha"].split(), np.float64), float(priors["beta"])
    except (KeyError, ValueError):
        raise SteerError(
            f"{quoted(path.name)} lacks the #alpha and #beta lines of a MALLET state. {_REMEDY}"
        ) from None
    tokens = np.array(found, np.int32).reshape(-1, 3)
    documents, words, topics = tokens[np.argsort(tokens[:, 0], kind="stable")].T
    return TokenModel("MALLET", list(vocabulary), documents, words, topics, alpha, beta, names)


def _lines(path: Path, progress: Progress) -> Iterator[str]:
    size = max(path.stat().st_size, 1)
    with path.open("rb") as raw:
        try:
            file = gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == GZIP else raw
            for number, line in enumerate(file):
                if number % 100_000 == 0:
                    progress("Reading the model", raw.tell() / size)
                yield line.decode().removeprefix("\ufeff").rstrip("\r\n ")
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise SteerError(f"{quoted(path.name)} is damaged or cut short. {_REMEDY}") from None
        except UnicodeDecodeError:
            raise SteerError(
                f"{quoted(path.name)} is not UTF-8 text. Convert it to UTF-8, or write it again "
                "with Java's -Dfile.encoding=UTF-8."
            ) from None
