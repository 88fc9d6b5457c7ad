"""Project: the one stateful object. It owns the history and the file."""

import hashlib
import threading
from collections.abc import Collection, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import pandas as pd
import pyarrow as pa

from .corpus.collection import collect
from .corpus.corpus import Corpus
from .corpus.embeddings import Embedder, Embeddings, embedder_of
from .corpus.morphemes import dictionary_notes
from .corpus.settings import TextSettings
from .edits import Change, Edit
from .edits.script import write_script
from .edits.update import update
from .model import Model
from .model.codebook import checked_codebook
from .model.fitting import check_settings, fit
from .read import Reading, read_documents
from .store import columns
from .store.database import Database, make_way
from .store.saved import SavedItems
from .store.unread import Opening, write_table
from .store.versions import Entry, Versions
from .support.errors import SteerError
from .support.files import check_free, new_file
from .support.progress import Progress, silent, within
from .support.wording import counted, quoted, without_flags
from .teach import questions
from .teach.audit import Audit

if TYPE_CHECKING:
    from .annotated import Annotated

Source: TypeAlias = str | PathLike[str] | pd.DataFrame


class Project:
    """A collection of documents, its topic model, and every version of that, in one file.

    Make one with `Project.create`, or open one with `Project.open`. Both give a context manager;
    otherwise call `close`. While one Project may write a file, others can only read it.

    Document ids are strings, as in the source. Topic ids are whole numbers that never shift, and no
    branch of the history uses one for a different topic.

    Attributes
    ----------
    path : Path
        The project's file.

    Examples
    --------
    >>> with steer.Project.open("speeches.steer") as project:
    ...     change = project.apply(steer.Rename(0, "Treaties"))
    ...     change.after.topics().at[0, "name"]
    'Treaties'
    """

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
            self._opening = Opening(database, self._versions)
            self._model = self._versions.remember(first) if first else self._opening.model()
            self._moved = False  # whether this Project has changed the file's position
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
        strip: Sequence[str] | None = None,
        stop_words: Sequence[str] = (),
        min_documents: int | None = None,
        max_share: float | None = None,
        scheduler: str | None = None,
        overwrite: bool = False,
        progress: Progress = silent,
    ) -> Self:
        """Read documents, fit a model, and save both. The file appears whole or not at all.

        Parameters
        ----------
        path : str or path
            The project file to write.
        source : str, path, DataFrame or Reading
            The documents: a file, a folder, a table, or what `read_documents` returned.
        text : str or list of str, optional
            The text column, or several to join. By default it is detected.
        id : str, optional
            The id column. By default it is detected, or else rows are numbered.
        topics : int or dict, default 20
            How many topics to find; or a codebook, which maps each topic's name to a description of
            it.
        seed : int, default 0
            The same seed gives the same model.
        language : str, optional
            An ISO 639-1 code, or "none" for no stop words. By default it is detected.
        chunk : int, optional
            Model long documents in equal pieces of about this many words. The tables keep a row for
            each document, which is the sum of its pieces.
        sweeps : int, optional
            How many Gibbs sweeps to run. By default they run until the likelihood settles.
        workers : int, optional
            Threads; by default one for each core. The model does not depend on it.
        other_topics : int, default 0
            With a codebook, how many more topics to discover.
        embeddings : str, path, array, DataFrame or function, default "auto"
            What the model knows of words' meanings. "auto" uses static word vectors for English,
            and "none" uses the collection alone. Your own can be an array with a row for each
            document, a .npy or Parquet file of such rows, a function from a list of texts to their
            vectors, or the name or folder of a sentence-transformers or model2vec model.
        start : {"clusters", "random", "tomotopy"}, default "clusters"
            Where the sampler starts. The last two give plain LDA, which gets its learned prior at
            the first edit that teaches it something.
        lemmas : bool, default False
            Count all forms of a word as one.
        phrases : bool, default False
            Find phrases such as "social security", and count each as a word.
        strip : list of str, optional
            Clutter to ignore: any of "quotes", "signatures", "copyright", "urls" and "markup". By
            default that is "urls" for a conversation, and nothing otherwise.
        stop_words : list of str, optional
            Words to leave out, besides the language's own.
        min_documents : int, optional
            Words in fewer documents are dropped. The default is 1, and steps up to 2, 3 and 5 at
            30, 1,000 and 10,000 documents.
        max_share : float, optional
            Words in a larger share of the documents are dropped. The default is 0.6, except in a
            very small collection.
        scheduler : str, optional
            The address of a Dask scheduler, whose workers then tokenise and sweep.
        overwrite : bool, default False
            Whether to replace a file that is there.
        progress : function, optional
            Called with a stage's name and the share done. It may raise `Cancelled` to stop.

        Returns
        -------
        Project
            The new project, open.

        Examples
        --------
        >>> codebook = {"Navy": "ships and sailors", "Money": "banks, gold and taxes"}
        >>> with steer.Project.create("new.steer", "speeches.csv", topics=codebook, other_topics=4) as new:
        ...     list(new.model.topics()["name"][:2]), len(new.model.topics())
        (['Navy', 'Money'], 6)
        """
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
            reading.strip if strip is None else strip,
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
            "notes": [*reading.notes, *dictionary_notes(model.corpus.collection.settings)],
            **({"questions": reading.questions} if reading.questions else {}),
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
                write_table(database, model)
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
        """Open a project at the version where it was left. This runs no code and fetches nothing.

        Parameters
        ----------
        path : str or path
            The project file.
        read_only : bool, default False
            Never write, and leave others free to.
        workers : int, optional
            Threads for edits; by default one for each core.
        embeddings : function, str or path, optional
            For a project made with your own embeddings, what gives new texts theirs: the same
            function, or the model's name or folder.

        Returns
        -------
        Project
            If another has the file open for writing, this one can only read it.
        """
        embedder = None if embeddings is None else embedder_of(embeddings)
        if embeddings is not None and embedder is None:
            raise SteerError(
                "A project keeps its documents' vectors, so embeddings= here is only for new texts: "
                "a function of texts, or a model's name or folder."
            )
        return cls(Database(Path(path), read_only=read_only), workers, embedder=embedder)

    def close(self) -> None:
        """Release the file. Every edit is already saved, and models stay usable."""
        with self._turn, closing(self._database) as database:
            if database.is_closed:
                return
            self._model = self._opening.stand_in(self._model)
            with suppress(
                SteerError
            ):  # a file that fails now has all its edits, and opens without this
                self._opening.before_closing(self._model)
                if self._moved:
                    write_table(database, self._model)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Project {self.path.name}, version {self.version}: {self.model!r}>"

    @property
    def model(self) -> Model:
        """The current `Model`."""
        return self._model

    @cached_property
    def audit(self) -> Audit:
        """The project's `Audit`, which measures how right the model is."""
        return Audit(self, self._versions)

    @property
    def version(self) -> int:
        """The current version's number."""
        assert self._model.version is not None
        return self._model.version

    def model_at(self, version: int | str) -> Model:
        """Get any version's model, without going there.

        Parameters
        ----------
        version : int or str
            Its number or its name.

        Returns
        -------
        Model
        """
        return self._versions.model(self._versions.find(version))

    def documents(self) -> pd.DataFrame:
        """List every document, also those that are not modelled.

        Returns
        -------
        DataFrame
            By id: `text`, the metadata, a column `code: <name>` for each code, any columns from
            `find_names_and_tone`, and `status`, which is "modelled", "empty" or "excluded".
        """
        corpus = self.model.corpus
        documents = corpus.collection.documents.copy(deep=False)
        for name, code in self.saved.items("codes").items():
            documents[f"code: {name}"] = corpus.collection.marked(code["members"])
        for name, column in self.annotated.of(corpus.collection)[1].items():
            documents[name] = column
        documents["status"] = corpus.status
        return documents

    @cached_property
    def annotated(self) -> "Annotated":
        from .annotated import Annotated

        return Annotated(self.saved)

    def find_names_and_tone(self, progress: Progress = silent) -> None:
        """Estimate each document's tone and the names in it, and keep them in the project.

        `documents` then has `tone`, from -1 to 1, and lists of `people`, `places` and
        `organisations`. Tone is for English only. So are names, unless spaCy and its model for the
        language are installed. Call it again after adding documents.

        Parameters
        ----------
        progress : function, optional
            As in `create`.

        Examples
        --------
        >>> project.find_names_and_tone()
        >>> table = steer.effects(project.model, "tone + has(places, 'Mexico')", data=project.documents())
        """
        self._database.check_writable()
        self.annotated.find(self.model.corpus.collection, progress)

    def preview(self, *edits: Edit, progress: Progress = silent) -> Change:
        """Work out what `apply` would do, and store nothing.

        Parameters
        ----------
        *edits : Edit
            The edits, in order.
        progress : function, optional
            As in `create`.

        Returns
        -------
        Change
        """
        return self._update(edits, progress)[0]

    def apply(self, *edits: Edit, progress: Progress = silent) -> Change:
        """Make edits as one new version, which is on disk when this returns.

        Parameters
        ----------
        *edits : Edit
            The edits, in order. If one fails, none is kept.
        progress : function, optional
            As in `create`.

        Returns
        -------
        Change
            What they did. Its `honoured` is false if some part could not be done.

        Raises
        ------
        SteerError
            If an edit makes no sense, as with an unknown id.

        Examples
        --------
        >>> change = project.apply(steer.CreateTopic(["gold", "silver"]))
        >>> "gold" in change.after.top_words(change.new_topics[0])
        True
        """
        with self._turn:
            self._check_current()
            change, request, first_topic = self._update(edits, progress)
            recorded = [edit.to_dict() for edit in change.edits]
            outcome = change.honoured, change.moved, change.followers, change.touched
            entry = Entry(
                change.description, change.summary, recorded, *outcome, request, first_topic
            )
            self._versions.add(change.after, change.before, entry)
            self._model, self._moved = change.after, True
        return change

    def undo(self) -> Model:
        """Go back to the version before.

        Returns
        -------
        Model
            The model that is now current.
        """
        return self._step("parent", "There is nothing to undo: this is the first version.")

    def redo(self) -> Model:
        """Go forward again, along the branch last taken.

        Returns
        -------
        Model
            The model that is now current.
        """
        return self._step("redo", "There is nothing to redo: no version follows this one.")

    def checkout(self, version: int | str) -> Model:
        """Go to any version. An edit made there starts a branch, and nothing is lost.

        Parameters
        ----------
        version : int or str
            Its number or its name.

        Returns
        -------
        Model
            The model that is now current.
        """
        with self._turn:
            number = self._versions.find(version)
            model = self._versions.model(number)
            self._versions.move_to(number)
            self._model, self._moved = model, True
        return model

    def steps(self) -> tuple[bool, bool]:
        """Say which ways the history can be walked.

        Returns
        -------
        tuple of bool
            Whether there is anything to undo, and to redo.
        """
        undo, redo = (self._versions.field(self.version, link) for link in ("parent", "redo"))
        return undo is not None, redo is not None

    def unwritable(self) -> str | None:
        """Say why the project cannot be changed just now.

        Returns
        -------
        str or None
            The reason, or None if it can be.
        """
        return self._database.refusal()

    def history(self) -> pd.DataFrame:
        """List the versions, on all branches.

        Returns
        -------
        DataFrame
            By version: `parent`, `time`, `description`, `summary`, `honoured`, `topics`,
            `coherence`, `moved`, `followers`, `name`, `note`, `edits`, `touched` and `current`.
        """
        return self._versions.table()

    def annotate(
        self, version: int | str, *, name: str | None = None, note: str | None = None
    ) -> None:
        """Give a version a name or a note.

        Parameters
        ----------
        version : int or str
            Its number or its present name.
        name : str, optional
            A name by which it can be found.
        note : str, optional
            Any remark.
        """
        self._versions.annotate(self._versions.find(version), name, note)

    def standing(self) -> pd.DataFrame:
        """List the edits that still bind the model.

        Returns
        -------
        DataFrame
            Each edit's `description`, by the number that `Lift` takes.
        """
        standing = self.model.state.standing
        return pd.DataFrame(
            {"description": list(standing.values())}, pd.Index(list(standing), int, name="number")
        )

    def script(self, version: int | str | None = None) -> str:
        """Write out the edits that lead to a version, for `steer apply`.

        Parameters
        ----------
        version : int or str, optional
            By default the current one.

        Returns
        -------
        str
            JSON Lines, with a line for each version.
        """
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
        """Choose the next question. It depends only on the version and on what is skipped.

        Parameters
        ----------
        strategy : str or function, default "informative"
            How to choose the target: "informative", "random", "max_entropy" or "min_likelihood"; or
            a function of the model, the ids not yet asked about and a random generator, which
            returns an id.
        method : {"spread", "clda"}, default "spread"
            Whose way of choosing anchors to use: steer's, or that of the published cLDA.
        skip : list of str, optional
            Ids of documents not to show.

        Returns
        -------
        Question
            Answer it by applying an `Answer`.

        Examples
        --------
        >>> question = project.ask()
        >>> project.apply(steer.Answer(question, same=question.anchors[:1])).honoured
        True
        """
        return questions.ask(self.model, strategy, method=method, skip=skip)

    def export(
        self,
        path: str | PathLike[str],
        what: str | Sequence[str] | None = None,
        *,
        texts: bool = True,
        overwrite: bool = False,
        progress: Progress = silent,
    ) -> list[str]:
        """Write the current version's results, in the format that the path's ending names.

        Parameters
        ----------
        path : str or path
            A table, workbook, report or zip file; or a folder, if it has no ending.
        what : str or list of str, optional
            Any of "documents", "topics", "words", "vocabulary", "sets", "corpus", "mallet",
            "counts", "by-topic", "ldavis", "script", "report", "interactive" and "charts". By default,
            whatever suits the ending.
        texts : bool, default True
            Whether the documents' texts and titles may appear. If not, the reports leave them out, and
            parts that consist of them are not written.
        overwrite : bool, default False
            Whether to replace a file that is there.
        progress : function, optional
            As in `create`.

        Returns
        -------
        list of str
            Notes on anything that the format could not hold as it was.
        """
        from .exchange.exporting import write_results
        from .gathering import gathered

        results = gathered(self, self._versions, texts, progress)
        return write_results(results, path, what=what, overwrite=overwrite, progress=progress)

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
    texts: bool = True,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[str]:
    """`Project.export` as a function."""
    return project.export(path, what, texts=texts, overwrite=overwrite, progress=progress)
