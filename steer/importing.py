"""Starting a project from a model that another tool trained."""

from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from .exchange.adopting import from_matrix, from_tokens
from .exchange.foreign import TokenModel
from .exchange.recognising import recognise
from .project import Project
from .read import Reading, read_documents
from .store import columns
from .support.errors import SteerError
from .support.files import check_free
from .support.progress import Progress, silent, within


def import_model(
    path: str | PathLike[str],
    model: Any,
    *,
    documents: str | PathLike[str] | pd.DataFrame | Reading | None = None,
    words: Any = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Project:
    """Start a project from a model that another tool trained. No file is ever unpickled.

    Parameters
    ----------
    path : str or path
        The project file to write.
    model : str, path or object
        MALLET's state file or a tomotopy LDAModel, which come token for token; or a gensim or
        scikit-learn model, or a topic-word matrix, which need `documents`.
    documents : str, path, DataFrame or Reading, optional
        The documents, with their texts, ids and metadata.
    words : list of str, str or path, optional
        The matrix's words, unless it names its own columns.
    overwrite : bool, default False
        Whether to replace a file that is there.
    progress : function, optional
        Called with a stage's name and the share done.

    Returns
    -------
    Project
        The new project, open. Its model is plain LDA until an edit teaches it something.
    """
    check_free(Path(path), overwrite)
    progress("Reading the model", 0)
    foreign = recognise(model, words, within(progress, 0, 0.3))
    reading = None
    if documents is not None:
        progress("Reading the documents", 0.3)
        reading = documents if isinstance(documents, Reading) else read_documents(documents)
        reading = replace(reading, documents=columns.storable(reading.documents))
    if isinstance(foreign, TokenModel):
        progress("Placing the tokens", 0.5)
        (first, notes), how = from_tokens(foreign, reading), "token for token"
    elif reading is None:
        raise SteerError(
            "That model has topics but no documents. Give the documents to steer it on: "
            "documents=... in Python, or --documents FILE."
        )
    else:
        first, notes = from_matrix(foreign, reading, within(progress, 0.35, 0.95))
        how = "by drawing each token's topic under it"
    progress("Saving", 0.95)
    own_name = Path(model).name if isinstance(model, str | PathLike) else f"a {foreign.tool} model"
    origin = {
        "source": reading.name if reading else own_name,
        "start": "import",
        "sweeps": 0,
        "notes": [
            f"Imported from {foreign.tool}, {how}.",
            *(reading.notes if reading else []),
            *notes,
        ],
    }
    return Project._begin(Path(path), first, origin, overwrite=overwrite)
