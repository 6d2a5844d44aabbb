"""Results as the JSON objects that ``--json`` prints. Keys are the names of the attributes."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import singledispatch
from pathlib import Path
from typing import Any

import attrs

from ..check.frontier import Frontier
from ..claims.case_tree import Leaf
from ..claims.counterexample import Counterexample
from ..claims.coverage import NOTHING
from ..claims.verdict import UNKNOWN, Verdict, verdict_of
from ..conflict.check.measure_laws import MeasureLaws
from ..conflict.problems.sets import SortedView
from ..conflict.proofs.proof_checker import Proof
from ..experiments.check_table import CheckTable, names_of, value_columns
from ..experiments.sweeps.results import Sweep
from ..experiments.tournaments.results import Results, json_chunks, summary_data
from ..game.problem import AnyProblem
from ..game.record import Game
from ..online.check.certificate import PotentialCertificate
from ..online.game import OnlineGame
from ..saved.records import record_to_data
from ..saved.replay import StoredGame
from ..saved.rerun import Rerun
from ..util.documents import plain
from ..util.values import order_key
from .findings import Finding, MarkedFrontier
from .lanes import has_lanes

_SCORES = ("alg", "opt", "eta", "gamma", "ratio")


def to_json(result: object) -> Iterable[str]:
    """The text of one JSON object, in pieces, since a tournament may be too large for memory."""
    return json_chunks(result) if isinstance(result, Results) else [json.dumps(to_data(result)), "\n"]


@singledispatch
def to_data(thing: object) -> Any:
    """Plain data for JSON. An attrs class gives its public fields, unless it registers a function."""
    if attrs.has(type(thing)):
        return fields_of(thing)
    return repr(thing)


def pick(thing: object, *names: str) -> dict[str, Any]:
    """The named attributes, as data."""
    return {name: to_data(getattr(thing, name)) for name in names}


def fields_of(thing: Any) -> dict[str, Any]:
    """The public fields of an attrs object, as data. The scope stands for the coverage."""
    names = [
        name for name in attrs.fields_dict(type(thing)) if not name.startswith("_") and name != "coverage"
    ]
    return pick(thing, *names)


@to_data.register
def _atom(value: str | int | float | None) -> object:
    if value in (math.inf, -math.inf):  # JSON has no such number
        return str(value)
    return value


@to_data.register
def _fraction(value: Fraction) -> object:
    return plain(value)


@to_data.register
def _text(value: AnyProblem | Path) -> str:
    return str(value)


@to_data.register
def _route_of_an_interval(route: range) -> None:
    return None  # It may have billions of vertices, and follows from the interval.


@to_data.register(Mapping)
def _mapping(mapping: Mapping[Any, object]) -> dict[str, Any]:
    return {str(key): to_data(value) for key, value in mapping.items()}


@to_data.register(list | tuple | SortedView)
def _collection(items: Iterable[object]) -> Any:
    if hasattr(items, "_fields"):
        return pick(items, *items._fields)
    return [to_data(item) for item in items]


@to_data.register(set | frozenset)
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
    if not has_lanes(found.problem):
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
    data["expected"] = None if verdict.expected is None else pick(verdict.expected, *_SCORES)
    data["copies"] = verdict.copies
    data["cases"] = verdict.cases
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
    return {**to_data(summary_data(results)), **pick(results, "games")}


@to_data.register
def _sweep(sweep: Sweep) -> dict[str, Any]:
    return {"trace": sweep.trace.name, **pick(sweep, "statistics", "rules", "algorithms", "warnings", "rows")}


@to_data.register
def _table_data(table: CheckTable) -> dict[str, Any]:
    results = []
    for case in table.results:
        result = case.result
        if result is None and table.claim is not None:
            result = verdict_of(UNKNOWN, NOTHING, subject=case.algorithm, claim=table.claim, method="")
        usual = dict.fromkeys(value_columns(table)) if result is None else to_data(result)
        names = names_of(case)
        results.append(names | usual | names | pick(case, "status", "scope", "reason"))
    return pick(table, "status", "claim") | {"results": results}


@to_data.register
def _rerun_data(rerun: Rerun) -> dict[str, Any]:
    changes = pick(rerun, "result_changed", "scope_changed", "code_changed")
    return {**to_data(rerun.verdict), **changes, "recorded": record_to_data(rerun.recorded)}


@to_data.register
def _stored_game(stored: StoredGame) -> dict[str, Any]:
    return {**to_data(stored.game), **pick(stored, "status", "reason", "expected")}
