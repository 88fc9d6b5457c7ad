"""Questions, suggestions and codes.

The names in __init__.pyi are this package's front. Each loads on first use.
"""

from importlib import import_module
from typing import Any

import lazy_loader

_front, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
_IN_EXPERIMENT = ("mistaken", "simulate", "truthful")  # programs may still import these from here


def __getattr__(name: str) -> Any:
    if name in _IN_EXPERIMENT:
        return getattr(import_module("steer.experiment"), name)
    return _front(name)
