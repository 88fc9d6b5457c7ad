"""Remembering what was worked out from an immutable object for as long as that object lives."""

from collections.abc import Callable, Hashable
from functools import partial, wraps
from threading import Lock
from typing import Any, TypeVar, overload
from weakref import WeakKeyDictionary

from cachetools import LRUCache

F = TypeVar("F", bound=Callable[..., Any])
Key = Callable[..., Hashable]


def _all_but_progress(*args: Any, **options: Any) -> Hashable:
    return args, tuple(sorted(item for item in options.items() if item[0] != "progress"))


@overload
def remembered(function: F) -> F: ...
@overload
def remembered(*, most: int = ..., key: Key = ...) -> Callable[[F], F]: ...
def remembered(function: Any = None, *, most: int = 16, key: Key = _all_but_progress) -> Any:
    """Cache a `function`'s results with its first argument, which is a Model, Corpus or Collection.

    Each keeps its last `most` results, by the `key` of the other arguments. A result is shared, so
    callers must not change it; and it must not refer to the first argument, or that is never freed.
    """
    if function is None:
        return partial(remembered, most=most, key=key)
    results: WeakKeyDictionary[Any, LRUCache[Hashable, Any]] = WeakKeyDictionary()
    lock = Lock()

    @wraps(function)
    def wrapper(owner: Any, *args: Any, **options: Any) -> Any:
        wanted = key(*args, **options)
        with lock:
            if owner not in results:
                results[owner] = LRUCache(most)
            found = results[owner].get(wanted)
        if found is None:
            # A key may be made of the arguments' ids, which stay theirs only while they live.
            found = function(owner, *args, **options), args
            with lock:
                results[owner][wanted] = found
        return found[0]

    return wrapper
