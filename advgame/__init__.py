"""Online algorithms against adaptive adversaries, with bounds checked by Z3.

``__init__.pyi`` lists the public names. Each is imported when it is first used.
"""

import importlib
import pkgutil

import lazy_loader

from . import display

# The built-in players install into this package from folders of their own.
__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.3.0"

_public_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)

display.to_html = lambda result: pkgutil.resolve_name("advgame.report.page:to_html")(result)


def __getattr__(name: str) -> object:
    # These two stay out of __all__, so that ``from advgame import *`` does not hide a user's own modules.
    if name in ("algorithms", "strategies"):
        return importlib.import_module(f"{__name__}.{name}")

    value = _public_name(name)
    globals()[name] = value
    return value
