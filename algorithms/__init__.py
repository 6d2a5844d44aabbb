"""The built-in algorithms."""

from .blind_oracle import BlindOracle
from .break_even import BreakEven
from .chordal_trust_greedy import ChordalTrustGreedy
from .crs import CRS
from .doubling import Doubling
from .earliest_end import EarliestEnd
from .fifo import FIFO
from .first_fit import FirstFit
from .first_free import FirstFree
from .follow_bits import FollowBits
from .golden import Golden
from .greedy import Greedy
from .keep_inner import KeepInner
from .lru import LRU
from .marking import Marking
from .psk import PSK
from .ranking import Ranking
from .robust_trust import RobustTrust
from .trust import Trust
from .trust_credit import TrustCredit
from .trust_greedy import TrustGreedy
from .trust_machines import TrustMachines
from .trust_replace import TrustReplace

__all__ = [
    "CRS",
    "FIFO",
    "LRU",
    "PSK",
    "BlindOracle",
    "BreakEven",
    "ChordalTrustGreedy",
    "Doubling",
    "EarliestEnd",
    "FirstFit",
    "FirstFree",
    "FollowBits",
    "Golden",
    "Greedy",
    "KeepInner",
    "Marking",
    "Ranking",
    "RobustTrust",
    "Trust",
    "TrustCredit",
    "TrustGreedy",
    "TrustMachines",
    "TrustReplace",
]
