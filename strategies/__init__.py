"""The built-in adversaries."""

from .chain import Chain
from .dyadic import Dyadic
from .job_rounds import JobRounds
from .last_day import LastDay
from .last_moment import LastMoment
from .missing_page import MissingPage
from .mixed_star import MixedStar
from .page_file import PageFile
from .phases import Phases
from .random_workload import RandomWorkload
from .shatter import Shatter
from .short_chain import ShortChain
from .short_star import ShortStar
from .spider import Spider
from .square import Square
from .star8 import Star8
from .trace import TraceWorkload
from .trust_breaker import TrustBreaker
from .two_cycles import TwoCycles
from .wall import Wall
from .whole_path import WholePath

__all__ = [
    "Chain",
    "Dyadic",
    "JobRounds",
    "LastDay",
    "LastMoment",
    "MissingPage",
    "MixedStar",
    "PageFile",
    "Phases",
    "RandomWorkload",
    "Shatter",
    "ShortChain",
    "ShortStar",
    "Spider",
    "Square",
    "Star8",
    "TraceWorkload",
    "TrustBreaker",
    "TwoCycles",
    "Wall",
    "WholePath",
]
