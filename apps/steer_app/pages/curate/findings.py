"""What the Curate page looks for in the background, once for each version."""

from dataclasses import dataclass

import pandas as pd

from steer.analysis.curation import (
    Suggestion,
    exact_duplicates,
    near_duplicates,
    other_languages,
    suggested_topic,
    unexplained_documents,
)
from steer.model import Model
from steer.project import Project
from steer.support import Progress, within


@dataclass(frozen=True)
class Findings:
    model: Model
    lists: dict[str, pd.DataFrame]
    added: int  # documents in the last addition
    suggestion: Suggestion | None


def look(project: Project, model: Model, progress: Progress) -> Findings:
    progress("Looking for duplicates", 0)
    lists = {"exact": exact_duplicates(model.corpus)}
    lists["near"] = near_duplicates(model.corpus, progress=within(progress, 0.1, 0.6))
    progress("Looking for other languages", 0.6)
    lists["language"] = other_languages(model.corpus)
    progress("Looking for documents that no topic fits", 0.8)
    lists["unexplained"] = unexplained_documents(model)
    added = _last_added(project, model)
    return Findings(model, lists, added, suggested_topic(model, added))


def _last_added(project: Project, model: Model) -> int:
    history, version = project.history(), model.version
    while pd.notna(parent := history.at[version, "parent"]):
        if "AddDocuments" in history.at[version, "edits"]:
            return len(model.corpus.ids) - len(project.model_at(int(parent)).corpus.ids)
        version = parent
    return 0
