"""Gathering what a project holds for the exporters, which take only data."""

from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Protocol

import pandas as pd

from . import plots
from .analysis.groups.contrasts import Contrast
from .exchange.exporting import Results
from .exchange.report import Provenance
from .model import Model
from .store.versions import Versions
from .support.progress import Progress
from .teach.findings import Studied, evidence_of


class Exported(Studied, Protocol):
    """What exporting needs of a Project."""

    path: Path

    @property
    def model(self) -> Model: ...

    def script(self) -> str: ...


def gathered(project: Exported, versions: Versions, texts: bool, progress: Progress) -> Results:
    """The results of the current version. Without `texts`, its reports quote no document."""
    model, name = project.model, project.path.stem
    evidence = cache(partial(evidence_of, project, model))

    def documents() -> pd.DataFrame:
        given = model.corpus.collection.documents
        extra = project.documents().drop(columns=["status", *given.columns], errors="ignore")
        return pd.concat([given, extra], axis=1)

    def provenance() -> Provenance:
        assert model.version is not None
        line = versions.path(model.version)
        first, steps = versions.model(line[0]), versions.table().loc[line[1:]]
        return Provenance(name, project.origin, first, steps, project.script(), evidence())

    @cache
    def charts() -> dict[str, Callable[[], str]]:
        found = plots.topic_charts(model)
        for number, kept in enumerate(evidence().comparisons.values(), 1):
            if isinstance(kept, Contrast):
                found[f"comparison-{number}"] = plots.contrast_chart(kept)
        if len(evidence().counts):
            found["audited-counts"] = plots.counts_chart(model, evidence().counts)

        def svg(place: int, key: str) -> str:
            progress("Drawing the charts", place / len(found))
            return plots.svg_of(found[key], 4.4 if key.endswith(("words", "time")) else 7.5)

        return {key: cache(partial(svg, place, key)) for place, key in enumerate(found)}

    def explorer() -> str:
        return plots.explorer_html(model, name, texts=texts)

    sets = project.saved.items("sets")
    return Results(
        project.path, model, documents, sets, project.script, provenance, charts, explorer, texts
    )
