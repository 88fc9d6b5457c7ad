"""Static word vectors for English, from the table that the wordllama package ships.

Only that package's two data files are read. Importing it would set up logging and may go online.
"""

from collections.abc import Collection, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from steer.support.errors import SteerError

from .vectors import unit_rows

LANGUAGE = "en"
TABLE = "weights/l2_supercat_256.safetensors"
PIECES = "tokenizers/l2_supercat_tokenizer_config.json"


def data_folder() -> Path:
    """Where the package keeps its files."""
    found = find_spec("wordllama")
    folder = Path(found.origin).parent if found and found.origin else None
    if folder is None or not all((folder / name).is_file() for name in (TABLE, PIECES)):
        raise SteerError(
            "The English word vectors are missing. Install steer again, which brings the package "
            'wordllama, or start a project with embeddings="none".'
        )
    return folder


@cache
def _files() -> tuple[Any, np.ndarray]:
    """What cuts a word into pieces, and a vector for each piece."""
    from safetensors.numpy import load_file
    from tokenizers import Tokenizer

    folder = data_folder()
    cutter: Any = Tokenizer.from_file(str(folder / PIECES))
    if hasattr(cutter, "compile"):  # from tokenizers 1.0, only a compiled tokenizer encodes
        cutter = cutter.compile()
    return cutter, load_file(folder / TABLE)["embedding.weight"]


def word_vectors(words: Sequence[str]) -> np.ndarray:
    """A vector for any string: the sum of its pieces'.

    The table gives telling words long vectors and grammatical ones short. The square root of that
    length is kept, so that words such as "not" and "why" still count in a short text.
    """
    cutter, table = _files()
    pieces = [cut.ids for cut in cutter.encode_batch(list(words), add_special_tokens=False)]
    used, columns = np.unique([piece for cut in pieces for piece in cut], return_inverse=True)
    parts = np.ones(len(columns), np.float32), columns, np.cumsum([0, *map(len, pieces)])
    vectors = sparse.csr_array(parts, shape=(len(words), len(used))) @ table[
        used.astype(int)
    ].astype(np.float32)
    return np.asarray(vectors / np.sqrt(np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-9))


def text_vectors(
    counts: sparse.csr_array, terms: Sequence[str], ignored: Collection[str]
) -> np.ndarray:
    """A unit vector for each row of `counts`, whose columns are `terms`. Some terms are `ignored`."""
    used = [term for term in np.unique(counts.indices).tolist() if terms[term] not in ignored]
    return unit_rows(counts[:, used] @ word_vectors([terms[term] for term in used]))
