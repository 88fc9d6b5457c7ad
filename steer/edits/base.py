"""What every edit shares: checked fields, and a JSON form."""

import json
import math
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass, fields, is_dataclass, replace
from functools import cache
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np

from steer.constraints.draft import Draft
from steer.model.rules import SOFT
from steer.support.errors import SteerError
from steer.support.limits import MOST_TOPIC_ID
from steer.support.wording import listed, quoted


@dataclass(frozen=True)
class Edit:
    """The base of every edit. An edit is data: pass it to `Project.apply` or `Project.preview`.

    Examples
    --------
    >>> steer.Merge([1, 2]).to_json()
    '{"edit": "Merge", "topics": [1, 2]}'
    >>> steer.Edit.from_json('{"edit": "Lock", "topic": 3}')
    Lock(topic=3)
    """

    kinds: ClassVar[dict[str, type["Edit"]]] = {}
    teaches: ClassVar[bool] = True  # whether it says anything of which texts belong to which topic

    def __init_subclass__(cls) -> None:
        if not cls.__name__.startswith("_"):
            Edit.kinds[cls.__name__] = cls

    def __post_init__(self) -> None:
        for name, kind in _hints(type(self)).items():  # type: ignore[arg-type]
            try:
                object.__setattr__(self, name, _coerce(getattr(self, name), kind))
            except (TypeError, ValueError):
                value = repr(getattr(self, name))[:80]
                message = f"{type(self).__name__} needs {_describe(kind)} for {name}, not {value}."
                raise SteerError(message) from None
        self.check()

    def needs_prior(self, draft: Draft) -> bool:
        """Whether a model that is still plain LDA must get its learned prior before this edit.

        A project from format 1 gets it at its next edit, unless that is part of the published cLDA.
        One that was asked to be plain LDA stays so until an edit has something to teach.
        """
        if getattr(self, "method", None) == "clda":
            return False
        return self.teaches or (draft.space.projection is None and not draft.rules_of(*SOFT))

    def check(self) -> None:
        """Refuse values that no model could accept."""

    def recorded(self, draft: Draft) -> "Edit":
        """The edit as it is run and stored: with nothing left open that a replay would need."""
        if not hasattr(self, "first_id"):
            return self
        draft.next_topic = max(
            draft.next_topic, min(self.first_id or draft.unused_topic, MOST_TOPIC_ID + 1)
        )
        return replace(self, first_id=draft.next_topic)  # type: ignore[call-arg]

    def run(self, draft: Draft) -> str:
        """Change the draft, and say in one sentence what was done."""
        raise NotImplementedError

    def to_dict(self) -> dict[str, Any]:
        values = {field.name: (getattr(self, field.name), field.default) for field in fields(self)}
        given = {
            name: _plain(value)
            for name, (value, default) in values.items()
            if not _same(value, default)
        }
        return {"edit": type(self).__name__, **given}

    def to_json(self) -> str:
        """Write the edit as one line of a script.

        Returns
        -------
        str
        """
        return json.dumps(self.to_dict(), ensure_ascii=False)

    @staticmethod
    def from_dict(data: object) -> "Edit":
        if not isinstance(data, Mapping) or not isinstance(data.get("edit"), str):
            raise SteerError('An edit is an object such as {"edit": "Merge", "topics": [1, 2]}.')
        values = dict(data)
        name = values.pop("edit")
        if name not in Edit.kinds:
            raise SteerError(
                f"There is no edit {quoted(name)}. There are {listed(sorted(Edit.kinds), 99)}."
            )
        known = {field.name: field.default is MISSING for field in fields(Edit.kinds[name])}
        missing = [field for field, needed in known.items() if needed and field not in values]
        if missing or values.keys() - known.keys():
            fault = (
                f"needs {listed(missing)}"
                if missing
                else f"has no {listed(values.keys() - known.keys())}"
            )
            raise SteerError(f"{name} {fault}. Its fields are {listed(known, 9)}.")
        return Edit.kinds[name](**values)

    @staticmethod
    def from_json(text: str) -> "Edit":
        """Read an edit that `to_json` wrote.

        Parameters
        ----------
        text : str
            A JSON object with the edit's kind under "edit", and its fields.

        Returns
        -------
        Edit
        """
        return Edit.from_dict(parse_json(text))


def parse_json(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError) as error:
        raise SteerError(f"This is not JSON: {error}.") from None


@cache
def _hints(kind: type) -> dict[str, Any]:
    hints = typing.get_type_hints(kind)
    return {field.name: hints[field.name] for field in fields(kind)}


def _same(value: object, default: object) -> bool:
    return type(value) is type(default) and value == default


def _plain(value: Any) -> Any:
    if is_dataclass(value):
        return {field.name: _plain(getattr(value, field.name)) for field in fields(value)}
    return [_plain(item) for item in value] if isinstance(value, tuple) else value


def _coerce(value: Any, kind: Any) -> Any:
    """The value as plain, hashable Python of the annotated type."""
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    truth = isinstance(value, bool | np.bool_)
    if kind is Any:
        return value
    if origin in (types.UnionType, typing.Union):
        return None if value is None else _coerce(value, arguments[0])
    if origin is typing.Literal and value in arguments:
        return value
    if origin is not None and origin is not typing.Literal and not isinstance(value, Mapping):
        several = isinstance(value, Iterable) and not isinstance(value, str)
        items = [_coerce(item, arguments[0]) for item in (value if several else [value])]
        return tuple(dict.fromkeys(sorted(items) if isinstance(value, set | frozenset) else items))
    if isinstance(kind, type) and is_dataclass(kind):
        given = value if isinstance(value, Mapping) else vars(value)
        return kind(**{name: _coerce(given.get(name), hint) for name, hint in _hints(kind).items()})
    if kind is bool and truth:
        return bool(value)
    if kind is int and isinstance(value, Integral) and not truth:
        return int(value)
    if kind is float and isinstance(value, Real) and not truth and math.isfinite(value):
        return float(value)
    if kind is str and isinstance(value, str | Integral) and not truth:
        return str(value).encode().decode()  # refuses half a surrogate pair, which cannot be stored
    raise TypeError(kind)


def _describe(kind: Any) -> str:
    origin, arguments = typing.get_origin(kind), typing.get_args(kind)
    if origin is typing.Literal:
        return listed(map(quoted, arguments), last="or")
    if origin in (types.UnionType, typing.Union):
        return _describe(arguments[0])
    if origin is not None:
        return "a list of whole numbers" if arguments[0] is int else "a list of texts"
    names = {int: "a whole number", float: "a number", str: "text", bool: "true or false"}
    return names.get(kind, f"a {kind.__name__}")
