"""What a person saves beside the history: sets of documents or words, codes, map positions."""

from typing import Any

from .database import Database
from .packing import pack_json, unpack_json


class SavedItems:
    """JSON values by kind and name. They belong to the project, so undo leaves them alone."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def items(self, kind: str) -> dict[str, Any]:
        with self._database.reading():
            rows = self._database.execute(
                "SELECT name, value FROM shelf WHERE kind = ? ORDER BY name", kind
            )
            return {name: unpack_json(value) for name, value in rows}

    def get(self, kind: str, name: str) -> Any:
        with self._database.reading():
            value = self._database.one(
                "SELECT value FROM shelf WHERE kind = ? AND name = ?", kind, name
            )
            return None if value is None else unpack_json(value)

    def put(self, kind: str, name: str, value: object) -> None:
        with self._database.writing():
            self._database.execute(
                "INSERT OR REPLACE INTO shelf VALUES (?, ?, ?)", kind, name, pack_json(value)
            )

    def remove(self, kind: str, name: str) -> None:
        with self._database.writing():
            self._database.execute("DELETE FROM shelf WHERE kind = ? AND name = ?", kind, name)
