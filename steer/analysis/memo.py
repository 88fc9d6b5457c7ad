"""Remembering what was worked out from an immutable object for as long as that object lives."""

from collections import OrderedDict
from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, TypeVar, cast
from weakref import WeakKeyDictionary

_MOST = 16  # results for each function and object
F = TypeVar("F", bound=Callable[..., Any])


def remembered(function: F) -> F:
    """Cache by the first argument (a Model, Corpus or Collection) and the hashable rest but `progress`.

    The result is shared, so callers must not change it; and it must not refer to the first
    argument, or that is never freed.
    """
    results: WeakKeyDictionary[Any, OrderedDict[Any, Any]] = WeakKeyDictionary()
    lock, missing = Lock(), object()

    @wraps(function)
    def wrapper(owner: Any, *args: Any, **options: Any) -> Any:
        key = args, tuple(sorted(item for item in options.items() if item[0] != "progress"))
        with lock:
            known = results.setdefault(owner, OrderedDict())
            result = known.get(key, missing)
        if result is missing:
            result = function(owner, *args, **options)
        with lock:
            known[key] = result
            known.move_to_end(key)
            if len(known) > _MOST:
                known.popitem(last=False)
        return result

    return cast(F, wrapper)
