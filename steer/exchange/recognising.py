"""From whatever is offered as a model, an object or a file, to one of the two foreign forms."""

import csv
import gzip
import io
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from steer.support.errors import SteerError
from steer.support.marks import refuse_project
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted

from . import mallet, tomotopy_models
from .foreign import MatrixModel, TokenModel

_PICKLE_ENDINGS = {".pkl", ".pickle", ".joblib", ".gensim"}
_MATRIX_KEYS = ("topic_term_dists", "phi", "topic_word", "topic_words", "components", "components_")
_WORD_KEYS = ("vocab", "words", "vocabulary", "terms")


def recognise(
    model: Any, words: Any = None, progress: Progress = silent
) -> TokenModel | MatrixModel:
    """`words` names the columns of a matrix that does not name them itself."""
    if isinstance(model, str | PathLike):
        try:
            return _from_file(Path(model), words, progress)
        except OSError as error:
            raise SteerError(
                f"Could not read {quoted(model)}: {error.strerror or error}. Check the name."
            ) from None
    if hasattr(model, "used_vocabs"):
        return tomotopy_models.from_object(model)
    if isinstance(model, pd.DataFrame):
        return _from_frame(model, words)
    if hasattr(model, "get_topics") and hasattr(model, "id2word"):
        weights = model.get_topics()
        own = [model.id2word[number] for number in range(weights.shape[1])]
        return _matrix(
            "gensim", weights, own if words is None else words, getattr(model, "alpha", None)
        )
    if hasattr(model, "steps"):  # a Pipeline: the vectoriser, then the topics
        steps = [step for _, step in model.steps]
        model = next((step for step in steps if hasattr(step, "components_")), steps[-1])
        vectoriser = next((step for step in steps if hasattr(step, "vocabulary_")), None)
        words = vectoriser if words is None else words
    if hasattr(model, "components_"):
        words = getattr(model, "feature_names_in_", None) if words is None else words
        return _matrix(
            "scikit-learn", model.components_, words, getattr(model, "doc_topic_prior_", None)
        )
    if isinstance(model, np.ndarray | list | tuple) or sparse.issparse(model):
        return _matrix("a topic-word matrix", model, words)
    raise SteerError(
        f"A {type(model).__name__} is not a trained model that steer knows. Pass a trained tomotopy, "
        "gensim or scikit-learn model, a topic-word matrix, or the path of MALLET's state file."
    )


def _from_file(path: Path, words: Any, progress: Progress) -> TokenModel | MatrixModel:
    head = _head(path)
    if tomotopy_models.MARK in head[:24]:
        return tomotopy_models.from_file(path)
    if head.removeprefix(b"\xef\xbb\xbf").startswith(b"#doc "):
        return mallet.read_state(path, progress)
    if head[:1] == b"\x80" or _PICKLE_ENDINGS & set(path.suffixes):
        raise SteerError(
            f"{quoted(path.name)} is a pickle, and opening a pickle can run any code, so steer never "
            "does. If you trust it, load it in Python and pass the object: "
            "steer.import_model(path, model, documents=...)."
        )
    if path.suffix.lower() in (".npz", ".npy"):
        return _from_numpy(path, words)
    if path.suffix.lower() in (".csv", ".tsv"):
        return _from_frame(_read_frame(path), words)
    raise SteerError(
        f"{quoted(path.name)} is not a model that steer can import. Give MALLET's state file "
        "(--output-state), a saved tomotopy model, or a topic-word matrix as .csv, .tsv, .npz or .npy."
    )


def _head(path: Path) -> bytes:
    refuse_project(path)
    with path.open("rb") as file:
        head = file.read(64)
    if not head.startswith(mallet.GZIP):
        return head
    try:
        with gzip.open(path) as unpacked:
            return unpacked.read(64)
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise SteerError(f"{quoted(path.name)} is damaged or cut short. Copy it again.") from None


def _from_numpy(path: Path, words: Any) -> MatrixModel:
    try:
        loaded = np.load(path, allow_pickle=False)
        if isinstance(loaded, np.ndarray):
            return _matrix("a topic-word matrix", loaded, words)
        with loaded:
            keys = [key for key in _MATRIX_KEYS if key in loaded]
            keys = keys or [key for key in loaded if loaded[key].ndim == 2]
            if len(keys) != 1:
                raise SteerError(
                    f"It is not clear which array in {quoted(path.name)} is the topic-word matrix. "
                    "Save it under the name “phi”, and its words as “vocab”."
                )
            if words is None:
                words = next((loaded[key] for key in _WORD_KEYS if key in loaded), None)
            return _matrix("a topic-word matrix", loaded[keys[0]], words)
    except (ValueError, EOFError, zipfile.BadZipFile, zlib.error):
        raise SteerError(
            f"{quoted(path.name)} is damaged, or holds pickled objects, which steer never opens. "
            "Save plain arrays, with the words as numpy.array(words, dtype=str)."
        ) from None


