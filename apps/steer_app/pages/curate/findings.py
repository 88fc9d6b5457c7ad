"""What the Curate page looks for in the background, once for each version."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from steer.analysis import curation
from steer.analysis.curation_duplicates import exact_duplicates, near_duplicates
from steer.analysis.curation_novelty import Suggestion, suggested_topic
from steer.model import Model
from steer.progress import Progress
from steer.project import Project

_SEARCHES: dict[str, tuple[str, Callable[[Model], pd.DataFrame]]] = {
    "exact": ("duplicates", lambda model: exact_duplicates(model.corpus)),
    "near": ("near duplicates", lambda model: near_duplicates(model.corpus)),
    "language": ("other languages", lambda model: curation.other_languages(model.corpus)),
    "unexplained": ("documents that no topic fits", curation.unexplained_documents),
}


@dataclass(frozen=True)
class Findings:
    model: Model
    lists: dict[str, pd.DataFrame]
    added: int  # documents in the last addition
    suggestion: Suggestion | None


def look(project: Project, model: Model, progress: Progress) -> Findings:
    lists = {}
    for done, (name, (sought, find)) in enumerate(_SEARCHES.items()):
        progress(f"Looking for {sought}", done / len(_SEARCHES))
        lists[name] = find(model)
    added = _last_added(project, model)
    return Findings(model, lists, added, suggested_topic(model, added))


def _last_added(project: Project, model: Model) -> int:
    history, version = project.history(), model.version
    while pd.notna(parent := history.at[version, "parent"]):
        if "AddDocuments" in history.at[version, "edits"]:
            return len(model.corpus.ids) - len(project.model_at(int(parent)).corpus.ids)
        version = parent
    return 0
