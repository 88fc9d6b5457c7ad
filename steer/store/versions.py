"""The tree of versions in a project file, and the position in it."""

import json
from collections import OrderedDict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from numbers import Integral
from typing import Any

import pandas as pd

from steer.corpus.collection import Collection
from steer.corpus.embeddings import Embedder
from steer.model import Model
from steer.model.state import State
from steer.support.errors import SteerError
from steer.support.threads import discard
from steer.support.wording import quoted

from . import states
from .batches import read_batch, write_batch
from .database import STEPS, Database
from .records import read_edits, read_record, small_wordings, write_record
from .spaces import read_space, space_versions, write_space

_REMEMBERED = 4  # models, so that undo and redo seldom read the file
_REMEMBERED_TOKENS = 50_000_000  # in their corpora; beyond that, only the last two models are kept
_ANCESTORS = """WITH RECURSIVE above(id, parent) AS (
    SELECT id, parent FROM versions WHERE id = ?
    UNION ALL SELECT v.id, v.parent FROM versions v JOIN above ON v.id = above.parent AND v.id < above.id
) SELECT * FROM above"""
_LISTED = "id, parent, created, description, summary, honoured, topics, coherence, moved, followers, name, note, kinds, touched"


@dataclass(frozen=True)
class Entry:
    """What the history says of a version."""

    description: str
    summary: str
    edits: list[dict[str, Any]] = field(default_factory=list)
    honoured: bool = True
    moved: int = 0
    followers: int = 0
    touched: Sequence[int] = ()
    request: str = ""  # a digest of the edits as they were asked for
    first_topic: int = 0  # the first id that was free for them


