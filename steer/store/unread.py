"""A large project's current model, whose arrays stay in the file until something needs them.

The file keeps the table of topics of the version at which it was closed, so listing them needs none.
"""

import json
from contextlib import closing, suppress
from typing import Any
from weakref import WeakSet

import pandas as pd

from steer import __version__
from steer.model import Model
from steer.model.state import State
from steer.support.errors import SteerError
from steer.support.wording import quoted

from .database import Database
from .versions import Versions

_SETTING = "topics"
READ_AT_ONCE = 8 * 2**20  # bytes; a smaller file is read on opening, so that any damage shows then
READ_ON_CLOSING = 100 * 2**20


class _UnreadModel(Model):
    """The model of a `version`, which asks its `opening` for its state when that is first needed."""

    def __init__(self, opening: "Opening", version: int, table: pd.DataFrame | None) -> None:
        self.version, self._older_theta = version, None
        self._opening: Opening | None = opening
        self._table = table

    def __getattr__(self, name: str) -> Any:
        if name == "state" and (opening := self._opening):
            opening.read(self)
        return object.__getattribute__(self, name)

    def topics(self) -> pd.DataFrame:
        if self._table is None or self._opening is None:
            return super().topics()
        return self._table.assign(words=self._table["words"].map(list))

    def __reduce__(self) -> tuple[type, tuple[State, int | None]]:
        return Model, (self.state, self.version)


class Opening:
    """Gives the model at which a project's `database` stands, and reads it from `versions` in time."""

    def __init__(self, database: Database, versions: Versions) -> None:
        self._database, self._versions, self._version = database, versions, versions.position
        self._marks = _marks(versions, self._version)
        self._given: WeakSet[Model] = WeakSet()

    def model(self) -> Model:
        if self._database.size < READ_AT_ONCE:
            return self._versions.model(self._version)
        with self._database.reading():
            model = _UnreadModel(self, self._version, _read_table(self._database, self._version))
        self._given.add(model)
        return model

    def read(self, model: _UnreadModel) -> None:
        """Give a `model` its state. If the file is closed by now, it is opened again for that."""
        with self._database.mutex:
            if model not in self._given:  # another thread was first
                return
            if self._database.is_closed:
                with closing(Database(self._database.real, read_only=True)) as database:
                    versions = Versions(database, self._versions.embedder)
                    if _marks(versions, self._version) != self._marks:
                        raise SteerError(
                            f"{quoted(database.path.name)} has been replaced. Open it again."
                        )
                    model.state = versions.model(self._version).state
            else:
                model.state = self._versions.model(self._version).state
                self._versions.remember(model)
            model._opening = None
            self._given.discard(model)

    def stand_in(self, model: Model) -> Model:
        """Another like an unread `model`, so that the project can let go of the one that it gave out."""
        if not isinstance(model, _UnreadModel) or model not in self._given:
            return model
        self._given.add(other := _UnreadModel(self, self._version, model._table))
        return other

    def before_closing(self, current: Model) -> None:
        """Read each model that is still held, since the file may go. The project's `current` one can wait."""
        for model in list(self._given):
            if model is not current or self._database.size < READ_ON_CLOSING:
                with suppress(SteerError):  # using the model will say what is wrong
                    model.state  # noqa: B018


def _marks(versions: Versions, version: int) -> list[Any]:
    return [versions.field(version, name) for name in ("created", "coherence", "request")]


def _label(version: int | None) -> list[object]:
    """Another release may work out the table differently."""
    return [version, __version__]


def write_table(database: Database, model: Model) -> None:
    """Keep a `model`'s table of topics, in place of any other, if the file is large."""
    if database.size < READ_AT_ONCE:
        return
    table = model.topics()
    kinds = {name: str(kind) for name, kind in table.dtypes.items()}
    kept = {"of": _label(model.version), "kinds": kinds, **table.to_dict("tight")}
    with database.writing():
        database.set_setting(_SETTING, kept)


def _read_table(database: Database, version: int) -> pd.DataFrame | None:
    """The table of topics that is kept, if it is of this `version`."""
    kept = json.loads(database.one("SELECT value FROM settings WHERE name = ?", _SETTING) or "{}")
    if kept.get("of") != _label(version):
        return None
    return pd.DataFrame.from_dict(kept, "tight").astype(kept["kinds"])
