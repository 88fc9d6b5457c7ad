"""The Panel app: a server, one shared state, and a view for each page. `view` shows it in a notebook."""

import lazy_loader

DEMO_FILE = "demo.steer"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
