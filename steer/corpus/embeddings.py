"""A person's own embeddings: an array, a file, a function of texts, or a pretrained model."""

from base64 import b64decode, b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from steer.support.errors import SteerError
from steer.support.marks import refuse_project
from steer.support.progress import Progress, silent
from steer.support.wording import counted, quoted, quoted_list

Embedder: TypeAlias = Callable[[list[str]], Any]
Embeddings: TypeAlias = str | PathLike[str] | np.ndarray | pd.DataFrame | Embedder
BUILT_IN = ("auto", "none")
_FILES = (".npy", ".parquet", ".pq")
_MOST_DIMENSIONS = 8192
_BATCH = 512  # texts between reports of progress


@dataclass(frozen=True)
class PretrainedModel:
    """A sentence-transformers or model2vec model, by name or folder. It loads when first called."""

    name: str

    def __call__(self, texts: list[str]) -> np.ndarray:
        return np.asarray(_load(self.name).encode(texts, show_progress_bar=False))


def embedder_of(given: object) -> Embedder | None:
    """The function of texts that `given` is or names; None if it is vectors, or a file of them."""
    if isinstance(given, str | PathLike):
        name = fspath(given)
        return None if name in BUILT_IN or name.lower().endswith(_FILES) else PretrainedModel(name)
    if callable(encode := getattr(given, "encode", None)):
        return encode
    return given if callable(given) else None


def vectors_for(
    texts: Sequence[str], ids: pd.Index | None, given: object, progress: Progress = silent
) -> np.ndarray:
    """A checked vector for each of the `texts`, from whatever was `given` as embeddings.

    A table that names its rows is matched to `ids`. Anything else must be in the texts' order.
    """
    if embedder := embedder_of(given):
        parts = []
        for start in range(0, len(texts), _BATCH):
            progress("Embedding the documents", start / len(texts))
            batch = list(texts[start : start + _BATCH])
            parts.append(_checked(embedder(batch), len(batch), start))
        if len({part.shape[1] for part in parts}) > 1:
            raise SteerError("The embeddings function gave vectors of different lengths.")
        return np.concatenate(parts)
    if isinstance(given, str | PathLike):
        given = _read(Path(given))
    if isinstance(given, pd.Series):
        given = given.to_frame()
    return _checked(_rows(given, ids) if isinstance(given, pd.DataFrame) else given, len(texts))


def to_json(given: object) -> object:
    """Embeddings as an edit's script has them: a name or path as it is, and vectors packed as text."""
    if isinstance(given, str | PathLike):
        return fspath(given)
    if embedder_of(given):
        raise SteerError("A function cannot be written to a script. Give its vectors instead.")
    values = _rows(given, None) if isinstance(given, pd.DataFrame) else given
    vectors = _checked(values, len(values)).astype("<f4")  # type: ignore[arg-type]
    return {"dimensions": vectors.shape[1], "float32": b64encode(vectors.tobytes()).decode()}


def from_json(packed: Mapping[str, Any]) -> np.ndarray:
    try:
        return np.frombuffer(b64decode(packed["float32"]), "<f4").reshape(-1, packed["dimensions"])
    except (KeyError, TypeError, ValueError):
        raise SteerError("The embeddings in this edit are not as steer writes them.") from None


def _read(path: Path) -> np.ndarray | pd.DataFrame:
    refuse_project(path)
    try:
        if path.suffix.lower() == ".npy":
            return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
        return pd.read_parquet(path)
    except (OSError, ValueError, EOFError, NotImplementedError) as error:
        raise SteerError(
            f"Cannot read embeddings from {quoted(path)}: {getattr(error, 'strerror', 0) or error}. "
            "Give a .npy or Parquet file of numbers, with a row for each document."
        ) from None


def _rows(table: pd.DataFrame, ids: pd.Index | None) -> Any:
    """A table's vectors: its one column of lists, or else its columns of numbers."""
    if "id" in table.columns:
        table = table.set_index("id")
    named = table.index.name == "id" or not pd.api.types.is_integer_dtype(table.index)
    if named and ids is not None:
        table, ids = table.set_axis(table.index.astype(str)), ids.astype(str)
        if len(twice := table.index[table.index.duplicated()]):
            raise SteerError(f"The embeddings have more than one row for {quoted_list(twice)}.")
        if len(missing := ids[table.index.get_indexer(ids) < 0]):
            raise SteerError(f"The embeddings have no row with the id {quoted_list(missing)}.")
        table = table.loc[ids]
    lists = [c for c in table if len(table) and isinstance(table[c].iloc[0], list | np.ndarray)]
    if len(lists) > 1:
        raise SteerError(f"The embeddings could be in {quoted_list(lists, last='or')}. Keep one.")
    return table[lists[0]].tolist() if lists else table.select_dtypes("number").to_numpy()


def _checked(values: Any, rows: int, first: int = 0) -> np.ndarray:
    """`values` as an array of `rows` vectors. `first` documents came before them."""
    try:
        with np.errstate(over="ignore"):
            dense = values.toarray() if hasattr(values, "toarray") else values
            vectors = np.asarray(dense, np.float32)
    except (TypeError, ValueError):
        raise SteerError(
            "Embeddings must be rows of numbers, all of one length, with a row for each document."
        ) from None
    if vectors.ndim != 2 or len(vectors) != rows:
        raise SteerError(
            f"The embeddings have the shape {vectors.shape}, and there "
            f"{'is' if rows == 1 else 'are'} {counted(rows, 'document')}. They need a row for "
            "each document, empty ones included, and a column for each dimension."
        )
    if not 2 <= vectors.shape[1] <= _MOST_DIMENSIONS:
        raise SteerError(
            f"Embeddings need 2 to {_MOST_DIMENSIONS:,} dimensions, not {vectors.shape[1]:,}."
        )
    if len(bad := np.flatnonzero(~np.isfinite(vectors).all(axis=1))):
        raise SteerError(
            f"The embeddings have NaN or an infinity in {counted(len(bad), 'row')}, first for "
            f"document number {first + bad[0] + 1:,}. Use zeros for a document that has no vector."
        )
    return vectors


@lru_cache(2)
def _load(name: str) -> Any:
    """The model. Neither library is allowed to run code that comes with one."""
    try:
        if _is_static(name):
            from model2vec import StaticModel

            return StaticModel.from_pretrained(name)
        from sentence_transformers import SentenceTransformer

        return SentenceTransformer(name, trust_remote_code=False)
    except ImportError as error:
        raise SteerError(
            f"{quoted(name)} is taken for a pretrained model, which needs the package {error.name}. "
            'Install steer with its extra, pip install ".[embeddings]", or give “auto”, “none”, '
            "or a .npy or Parquet file."
        ) from None
    except Exception as error:  # the libraries raise many kinds for a name that leads nowhere
        reason = str(error).strip().partition("\n")[0]
        raise SteerError(f"Cannot load the embedding model {quoted(name)}: {reason}") from error


def _is_static(name: str) -> bool:
    """Whether it is a model2vec model, which loads without PyTorch."""
    settings = Path(name) / "config.json"
    if settings.is_file():
        text = settings.read_text("utf-8", "replace")
        return any(mark in text for mark in ('"model2vec"', '"StaticModel"', '"embedding_dtype"'))
    return not Path(name).is_dir() and name.startswith("minishlab/")
