"""The built-in algorithms."""

from .crs import CRS
from .greedy import Greedy
from .robust_trust import RobustTrust
from .trust import Trust
from .trust_greedy import TrustGreedy
from .trust_replace import TrustReplace

__all__ = ["CRS", "Greedy", "RobustTrust", "Trust", "TrustGreedy", "TrustReplace"]
