"""The built-in algorithms."""

from .best_fit import BestFit
from .blind_oracle import BlindOracle
from .break_even import BreakEven
from .buy_in_time import BuyInTime
from .chordal_trust_greedy import ChordalTrustGreedy
from .crs import CRS
from .doubling import Doubling
from .earliest_end import EarliestEnd
from .fifo import FIFO
from .first_fit import FirstFit
from .first_fit_bins import FirstFitBins
from .first_free import FirstFree
from .follow_bits import FollowBits
from .golden import Golden
from .graham import Graham
from .greedy import Greedy
from .keep_inner import KeepInner
from .lru import LRU
from .marking import Marking
from .next_fit import NextFit
from .predicted_price import PredictedPrice
from .psk import PSK
from .ranking import Ranking
from .reservation_price import ReservationPrice
from .robust_trust import RobustTrust
from .trust import Trust
from .trust_credit import TrustCredit
from .trust_greedy import TrustGreedy
from .trust_machines import TrustMachines
from .trust_replace import TrustReplace
from .trust_weights import TrustWeights

__all__ = [
    "CRS",
    "FIFO",
    "LRU",
    "PSK",
    "BestFit",
    "BlindOracle",
    "BreakEven",
    "BuyInTime",
    "ChordalTrustGreedy",
    "Doubling",
    "EarliestEnd",
    "FirstFit",
    "FirstFitBins",
    "FirstFree",
    "FollowBits",
    "Golden",
    "Graham",
    "Greedy",
    "KeepInner",
    "Marking",
    "NextFit",
    "PredictedPrice",
    "Ranking",
    "ReservationPrice",
    "RobustTrust",
    "Trust",
    "TrustCredit",
    "TrustGreedy",
    "TrustMachines",
    "TrustReplace",
    "TrustWeights",
]
