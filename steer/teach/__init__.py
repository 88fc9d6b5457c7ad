"""Questions, suggestions and codes.

The names in __init__.pyi are this package's front. Each loads on first use.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
