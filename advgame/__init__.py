"""Online algorithms against adaptive adversaries, with bounds checked by Z3."""

import pkgutil

__path__ = pkgutil.extend_path(__path__, __name__)
