"""Results as the JSON objects that ``--json`` prints. Keys are the names of the attributes."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs

from ..conflict.problems.problem import Problem
from ..conflict.problems.sets import SortedView
from ..online.problem import OnlineProblem
from ..util.documents import plain
from ..util.values import order_key
from .dispatch import ByKind

if TYPE_CHECKING:
    from ..check.frontier import Frontier
    from ..claims.case_tree import Leaf
    from ..claims.counterexample import Counterexample
    from ..claims.verdict import Verdict
    from ..conflict.check.measure_laws import MeasureLaws
    from ..conflict.proofs.proof_checker import Proof
    from ..experiments.sweeps.results import Sweep
    from ..experiments.tournaments.results import Results
    from ..game.record import Game
    from ..online.check.certificate import PotentialCertificate
    from ..online.game import OnlineGame
    from .findings import Finding, MarkedFrontier

_SCORES = ("alg", "opt", "eta", "gamma", "ratio")


@ByKind
def to_json(result: object) -> Iterable[str]:
    """The text of one JSON object, in pieces. Only a kind that is too large for memory registers here."""
    return [json.dumps(to_data(result)), "\n"]


@to_json.register
def _stream_results(results: Results) -> Iterable[str]:
    from ..experiments.tournaments.results import json_chunks

    return json_chunks(results)


@ByKind
def to_data(thing: object) -> Any:
    """Plain data for JSON. An attrs class gives its public fields, unless it registers a function."""
    if attrs.has(type(thing)):
        return fields_of(thing)
    return repr(thing)


def pick(thing: object, *names: str) -> dict[str, Any]:
    """The named attributes, as data."""
    return {name: to_data(getattr(thing, name)) for name in names}


def fields_of(thing: Any) -> dict[str, Any]:
    """The public fields of an attrs object, as data."""
    names = [name for name in attrs.fields_dict(type(thing)) if not name.startswith("_")]
    return pick(thing, *names)


@to_data.register_classes(str, int, float, type(None))
def _atom(value: str | int | float | None) -> object:
    if value in (math.inf, -math.inf):  # JSON has no such number
        return str(value)
    return value


@to_data.register_classes(Fraction)
def _fraction(value: Fraction) -> object:
    return plain(value)


@to_data.register_classes(Problem, OnlineProblem, Path)
def _text(value: Problem | OnlineProblem | Path) -> str:
    return str(value)


@to_data.register_classes(range)
def _route_of_an_interval(route: range) -> None:
    return None  # It may have billions of vertices, and follows from the interval.


@to_data.register_classes(Mapping)
def _mapping(mapping: Mapping[Any, object]) -> dict[str, Any]:
    return {str(key): to_data(value) for key, value in mapping.items()}


@to_data.register_classes(list, tuple, SortedView)
def _collection(items: Iterable[object]) -> Any:
    if hasattr(items, "_fields"):
        return pick(items, *items._fields)
    return [to_data(item) for item in items]


@to_data.register_classes(set, frozenset)
def _set(members: Iterable[object]) -> list[Any]:
    return [to_data(member) for member in sorted(members, key=order_key)]


@to_data.register
def _online_game(game: OnlineGame) -> dict[str, Any]:
    return _game(game) | pick(game, "actions") | {"goal": game.problem.goal}


@to_data.register
def _game(game: Game) -> dict[str, Any]:
    setting = pick(game, "algorithm", "adversary", "problem", "seed", "adaptivity", "error")
    return setting | pick(game, *_SCORES, "prediction", "requests", "accepted", "moves")


@to_data.register
def _counterexample(found: Counterexample) -> dict[str, Any]:
    data = pick(found, "problem", "prediction", "requests", *_SCORES, "claim", "parameters", "fault")
    if isinstance(found.problem, OnlineProblem):
        data |= pick(found, "prefix", "cycle")
    data["python"] = found.python()
    return data


@to_data.register
def _leaf(leaf: Leaf) -> dict[str, Any]:
    return pick(leaf, "prediction", "requests", "accepted", *_SCORES, "holds", "steps")


@to_data.register
def _verdict(verdict: Verdict) -> dict[str, Any]:
    data = pick(verdict, "status", "subject", "claim", "scope", "assumptions", "method", "reason")
    data |= pick(verdict, "least", "tight", "counterexample", "shortfall", "certificate", "leaves")
    data["seconds"] = round(verdict.seconds, 3)
    data["adversary"] = None
    if verdict.adversary is not None:
        data["adversary"] = pick(verdict.adversary, "problem", "prediction") | {"tree": verdict.tree}
    return data


@to_data.register
def _proof(proof: Proof) -> dict[str, Any]:
    # The potential is long, and --save has it.
    return pick(proof, "rule", "claim", "parameters") | {"states": len(proof.potential)}


@to_data.register
def _potential(certificate: PotentialCertificate) -> dict[str, Any]:
    about = {key: certificate.data[key] for key in ("algorithm", "claim", "parameters")}
    return about | pick(certificate, "states")


@to_data.register
def _finding(finding: Finding) -> dict[str, Any]:
    return _verdict(finding.verdict) | pick(finding, "name", "expect", "met", "detail", "points")


@to_data.register
def _laws(laws: MeasureLaws) -> dict[str, Any]:
    return {"status": laws.status, **fields_of(laws)}


@to_data.register
def _frontier(frontier: Frontier) -> dict[str, Any]:
    data = pick(frontier, "scope", "ratio", "curve", "deterministic")
    data["hard_inputs"] = [
        {"requests": to_data(requests), "probability": to_data(probability)}
        for requests, probability in frontier.hard_inputs.items()
    ]
    return data


@to_data.register
def _marked_frontier(marked: MarkedFrontier) -> dict[str, Any]:
    return _frontier(marked.frontier) | pick(marked, "points")


@to_data.register
def _results(results: Results) -> dict[str, Any]:
    from ..experiments.tournaments.results import summary_data

    return {**to_data(summary_data(results)), **pick(results, "games")}


@to_data.register
def _sweep(sweep: Sweep) -> dict[str, Any]:
    return {"trace": sweep.trace.name, **pick(sweep, "statistics", "rules", "algorithms", "warnings", "rows")}
