"""Experiments with simulated people: strategies by seeds, in parallel, resumable."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from steer.model.fitting import check_settings
from steer.read import Reading, read_documents
from steer.support.errors import SteerError
from steer.support.files import new_file
from steer.support.progress import Progress, silent
from steer.support.threads import thread_count
from steer.support.wording import quoted, quoted_list
from steer.teach.questions import STRATEGIES, Strategy

from .oracle import Oracle, mistaken, truthful
from .people import PEOPLE
from .trial import CONTROLS, PUBLISHED, Trial, run_trial


def simulate(
    source: str | PathLike[str] | pd.DataFrame | Reading,
    label: str,
    *,
    strategies: Sequence[str | Strategy] = ("informative", "random"),
    seeds: int = 3,
    questions: int = 100,
    topics: int | None = None,
    oracle: Oracle = truthful,
    mistakes: float = 0,
    folder: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> pd.DataFrame:
    """Teach models with simulated people, and measure what they learn.

    Each model is made from the texts of four fifths of the documents, and only the person sees
    labels.

    Parameters
    ----------
    source : str, path, DataFrame or Reading
        The documents.
    label : str
        The column that the person answers from.
    strategies : list, default ("informative", "random")
        Each is as in `Project.ask`. With "clda:" before its name, the published cLDA's whole
        protocol is run. Or it is a person who corrects by hand: "moves", "links",
        "links_without_keep", "words", "splits_and_merges" or "mixed".
    seeds : int, default 3
        How many trials of each strategy.
    questions : int, default 100
        How many answers or corrections in a trial; at most a third as many as the documents.
    topics : int, optional
        By default, the number of labels. Give another to start from a wrong number.
    oracle : function, optional
        Given a question, the labels by id and a random generator, it returns the anchors that
        match. By default it tells the truth.
    mistakes : float, default 0
        The share of corrections, and of the default oracle's answers, that are wrong.
    folder : str or path, optional
        Where finished trials are kept, so that they are not run again.
    workers : int, optional
        Trials at once; by default one for each core.
    scheduler : str, optional
        The address of a Dask scheduler to run the trials on.
    progress : function, optional
        Called with a stage's name and the share done.

    Returns
    -------
    DataFrame
        A row for each `strategy`, `seed` and number of `questions`. `accuracy_on_new_texts` is of
        the other fifth, through `infer`. Its controls are `new_texts_without_edits`, and
        `new_texts_by_classifier`, which is given as many random labels. `accuracy`, `nmi`, `purity`
        and `ari` are of the model's own documents that were never shown, as is the control
        `accuracy_without_answers`. There are also `coherence` and `seconds_per_question`.

    Examples
    --------
    >>> table = steer.simulate("speeches.csv", "party", strategies=["random"], seeds=1, questions=2, workers=1)
    >>> list(table["questions"])
    [0, 1, 2]
    """
    documents = (source if isinstance(source, Reading) else read_documents(source)).documents
    labels = _labels(documents, label)
    topics = labels.nunique() if topics is None else topics
    check_settings(topics, 0, workers=workers)
    if seeds < 1 or questions < 1 or not strategies:
        raise SteerError("A simulation needs at least one strategy, one seed and one question.")
    if not 0 <= mistakes <= 1:
        raise SteerError(f"mistakes is a share, from 0 to 1, not {mistakes!r}.")
    oracle = mistaken(mistakes) if mistakes and oracle is truthful else oracle
    for name in strategies:
        if not (callable(name) or name in PEOPLE or name.removeprefix(PUBLISHED) in STRATEGIES):
            raise SteerError(
                f"There is no strategy {quoted(name)}. Use {quoted_list(STRATEGIES, last='or')}, "
                f"with {quoted(PUBLISHED)} in front for the published method; or a person who "
                f"corrects by hand: {quoted_list(PEOPLE, 9, last='or')}."
            )
    trials = [
        Trial(s, seed, topics, questions, oracle, mistakes)
        for s in dict.fromkeys(strategies)
        for seed in range(seeds)
    ]
    if len({trial.name for trial in trials}) * seeds < len(trials):
        raise SteerError(
            "Two strategies have the same name. Define each with `def` and a name of its own."
        )

    tables: dict[Trial, pd.DataFrame] = {}
    kept = None if folder is None else _claim(Path(folder), trials[0], documents["text"], labels)
    for trial in trials:
        if kept and _file(kept, trial).exists():
            table = pd.read_csv(_file(kept, trial))
            if CONTROLS[1] in table:  # one without it was run by an older steer, on another model
                tables[trial] = table
    waiting = [trial for trial in trials if trial not in tables]
    progress("Simulating", len(tables) / len(trials))
    for place, table in _run(waiting, documents["text"], labels, workers, scheduler):
        tables[waiting[place]] = table
        if kept:
            with new_file(_file(kept, waiting[place]), overwrite=True) as path:
                table.to_csv(path, index=False)
        progress(f"Simulating ({len(tables)} of {len(trials)} done)", len(tables) / len(trials))
    return pd.concat([tables[trial] for trial in trials], ignore_index=True)


def _labels(documents: pd.DataFrame, label: str) -> pd.Series:
    if label == "text" or label not in documents:
        others = quoted_list(documents.columns[1:], 12) or "none"
        raise SteerError(
            f"There is no label column {quoted(label)}. Besides the text and id there are: {others}."
        )
    if any(isinstance(value, list | dict) for value in documents[label]):
        raise SteerError(
            f"The column {quoted(label)} has lists in it. A document needs a single label."
        )
    labels = documents[label].astype("str")
    labels = labels.where(labels.str.strip() != "")
    if labels.nunique() < 2:
        raise SteerError(
            f"The column {quoted(label)} has fewer than two different labels. Choose another."
        )
    return labels


def _claim(folder: Path, trial: Trial, texts: pd.Series, labels: pd.Series) -> Path:
    """The folder for finished trials, if those in it belong to this same experiment."""
    digest = hashlib.sha256(
        pd.util.hash_pandas_object(pd.concat([texts, labels], axis=1)).to_numpy().tobytes()
    )
    settings = {
        "data": digest.hexdigest(),
        "topics": trial.topics,
        "questions": trial.questions,
        "oracle": trial.oracle.__name__,
    }
    if trial.mistakes and trial.oracle.__name__ != mistaken(trial.mistakes).__name__:
        settings["mistakes"] = trial.mistakes  # otherwise the oracle's name says it
    record = folder / "trials" / "settings.json"
    try:
        if not record.exists():
            if folder.exists() and any(path.name != "trials" for path in folder.iterdir()):
                raise SteerError(
                    f"{quoted(folder)} already has other files in it. Name a new folder."
                )
            record.parent.mkdir(parents=True, exist_ok=True)
            with new_file(record) as path:
                path.write_text(json.dumps(settings), encoding="utf-8")
        if record.read_text(encoding="utf-8") != json.dumps(settings):
            raise SteerError(
                f"{quoted(folder)} holds a simulation with other data or settings. Name a new folder."
            )
    except OSError as error:
        raise SteerError(f"Cannot use the folder {quoted(folder)}: {error.strerror}.") from None
    return record.parent


def _file(folder: Path, trial: Trial) -> Path:
    return folder / f"{re.sub(r'[^A-Za-z0-9_]', '-', trial.name)}-{trial.seed}.csv"


def _numbered(
    place: int, trial: Trial, texts: pd.Series, labels: pd.Series
) -> tuple[int, pd.DataFrame]:
    return place, run_trial(trial, texts, labels)


def _run(
    trials: list[Trial],
    texts: pd.Series,
    labels: pd.Series,
    workers: int | None,
    scheduler: str | None,
) -> Iterator[tuple[int, pd.DataFrame]]:
    if scheduler is not None:
        from steer.cluster.connection import connected, held, in_order_done

        with connected(scheduler) as client:
            data = held(client, texts), held(client, labels)
            yield from in_order_done(
                [client.submit(_numbered, *job, *data, pure=False) for job in enumerate(trials)]
            )
    elif trials:
        from joblib import Parallel, delayed

        pool = Parallel(min(thread_count(workers), len(trials)), return_as="generator_unordered")
        yield from pool(delayed(_numbered)(*job, texts, labels) for job in enumerate(trials))
