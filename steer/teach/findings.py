"""The comparisons that a person keeps, and whether they and the topics recur under other seeds."""

from collections.abc import Mapping
from typing import Any, Protocol

import numpy as np
import pandas as pd

from steer.analysis.compare import compare
from steer.analysis.groups.contrasts import Contrast, contrast
from steer.exchange.evidence import Evidence
from steer.model import Model
from steer.store.saved import SavedItems
from steer.support.errors import SteerError
from steer.support.progress import Progress, silent, within

from .audit import Audit
from .estimates import share_interval
from .intrusion import intrusion_results
from .refitting import refitted
from .tallies import counts_of

_KEPT, _RECURRENCE = "comparisons", "recurrence"


class Studied(Protocol):
    """What findings need of a Project."""

    saved: SavedItems
    origin: dict[str, Any]

    @property
    def audit(self) -> Audit: ...

    def documents(self) -> pd.DataFrame: ...


def keep_comparison(
    saved: SavedItems,
    title: str,
    groups: Mapping[str, list[str]],
    confounder: str | None,
    unit: str | None,
) -> None:
    """Keep the question and not its answer, so that it follows later edits. `groups` have ids."""
    saved.put(
        _KEPT, title, {"groups": list(groups.items()), "confounder": confounder, "unit": unit}
    )


def drop_comparison(saved: SavedItems, title: str) -> None:
    saved.remove(_KEPT, title)


def kept_titles(saved: SavedItems) -> list[str]:
    return list(saved.items(_KEPT))


def kept_comparisons(project: Studied, model: Model) -> dict[str, Contrast | str]:
    """By title, each worked out for a `model`; or else why it cannot be."""
    found: dict[str, Contrast | str] = {}
    for title, kept in project.saved.items(_KEPT).items():
        rows = {name: model.corpus.ids.get_indexer(ids) for name, ids in kept["groups"]}
        documents, date = (
            project.documents().reindex(model.corpus.ids),
            model.corpus.collection.date,
        )
        if date and pd.api.types.is_string_dtype(documents[date].dtype):
            dates = pd.to_datetime(documents[date], errors="coerce", utc=True, format="ISO8601")
            documents[date] = dates if dates.notna().any() else documents[date]
        try:
            columns = (kept[role] and documents[kept[role]] for role in ("confounder", "unit"))
            found[title] = contrast(
                model, {name: own[own >= 0] for name, own in rows.items()}, *columns
            )
        except KeyError as lacking:
            found[title] = f"This version has no column {lacking}."
        except SteerError as error:
            found[title] = str(error)
    return found


def evidence_of(project: Studied, model: Model) -> Evidence:
    """All that has been kept and checked, for the report."""
    labels = project.audit.labels(model)
    return Evidence(
        kept_comparisons(project, model),
        share_interval(labels.right, len(labels.settled)),
        labels.notes,
        counts_of(model, labels) if len(labels.settled) else pd.DataFrame(),
        project.audit.agreement(model),
        intrusion_results(project.saved),
        recurrence(project.saved),
    )


def check_recurrence(
    project: Studied, model: Model, seeds: int = 3, progress: Progress = silent
) -> None:
    """Fit again with several other `seeds`, repeat the edits, and save which topics and effects recur.

    A topic recurs if it is stable, as `Comparison.stability` has it. A sure difference in a kept
    comparison recurs if the topic's nearest counterpart has a sure one in the same direction.
    """
    assert model.version is not None
    own = {
        t: c.table for t, c in kept_comparisons(project, model).items() if isinstance(c, Contrast)
    }
    topics, effects, edits = [], dict[tuple[str, int], list[float]](), []
    for number in range(seeds):
        report = within(progress, number / seeds, (number + 1) / seeds)
        seed = model.state.seed + 1 + number
        other = refitted(
            project.audit.versions, model.version, seed, project.origin.get("codebook"), report
        )
        matches = compare(model, other.model).stability().loc[model.topic_ids]
        topics.append(matches)
        edits.append((other.carried, other.dropped))
        theirs = kept_comparisons(project, other.model)
        for title, table in own.items():
            for topic in table.index[table["sure"]].tolist():
                again = theirs[title]
                row = (
                    again.table.loc[matches.at[topic, "match"]]
                    if isinstance(again, Contrast)
                    else None
                )
                same = (
                    row is not None
                    and row["sure"]
                    and row["estimate"] * table.at[topic, "estimate"] > 0
                )
                effects.setdefault((title, topic), []).append(bool(same))
    recurs, alike = (
        np.array([table[name] for table in topics], float) for name in ("stable", "documents")
    )
    record = {
        "version": model.version,
        "seeds": seeds,
        "edits": np.sum(edits, axis=0).tolist(),
        "topics": list(
            zip(
                model.topic_ids,
                model.names.values(),
                recurs.sum(axis=0).astype(int).tolist(),
                np.nan_to_num(alike).mean(axis=0).tolist(),
                strict=True,
            )
        ),
        "effects": [
            (title, model.name(topic), float(own[title].at[topic, "estimate"]), int(sum(found)))
            for (title, topic), found in effects.items()
        ],
    }
    project.saved.put(_RECURRENCE, "last", record)


def recurrence(saved: SavedItems) -> dict[str, Any] | None:
    """The last check: its `version`, `seeds`, the `edits` carried and dropped, and tables of `topics` and `effects`."""
    if (record := saved.get(_RECURRENCE, "last")) is None:
        return None
    topics = pd.DataFrame(record["topics"], columns=["topic", "name", "recurs", "alike"])
    return dict(record) | {
        "topics": topics.set_index("topic").sort_values(["recurs", "alike"]),
        "effects": pd.DataFrame(
            record["effects"], columns=["comparison", "name", "estimate", "recurs"]
        ),
    }
