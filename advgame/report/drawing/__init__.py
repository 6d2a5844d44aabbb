"""Everything that uses matplotlib. The rest of the report imports it only when a figure is wanted."""

import contextlib
import os
import sys

# matplotlib cannot be imported if MPLBACKEND names a backend that is not installed, as Jupyter's may do.
# Figures here need none, so the variable only gets its usual effect on the caller's own plots.
if "MPLBACKEND" in os.environ and "matplotlib" not in sys.modules:
    _backend = os.environ.pop("MPLBACKEND")
    try:
        import matplotlib
    finally:
        os.environ["MPLBACKEND"] = _backend
    with contextlib.suppress(ValueError):
        matplotlib.rcParams["backend"] = _backend
