"""Project: the one stateful object. It owns the history and the file."""

import hashlib
import threading
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self, TypeAlias

import pandas as pd
import pyarrow as pa

from .codebook import checked_codebook
from .corpus.collection import collect
from .corpus.corpus import Corpus
from .corpus.embeddings import Embedder, Embeddings, embedder_of
from .corpus.settings import TextSettings
from .edits import Change, Edit
from .edits.script import write_script
from .edits.update import update
from .errors import SteerError
from .files import check_free, new_file
from .fit import check_settings, fit
from .model import Model
from .progress import Progress, silent, within
from .read import Reading, read_documents
from .store import columns
from .store.database import Database, make_way
from .store.shelf import SavedItems
from .store.versions import Entry, Versions
from .teach import questions
from .wording import counted, quoted, without_flags

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


class Project:
    """A collection, its model, and every version of it, in one file. Use `create` or `open`."""

    def __init__(
        self,
        database: Database,
        workers: int | None = None,
        first: Model | None = None,
        embedder: Embedder | None = None,
    ) -> None:
        self.path = database.path
        self.saved = SavedItems(database)
        self._database, self._versions, self._workers = (
            database,
            Versions(database, embedder),
            workers,
        )
        self._turn = threading.RLock()  # one change at a time; reading never waits for it
        try:
            with database.reading():
                self.origin: dict[str, Any] = database.setting(
                    "origin"
                )  # how the first version was made
            self._model = (
                self._versions.remember(first)
                if first
                else self._versions.model(self._versions.position)
            )
        except BaseException:
            database.close()
            raise

    @classmethod
    def create(
        cls,
        path: str | PathLike[str],
        source: Source | Reading,
        text: str | Sequence[str] | None = None,
        id: str | None = None,
        topics: int | Mapping[str, str] = 20,
        seed: int = 0,
        language: str | None = None,
        chunk: int | None = None,
        sweeps: int | None = None,
        workers: int | None = None,
        *,
        other_topics: int = 0,
        embeddings: Embeddings = "auto",
        start: str = "clusters",
        lemmas: bool = False,
        phrases: bool = False,
        strip: Sequence[str] = (),
        stop_words: Sequence[str] = (),
        min_documents: int | None = None,
        max_share: float | None = None,
        scheduler: str | None = None,
        overwrite: bool = False,
        progress: Progress = silent,
    ) -> Self:
        """Read documents, fit a model, and save both. The file appears whole or not at all."""
        check_free(Path(path), overwrite)
        codebook, count = checked_codebook(topics, other_topics)
        check_settings(count, seed, sweeps, workers, start)
        if codebook and start != "clusters":
            raise SteerError(
                f"A codebook is itself the start, so it cannot go with {quoted(start)}."
            )
        progress("Reading the documents", 0)
        reading = (
            source
            if isinstance(source, Reading)
            else read_documents(source, text=text, id=id, progress=within(progress, 0, 0.05))
        )
        settings = TextSettings(
            language,
            chunk,
            lemmas,
            phrases,
            strip,
            stop_words,
            min_documents,
            max_share,
            reading.verbatim,
        )
        reading = replace(reading, documents=columns.storable(reading.documents))
        pa.default_memory_pool().release_unused()  # the texts as they were read
        options: dict[str, Any] = {"codebook": codebook, "embeddings": embeddings, "seed": seed}
        options |= {"topics": count, "sweeps": sweeps, "workers": workers, "start": start}
        if scheduler is None:
            scanning, fitting = within(progress, 0.05, 0.25), within(progress, 0.25, 0.95)
            collection = collect(
                reading.documents,
                settings,
                title=reading.title,
                date=reading.date,
                progress=scanning,
            )
            model = fit(Corpus(collection), progress=fitting, **options)
        else:
            from .cluster.fitting import fit_on_cluster

            model = fit_on_cluster(scheduler, reading, settings, progress, **options)
        progress("Saving", 0.95)
        origin = {
            "source": reading.name,
            "start": start,
            "sweeps": sweeps and int(sweeps),
            "notes": reading.notes,
            **({"codebook": codebook} if codebook else {}),
        }
        return cls._begin(Path(path), model, origin, overwrite=overwrite, workers=workers)

    @classmethod
    def _begin(
        cls,
        path: Path,
        model: Model,
        origin: Mapping[str, Any],
        *,
        overwrite: bool = False,
        workers: int | None = None,
    ) -> Self:
        """A new project whose first version is `model`. `origin` has source, start, sweeps and notes."""
        description = f"Started with {counted(len(model.topic_ids), 'topic')} in {counted(len(model.corpus.ids), 'document')}."
        summary = without_flags(" ".join([description, *origin["notes"]]))
        with new_file(path, overwrite=overwrite) as scratch:
            database = Database(scratch, new=True)
            try:
                Versions(database).add(model, None, Entry(description, summary))
                with database.writing():
                    database.set_setting("origin", dict(origin))
            finally:
                database.close()
            make_way(path)
        projection = model.state.space.projection
        return cls(Database(path), workers, model, projection.embedder if projection else None)

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        read_only: bool = False,
        workers: int | None = None,
        embeddings: Embeddings | None = None,
    ) -> Self:
        """Open at the stored position. While another has it open for writing, it can only be read."""
        embedder = None if embeddings is None else embedder_of(embeddings)
        if embeddings is not None and embedder is None:
            raise SteerError(
                "A project keeps its documents' vectors, so embeddings= here is only for new texts: "
                "a function of texts, or a model's name or folder."
            )
        return cls(Database(Path(path), read_only=read_only), workers, embedder=embedder)

    def close(self) -> None:
        with self._turn:
            self._database.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Project {self.path.name}, version {self.version}: {self.model!r}>"

    @property
    def model(self) -> Model:
        return self._model

    @property
    def version(self) -> int:
        assert self._model.version is not None
        return self._model.version

    def model_at(self, version: int | str) -> Model:
        """Any version's model, by number or name, without going there."""
        return self._versions.model(self._versions.find(version))

    def documents(self) -> pd.DataFrame:
        """By id: text, metadata, a column for each code, and status (modelled, empty or excluded)."""
        corpus = self.model.corpus
        documents = corpus.collection.documents.copy(deep=False)
        for name, code in self.saved.items("codes").items():
            documents[f"code: {name}"] = corpus.collection.marked(code["members"])
        documents["status"] = corpus.status
        return documents

    def preview(self, *edits: Edit, progress: Progress = silent) -> Change:
        """What `apply` would do. Nothing is stored."""
        return self._update(edits, progress)[0]

    def apply(self, *edits: Edit, progress: Progress = silent) -> Change:
        """Make the edits, in order, as one new version. It is on disk when this returns."""
        with self._turn:
            self._check_current()
            change, request, first_topic = self._update(edits, progress)
            recorded = [edit.to_dict() for edit in change.edits]
            outcome = change.honoured, change.moved, change.followers, change.touched
            entry = Entry(
                change.description, change.summary, recorded, *outcome, request, first_topic
            )
            self._versions.add(change.after, change.before, entry)
            self._model = change.after
        return change

    def undo(self) -> Model:
        return self._step("parent", "There is nothing to undo: this is the first version.")

    def redo(self) -> Model:
        return self._step("redo", "There is nothing to redo: no version follows this one.")

    def checkout(self, version: int | str) -> Model:
        """Go to a version. An edit made there starts a branch, and nothing is lost."""
        with self._turn:
            number = self._versions.find(version)
            model = self._versions.model(number)
            self._versions.move_to(number)
            self._model = model
        return model

    def steps(self) -> tuple[bool, bool]:
        """Whether there is anything to undo, and to redo."""
        undo, redo = (self._versions.field(self.version, link) for link in ("parent", "redo"))
        return undo is not None, redo is not None

    def unwritable(self) -> str | None:
        """Why the project cannot be changed just now, if it cannot."""
        return self._database.refusal()

    def history(self) -> pd.DataFrame:
        """A row for each version, on all branches."""
        return self._versions.table()

    def annotate(
        self, version: int | str, *, name: str | None = None, note: str | None = None
    ) -> None:
        """Give a version a name or a note."""
        self._versions.annotate(self._versions.find(version), name, note)

    def standing(self) -> pd.DataFrame:
        """The edits that bind the model, by the number that `Lift` takes."""
        standing = self.model.state.standing
        return pd.DataFrame(
            {"description": list(standing.values())}, pd.Index(list(standing), int, name="number")
        )

    def script(self, version: int | str | None = None) -> str:
        """The edits that lead to a version, as JSON Lines for `steer apply`."""
        path = self._versions.path(
            self.version if version is None else self._versions.find(version)
        )
        return write_script(
            [Edit.from_dict(data) for data in self._versions.edits(step)] for step in path[1:]
        )

    def ask(
        self,
        strategy: str | questions.Strategy = "informative",
        *,
        method: str = "spread",
        skip: Collection[str] = (),
    ) -> questions.Question:
        """The question whose answer would teach the model most. Answer it with `steer.Answer`."""
        return questions.ask(self.model, strategy, method=method, skip=skip)

    def export(
        self,
        path: str | PathLike[str],
        what: str | Sequence[str] | None = None,
        *,
        overwrite: bool = False,
        progress: Progress = silent,
    ) -> list[str]:
        """Write results in the format that the path's ending names. Returns any remarks."""
        return export(self, path, what=what, overwrite=overwrite, progress=progress)

    def _update(self, edits: Sequence[Edit], progress: Progress) -> tuple[Change, str, int]:
        model = self.model
        request = hashlib.sha256(repr(edits).encode()).hexdigest()[:32]
        unused = self._versions.unused_topic(self.version, request)
        return (
            update(model, edits, unused_topic=unused, workers=self._workers, progress=progress),
            request,
            unused,
        )

    def _step(self, link: str, refusal: str) -> Model:
        with self._turn:
            self._check_current()
            version = self._versions.field(self.version, link)
            if version is None:
                raise SteerError(refusal)
            return self.checkout(version)

    def _check_current(self) -> None:
        self._database.check_writable()
        if (position := self._versions.position) != self.version:
            self._model = self._versions.model(position)
            raise SteerError(
                f"The project was moved to version {position} elsewhere, and is now there here too. "
                "Look at the model again, then repeat what you asked."
            )


def export(
    project: Project,
    path: str | PathLike[str],
    *,
    what: str | Sequence[str] | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[str]:
    """`Project.export` as a function. It gathers the project's data for the exporters."""
    from .exchange.report import Provenance
    from .exporting import Results, write_results

    def documents() -> pd.DataFrame:
        given = project.model.corpus.collection.documents
        extra = project.documents().drop(columns=["status", *given.columns], errors="ignore")
        return pd.concat([given, extra], axis=1)

    def provenance() -> Provenance:
        history, line = project.history(), [project.version]
        while pd.notna(parent := history.at[line[0], "parent"]):
            line.insert(0, int(parent))
        first, steps = project.model_at(line[0]), history.loc[line[1:]]
        return Provenance(project.path.stem, project.origin, first, steps, project.script())

    sets = project.saved.items("sets")
    results = Results(project.path, project.model, documents, sets, project.script, provenance)
    return write_results(results, path, what=what, overwrite=overwrite, progress=progress)
