"""Online algorithms against adaptive adversaries, with bounds checked by Z3.

The names in ``__all__`` are the public interface. Each is imported when it is first used.
"""

import importlib
import pkgutil
from typing import TYPE_CHECKING

__path__ = pkgutil.extend_path(__path__, __name__)
__version__ = "0.1.0"

_MODULES = {"events": "game.events", "measures": "problems.measures"}
_NAMES = {
    "arena.results": "Results",
    "arena.sweeps": "sweep",
    "arena.tournaments": "tournament",
    "check.certify": "certify_opt check_opt",
    "check.forcing": "forces",
    "check.measure_laws": "check_measure",
    "check.moment": "Moment Term",
    "check.verdict": "Verdict",
    "check.verification": "smtlib verify",
    "check.worst": "worst_case",
    "errors": "AdvgameError Discrepancy IllegalMove LimitReached NotApplicable PlayerError",
    "formats.traces": "read_trace",
    "game.battery": "check_algorithm check_adversary",
    "game.engine": "play",
    "game.expectation": "Expectation expect",
    "game.gadgets": "Carried Copies",
    "game.instance": "Instance",
    "game.players": "Adversary Algorithm",
    "game.record": "Game",
    "game.referee": "Accept",
    "game.transcript": "save_transcript",
    "problems.base": "Problem",
    "problems.independent": "IndependentSet",
    "problems.intervals": "IntervalScheduling",
    "problems.matching": "Matching",
    "problems.numbers": "exact whole",
    "problems.paths": "DisjointPaths",
    "problems.sets": "Request Solution",
    "report.page": "write_report",
    "report.pictures": "draw",
    "report.trees": "tree_dot tree_tikz",
    "run.replays": "replay",
    "run.scenarios": "run_scenario",
    "solver.frontiers": "frontier",
    "solver.solving": "best_constant solve",
}

__all__ = [
    "Accept",
    "Adversary",
    "AdvgameError",
    "Algorithm",
    "Carried",
    "Copies",
    "Discrepancy",
    "DisjointPaths",
    "Expectation",
    "Game",
    "IllegalMove",
    "IndependentSet",
    "Instance",
    "IntervalScheduling",
    "LimitReached",
    "Matching",
    "Moment",
    "NotApplicable",
    "PlayerError",
    "Problem",
    "Request",
    "Results",
    "Solution",
    "Term",
    "Verdict",
    "best_constant",
    "certify_opt",
    "check_adversary",
    "check_algorithm",
    "check_measure",
    "check_opt",
    "draw",
    "events",
    "exact",
    "expect",
    "forces",
    "frontier",
    "measures",
    "play",
    "read_trace",
    "replay",
    "run_scenario",
    "save_transcript",
    "smtlib",
    "solve",
    "sweep",
    "tournament",
    "tree_dot",
    "tree_tikz",
    "verify",
    "whole",
    "worst_case",
    "write_report",
]

if TYPE_CHECKING:
    from .arena.results import Results
    from .arena.sweeps import sweep
    from .arena.tournaments import tournament
    from .check.certify import certify_opt, check_opt
    from .check.forcing import forces
    from .check.measure_laws import check_measure
    from .check.moment import Moment, Term
    from .check.verdict import Verdict
    from .check.verification import smtlib, verify
    from .check.worst import worst_case
    from .errors import AdvgameError, Discrepancy, IllegalMove, LimitReached, NotApplicable, PlayerError
    from .formats.traces import read_trace
    from .game import events
    from .game.battery import check_adversary, check_algorithm
    from .game.engine import play
    from .game.expectation import Expectation, expect
    from .game.gadgets import Carried, Copies
    from .game.instance import Instance
    from .game.players import Adversary, Algorithm
    from .game.record import Game
    from .game.referee import Accept
    from .game.transcript import save_transcript
    from .problems import measures
    from .problems.base import Problem
    from .problems.independent import IndependentSet
    from .problems.intervals import IntervalScheduling
    from .problems.matching import Matching
    from .problems.numbers import exact, whole
    from .problems.paths import DisjointPaths
    from .problems.sets import Request, Solution
    from .report.page import write_report
    from .report.pictures import draw
    from .report.trees import tree_dot, tree_tikz
    from .run.replays import replay
    from .run.scenarios import run_scenario
    from .solver.frontiers import frontier
    from .solver.solving import best_constant, solve
else:

    def __getattr__(name: str) -> object:
        if name in _MODULES:
            return importlib.import_module(f"{__name__}.{_MODULES[name]}")
        for module, names in _NAMES.items():
            if name in names.split():
                globals()[name] = getattr(importlib.import_module(f"{__name__}.{module}"), name)
                return globals()[name]
        if name in ("algorithms", "strategies"):
            return importlib.import_module(f"{__name__}.{name}")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
