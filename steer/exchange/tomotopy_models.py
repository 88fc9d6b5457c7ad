"""tomotopy's models, in memory or saved.

A saved model ends in a pickle, which tomotopy's own `load` unpickles, and its native reader aborts
the process on a damaged file. So a file is read by the native reader alone, in a child process that
cannot unpickle, and comes back as plain arrays.
"""

import json
import pickle
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from steer.support.errors import SteerError
from steer.support.wording import counted, quoted

from .foreign import MatrixModel, TokenModel

MARK = b"TPTK"  # near the start of every saved model
_OTHER_KINDS = (b"initial_k", b"k_g", b"subalpha", b"depth")
_DAMAGED = (
    "could not be read as a tomotopy LDA model: it is damaged, or of another kind or version. "
    "Load it in Python, and pass the object to steer.importing.import_model."
)


def from_object(model: Any) -> TokenModel | MatrixModel:
    return _from_parts(*_parts(model))


def from_file(path: Path) -> TokenModel | MatrixModel:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-P", "-m", __name__, str(path.resolve()), folder]
        if subprocess.run(command, capture_output=True, check=False).returncode:
            raise SteerError(f"{quoted(path.name)} {_DAMAGED}")
        with np.load(Path(folder, "arrays.npz"), allow_pickle=False) as arrays:
            return _from_parts(json.loads(Path(folder, "facts.json").read_text()), dict(arrays))


def _parts(model: Any) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
    """What is needed of a model, as JSON and arrays."""
    import tomotopy

    if not len(model.used_vocabs):
        raise SteerError("That tomotopy model has not been trained. Call its train method first.")
    facts = {"words": list(model.used_vocabs), "beta": float(model.eta)}
    if type(model) is tomotopy.LDAModel and len(model.docs):
        documents = list(model.docs)
        facts |= {"names": [document.uid for document in documents], "weighted": bool(model.tw)}
        return facts, {
            "lengths": np.array([len(document.words) for document in documents]),
            "words": np.concatenate([np.asarray(d.words, np.int64) for d in documents]),
            "topics": np.concatenate([np.asarray(d.topics, np.int64) for d in documents]),
            "alpha": np.asarray(model.alpha, np.float64),
        }
    live = getattr(model, "is_live_topic", lambda topic: True)
    try:
        rows = [model.get_topic_word_dist(topic) for topic in range(model.k) if live(topic)]
        return facts, {"weights": np.array(rows)}
    except (TypeError, ValueError):
        raise SteerError(
            f"A tomotopy {type(model).__name__} has no single list of topics. "
            "Pass the topic-word matrix that you want, with its words."
        ) from None


def _from_parts(facts: dict[str, Any], arrays: dict[str, np.ndarray]) -> TokenModel | MatrixModel:
    if "weights" in arrays:
        return MatrixModel("tomotopy", arrays["weights"], facts["words"])
    kept, notes = arrays["words"] < len(facts["words"]), []
    if not kept.all():
        notes.append(f"Left out {counted(int((~kept).sum()), 'token')} that tomotopy had filtered.")
    if facts["weighted"]:
        notes.append("The model weighted its words. Here every token counts as one.")
    documents = np.repeat(np.arange(len(facts["names"])), arrays["lengths"])
    tokens = documents[kept], arrays["words"][kept], arrays["topics"][kept]
    names = dict(enumerate(facts["names"]))
    return TokenModel(
        "tomotopy", facts["words"], *tokens, arrays["alpha"], facts["beta"], names, notes
    )


def _convert(source: str, folder: str) -> None:
    """The child process."""
    import tomotopy

    del pickle.load, pickle.loads, pickle.Unpickler
    model, settings = tomotopy.LDAModel._loads(tomotopy.LDAModel, Path(source).read_bytes())
    # Some other kinds share LDA's mark, and only the names of their settings give them away.
    if any(name in bytes(settings) for name in _OTHER_KINDS):
        sys.exit(1)
    facts, arrays = _parts(model)
    Path(folder, "facts.json").write_text(json.dumps(facts))
    np.savez(Path(folder, "arrays.npz"), allow_pickle=False, **arrays)


if __name__ == "__main__":
    _convert(*sys.argv[1:])