def _text(path: Path) -> str:
    try:
        refuse_project(path)
        data = path.read_bytes()
        return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        raise SteerError(f"{quoted(path.name)} is not UTF-8 text. Save it as UTF-8.") from None
    except OSError as error:
        raise SteerError(
            f"Could not read {quoted(path)}: {error.strerror}. Check the name."
        ) from None


def _read_frame(path: Path) -> pd.DataFrame:
    """A table of numbers, whose first row and first column are labels unless they are weights."""
    text = _text(path)
    separator = max(",\t;", key=text.lstrip().partition("\n")[0].count)
    try:
        rows = [row for row in csv.reader(io.StringIO(text, ""), delimiter=separator) if any(row)]
    except csv.Error:
        rows = []
    if len(rows) < 2 or len({len(row) for row in rows}) > 1:
        raise SteerError(
            f"{quoted(path.name)} is not a table with rows of one length. Save the matrix with a row "
            "for each topic and a column for each word, or the other way round."
        )
    cells = np.array(rows, object)
    top, left = int(_are_labels(cells[0, 1:])), int(_are_labels(cells[1:, 0]))
    frame = pd.DataFrame(
        cells[top:, left:], cells[top:, 0] if left else None, cells[0, left:] if top else None
    )
    return frame if separator == "," else frame.map(lambda cell: cell.replace(",", "."))


def _are_labels(cells: np.ndarray) -> bool:
    """Texts, or whole numbers that count upwards."""
    try:
        numbers = np.array([cell.replace(",", ".") for cell in cells], np.float64)
    except ValueError:
        return True
    return all(map(str.isdecimal, cells)) and bool((np.diff(numbers) > 0).all())


def _from_frame(frame: pd.DataFrame, words: Any) -> MatrixModel:
    """Topics are the rows, unless the words plainly are."""
    if frame.shape[1] > 1 and pd.to_numeric(frame.iloc[:, 0], errors="coerce").isna().mean() > 0.5:
        frame = frame.set_index(frame.columns[0])
    if frame.shape[0] > frame.shape[1]:
        frame = frame.T
    if words is None and any(not str(label).isdecimal() for label in frame.columns):
        words = frame.columns
    matrix = _matrix("a topic-word matrix", frame.to_numpy(), words)
    return MatrixModel(
        matrix.tool, matrix.weights, matrix.words, labels=list(map(str, frame.index))
    )


def _word_list(words: Any) -> list[str]:
    if isinstance(words, str | PathLike):
        return _text(Path(words)).strip("\r\n").replace("\r", "").split("\n")
    if hasattr(words, "get_feature_names_out"):
        words = words.get_feature_names_out()
    if isinstance(words, Mapping):  # number -> word, or word -> number
        numbered = all(isinstance(value, str) for value in words.values())
        words = (
            [words[n] for n in sorted(words)] if numbered else sorted(words, key=words.__getitem__)
        )
    if not isinstance(words, Iterable):
        raise SteerError(
            "The model does not say which word each column is. Give its words, in order: "
            "words=vectorizer.get_feature_names_out() in Python, or --words FILE."
        )
    return [
        word.decode(errors="replace") if isinstance(word, bytes) else str(word) for word in words
    ]


def _matrix(tool: str, weights: Any, words: Any, alpha: Any = None) -> MatrixModel:
    try:
        table = np.array(weights.toarray() if sparse.issparse(weights) else weights, np.float64)
    except (TypeError, ValueError):
        raise SteerError(
            "The topic-word matrix has cells that are not numbers. Keep only the weights, with the "
            "words as headings."
        ) from None
    vocabulary = _word_list(words)
    if table.ndim != 2 or len(vocabulary) not in table.shape:
        raise SteerError(
            f"The matrix has the shape {table.shape}, which does not suit {counted(len(vocabulary), 'word')}. "
            "It needs a row for each topic and a column for each word."
        )
    table = table if table.shape[1] == len(vocabulary) else table.T
    if not np.isfinite(table).all() or (table < 0).any() or not table.any():
        raise SteerError(
            "The topic-word matrix must hold counts or probabilities, but has negative or missing "
            "values, or only zeros. If they are logarithms, pass numpy.exp of it."
        )
    priors = None if alpha is None else np.broadcast_to(np.asarray(alpha, np.float64), len(table))
    return MatrixModel(tool, table, vocabulary, priors)
