"""steer: correct a topic model by hand.

What this module exports is supported for good, and __init__.pyi lists it. Each name loads on first
use, so that `steer --help` does not wait for NumPy and Numba.
"""

import lazy_loader

from . import old_paths

__version__ = "0.2.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
old_paths.install()