class Versions:
    def __init__(self, database: Database, embedder: Embedder | None = None) -> None:
        self._database, self.embedder = database, embedder
        self._models: OrderedDict[int, Model] = OrderedDict()
        self._topic_ids: dict[int, list[int]] = {}

    @property
    def position(self) -> int:
        with self._database.reading():
            return int(self._database.setting("position"))

    def field(self, version: int, name: str) -> Any:
        with self._database.reading():
            return self._database.one(f"SELECT {name} FROM versions WHERE id = ?", version)

    def find(self, version: object) -> int:
        """A version's number, from its number or its name."""
        column = "name" if isinstance(version, str) and version else "id"
        with self._database.reading():
            known = isinstance(version, str) or (
                isinstance(version, Integral) and abs(int(version)) < 2**63
            )
            value = version if isinstance(version, str) or not known else int(version)  # type: ignore[call-overload]
            found = (
                self._database.one(f"SELECT max(id) FROM versions WHERE {column} = ?", value)
                if known
                else None
            )
            if found is None:
                last = self._database.one("SELECT max(id) FROM versions")
                raise SteerError(
                    f"There is no version {quoted(version)}. The history goes from 0 to {last}."
                )
        return int(found)

    def path(self, version: int) -> list[int]:
        """The versions from the first to this one."""
        with self._database.reading():
            parents = dict(self._database.execute(_ANCESTORS, version))
            path = [version]
            while (parent := parents[path[-1]]) is not None:
                if parent >= path[-1]:
                    raise ValueError("its history forms a loop")
                path.append(parent)
        return path[::-1]

    def model(self, version: int) -> Model:
        with self._database.reading():
            if version not in self._models:
                self._models[version] = Model(self.read(version), version)
            return self.remember(self._models[version])

    def read(self, version: int) -> State:
        """A version's state. It shares what it can with the models that are in memory."""
        database, batch, path = self._database, self.field(version, "batch"), self.path(version)
        alike = {n: model for n, model in self._models.items() if self.field(n, "batch") == batch}
        corpora = [model.corpus for model in alike.values()]
        collection = corpora[0].collection if corpora else read_batch(database, batch)
        makers = space_versions(database, path)
        shared = (
            model.state.space
            for number, model in alike.items()
            if space_versions(database, self.path(number)) == makers
        )
        space = next(shared, None)
        if space is None:
            space = read_space(database, makers, batch, len(collection))
            space = space.with_embedder(self.embedder)
        return states.read_state(database, path, collection, space, corpora)

    def edits(self, version: int) -> list[dict[str, Any]]:
        with self._database.reading():
            return read_edits(self._database, version)

    def topic_ids(self, version: int) -> list[int]:
        """A version's topics, without reading its model."""
        with self._database.reading():
            if version not in self._topic_ids:
                for step in self.path(version):
                    if step not in self._topic_ids:
                        state = read_record(self._database, step).state
                        self._topic_ids[step] = (
                            state.get("topic_ids") or self._topic_ids[self.field(step, "parent")]
                        )
            return self._topic_ids[version]

    def table(self) -> pd.DataFrame:
        with self._database.reading():
            rows = self._database.execute(f"SELECT {_LISTED} FROM versions ORDER BY id").fetchall()
            table = pd.DataFrame(rows, columns=_LISTED.split(", ")).rename(
                columns={"id": "version", "created": "time", "kinds": "edits"}
            )
            table = table.set_index("version")
            if small := dict(small_wordings(self._database)):
                table.loc[list(small), ["description", "summary"]] = list(small.values())
            return table.assign(
                parent=lambda t: t["parent"].astype("Int64"),
                time=lambda t: pd.to_datetime(t["time"], format="ISO8601"),
                honoured=lambda t: t["honoured"].astype(bool),
                edits=lambda t: t["edits"].map(json.loads),
                touched=lambda t: t["touched"].map(json.loads),
                current=lambda t: t.index == self.position,
            )

    def unused_topic(self, parent: int, request: str) -> int:
        """The first id for new topics: one that no branch has, unless these edits were made here before."""
        with self._database.reading():
            query = "SELECT first_topic FROM versions WHERE parent = ? AND request = ?"
            return int(
                self._database.one(query, parent, request)
                or self._database.one("SELECT max(next_topic) FROM versions")
            )

    def add(self, model: Model, before: Model | None, entry: Entry) -> None:
        """Store a new version and stand on it, in one transaction. Gives the model its number."""
        database, state, old = self._database, model.state, before.state if before else None
        arrays, coherence = states.arrays_of(state, old), float(model.coherences.mean())
        parent = before.version if before else None
        with database.writing():
            version = database.one("SELECT coalesce(max(id) + 1, 0) FROM versions")
            batch = database.one("SELECT batch FROM versions WHERE id = ?", parent)
            unsaved: list[Collection] = []
            collection = model.corpus.collection
            while before is None or collection is not before.corpus.collection:
                unsaved.insert(0, collection)
                if collection.parent is None:
                    break
                collection = collection.parent
            for collection in unsaved:
                batch = write_batch(database, collection, batch)
            wording, about = (entry.description, entry.summary), states.describe(state, old)
            record = write_record(database, version, wording, entry.edits, about, arrays)
            database.insert(
                "versions",
                id=version,
                parent=parent,
                batch=batch,
                created=datetime.now(UTC).isoformat(timespec="seconds"),
                **{
                    name: getattr(entry, name)
                    for name in (
                        "honoured",
                        "moved",
                        "followers",
                        "request",
                        "first_topic",
                    )
                },
                topics=len(state.topic_ids),
                coherence=coherence,
                name="",
                note="",
                next_topic=state.next_topic,
                whole=STEPS not in arrays,
                kinds=json.dumps([edit["edit"] for edit in entry.edits]),
                touched=json.dumps(list(entry.touched)),
                **record,
            )
            write_space(database, version, state.space, old.space if old else None)
            database.execute("UPDATE versions SET redo = ? WHERE id = ?", version, parent)
            database.set_setting("position", version)
        for collection in unsaved:
            object.__setattr__(collection, "parent", None)  # stored, so the older copy can be freed
        model.version = version
        self.remember(model)

    def move_to(self, version: int) -> None:
        """Stand on a version. From each version above it, redo will lead this way."""
        path = self.path(version)
        with self._database.writing():
            update = "UPDATE versions SET redo = ?1 WHERE id = ?2 AND redo IS NOT ?1"
            self._database.connection.executemany(update, zip(path[1:], path, strict=False))
            self._database.set_setting("position", version)

    def annotate(self, version: int, name: str | None, note: str | None) -> None:
        with self._database.writing():
            update = "UPDATE versions SET name = coalesce(?, name), note = coalesce(?, note) WHERE id = ?"
            self._database.execute(update, name, note, version)

    def remember(self, model: Model) -> Model:
        assert model.version is not None
        with self._database.mutex:
            self._models[model.version] = model
            self._models.move_to_end(model.version)
            while len(self._models) > _REMEMBERED or (
                len(self._models) > 2 and self._tokens_held() > _REMEMBERED_TOKENS
            ):
                discard([self._models.popitem(last=False)])
        return model

    def _tokens_held(self) -> int:
        return sum(
            len(corpus.words) for corpus in {model.corpus for model in self._models.values()}
        )
